export * from "../filters/ensemble/adaptive_letkf.ts";
export {
  type AnalysisPoint,
  type AnalysisPoints,
  type EnsembleSpaceDiagnostics,
  ensembleSpaceDiagnostics,
} from "../filters/ensemble/analysis_points.ts";
export { GRID_TRANSFORM, type GridTransformOptions } from "../filters/ensemble/grid_transforms.ts";
export * from "../filters/ensemble/incremental_update.ts";
export type { JitterRamp } from "../filters/particle/adaptive_jitter.ts";
export * from "../filters/particle/lapf.ts";
export * from "../filters/particle/lmcpf.ts";
