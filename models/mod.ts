/** The public models. */
export * from "./channel_network/channel_network.ts";
export { RIVER_CHANNEL, type RiverBoundary, type RiverChannel, type RiverSeries } from "./channel_network/layout.ts";
export * from "./command.ts";
export {
  odeModel,
  type OdeModelOptions,
  OWN_MODEL,
  type OwnModelOptions,
  type Returned,
  stepModel,
  type StepModelOptions,
} from "./custom.ts";
export * from "./double_well.ts";
export * from "./gaussian_ring.ts";
export * from "./geomagnetic.ts";
export { BASIN_ERRORS, type BasinErrors } from "./layered_basin/errors.ts";
export { LAYERED_BASIN, type LayeredBasin, layeredBasin } from "./layered_basin/layered_basin.ts";
export * from "./linear.ts";
export * from "./lorenz63.ts";
export * from "./lorenz96.ts";
export * from "./lorenz96_superposed.ts";
export * from "./mean_stochastic_model.ts";
export * from "./npzd_plankton.ts";
export {
  MODE_APPROXIMATION,
  MODE_FORCING,
  type ModeApproximationOptions,
  type ModeForcingOptions,
  OU_FIELD,
  type OuField,
  ouField,
} from "./ou_field.ts";
export * from "./ou_processes.ts";
export * from "./primitive_equations/primitive_equations.ts";
export * from "./rossby_waves.ts";
export * from "./rotating_shallow_water/rotating_shallow_water.ts";
export * from "./salt_euler/coarsening.ts";
export * from "./salt_euler/salt_euler.ts";
export { type SquareFlow, squareFlow } from "./salt_euler/square_flow.ts";
export * from "./shallow_water_drifters.ts";
export { slowFastModel, type SlowFastModelOptions } from "./slow_fast_model.ts";
export * from "./slow_fast_triad/observations.ts";
export * from "./slow_fast_triad/slow_fast_triad.ts";
export * from "./spherical_qg.ts";
export * from "./stochastic_advection.ts";
export * from "./stochastic_kuramoto_sivashinsky.ts";
export * from "./stochastic_lorenz63.ts";
export * from "./stochastic_lorenz96.ts";
export * from "./stochastic_parameter_mode.ts";
export * from "./turbulent_tracer.ts";
export * from "./two_layer_channel.ts";
export * from "./two_layer_periodic.ts";
export * from "./two_scale_lorenz96.ts";
export * from "./with_drifters.ts";
