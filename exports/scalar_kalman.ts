export { solveDiscreteLyapunov, spectralRadius } from "../lib/math/linear_stability.ts";
export * from "../lib/scores/pooled_autocorrelation.ts";
export * from "../models/ou_processes.ts";
export * from "../filters/kalman/complex_kalman.ts";
export * from "../filters/kalman/offline_error.ts";
export * from "../filters/kalman/offline_stability.ts";
export type { OfflineProblem } from "../filters/kalman/offline_system.ts";
export * from "../filters/kalman/unstable_subspace_kalman.ts";
