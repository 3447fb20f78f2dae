export * from "../filters/particle/tempered_sir.ts";
export type { ParticlePaths } from "../filters/particle/tempering_paths.ts";
export { temperingIncrement } from "../filters/particle/tempering_schedule.ts";
