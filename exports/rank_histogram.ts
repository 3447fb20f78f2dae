export * from "../filters/ensemble/mepf.ts";
export type { QuantileFilterOptions } from "../filters/ensemble/quantile_update.ts";
export * from "../filters/ensemble/rhf.ts";
export { fitMaximumEntropy, type MaximumEntropyFit } from "../lib/math/maximum_entropy.ts";
