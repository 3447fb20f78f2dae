/** Tables as people and spreadsheets save them: any usual delimiter, a title above the header, empty rows, comments. */
import Papa from "papaparse";
import { InputError, shown, suggestion } from "../errors.ts";
import { type DecimalMark, isMissing, parseNumber, provenMark, readsTwoWays } from "./numbers.ts";
import { readText, type TextOptions } from "./text.ts";

const MOST_BYTES = 250e6, MOST_COLUMNS = 100_000, MOST_TITLE_LINES = 200;
const DELIMITERS = [",", ";", "\t", "|", " "];
/** Numbers that often stand for "missing". */
const SENTINELS = new Set([
  -999,
  -999.9,
  -999.99,
  -9999,
  -9999.9,
  -99999,
  -32767,
  -32768,
  1e20,
  -1e20,
  1e30,
  -1e30,
  9.96921e36,
]);

/** The options of every table. */
export const TABLE = {
  name: "table",
  options: {
    decimal: { type: "text", choices: [".", ","], about: "The decimal mark, where the file leaves it open (1,234)." },
    encoding: {
      type: "text",
      about: 'The encoding, such as "windows-1251", where it is neither Unicode nor Windows-1252.',
    },
    missing: { type: "numbers", about: "Numbers that stand for a missing value, such as -999." },
    ignore: { type: "texts", about: "Columns to leave out." },
  },
} as const;

/** How to read a table. */
export interface TableOptions extends TextOptions {
  /** The decimal mark, where the file leaves it open. */
  decimal?: DecimalMark;
  /** Numbers that stand for a missing value. */
  missing?: number | ArrayLike<number>;
  /** Columns to leave out. */
  ignore?: readonly string[];
}

/** A name without its case, accents' composition, or separators: "Error Std" and "error_std" are the same. */
export function looseName(name: string): string {
  return name.normalize("NFC").toLowerCase().replace(/[\s_-]+/g, "");
}

/** Finds names in a list: exactly, or else loosely where only one matches. It gives -1 for none. */
export function nameFinder(names: readonly string[]): (name: string) => number {
  const exact = new Map(names.map((name, k) => [name, k])), loose = new Map<string, number>();
  names.forEach((name, k) => loose.set(looseName(name), loose.has(looseName(name)) ? -1 : k));
  return (name) => exact.get(name) ?? loose.get(looseName(name)) ?? -1;
}

/** A table that has been split into trimmed cells. */
export class TextTable {
  #mark?: DecimalMark;
  readonly #find: (name: string) => number;

  constructor(
    readonly path: string,
    readonly columns: readonly string[],
    readonly rows: readonly string[][],
    /** The line of each row in the file. */
    readonly lines: readonly number[],
    readonly delimiter: string,
    readonly options: TableOptions,
  ) {
    this.#find = nameFinder(columns);
  }

  /** The index of the column with one of these names, or -1. */
  find(...names: string[]): number {
    return names.map(this.#find).find((index) => index >= 0) ?? -1;
  }

  /** An error about the whole table, or about one cell. */
  refuse(cause: string, row?: number, column?: number): InputError {
    const place = [
      this.path,
      row !== undefined && `line ${this.lines[row]}`,
      column !== undefined && `column ${shown(this.columns[column])}`,
    ];
    return new InputError(`${place.filter(Boolean).join(", ")}: ${cause}`);
  }

  warn(message: string): void {
    (this.options.warn ?? console.warn)(`${this.path}: ${message}`);
  }

  /** Refuses any column but those listed. */
  allowOnly(used: readonly number[], known: readonly string[]): void {
    const allowed = new Set(used), extra = this.columns.find((_, k) => !allowed.has(k));
    if (extra === undefined) return;
    throw this.refuse(
      `the column ${shown(extra)} is not expected. ${suggestion(extra, known)} Rename it, or name it under "ignore".`,
    );
  }

  /** The mark that the first telling cell proves. With none, a point is assumed, except between semicolons. */
  #provenMark(): DecimalMark | undefined {
    for (const cells of this.rows) for (const cell of cells) if (provenMark(cell)) return provenMark(cell);
    return this.delimiter === ";" ? undefined : ".";
  }

  /** The number in a cell, or NaN if it is missing. */
  number(row: number, column: number): number {
    const cell = this.rows[row][column], { decimal } = this.options;
    if (isMissing(cell)) return NaN;
    const mark = decimal ??
      (this.#mark === undefined && /[.,]/.test(cell) ? this.#mark = this.#provenMark() : this.#mark);
    if (!decimal && !(mark && cell.includes(mark)) && readsTwoWays(cell)) {
      throw this.refuse(
        `${shown(cell)} could hold a decimal mark or a thousands separator. Set "decimal" to "." or ",".`,
        row,
        column,
      );
    }
    const value = parseNumber(cell, mark ?? ".");
    if (value !== undefined && Number.isFinite(value)) return value;
    const mixed = value === undefined && provenMark(cell)
      ? ` The table's decimal mark is "${mark}"; use one throughout.`
      : "";
    throw this.refuse(
      `${shown(cell)} is not a finite number.${mixed || " Mend it, or leave it empty if it is missing."}`,
      row,
      column,
    );
  }

  /** A column of numbers, with NaN where one is missing. */
  numbers(column: number): Float64Array {
    return new Float64Array(this.rows.length).map((_, row) => this.number(row, column));
  }

  /** A column of measured values: as `numbers`, with the `missing` ones as NaN too. */
  values(column: number): Float64Array {
    const { missing = [] } = this.options,
      marks = new Set(typeof missing === "number" ? [missing] : Array.from(missing));
    const values = this.numbers(column).map((value) => marks.has(value) ? NaN : value),
      suspect = values.findIndex((v) => SENTINELS.has(v));
    if (suspect >= 0) {
      this.warn(
        `line ${this.lines[suspect]} has ${
          values[suspect]
        }, which is used as a value. If it marks a gap, name it under "missing".`,
      );
    }
    return values;
  }
}

/** Calls `visit` with the trimmed cells of each row, and the row's first line from 0. */
function splitRows(
  text: string,
  delimiter: string,
  visit: (cells: string[], line: number, trouble?: string) => void,
): void {
  const source = delimiter === " "
    ? text.replace(/"[^"]*"|[ \t]+/g, (run) => run[0] === '"' ? run : " ").replace(/^ | $/gm, "")
    : text;
  let line = 0, counted = 0;
  Papa.parse(source, {
    delimiter,
    newline: "\n",
    step({ data, errors, meta }: { data: string[]; errors: { message: string }[]; meta: { cursor: number } }): void {
      visit(data.map((cell) => cell.trim().replace(/^=?"(.*)"$/s, "$1")), line, errors[0]?.message);
      for (let at; (at = source.indexOf("\n", counted)) >= 0 && at < meta.cursor; counted = at + 1) line++;
    },
  });
}

interface Header {
  line: number;
  delimiter: string;
  names: string[];
}

/** The first line that `isHeader` accepts, unless the next does too, which makes the first a title. */
function findHeader(lines: string[], isHeader: (names: string[]) => boolean): Header | undefined {
  let found: Header | undefined;
  for (const [line, text] of lines.entries()) {
    if (!text.trim()) continue;
    const candidates = DELIMITERS.map((delimiter) => {
      let names: string[] = [];
      splitRows(text.replace(/^\s*#/, ""), delimiter, (cells) => names = cells);
      return { line, delimiter, names };
    });
    const header = candidates.find(({ names }) => names.length > 1 && isHeader(names));
    // A sentence can pass for a header between spaces, so that is only the last resort.
    if (header && (!found || found.delimiter === " " || header.delimiter !== " ")) found = header;
    else if (found && found.delimiter !== " " && !text.trimStart().startsWith("#")) break;
  }
  return found;
}

/** Whether a column only numbers the rows, as the unnamed first column from pandas or R does. */
const isRowNumber = (rows: string[][], k: number): boolean =>
  k === 0 && rows.every(([cell], i) => /^\d+$/.test(cell) && (!i || +cell > +rows[i - 1][0]));

/** Reads a table whose header is the line that `isHeader` accepts. `wanted` describes such a header for the user. */
export function readTable(
  path: string,
  isHeader: (names: string[]) => boolean,
  wanted: string,
  options: TableOptions = {},
): TextTable {
  const text = readText(path, MOST_BYTES, options),
    top = text.split("\n", MOST_TITLE_LINES),
    header = findHeader(top, isHeader);
  if (!header) {
    const first = top.find((line) => line.trim());
    throw new InputError(
      `${path}: found no header with ${wanted}. ${
        first ? `The file starts with ${shown(first)}.` : "The file is empty."
      }`,
    );
  }
  const { names, delimiter } = header, rows: string[][] = [], lines: number[] = [];
  if (names.length > MOST_COLUMNS) {
    throw new InputError(`${path}: it has ${names.length} columns, and the limit is ${MOST_COLUMNS}.`);
  }
  const width = names.findLastIndex(Boolean) + 1,
    body = text.slice(top.slice(0, header.line + 1).join("\n").length + 1);
  splitRows(body, delimiter, (cells, offset, trouble) => {
    const line = header.line + 2 + offset;
    if (cells.every((cell) => !cell) || /^#(\s|#|$)/.test(cells[0]) || cells.length === 1 && cells[0].startsWith("#")) {
      return;
    }
    if (trouble) throw new InputError(`${path}, line ${line}: a double quote is not closed, or stands inside a value.`);
    if (cells.length < width || cells.findLastIndex(Boolean) >= names.length) {
      const hint = cells.length < width
        ? "Keep the separators of empty cells, and delete any footer."
        : "A decimal comma needs semicolons between cells.";
      throw new InputError(`${path}, line ${line}: it has ${cells.length} cells, and the header has ${width}. ${hint}`);
    }
    rows.push(cells);
    lines.push(line);
  });
  const ignored = new Set(options.ignore?.map(looseName));
  const kept = names.map((_, k) => k).filter((k) =>
    names[k] ? !ignored.has(looseName(names[k])) : rows.some((cells) => cells[k]) && !isRowNumber(rows, k)
  );
  const columns = kept.map((k) => names[k]),
    cells = kept.length === names.length ? rows : rows.map((all) => kept.map((k) => all[k]));
  const table = new TextTable(path, columns, cells, lines, delimiter, options), seen = new Set<string>();
  const repeated = columns.find((name) => seen.size === seen.add(name).size);
  if (columns.includes("")) {
    throw table.refuse(`column ${kept[columns.indexOf("")] + 1} holds values and has no name. Name it or delete it.`);
  }
  if (repeated) throw table.refuse(`two columns are named ${shown(repeated)}. Rename or delete one.`);
  return table;
}
