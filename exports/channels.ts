export * from "../filters/particle/implicit_block_filter.ts";
export * from "../filters/variational/weak_constraint_4dvar.ts";
export * from "../models/channel_network/channel_network.ts";
export {
  RIVER_CHANNEL,
  type RiverBoundary,
  type RiverChannel,
  type RiverSeries,
} from "../models/channel_network/layout.ts";
