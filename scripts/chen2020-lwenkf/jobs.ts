/** The runs of Chen et al. (2020). */
export { channelTrial } from "./channel.ts";
export { ringTrial } from "./ring.ts";
