/**
 * Files: tables of observations, ensembles in CSV and NetCDF, checkpoints and results.
 *
 * @module
 */
export {
  type AnalysisSummary,
  type ANALYZE_FILES,
  analyzeFiles,
  type AnalyzeFilesOptions,
} from "../offline/analyze_files.ts";
export type { FieldChange } from "../offline/maps.ts";
export { type Cell, writeCsv } from "./csv_writer.ts";
export { type NetcdfArray, readNetcdf } from "./netcdf/open.ts";
export type { DecimalMark } from "./numbers.ts";
export {
  type OBSERVATION_TABLE,
  type ObservationSeries,
  type ObservationTableOptions,
  readObservations,
} from "./observation_table.ts";
export { readResult, writeResult } from "./results.ts";
export { type Checkpoint, loadCheckpoint, saveCheckpoint } from "./run_folder.ts";
export type { TABLE, TableOptions } from "./table.ts";
export type { TextOptions, Warn } from "./text.ts";
