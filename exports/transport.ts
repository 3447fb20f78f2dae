/** Exact optimal transport, the filters that rest on it, and their models. */
export { integrateLevelPair, type LevelPair } from "../lib/core/refinement.ts";
export { argsortRows, transportEachRow, transportMembers } from "../lib/math/ensemble_transport.ts";
export {
  denseOfPlan,
  exactTransport,
  linearAssignment,
  squaredDistanceCosts,
  type TransportPlan,
} from "../lib/math/exact_transport.ts";
export * from "../models/double_well.ts";
export * from "../models/stochastic_lorenz96.ts";
export * from "../filters/transport/etpf.ts";
export {
  LEVEL_SIZES,
  type LevelSizeOptions,
  type LevelTerm,
  type MultilevelEnsemble,
  type MultilevelMean,
  multilevelMean,
  multilevelSizes,
} from "../filters/transport/level_hierarchy.ts";
export * from "../filters/transport/multilevel_etpf.ts";
export * from "../filters/transport/multilevel_monte_carlo.ts";
export * from "../filters/transport/scalar_grid_filter.ts";
