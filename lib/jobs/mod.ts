/**
 * Independent jobs on all cores, or on a Slurm cluster.
 *
 * @module
 */
export * from "./jobs.ts";
export type { SlurmOptions } from "./slurm.ts";
