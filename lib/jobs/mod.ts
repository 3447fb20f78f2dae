/**
 * Independent jobs on all cores.
 *
 * @module
 */
export * from "./jobs.ts";
