export * from "./lorenz63_jobs.ts";
export * from "./lorenz96_jobs.ts";
export * from "./qg_jobs.ts";
export { spunUp } from "./qg_stand_in.ts";
export * from "./spde_jobs.ts";
