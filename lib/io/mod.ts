/**
 * Files: tables, ensembles, checkpoints and results.
 *
 * @module
 */
export { type Cell, writeCsv } from "./csv_writer.ts";
