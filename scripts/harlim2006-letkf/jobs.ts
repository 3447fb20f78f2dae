/** The jobs of Harlim (2006). */
export { globalRun } from "./global_jobs.ts";
export { twins } from "./growth_jobs.ts";
export { forecasts, ringRun } from "./lorenz_jobs.ts";
