export { circulantCovariance } from "../lib/core/circulant.ts";
export * from "../lib/math/scattered_smoother.ts";
export * from "../models/lorenz96_superposed.ts";
export * from "../models/stochastic_advection.ts";
export * from "../filters/hybrid/sir_esrf.ts";
export * from "../filters/kalman/aliased_kalman.ts";
export * from "../filters/particle/smoothed_likelihood.ts";
export { SMOOTHED_SIR, smoothedSir } from "../filters/particle/smoothed_sir.ts";
