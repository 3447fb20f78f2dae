/** Writes CSV. Numbers keep every digit, and a spreadsheet reads text as text. */
import Papa from "papaparse";
import { writeAtomically } from "./files.ts";

/** One cell. NaN and `undefined` are written empty. */
export type Cell = string | number | boolean | null | undefined;

/** Text that a spreadsheet would run as a formula. A signed number is not. */
const FORMULA = /^(?![+-](\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$)[=+\-@\t\r]/i;

/** One row, with its line ending. Text that looks like a formula gets an apostrophe in front. */
export function csvLine(cells: Iterable<Cell>): string {
  const texts = Array.from(cells, (cell) => {
    if (typeof cell === "string") return Papa.unparse([[cell]], { escapeFormulae: FORMULA });
    return Number.isNaN(cell) ? "" : `${cell ?? ""}`;
  });
  return `${texts.join(",")}\n`;
}

/** Writes a table, a few rows at a time. */
export function writeCsv(path: string, header: readonly string[], rows: Iterable<Iterable<Cell>>): void {
  function* chunks(): Generator<string> {
    let text = csvLine(header);
    for (const cells of rows) {
      if ((text += csvLine(cells)).length < 1 << 16) continue;
      yield text;
      text = "";
    }
    yield text;
  }
  writeAtomically(path, chunks());
}
