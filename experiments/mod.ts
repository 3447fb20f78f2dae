/**
 * Experiment files from code: what `sextant run`, `sweep` and `tune` do.
 *
 * @module
 */
export { buildPart, CATALOGUE } from "./catalogue.ts";
export { type ExperimentSource, type LoadedExperiment, loadExperiment, readExperimentFile } from "./experiment_file.ts";
export type { CellOptions, Goal, SweepCell } from "./cells.ts";
export { type Sweep, sweep } from "./sweep.ts";
export { tune, type TuneOptions, type Tuning } from "./tune.ts";
export { plotSweep, plotTuning } from "./figures.ts";
