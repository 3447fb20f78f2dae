export { squaredExponentialCovariance } from "../filters/adaptive/distance_family.ts";
export type { ParameterParticleOptions } from "../filters/adaptive/parameter_particles.ts";
export {
  PARTICLE_OBSERVATION_ERROR,
  particleObservationError,
  SHRINKAGE_OBSERVATION_ERROR,
  shrinkageObservationError,
} from "../filters/adaptive/particle_errors.ts";
export * from "../filters/adaptive/particle_noise.ts";
export * from "../filters/adaptive/particle_tuning.ts";
export * from "../filters/adaptive/prescribed_noise.ts";
export * from "../filters/adaptive/trace_inflation.ts";
export * from "../filters/adaptive/tuning_grid.ts";
export * from "../filters/ensemble/exact_noise_enkf.ts";
export * from "../models/gaussian_ring.ts";
