/** The public filters, and the parts that they are made of. */
export * from "./adaptive/anderson_inflation.ts";
export * from "./adaptive/augmenting.ts";
export * from "./adaptive/banded_noise.ts";
export * from "./adaptive/banded_noise_sample.ts";
export type { InflationBelief } from "./adaptive/belief.ts";
export { squaredExponentialCovariance } from "./adaptive/distance_family.ts";
export * from "./adaptive/estimating.ts";
export * from "./adaptive/estimator.ts";
export * from "./adaptive/floored_inflation.ts";
export { analysisIncrements, modelErrorFromIncrements, type ModelErrorMoments } from "./adaptive/increments.ts";
export * from "./adaptive/innovation_noise.ts";
export type { ParameterParticleOptions } from "./adaptive/parameter_particles.ts";
export {
  PARTICLE_OBSERVATION_ERROR,
  particleObservationError,
  SHRINKAGE_OBSERVATION_ERROR,
  shrinkageObservationError,
} from "./adaptive/particle_errors.ts";
export * from "./adaptive/particle_inflation.ts";
export * from "./adaptive/particle_model_noise.ts";
export * from "./adaptive/particle_tuning.ts";
export * from "./adaptive/prescribed_noise.ts";
export * from "./adaptive/repair.ts";
export * from "./adaptive/trace_inflation.ts";
export * from "./adaptive/tuning_grid.ts";
export * from "./adaptive/unresolved_scales.ts";
export * from "./ensemble/adaptive_letkf.ts";
export {
  type AnalysisPoint,
  type AnalysisPoints,
  type EnsembleSpaceDiagnostics,
  ensembleSpaceDiagnostics,
} from "./ensemble/analysis_points.ts";
export * from "./ensemble/asynchronous_etkf.ts";
export * from "./ensemble/batch_eakf.ts";
export { CENTRAL_FORECAST, centralForecast } from "./ensemble/central_forecast.ts";
export * from "./ensemble/enkf.ts";
export * from "./ensemble/ensemble_filter.ts";
export * from "./ensemble/ensemble_kalman.ts";
export * from "./ensemble/etkf.ts";
export * from "./ensemble/exact_noise_enkf.ts";
export { GRID_TRANSFORM, type GridTransformOptions } from "./ensemble/grid_transforms.ts";
export {
  type FactoredGaussian,
  smoothWindow,
  WINDOW_SMOOTHING,
  type WindowAnalysis,
  type WindowProblem,
  type WindowSmoothingOptions,
  type WindowStage,
} from "./ensemble/growing_window.ts";
export * from "./ensemble/incremental_update.ts";
export * from "./ensemble/inflation.ts";
export * from "./ensemble/lekf.ts";
export { LETKF, letkf } from "./ensemble/letkf.ts";
export * from "./ensemble/local.ts";
export * from "./ensemble/mepf.ts";
export type { QuantileFilterOptions } from "./ensemble/quantile_update.ts";
export { covarianceAnomalies, resizeAnomalies } from "./ensemble/resizing.ts";
export * from "./ensemble/rhf.ts";
export * from "./ensemble/serial.ts";
export { SERIAL_ENKF, serialEnkf } from "./ensemble/serial_enkf.ts";
export { SPLIT_ETKF, splitEtkf, type SplitEtkfOptions } from "./ensemble/split_etkf.ts";
export * from "./ensemble/variational_etkf.ts";
export * from "./ensemble/weak_constraint_enkf.ts";
export * from "./ensemble/weighted_members.ts";
export type { AliasedGaussian } from "./fourier/aliasing_sets.ts";
export * from "./fourier/fourier_filter.ts";
export * from "./fourier/fourier_kalman.ts";
export { type Regridding, trigonometricRegridding } from "./fourier/regridding.ts";
export * from "./fourier/spekf.ts";
export * from "./hybrid/block_enkpf.ts";
export * from "./hybrid/drifter_hybrid.ts";
export * from "./hybrid/local_weighted_enkf.ts";
export { flattenNestedEnsemble, type NestedEnsemble } from "./hybrid/nested_ensemble.ts";
export * from "./hybrid/sir_esrf.ts";
export * from "./hybrid/weighted_enkf.ts";
export * from "./kalman/complex_kalman.ts";
export * from "./kalman/kalman.ts";
export * from "./kalman/log_weight_variance.ts";
export * from "./kalman/moment_kalman.ts";
export * from "./kalman/offline_error.ts";
export * from "./kalman/offline_stability.ts";
export type { OfflineProblem } from "./kalman/offline_system.ts";
export * from "./kalman/smoother.ts";
export * from "./kalman/unstable_subspace_kalman.ts";
export type { JitterRamp } from "./particle/adaptive_jitter.ts";
export { optimalControlProposal } from "./particle/control_proposal.ts";
export { heaviestFirstResampling } from "./particle/domain_resampling.ts";
export { type DomainLikelihood, domainLikelihood } from "./particle/domain_weights.ts";
export { gaussianResampling } from "./particle/gaussian_resampling.ts";
export { HOMOGENIZED_SIR, homogenizedSir, type HomogenizedSirOptions } from "./particle/homogenized_sir.ts";
export * from "./particle/iewpf.ts";
export * from "./particle/implicit_block_filter.ts";
export * from "./particle/implicit_filter.ts";
export * from "./particle/lapf.ts";
export * from "./particle/lmcpf.ts";
export * from "./particle/merging_local_pf.ts";
export { metropolisResampling } from "./particle/metropolis_resampling.ts";
export { NUDGED_SIR, nudgedSir } from "./particle/nudged_sir.ts";
export * from "./particle/optimal_proposal.ts";
export * from "./particle/particle_filter.ts";
export * from "./particle/resampling.ts";
export * from "./particle/sir.ts";
export * from "./particle/smoothed_likelihood.ts";
export * from "./particle/smoothed_local_sir.ts";
export { SMOOTHED_SIR, smoothedSir } from "./particle/smoothed_sir.ts";
export { type DomainEstimate, spreadJitter } from "./particle/spread_jitter.ts";
export * from "./particle/tempered_sir.ts";
export type { ParticlePaths } from "./particle/tempering_paths.ts";
export { temperingIncrement } from "./particle/tempering_schedule.ts";
export { VECTOR_WEIGHTS, type VectorWeightOptions } from "./particle/vector_weights.ts";
export { ENRDA, enrda, type EnrdaOptions } from "./transport/enrda.ts";
export * from "./transport/etpf.ts";
export {
  LEVEL_SIZES,
  type LevelSizeOptions,
  type LevelTerm,
  type MultilevelEnsemble,
  type MultilevelMean,
  multilevelMean,
  multilevelSizes,
} from "./transport/level_hierarchy.ts";
export * from "./transport/multilevel_etpf.ts";
export * from "./transport/multilevel_monte_carlo.ts";
export * from "./transport/scalar_grid_filter.ts";
export * from "./variational/direct_insertion.ts";
export {
  type BackgroundOptions,
  OPTIMAL_INTERPOLATION,
  optimalInterpolation,
  THREE_D_VAR,
  threeDVar,
} from "./variational/fixed_background.ts";
export * from "./variational/strong_constraint_4dvar.ts";
export {
  WEAK_CONSTRAINT_4DVAR,
  weakConstraint4dVar,
  type WeakConstraint4dVarState,
} from "./variational/weak_constraint_4dvar.ts";
