export * from "../filters/particle/tempered_sir.ts";
export type { ParticlePaths } from "../filters/particle/tempering_paths.ts";
export { temperingIncrement } from "../filters/particle/tempering_schedule.ts";
export { BOX_HELMHOLTZ, boxHelmholtz } from "../lib/math/helmholtz.ts";
export * from "../models/salt_euler/salt_euler.ts";
export { type SquareFlow, squareFlow } from "../models/salt_euler/square_flow.ts";
export * from "../models/salt_euler/coarsening.ts";
