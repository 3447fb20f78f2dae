export { exactMomentsOf, type MomentForecast, withExactMoments } from "../lib/core/exact_moments.ts";
export * from "../lib/run/mean_signal.ts";
export * from "../lib/scores/signal_shape.ts";
export * from "../models/slow_fast_triad/observations.ts";
export * from "../models/slow_fast_triad/slow_fast_triad.ts";
export * from "../filters/kalman/moment_kalman.ts";
