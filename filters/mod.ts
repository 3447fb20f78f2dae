/** The public filters, and the parts that they are made of. */
export { type ANDERSON_INFLATION, andersonInflation } from "./adaptive/anderson_inflation.ts";
export { type AUGMENTING, augmenting, type AugmentingOptions, type UNKNOWN_PARAMETER } from "./adaptive/augmenting.ts";
export { type BANDED_NOISE, bandedNoise, type BandedNoiseOptions } from "./adaptive/banded_noise.ts";
export { type BANDED_NOISE_SAMPLE, bandedNoiseSample } from "./adaptive/banded_noise_sample.ts";
export type { InflationBelief } from "./adaptive/belief.ts";
export { squaredExponentialCovariance } from "./adaptive/distance_family.ts";
export { estimating } from "./adaptive/estimating.ts";
export {
  type AssumingCycle,
  type CycleEstimates,
  type ErrorAssumptions,
  type Estimator,
  type FilterTuning,
  type NoiselessForecast,
  predictedCovariance,
  type TunableFilter,
} from "./adaptive/estimator.ts";
export { type FLOORED_ANDERSON_INFLATION, flooredAndersonInflation } from "./adaptive/floored_inflation.ts";
export { analysisIncrements, modelErrorFromIncrements, type ModelErrorMoments } from "./adaptive/increments.ts";
export { type INNOVATION_NOISE, innovationNoise, type InnovationNoiseOptions } from "./adaptive/innovation_noise.ts";
export type { ParameterParticleOptions } from "./adaptive/parameter_particles.ts";
export {
  particleObservationError,
  type SHRINKAGE_OBSERVATION_ERROR,
  shrinkageObservationError,
} from "./adaptive/particle_errors.ts";
export { type InflationParticles, type PARTICLE_INFLATION, particleInflation } from "./adaptive/particle_inflation.ts";
export {
  type CovarianceParticleOptions,
  type PARTICLE_MODEL_NOISE,
  particleModelNoise,
} from "./adaptive/particle_model_noise.ts";
export { type PARTICLE_TUNING, particleTuning } from "./adaptive/particle_tuning.ts";
export { prescribedModelNoise } from "./adaptive/prescribed_noise.ts";
export { repairCovariance, type RepairPolicy } from "./adaptive/repair.ts";
export { type INNOVATION_TRACE_INFLATION, innovationTraceInflation } from "./adaptive/trace_inflation.ts";
export { scoreTuningGrid, type TuningScores } from "./adaptive/tuning_grid.ts";
export {
  constantModelErrorEtkf,
  type CORRELATED_MODEL_ERROR,
  type CorrelatedModelErrorOptions,
  sampledModelError,
} from "./adaptive/unresolved_scales.ts";

export { adaptiveLetkf } from "./ensemble/adaptive_letkf.ts";
export {
  type AnalysisPoint,
  type AnalysisPoints,
  type EnsembleSpaceDiagnostics,
  ensembleSpaceDiagnostics,
} from "./ensemble/analysis_points.ts";
export { type ASYNCHRONOUS_ETKF, asynchronousEtkf, type AsynchronousState } from "./ensemble/asynchronous_etkf.ts";
export { batchEakf } from "./ensemble/batch_eakf.ts";
export { type CENTRAL_FORECAST, centralForecast } from "./ensemble/central_forecast.ts";
export { type ENKF, enkf } from "./ensemble/enkf.ts";
export { type EnsembleFilter, ensembleFilter, type EnsembleState } from "./ensemble/ensemble_filter.ts";
export type { EnsembleKalmanOptions } from "./ensemble/ensemble_kalman.ts";
export { applyTransform, ensembleTransform, type ETKF, etkf } from "./ensemble/etkf.ts";
export { type EXACT_NOISE_ENKF, exactNoiseEnkf } from "./ensemble/exact_noise_enkf.ts";
export type { GridTransformOptions } from "./ensemble/grid_transforms.ts";
export {
  type FactoredGaussian,
  smoothWindow,
  type WINDOW_SMOOTHING,
  type WindowAnalysis,
  type WindowProblem,
  type WindowSmoothingOptions,
  type WindowStage,
} from "./ensemble/growing_window.ts";
export { type INCREMENTAL_UPDATE, incrementalUpdate } from "./ensemble/incremental_update.ts";
export { type INFLATION, type InflationOptions, type InflationScheme, withInflation } from "./ensemble/inflation.ts";
export { lekf } from "./ensemble/lekf.ts";
export { letkf } from "./ensemble/letkf.ts";
export { type LocalDomain, transformEachDomain } from "./ensemble/local.ts";
export { mepf } from "./ensemble/mepf.ts";
export type { QuantileFilterOptions } from "./ensemble/quantile_update.ts";
export { covarianceAnomalies, resizeAnomalies } from "./ensemble/resizing.ts";
export { rhf } from "./ensemble/rhf.ts";
export {
  adjustmentUpdate,
  eakf,
  ensrf,
  type ScalarProblem,
  type ScalarUpdate,
  type SerialOptions,
  type SerialWatcher,
  updateSerially,
} from "./ensemble/serial.ts";
export { serialEnkf } from "./ensemble/serial_enkf.ts";
export { splitEtkf, type SplitEtkfOptions } from "./ensemble/split_etkf.ts";
export { type VARIATIONAL_ETKF, variationalEtkf } from "./ensemble/variational_etkf.ts";
export {
  type WEAK_CONSTRAINT_ENKF,
  weakConstraintEnkf,
  type WeakConstraintEnkfOptions,
  type WeakConstraintEnkfState,
} from "./ensemble/weak_constraint_enkf.ts";

export type { AliasedGaussian } from "./fourier/aliasing_sets.ts";
export {
  type AliasedObservations,
  type FOURIER_NETWORK,
  fourierFilter,
  type FourierMethod,
  type FourierNetworkOptions,
} from "./fourier/fourier_filter.ts";
export {
  type FOURIER_KALMAN,
  fourierKalman,
  type FourierKalmanOptions,
  type PRIMARY_MODES,
  type PrimaryModeOptions,
  rfdkf,
  sdaf,
  vsdaf,
} from "./fourier/fourier_kalman.ts";
export { type SPEKF, spekf, type SpekfOptions, type SpekfState } from "./fourier/spekf.ts";

export { type BLOCK_ENKPF, blockEnkpf, type BlockEnkpfOptions } from "./hybrid/block_enkpf.ts";
export {
  type DRIFTER_HYBRID,
  drifterHybrid,
  type DrifterHybridOptions,
  type DrifterHybridState,
} from "./hybrid/drifter_hybrid.ts";
export {
  type LOCAL_WEIGHTED_ENKF,
  localWeightedEnkf,
  type LocalWeightedEnkfOptions,
} from "./hybrid/local_weighted_enkf.ts";
export { flattenNestedEnsemble, type NestedEnsemble } from "./hybrid/nested_ensemble.ts";
export { sirEsrf, type SirEsrfOptions } from "./hybrid/sir_esrf.ts";
export { type ENKF_PROPOSAL, enkfProposal, type EnkfProposalOptions, weightedEnkf } from "./hybrid/weighted_enkf.ts";

export { type COMPLEX_KALMAN, complexKalman } from "./kalman/complex_kalman.ts";
export { gaussianEstimate } from "./kalman/gaussian_filter.ts";
export { kalmanUpdate } from "./kalman/gaussian_update.ts";
export { type EKF, ekf, type KALMAN, kalman, kalmanForecast } from "./kalman/kalman.ts";
export { logWeightVariance } from "./kalman/log_weight_variance.ts";
export { type MOMENT_KALMAN, momentKalman, type MomentKalmanOptions } from "./kalman/moment_kalman.ts";
export {
  kalmanErrorHistory,
  type KalmanErrorHistoryOptions,
  type KalmanErrorMoments,
  type OfflineErrorProblem,
  steadyKalmanError,
} from "./kalman/offline_error.ts";
export {
  kalmanCovarianceBound,
  type KalmanRankTest,
  kalmanRankTests,
  type SteadyKalman,
  steadyKalman,
} from "./kalman/offline_stability.ts";
export type { OfflineProblem } from "./kalman/offline_system.ts";
export { rtsSmoother } from "./kalman/smoother.ts";
export { type UNSTABLE_SUBSPACE_KALMAN, unstableSubspaceKalman } from "./kalman/unstable_subspace_kalman.ts";

export type { JitterRamp } from "./particle/adaptive_jitter.ts";
export { optimalControlProposal } from "./particle/control_proposal.ts";
export { heaviestFirstResampling } from "./particle/domain_resampling.ts";
export { type DomainLikelihood, domainLikelihood } from "./particle/domain_weights.ts";
export { gaussianResampling } from "./particle/gaussian_resampling.ts";
export { type HOMOGENIZED_SIR, homogenizedSir, type HomogenizedSirOptions } from "./particle/homogenized_sir.ts";
export { type IEWPF, iewpf } from "./particle/iewpf.ts";
export {
  type IMPLICIT_BLOCK_FILTER,
  implicitBlockFilter,
  type ImplicitBlockOptions,
  type ImplicitBlockState,
} from "./particle/implicit_block_filter.ts";
export {
  type IMPLICIT_PROPOSAL,
  implicitFilter,
  implicitProposal,
  type ImplicitProposalOptions,
} from "./particle/implicit_filter.ts";
export { lapf } from "./particle/lapf.ts";
export { lmcpf, type LmcpfOptions } from "./particle/lmcpf.ts";
export { mergingLocalPf } from "./particle/merging_local_pf.ts";
export { metropolisResampling } from "./particle/metropolis_resampling.ts";
export { type NUDGED_SIR, nudgedSir } from "./particle/nudged_sir.ts";
export { optimalProposal, optimalSir } from "./particle/optimal_proposal.ts";
export {
  type Likelihood,
  observationLikelihood,
  particleFilter,
  type ParticleOptions,
  type ParticleParts,
  type PARTICLES,
  type ParticleState,
  type Proposal,
  type Rejuvenation,
} from "./particle/particle_filter.ts";
export {
  multinomialResampling,
  type Resampler,
  type ResamplingName,
  residualResampling,
  stratifiedResampling,
  systematicResampling,
} from "./particle/resampling.ts";
export { gaussianJitter, type SIR, sir } from "./particle/sir.ts";
export {
  type DeclaredLikelihood,
  type FOURIER_SMOOTHED_LIKELIHOOD,
  fourierSmoothedLikelihood,
  type InnovationSmoother,
  type RANDOM_FIELD_LIKELIHOOD,
  randomFieldLikelihood,
  scatteredSmoothedLikelihood,
  smoothedLikelihood,
} from "./particle/smoothed_likelihood.ts";
export {
  type SMOOTHED_LOCAL_SIR,
  smoothedLocalSir,
  type SmoothedLocalSirOptions,
} from "./particle/smoothed_local_sir.ts";
export { smoothedSir } from "./particle/smoothed_sir.ts";
export { type DomainEstimate, spreadJitter } from "./particle/spread_jitter.ts";
export {
  type JITTERED_SIR,
  jitteredSir,
  type TEMPERED_SIR,
  temperedSir,
  type TemperedState,
  type TemperingStage,
} from "./particle/tempered_sir.ts";
export type { ParticlePaths } from "./particle/tempering_paths.ts";
export { temperingIncrement } from "./particle/tempering_schedule.ts";
export type { VECTOR_WEIGHTS, VectorWeightOptions } from "./particle/vector_weights.ts";

export { type ENRDA, enrda, type EnrdaOptions } from "./transport/enrda.ts";
export { type ETPF, etpf, type EtpfOptions } from "./transport/etpf.ts";
export {
  type LEVEL_SIZES,
  type LevelSizeOptions,
  type LevelTerm,
  type MultilevelEnsemble,
  type MultilevelMean,
  multilevelMean,
  multilevelSizes,
} from "./transport/level_hierarchy.ts";
export { type MULTILEVEL_ETPF, multilevelEtpf, type MultilevelEtpfOptions } from "./transport/multilevel_etpf.ts";
export {
  cheapestLevelSizes,
  type MULTILEVEL_MONTE_CARLO,
  multilevelMonteCarlo,
  type MultilevelMonteCarloOptions,
} from "./transport/multilevel_monte_carlo.ts";
export { type SCALAR_GRID_FILTER, scalarGridFilter, type ScalarGridState } from "./transport/scalar_grid_filter.ts";

export { type DIRECT_INSERTION, directInsertion } from "./variational/direct_insertion.ts";
export {
  type BackgroundOptions,
  type OPTIMAL_INTERPOLATION,
  optimalInterpolation,
  type THREE_D_VAR,
  threeDVar,
} from "./variational/fixed_background.ts";
export { fourDVar } from "./variational/strong_constraint_4dvar.ts";
export {
  type FourDVarState,
  type WEAK_CONSTRAINT_FOUR_D_VAR,
  weakConstraintFourDVar,
} from "./variational/weak_constraint_4dvar.ts";
