export { stackBatches, stackPredictions, type WindowCovariance } from "../lib/core/window.ts";
export * from "../filters/ensemble/asynchronous_etkf.ts";
export {
  type FactoredGaussian,
  smoothWindow,
  WINDOW_SMOOTHING,
  type WindowAnalysis,
  type WindowProblem,
  type WindowSmoothingOptions,
  type WindowStage,
} from "../filters/ensemble/growing_window.ts";
export { covarianceAnomalies, resizeAnomalies } from "../filters/ensemble/resizing.ts";
export * from "../filters/ensemble/weak_constraint_enkf.ts";
