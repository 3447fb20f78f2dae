/** The jobs of Tamang et al. (2022). */
export { channelTrial } from "./channel.ts";
export { lorenzTrial } from "./lorenz.ts";
