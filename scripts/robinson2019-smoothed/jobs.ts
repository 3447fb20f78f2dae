/** The twin experiments of Robinson (2019). */
export * from "./advection_jobs.ts";
export * from "./hybrid_jobs.ts";
