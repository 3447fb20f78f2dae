export type { TracerModel, TracerSplit } from "../lib/core/tracers.ts";
export * from "../models/shallow_water_drifters.ts";
export * from "../models/with_drifters.ts";
export * from "../filters/ensemble/weighted_members.ts";
export * from "../filters/hybrid/drifter_hybrid.ts";
export { flattenNestedEnsemble, type NestedEnsemble } from "../filters/hybrid/nested_ensemble.ts";
export { gaussianResampling } from "../filters/particle/gaussian_resampling.ts";
export { metropolisResampling } from "../filters/particle/metropolis_resampling.ts";
