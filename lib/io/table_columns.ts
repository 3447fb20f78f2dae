/** The columns that tables of observations and of ensembles have in common: coordinates, variable, value and error. */
import { shown } from "../errors.ts";
import type { Places } from "../core/geometry.ts";
import { looseName, type TextTable } from "./table.ts";

export const COORDINATE_NAMES: readonly string[] = ["x", "y", "z", "lon", "lat", "longitude", "latitude"];
export const KNOWN_COLUMNS: readonly string[] = ["x", "y", "lon", "lat", "z", "variable", "value", "error_std"];

/** Whether a header has a column with one of these names. */
export function hasColumn(header: readonly string[], ...names: string[]): boolean {
  return header.some((name) => names.some((wanted) => looseName(name) === looseName(wanted)));
}

/** A table's coordinates. Missing ones are NaN. */
export interface TablePlaces {
  places?: Places;
  sphere: boolean;
  /** The columns that they came from. */
  columns: number[];
}

/** Reads `x`, `x,y` or `lon,lat`, each with an optional `z`. */
export function readPlaces(table: TextTable): TablePlaces {
  const [x, y, z, lon, lat] = [["x"], ["y"], ["z"], ["lon", "longitude"], ["lat", "latitude"]].map((names) =>
    table.find(...names)
  );
  const sphere = lon >= 0 || lat >= 0, columns = [x, y, z, lon, lat].filter((column) => column >= 0);
  if (columns.length === 0) return { sphere, columns };
  if (sphere ? lon < 0 || lat < 0 || x >= 0 || y >= 0 : x < 0) {
    const found = columns.map((column) => table.columns[column]).join(", ");
    throw table.refuse(
      `the coordinates must be x, or x and y, or lon and lat, each with an optional z; found ${found}.`,
    );
  }
  const read = (column: number) => column < 0 ? undefined : table.numbers(column);
  const places = { x: read(sphere ? lon : x)!, y: read(sphere ? lat : y), z: read(z) };
  const impossible = sphere ? places.y!.findIndex((latitude) => Math.abs(latitude) > 90) : -1;
  if (impossible >= 0) {
    throw table.refuse(`${places.y![impossible]} is no latitude. Are lon and lat swapped?`, impossible, lat);
  }
  return { places, sphere, columns };
}

/** Whether a row lacks a horizontal coordinate. */
export function isUnplaced({ x, y }: Places, row: number): boolean {
  return Number.isNaN(x[row] + (y?.[row] ?? 0));
}

/** The error of the observation in a row: its own, or else `fallback`. */
export function errorStdAt(
  table: TextTable,
  row: number,
  column: number,
  fallback: number | undefined,
  mend: string,
): number {
  const own = column < 0 ? NaN : table.number(row, column), std = Number.isNaN(own) ? fallback : own;
  if (std === undefined) throw table.refuse(`this observation has no error. ${mend}`, row);
  if (std > 1e-150 && std < 1e150) return std;
  throw table.refuse(
    `the error's standard deviation must be above 0, received ${shown(std)}.`,
    row,
    Number.isNaN(own) ? undefined : column,
  );
}

/** Warns of rows that repeat an earlier one exactly, since they count twice. */
export function warnOfRepeats(table: TextTable): void {
  const seen = new Set<string>(),
    repeats = table.lines.filter((_, row) => seen.size === seen.add(table.rows[row].join("\0")).size);
  if (repeats.length) {
    table.warn(
      `${repeats.length} row(s) repeat an earlier one, first on line ${
        repeats[0]
      }. Each counts as an observation of its own.`,
    );
  }
}
