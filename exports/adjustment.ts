export * from "../filters/ensemble/batch_eakf.ts";
export * from "../models/two_layer_periodic.ts";
export {
  type BackgroundOptions,
  OPTIMAL_INTERPOLATION,
  optimalInterpolation,
  THREE_D_VAR,
  threeDVar,
} from "../filters/variational/fixed_background.ts";
