/**
 * Experiment files from code: what `sextant run`, `sweep` and `tune` do.
 *
 * @module
 */
export { type ExperimentSource, type LoadedExperiment, loadExperiment, readExperimentFile } from "./experiment_file.ts";
export type { CellOptions, Goal, SweepCell } from "./cells.ts";
export * from "./sweep.ts";
export * from "./tune.ts";
export { plotSweep, plotTuning } from "./figures.ts";
