/** The jobs of chapter 10 of Majda and Harlim (2012). */
export { meanError, trial } from "./filter_jobs.ts";
export { momentErrors, sampledStatistics, schemePaths } from "./path_jobs.ts";
