/**
 * The frame that reproduction scripts share: flags, jobs, claims, `results.json` and the HTML report.
 *
 * @module
 */
export type { Cell } from "../io/csv_writer.ts";
export type { Table } from "./html.ts";
export type { Claim, Finding, Paper, Reading, Reproduction, Section, Size, Study, Verdict } from "./paper.ts";
export { reproduce } from "./reproduce.ts";
export { asPublished, brief, judged, listed, ourCheck } from "./findings.ts";
export { readReproduction } from "./stored.ts";
