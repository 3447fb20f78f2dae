/** An ensemble as a table: a row for each state value, and a column for each member. */
import { shown } from "../errors.ts";
import { type Metric, selectPlaces } from "../core/geometry.ts";
import { interpolator } from "../core/interpolation.ts";
import { writeCsv } from "../io/csv_writer.ts";
import { looseName, readTable, type TableOptions, type TextTable } from "../io/table.ts";
import { COORDINATE_NAMES, hasColumn, isUnplaced, readPlaces } from "../io/table_columns.ts";
import { copyOf, matrix, row, selectRows, setColumn } from "../math/matrix.ts";
import type { EnsembleStore, Field } from "./store.ts";

const prefixOf = (name: string): string | undefined =>
  /\d$/.test(name) ? looseName(name.replace(/\d{1,12}$/, "")) : undefined;

/** The columns with the commonest prefix before a number. Any other is refused. */
function memberColumns(table: TextTable, known: number[]): number[] {
  const rest = table.columns.map((_, k) => k).filter((k) => !known.includes(k));
  const groups = [...Map.groupBy(rest, (k) => prefixOf(table.columns[k]))].filter(([prefix]) => prefix !== undefined);
  const members = groups.reduce((best: number[], [, columns]) => columns.length > best.length ? columns : best, []);
  const inGroup = new Set(members), stray = rest.find((k) => !inGroup.has(k));
  if (stray !== undefined) {
    const example = members.length ? ` like ${shown(table.columns[members[0]])}` : ", whose name ends in a number";
    throw table.refuse(
      `the column ${
        shown(table.columns[stray])
      } is no coordinate, nor "variable", nor a member${example}. Rename or delete it.`,
    );
  }
  if (members.length < 2) {
    throw table.refuse(`an ensemble needs at least 2 members, in columns such as m1 and m2; found ${members.length}.`);
  }
  return members;
}

/** Opens a table. With `variables`, only those are analysed. */
export function openTableStore(
  path: string,
  periods: Metric,
  variables: readonly string[],
  options: TableOptions,
): EnsembleStore {
  const isHeader = (names: string[]) => hasColumn(names, ...COORDINATE_NAMES, "variable");
  const table = readTable(
    path,
    isHeader,
    "coordinates (x, or x and y, or lon and lat) or variable, and members (m1, m2)",
    { ...options, ignore: [] },
  );
  const { places, sphere, columns } = readPlaces(table),
    variable = table.find("variable"),
    members = memberColumns(table, [variable, ...columns]);
  if (table.rows.length === 0) throw table.refuse("it has a header and no rows.");
  const unplaced = places ? table.rows.findIndex((_, i) => isUnplaced(places, i)) : -1;
  if (unplaced >= 0) throw table.refuse("a coordinate is missing. Only z may be, for a surface field.", unplaced);
  const values = matrix(table.rows.length, members.length),
    metric = { ...periods, sphere },
    seen = new Map<string, number>();
  members.forEach((column, j) => setColumn(values, j, table.values(column)));
  table.rows.forEach((cells, i) => {
    const key = [cells[variable], places?.x[i], places?.y?.[i], places?.z?.[i]].join("\0");
    if (seen.has(key)) {
      throw table.refuse(
        `it has the same variable and place as line ${table.lines[seen.get(key)!]}. Delete one, or tell them apart.`,
        i,
      );
    }
    seen.set(key, i);
  });
  const groups = Map.groupBy(table.rows.keys(), (i) => table.rows[i][variable] ?? ""),
    rowsOf = new Map<Field, number[]>();
  const unknown = variables.find((name) => !groups.has(name));
  if (unknown !== undefined) {
    throw table.refuse(`it has no variable ${shown(unknown)}; it has ${shown([...groups.keys()])}.`);
  }
  for (const [name, rows] of groups) {
    if (variables.length && !variables.includes(name)) continue;
    const own = places && selectPlaces(places, rows);
    const field: Field = {
      name,
      count: rows.length,
      coordinates: sphere ? ["lon", "lat"] : own?.y ? ["x", "y"] : own ? ["x"] : [],
      layered: new Set(own?.z).size > 1 && !own!.z!.includes(NaN),
      axes: () => own ? own.y ? [own.x, own.y] : [own.x] : [],
      pieces: () => [{ field, begin: 0, end: rows.length }],
      places: () => own,
      read: () => selectRows(values, rows),
      interpolator: () => own ? interpolator({ ...metric, places: own }) : () => ({ indices: [0], weights: [1] }),
    };
    rowsOf.set(field, rows);
  }
  return {
    members: members.length,
    metric,
    fields: [...rowsOf.keys()],
    outputs: (out) => [out],
    close(): void {},
    writer(out) {
      const result = copyOf(values), memberOf = new Map(members.map((column, j) => [column, j]));
      const cell = (i: number, column: number) => {
        const value = memberOf.has(column) ? result.data[i * members.length + memberOf.get(column)!] : NaN;
        return column === variable ? table.rows[i][column] : Number.isNaN(value) ? table.number(i, column) : value;
      };
      return {
        write: ({ field }, analysed) => rowsOf.get(field)!.forEach((i, k) => row(result, i).set(row(analysed, k))),
        needsRewrite: () => false,
        commit: () =>
          writeCsv(out, table.columns, table.rows.keys().map((i) => table.columns.map((_, column) => cell(i, column)))),
        discard(): void {},
      };
    },
  };
}
