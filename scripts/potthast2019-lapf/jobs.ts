/** The jobs of Potthast et al. (2019) and Rojahn et al. (2022), which share their truths and their baselines. */
export { natureRun } from "./nature.ts";
export { ringRun } from "./ring_job.ts";
export { freeRun, sphereRun } from "./sphere_job.ts";
