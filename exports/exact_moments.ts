export type { ModeEquation } from "../lib/core/mode_steps.ts";
export type { PeriodicForcing } from "../lib/math/ornstein_uhlenbeck.ts";
export * from "../lib/scores/series_statistics.ts";
export * from "../models/mean_stochastic_model.ts";
export * from "../filters/fourier/spekf.ts";
export { MOMENT_QUADRATURE, type MomentQuadratureOptions } from "../lib/core/modulated_modes.ts";
export * from "../models/stochastic_parameter_mode.ts";
export * from "../models/turbulent_tracer.ts";
