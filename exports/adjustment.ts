export * from "../filters/ensemble/batch_eakf.ts";
export * from "../models/two_layer_periodic.ts";
export * from "../filters/variational/fixed_background.ts";
