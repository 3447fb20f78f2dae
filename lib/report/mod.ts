/**
 * The frame that reproduction scripts share: flags, jobs, claims, `results.json` and the HTML report.
 *
 * @module
 */
export type { Cell } from "../io/csv_writer.ts";
export { formatCell, type Table } from "./html.ts";
export * from "./paper.ts";
export { reproduce } from "./reproduce.ts";
export * from "./findings.ts";
