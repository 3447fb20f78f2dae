/** The public part of the foundation. Kernel memory and whatever points into it stay private. */
export { InputError, NumericalError, RunError, shown, suggestion } from "./errors.ts";
export { VERSION } from "./version.ts";
export { setThreadCount, threadCount } from "./wasm/threads.ts";

export * from "./math/cholesky.ts";
export * from "./math/decompositions.ts";
export { type ComplexMatrix, fft, inverseFft, inverseRealFft, realFft } from "./math/fft.ts";
export {
  addScaled,
  addToDiagonal,
  asColumn,
  column,
  columnSquares,
  copyOf,
  diagonalOf,
  identity,
  type Matrix,
  matrix,
  type MatrixLike,
  matrixOf,
  multiplyElements,
  row,
  rowRange,
  scale,
  scaleRows,
  selectColumns,
  selectRows,
  setColumn,
  shiftRows,
  tabulate,
  transpose,
} from "./math/matrix.ts";
export * from "./math/product.ts";
export * from "./math/random.ts";
export * from "./math/rotation.ts";
export * from "./math/special.ts";
export { argsort, cosEach, dot, expEach, logEach, mean, pick, sinEach, sum } from "./math/vector.ts";

export {
  addCovariance,
  addGaussian,
  type Covariance,
  type CovarianceLike,
  denseCovariance,
  diagonalCovariance,
  sampleGaussian,
} from "./core/covariance.ts";
export * from "./core/catalogue.ts";
export { derivativesOf, finiteDifferenceJacobian, stepJacobian } from "./core/derivatives.ts";
export * from "./core/ensemble.ts";
export {
  type ErrorLaw,
  type ErrorShape,
  gaussianErrors,
  independentErrors,
  laplaceShape,
  studentShape,
} from "./core/error_laws.ts";
export * from "./core/filter.ts";
export {
  type Coordinates,
  distance,
  type Geometry,
  geometryOf,
  type Metric,
  type Places,
  placesAt,
  ring,
  selectPlaces,
} from "./core/geometry.ts";
export * from "./core/interpolation.ts";
export {
  gaspariCohn,
  LOCALIZATION,
  type Localization,
  type Neighbours,
  neighbours,
  taperMatrix,
  taperWeight,
} from "./core/localization.ts";
export * from "./core/model.ts";
export { ADDITIVE_NOISE, type NoiseOptions, withNoise } from "./core/model_noise.ts";
export { type Batch, residualsOf, selectObservations } from "./core/observations.ts";
export * from "./core/operators.ts";
export * from "./core/options.ts";
export { INITIAL, type Prior, type PriorOptions } from "./core/prior.ts";
export { type Limit, SPACE, type SpaceOptions } from "./core/space.ts";
export * from "./core/weights.ts";
export * from "./core/whitening.ts";

export * from "./run/assimilation.ts";
export {
  DivergenceError,
  type Observed,
  type Position,
  type Problem,
  type Step,
  type StepOptions,
} from "./run/cycle.ts";
export {
  type Design,
  EXPERIMENT,
  type Experiment,
  type ExperimentOptions,
  type RunOptions,
  type Snapshot,
} from "./run/experiment.ts";
export { type Network, OBSERVE, observe, type ObserveOptions, type Sensors } from "./run/network.ts";
export type { OptionalScore, Recording } from "./run/recorder.ts";
export type { ObservationCounts, Result, Staged, Trajectory, TwinResult } from "./run/result.ts";
export { TWIN, twin, type TwinOptions } from "./run/twin.ts";

export { type InnovationStatistics, type InnovationSums, predictedMoments } from "./scores/innovations.ts";
export * from "./scores/lyapunov.ts";
export * from "./scores/scores.ts";
export * from "./scores/statistics.ts";
export { withSharedError } from "./core/model_noise.ts";
export { parameterized } from "./core/parameters.ts";
export { stackBatches, stackPredictions, type WindowCovariance } from "./core/window.ts";

export * from "./math/lbfgs.ts";
export * from "./math/sobol.ts";
export * from "./tuning/bayesian.ts";
export { fitGaussianProcess, type GaussianProcess, type MaternKernel } from "./tuning/gaussian_process.ts";
export {
  addBandProducts,
  addBands,
  bandCholeskyLogDeterminant,
  type BandDiagonals,
  type BandMatrix,
  bandMatrix,
  denseOfBand,
  diagonalsOfBand,
  multiplyBand,
  multiplyBandLower,
  smoothBand,
  solveBandCholesky,
  solveBandLower,
  tabulateBand,
  tryBandCholesky,
} from "./math/band.ts";
export { bandCovariance } from "./core/covariance.ts";
export { type ErrorMixture, gaussianMixtureErrors } from "./core/mixture_errors.ts";
export { circulantCovariance } from "./core/circulant.ts";
export * from "./math/scattered_smoother.ts";
export type { TracerModel, TracerSplit } from "./core/tracers.ts";
export { CHANNEL_HELMHOLTZ, channelHelmholtz } from "./math/helmholtz.ts";
export * from "./math/curvature.ts";
export * from "./math/implicit_maps.ts";
export {
  type CurvedMinimum,
  type DescentOptions,
  gaussNewton,
  gradientDescent,
  type LeastSquares,
  newton,
} from "./math/newton.ts";
export * from "./math/scalar_root.ts";
export { gaussLobatto, type LobattoElement } from "./math/gauss_lobatto.ts";
export { type SphericalTransform, sphericalTransform } from "./math/spherical_transform.ts";
export { type Drive, type DrivenPath, type DrivenWindow, drivenWindow, withDrawAdjoint } from "./core/driven_path.ts";
export { MULTISCALE_AVERAGING, type MultiscaleAveraging, multiscaleAveraging } from "./core/multiscale_averaging.ts";
export { integrateLevelPair, type LevelPair } from "./core/refinement.ts";
export { argsortRows, transportEachRow, transportMembers } from "./math/ensemble_transport.ts";
export {
  denseOfPlan,
  exactTransport,
  linearAssignment,
  squaredDistanceCosts,
  type TransportPlan,
} from "./math/exact_transport.ts";
export {
  type ComplexNumber,
  informationNoise,
  OU_SCHEMES,
  ouForcedResponse,
  type OuProcess,
  type OuScheme,
  type OuStep,
  ouStep,
  type SteadyScalarError,
  steadyScalarError,
  type SteadyScalarKalman,
  steadyScalarKalman,
} from "./math/ornstein_uhlenbeck.ts";
export {
  aliasedObservabilityRank,
  aliasingSet,
  derivativeSymbol,
  fieldOfModes,
  modesOfField,
  stencilSymbol,
} from "./math/fourier_modes.ts";
export * from "./math/two_state_chain.ts";
export {
  covarianceOfModes,
  type ModeDynamics,
  modelOfModes,
  type ModeStep,
  modeStepAcross,
} from "./core/mode_steps.ts";
export { BOX_HELMHOLTZ, boxHelmholtz } from "./math/helmholtz.ts";
export { type EntropicPlan, SINKHORN, sinkhornTransport } from "./math/sinkhorn.ts";
export { SPECTRAL_RANDOM_FIELD, type SpectralRandomField, spectralRandomField } from "./math/spectral_field.ts";
export { exactMomentsOf, type MomentForecast, withExactMoments } from "./core/exact_moments.ts";
export * from "./run/mean_signal.ts";
export * from "./scores/signal_shape.ts";
export { solveDiscreteLyapunov, spectralRadius } from "./math/linear_stability.ts";
export * from "./scores/pooled_autocorrelation.ts";
export type { ModeEquation } from "./core/mode_steps.ts";
export type { PeriodicForcing } from "./math/ornstein_uhlenbeck.ts";
export * from "./scores/series_statistics.ts";
export { MOMENT_QUADRATURE, type MomentQuadratureOptions } from "./core/modulated_modes.ts";
export { fitMaximumEntropy, type MaximumEntropyFit } from "./math/maximum_entropy.ts";
export * from "./scores/error_growth.ts";
