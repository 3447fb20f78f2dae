/** The jobs: one twin experiment each, scored after every step. */
export { channelRun } from "./channel_run.ts";
export { lorenzRun, mirroredRun } from "./lorenz_run.ts";
