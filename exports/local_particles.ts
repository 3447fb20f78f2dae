export { type ErrorMixture, gaussianMixtureErrors } from "../lib/core/mixture_errors.ts";
export { heaviestFirstResampling } from "../filters/particle/domain_resampling.ts";
export { type DomainLikelihood, domainLikelihood } from "../filters/particle/domain_weights.ts";
export * from "../filters/particle/smoothed_local_sir.ts";
export { type DomainEstimate, spreadJitter } from "../filters/particle/spread_jitter.ts";
