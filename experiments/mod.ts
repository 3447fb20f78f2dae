/**
 * Experiment files from code: what `sextant run` reads.
 *
 * @module
 */
export { type ExperimentSource, type LoadedExperiment, loadExperiment, readExperimentFile } from "./experiment_file.ts";
