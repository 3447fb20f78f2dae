export * from "../filters/ensemble/lekf.ts";
export * from "../filters/ensemble/variational_etkf.ts";
export * from "../filters/variational/direct_insertion.ts";
export * from "../filters/variational/strong_constraint_4dvar.ts";
export * from "../lib/scores/error_growth.ts";
