/** The public models. */
export { type CHANNEL_NETWORK, channelNetwork, type ChannelNetworkOptions } from "./channel_network/channel_network.ts";
export type { RIVER_CHANNEL, RiverBoundary, RiverChannel, RiverSeries } from "./channel_network/layout.ts";
export { type COMMAND_MODEL, commandModel } from "./command.ts";
export {
  odeModel,
  type OdeModelOptions,
  type OWN_MODEL,
  type OwnModelOptions,
  type Returned,
  stepModel,
  type StepModelOptions,
} from "./custom.ts";
export { type DOUBLE_WELL, doubleWell } from "./double_well.ts";
export { type GAUSSIAN_RING, gaussianRing } from "./gaussian_ring.ts";
export { type GEOMAGNETIC, geomagnetic } from "./geomagnetic.ts";
export type { BASIN_ERRORS, BasinErrors } from "./layered_basin/errors.ts";
export { type LAYERED_BASIN, type LayeredBasin, layeredBasin } from "./layered_basin/layered_basin.ts";
export { type LINEAR, linear } from "./linear.ts";
export { type LORENZ63, lorenz63 } from "./lorenz63.ts";
export { type LORENZ96, lorenz96 } from "./lorenz96.ts";
export { type LORENZ96_SUPERPOSED, lorenz96Superposed } from "./lorenz96_superposed.ts";
export { type MEAN_STOCHASTIC_MODEL, meanStochasticModel } from "./mean_stochastic_model.ts";
export { type NPZD_PLANKTON, npzdPlankton } from "./npzd_plankton.ts";
export {
  type MODE_APPROXIMATION,
  type MODE_FORCING,
  type ModeApproximationOptions,
  type ModeForcingOptions,
  type OU_FIELD,
  type OuField,
  ouField,
} from "./ou_field.ts";
export { type OU_PROCESSES, type OuProcesses, ouProcesses } from "./ou_processes.ts";
export type { AtmosphereField } from "./primitive_equations/fields.ts";
export {
  type PRIMITIVE_EQUATIONS,
  type PrimitiveEquations,
  primitiveEquations,
} from "./primitive_equations/primitive_equations.ts";
export {
  type ROSSBY_WAVES,
  rossbyWaves,
  type RossbyWavesOptions,
  type SWITCHING_ROSSBY_WAVES,
  switchingRossbyWaves,
  type SwitchingWaves,
} from "./rossby_waves.ts";
export {
  type ROTATING_SHALLOW_WATER,
  type RotatingShallowWater,
  rotatingShallowWater,
} from "./rotating_shallow_water/rotating_shallow_water.ts";
export {
  type FLOW_CALIBRATION,
  type FLOW_COARSENING,
  type FLOW_DEFORMATION,
  type FlowCalibration,
  type FlowCoarsening,
  flowCoarsening,
} from "./salt_euler/coarsening.ts";
export { type SALT_EULER, type SaltEuler, saltEuler } from "./salt_euler/salt_euler.ts";
export { type SquareFlow, squareFlow } from "./salt_euler/square_flow.ts";
export { type SHALLOW_WATER_DRIFTERS, shallowWaterDrifters } from "./shallow_water_drifters.ts";
export { slowFastModel, type SlowFastModelOptions } from "./slow_fast_model.ts";
export { triadObservability, type TriadObservationOptions, triadObservations } from "./slow_fast_triad/observations.ts";
export { type SLOW_FAST_TRIAD, type SlowFastTriad, slowFastTriad } from "./slow_fast_triad/slow_fast_triad.ts";
export { type SPHERICAL_QG, type SphericalQg, sphericalQg } from "./spherical_qg.ts";
export { type STOCHASTIC_ADVECTION, stochasticAdvection } from "./stochastic_advection.ts";
export {
  type STOCHASTIC_KURAMOTO_SIVASHINSKY,
  stochasticKuramotoSivashinsky,
} from "./stochastic_kuramoto_sivashinsky.ts";
export { type STOCHASTIC_LORENZ63, stochasticLorenz63 } from "./stochastic_lorenz63.ts";
export { type STOCHASTIC_LORENZ96, stochasticLorenz96 } from "./stochastic_lorenz96.ts";
export { type STOCHASTIC_PARAMETER_MODE, stochasticParameterMode } from "./stochastic_parameter_mode.ts";
export { type TURBULENT_TRACER, turbulentTracer } from "./turbulent_tracer.ts";
export { type TWO_LAYER_CHANNEL, twoLayerChannel } from "./two_layer_channel.ts";
export { type TWO_LAYER_PERIODIC, type TwoLayerPeriodic, twoLayerPeriodic } from "./two_layer_periodic.ts";
export { type TWO_SCALE_LORENZ96, twoScaleLorenz96 } from "./two_scale_lorenz96.ts";
export { type VelocityField, type WITH_DRIFTERS, withDrifters } from "./with_drifters.ts";
