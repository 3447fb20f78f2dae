/** The public part of the foundation. Kernel memory and whatever points into it stay private. */
export { InputError, NumericalError, RunError } from "./errors.ts";
export { VERSION } from "./version.ts";

export { circulantCovariance } from "./core/circulant.ts";
export {
  addCovariance,
  addGaussian,
  bandCovariance,
  type Covariance,
  type CovarianceLike,
  denseCovariance,
  diagonalCovariance,
  sampleGaussian,
} from "./core/covariance.ts";
export { derivativesOf, stepJacobian } from "./core/derivatives.ts";
export { anomaliesOf, inflate, type Moments, moments, sampleCovariance, weightedCovariance } from "./core/ensemble.ts";
export {
  type ErrorLaw,
  type ErrorShape,
  gaussianErrors,
  independentErrors,
  laplaceShape,
  studentShape,
} from "./core/error_laws.ts";
export { exactMomentsOf, type Gaussian, type MomentForecast, withExactMoments } from "./core/exact_moments.ts";
export type { Analysis, AnalysisContext, Cycle, Estimate, Filter, Start } from "./core/filter.ts";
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
export { interpolation, type Interpolator, interpolator } from "./core/interpolation.ts";
export {
  gaspariCohn,
  type LOCALIZATION,
  type Localization,
  type Neighbours,
  taperMatrix,
  taperWeight,
} from "./core/localization.ts";
export { type ErrorMixture, gaussianMixtureErrors } from "./core/mixture_errors.ts";
export {
  covarianceOfModes,
  type ModeDynamics,
  type ModeEquation,
  modelOfModes,
  type ModeStep,
  modeStepAcross,
} from "./core/mode_steps.ts";
export {
  applyBounds,
  type Bounds,
  type FastBurst,
  integrate,
  type Interval,
  type Model,
  type ModelNoise,
  type ModelParameters,
  type NoiseSource,
  type Rows,
  type SlowFastSplit,
  type Space,
  type Span,
  type StepDerivative,
  stepsOf,
} from "./core/model.ts";
export { type ADDITIVE_NOISE, type NoiseOptions, withNoise, withSharedError } from "./core/model_noise.ts";
export type { MOMENT_QUADRATURE, MomentQuadratureOptions } from "./core/modulated_modes.ts";
export {
  type MULTISCALE_AVERAGING,
  type MultiscaleAveraging,
  multiscaleAveraging,
} from "./core/multiscale_averaging.ts";
export { type Batch, residualsOf, selectObservations } from "./core/observations.ts";
export {
  functionOperator,
  mappedOperator,
  matrixOperator,
  offsetOperator,
  type Operator,
  quadraticOperator,
  selectionOperator,
  type Stencil,
  stencilOperator,
} from "./core/operators.ts";
export type {
  Declaration,
  MarkedOptions,
  Options,
  OptionSpec,
  OptionTypes,
  OptionValue,
  Schema,
  Settings,
} from "./core/options.ts";
export { parameterized } from "./core/parameters.ts";
export type { INITIAL, Prior, PriorOptions } from "./core/prior.ts";
export type { LevelPair } from "./core/refinement.ts";
export type { Limit, SPACE, SpaceOptions } from "./core/space.ts";
export type { TracerModel, TracerSplit } from "./core/tracers.ts";
export { effectiveSize, normalizeLogWeights } from "./core/weights.ts";
export { ensembleLogLikelihood, type Whitened, whitened } from "./core/whitening.ts";
export { stackBatches, stackPredictions, type WindowCovariance } from "./core/window.ts";

export {
  type BandDiagonals,
  type BandMatrix,
  bandMatrix,
  denseOfBand,
  multiplyBand,
  solveBandCholesky,
  tryBandCholesky,
} from "./math/band.ts";
export { cholesky, choleskyLogDeterminant, solveCholesky, solveLower, tryCholesky } from "./math/cholesky.ts";
export { type Curvature, curvatureOf } from "./math/curvature.ts";
export {
  type Eigen,
  inverseSqrt,
  mapEigenvalues,
  pseudoInverse,
  qr,
  type Svd,
  svd,
  symmetricEigen,
} from "./math/decompositions.ts";
export { transportEachRow, transportMembers } from "./math/ensemble_transport.ts";
export {
  denseOfPlan,
  exactTransport,
  linearAssignment,
  squaredDistanceCosts,
  type TransportPlan,
} from "./math/exact_transport.ts";
export { type ComplexMatrix, fft, inverseFft, inverseRealFft, realFft } from "./math/fft.ts";
export {
  aliasedObservabilityRank,
  aliasingSet,
  derivativeSymbol,
  fieldOfModes,
  modesOfField,
  stencilSymbol,
} from "./math/fourier_modes.ts";
export { gaussLobatto, type LobattoElement } from "./math/gauss_lobatto.ts";
export {
  type ImplicitSample,
  type MapCentre,
  quadraticMapSample,
  type RandomMapOptions,
  randomMapSample,
} from "./math/implicit_maps.ts";
export { lbfgs, type LbfgsOptions, type Minimum, type Objective } from "./math/lbfgs.ts";
export { solveDiscreteLyapunov, spectralRadius } from "./math/linear_stability.ts";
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
export { fitMaximumEntropy, type MaximumEntropyFit } from "./math/maximum_entropy.ts";
export {
  type CurvedMinimum,
  type DescentOptions,
  gaussNewton,
  gradientDescent,
  type LeastSquares,
  newton,
} from "./math/newton.ts";
export {
  type ComplexNumber,
  informationNoise,
  type OU_SCHEMES,
  type OuProcess,
  type OuScheme,
  type OuStep,
  ouStep,
  type PeriodicForcing,
  type SteadyScalarError,
  steadyScalarError,
  type SteadyScalarKalman,
  steadyScalarKalman,
} from "./math/ornstein_uhlenbeck.ts";
export { columnGram, multiply, multiplyVector, type ProductOptions, rowGram } from "./math/product.ts";
export { Random } from "./math/random.ts";
export { randomOrthogonal, rotateMembers } from "./math/rotation.ts";
export {
  type HELMHOLTZ_SMOOTHING,
  helmholtzGaussians,
  type SCATTERED_SMOOTHING,
  type ScatteredSmoother,
  scatteredSmoother,
  type ScatteredSmoothingOptions,
  type WeightedGaussian,
} from "./math/scattered_smoother.ts";
export { type EntropicPlan, type SINKHORN, sinkhornTransport } from "./math/sinkhorn.ts";
export { sobolPoints } from "./math/sobol.ts";
export { normalCdf, normalQuantile } from "./math/special.ts";
export { type SPECTRAL_RANDOM_FIELD, type SpectralRandomField, spectralRandomField } from "./math/spectral_field.ts";
export { type SphericalTransform, sphericalTransform } from "./math/spherical_transform.ts";
export { type Spell, type TwoStateChain, twoStateChain } from "./math/two_state_chain.ts";
export { argsort, cosEach, dot, expEach, logEach, mean, pick, range, sinEach, sum } from "./math/vector.ts";

export {
  type ASSIMILATION,
  assimilation,
  type AssimilationOptions,
  type ObservationRecord,
} from "./run/assimilation.ts";
export {
  DivergenceError,
  type Observed,
  type Position,
  type Problem,
  type Step,
  type StepOptions,
} from "./run/cycle.ts";
export type { Design, EXPERIMENT, Experiment, ExperimentOptions, RunOptions, Snapshot } from "./run/experiment.ts";
export { type MeanSignalOptions, meanSignalTwin } from "./run/mean_signal.ts";
export { type Network, type OBSERVE, observe, type ObserveOptions, type Sensors } from "./run/network.ts";
export type { OptionalScore, Recording } from "./run/recorder.ts";
export type { ObservationCounts, Result, Staged, Trajectory, TwinResult } from "./run/result.ts";
export { type TWIN, twin, type TwinOptions } from "./run/twin.ts";

export {
  type ERROR_GROWTH,
  type ErrorGrowth,
  errorGrowth,
  type ErrorGrowthOptions,
  growthRates,
  saturatingError,
  saturationExponent,
} from "./scores/error_growth.ts";
export { type InnovationStatistics, type InnovationSums, predictedMoments } from "./scores/innovations.ts";
export { lyapunovExponents, type LyapunovOptions } from "./scores/lyapunov.ts";
export { pooledAutocorrelation } from "./scores/pooled_autocorrelation.ts";
export { addRanks, crps, crpsByVariable, rankBins, rmse, spread } from "./scores/scores.ts";
export {
  type FieldStatistics,
  fieldStatistics,
  fitOuProcess,
  type OU_FIT,
  type SERIES_STATISTICS,
  type SeriesStatistics,
  seriesStatistics,
} from "./scores/series_statistics.ts";
export { sampleExcessKurtosis, sampleSkewness, uncentredCorrelation } from "./scores/signal_shape.ts";
export {
  type Average,
  average,
  correlation,
  histogramOverlap,
  kolmogorovSmirnovDistance,
  quantile,
  studentHalfWidth,
  timeAverage,
  variance,
  type WeightedSample,
} from "./scores/statistics.ts";

export {
  type Arm,
  type BAYESIAN_SEARCH,
  bayesianMinimum,
  type ParameterRange,
  type SearchOutcome,
  unitPoint,
} from "./tuning/bayesian.ts";
export { fitGaussianProcess, type GaussianProcess, type MaternKernel } from "./tuning/gaussian_process.ts";

export { setThreadCount, threadCount } from "./wasm/threads.ts";
