export * from "../filters/adaptive/augmenting.ts";
export * from "../filters/adaptive/estimating.ts";
export * from "../filters/adaptive/estimator.ts";
export * from "../filters/adaptive/innovation_noise.ts";
export * from "../filters/adaptive/repair.ts";
export { withSharedError } from "../lib/core/model_noise.ts";
export { parameterized } from "../lib/core/parameters.ts";
