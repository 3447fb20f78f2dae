export * from "../filters/adaptive/floored_inflation.ts";
export { SERIAL_ENKF, serialEnkf } from "../filters/ensemble/serial_enkf.ts";
export * from "../filters/hybrid/block_enkpf.ts";
export * from "../filters/hybrid/local_weighted_enkf.ts";
export * from "../filters/hybrid/weighted_enkf.ts";
export * from "../filters/particle/merging_local_pf.ts";
export { VECTOR_WEIGHTS, type VectorWeightOptions } from "../filters/particle/vector_weights.ts";
export { CHANNEL_HELMHOLTZ, channelHelmholtz } from "../lib/math/helmholtz.ts";
export * from "../models/two_layer_channel.ts";
