/**
 * Independent jobs on all cores, or on a Slurm cluster.
 *
 * @module
 */
export { type JobOptions, runJobs } from "./jobs.ts";
export type { SlurmOptions } from "./slurm.ts";
