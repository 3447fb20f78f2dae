export * from "../filters/ensemble/batch_eakf.ts";
