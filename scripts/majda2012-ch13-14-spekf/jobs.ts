export { spunUp } from "../majda2012-ch09-11-ensemble/qg_stand_in.ts";
export * from "./flow_jobs.ts";
export * from "./moment_jobs.ts";
export * from "./tracer_jobs.ts";
export * from "./wave_jobs.ts";
