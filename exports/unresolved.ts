export {
  analysisIncrements,
  modelErrorFromIncrements,
  type ModelErrorMoments,
} from "../filters/adaptive/increments.ts";
export * from "../filters/adaptive/unresolved_scales.ts";
export { SPLIT_ETKF, splitEtkf, type SplitEtkfOptions } from "../filters/ensemble/split_etkf.ts";
export * from "../models/two_scale_lorenz96.ts";
