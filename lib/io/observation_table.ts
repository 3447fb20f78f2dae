/** A time series of observations from a wide or a long table. */
import { InputError, shown, suggestion } from "../errors.ts";
import { diagonalCovariance } from "../core/covariance.ts";
import { errorLawOf, OBSERVATION_ERRORS } from "../core/error_laws.ts";
import { type Places, selectPlaces } from "../core/geometry.ts";
import { type Interpolator, interpolator } from "../core/interpolation.ts";
import { type Space, variableName } from "../core/model.ts";
import type { Batch } from "../core/observations.ts";
import { type Stencil, stencilOperator } from "../core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../core/options.ts";
import type { ObservationRecord } from "../run/assimilation.ts";
import { countRejected, noObservations, type ObservationCounts } from "../run/result.ts";
import { looseName, nameFinder, readTable, TABLE, type TableOptions, type TextTable } from "./table.ts";
import { errorStdAt, hasColumn, isUnplaced, KNOWN_COLUMNS, readPlaces, warnOfRepeats } from "./table_columns.ts";
import { readTimes } from "./time_column.ts";

/** The options of {@linkcode readObservations}. */
export const OBSERVATION_TABLE = {
  name: "observations",
  options: {
    file: { type: "text", required: true, about: "It is the table of observations." },
    time: { type: "text", default: "time", about: "The name of the column of times." },
    timeUnit: { type: "text", about: 'With dates, the length of one unit of model time, such as "day" or "6 hours".' },
    dateOrder: {
      type: "text",
      choices: ["day-first", "month-first"],
      about: "How to read 01/02/2020, where the file leaves it open.",
    },
    rename: { type: "data", about: "An object that gives the model's variable for a name in the table." },
    ...OBSERVATION_ERRORS.options,
    errorStd: {
      type: "data",
      about:
        "The errors' standard deviation, for rows with no error_std: a number, an object by variable, or a list by column.",
    },
    ...TABLE.options,
  },
} as const;

/** The options of {@linkcode readObservations}. */
export type ObservationTableOptions = Options<typeof OBSERVATION_TABLE> & TableOptions & {
  rename?: Record<string, string>;
  errorStd?: number | readonly number[] | Record<string, number>;
  errorLaw?: "gaussian" | "laplace" | "student" | "mixture";
  mixtureWeights?: ArrayLike<number>;
  mixtureOffsets?: ArrayLike<number>;
  degreesOfFreedom?: number;
  /** When the run starts, as a number or a date like those in the table. */
  start?: number | string;
};

/** Observations from a table. */
export interface ObservationSeries extends ObservationRecord {
  /** The start in model time. With dates it is 0, at `start` or else at the first date. */
  readonly start?: number;
  /** The date of each batch in ISO form, if the times were dates. */
  readonly dates?: readonly string[];
}

interface Reading {
  row: number;
  value: number;
  std: number;
  stencil: Stencil;
  /** Its index among the places. */
  place: number;
}

interface Source {
  table: TextTable;
  space: Space;
  names: string[];
  options: ObservationTableOptions;
  skipped: ObservationCounts;
}

const NO_ERROR = 'Give "errorStd" in the experiment, or an error_std column in a long table.';

/** An object's values under loosely matching keys. Each key must be among `known`. */
function lookup<T>(object: Record<string, T>, known: readonly string[], what: string): (name: string) => T | undefined {
  const keys = Object.keys(object), find = nameFinder(keys), loose = new Set(known.map(looseName));
  const stray = keys.find((key) => !loose.has(looseName(key)));
  if (stray) {
    throw new InputError(
      `Cannot use "${what}": it names ${shown(stray)}, which is not known. ${suggestion(stray, known)}`,
    );
  }
  return (name) => object[keys[find(name)]];
}

/** The default error of a variable, by its name in the model and its place among the observed columns. */
function defaultErrors(
  { options: { errorStd }, names }: Source,
  observed: readonly string[],
  wide: boolean,
): (name: string, k: number) => number | undefined {
  const given = typeof errorStd === "object" && errorStd !== null
    ? Object.values(errorStd)
    : errorStd === undefined
    ? []
    : [errorStd];
  if (!given.every((std) => typeof std === "number" && std > 0)) {
    throw new InputError(`Cannot set up observations: "errorStd" must be above 0; received ${shown(errorStd)}.`);
  }
  if (typeof errorStd !== "object") return () => errorStd;
  if (!Array.isArray(errorStd)) return lookup(errorStd as Record<string, number>, [...names, ...observed], "errorStd");
  if (errorStd.length === 1 || wide && errorStd.length === observed.length) {
    return (_, k) => errorStd[errorStd.length > 1 ? k : 0];
  }
  throw new InputError(
    'Cannot set up observations: a list in "errorStd" needs one value for each column of a wide table. Use an object by variable.',
  );
}

function renamer({ options: { rename = {} } }: Source, inTable: readonly string[]): (name: string) => string {
  if (typeof rename !== "object" || !Object.values(rename ?? [0]).every((name) => typeof name === "string")) {
    throw new InputError(`Cannot set up observations: "rename" must be an object of names; received ${shown(rename)}.`);
  }
  const renamed = lookup(rename, inTable, "rename");
  return (name) => renamed(name) ?? name;
}

function wideReadings(source: Source, time: number): { readings: Reading[]; places?: Places } {
  const { table, space, names, skipped } = source, find = nameFinder(names), rename = renamer(source, table.columns);
  const columns = table.columns.map((name, column) => ({ column, index: find(rename(name)) })).filter(({ column }) =>
    column !== time
  );
  table.allowOnly([time, ...columns.filter(({ index }) => index >= 0).map(({ column }) => column)], names);
  const errorOf = defaultErrors(source, columns.map(({ index }) => names[index]), true);
  const readings = columns.flatMap(({ column, index }, k) => {
    const stencil = { indices: [index], weights: [1] }, fallback = errorOf(names[index], k);
    const present = Array.from(table.values(column), (value, row) => ({ row, value })).filter(({ value }) =>
      !Number.isNaN(value)
    );
    skipped.missing += table.rows.length - present.length;
    return present.map(({ row, value }) => ({
      row,
      value,
      std: errorStdAt(table, row, -1, fallback, NO_ERROR),
      stencil,
      place: index,
    }));
  });
  return { readings, places: space.geometry?.places };
}

/** Interpolators by field. The field "u" is the variables u1, u2 and so on, and "" is the whole state. */
function fieldsOf(
  { table, space: { geometry }, names }: Source,
  given: Places,
  sphere: boolean,
): (field: string, row: number) => Interpolator {
  if (!geometry) {
    throw table.refuse(
      'it gives coordinates, but the model has no "geometry". Give it one, or name variables instead.',
    );
  }
  if (sphere !== Boolean(geometry.sphere) || !given.y !== !geometry.places.y) {
    throw table.refuse(
      `its coordinates must be the model's: ${
        geometry.sphere ? "lon and lat" : geometry.places.y ? "x and y" : "x alone"
      }.`,
    );
  }
  const fields = names.map((name) => name.replace(/[\s_[(]*\d+[\])]?$/, "")), known = new Map<string, Interpolator>();
  return (field, row) => {
    if (known.has(field)) return known.get(field)!;
    const rows = names.map((_, i) => i).filter((i) => !field || looseName(fields[i]) === looseName(field));
    if (rows.length === 0) {
      throw table.refuse(`the model has no field ${shown(field)}. ${suggestion(field, [...new Set(fields)])}`, row);
    }
    return known.set(field, interpolator(geometry, rows)).get(field)!;
  };
}

function longReadings(source: Source, time: number): { readings: Reading[]; places?: Places } {
  const { table, space, names, skipped } = source, { places, sphere, columns } = readPlaces(table);
  const [variable, value, error] = ["variable", "value", "error_std"].map((name) => table.find(name));
  table.allowOnly([time, variable, value, error, ...columns], KNOWN_COLUMNS);
  const labels = table.rows.map((cells) => cells[variable] ?? ""),
    distinct = [...new Set(labels)],
    rename = renamer(source, distinct);
  const errorOf = defaultErrors(source, distinct.map(rename), false), find = nameFinder(names);
  const fields = places && fieldsOf(source, places, sphere), readings: Reading[] = [];
  table.values(value).forEach((observed, row) => {
    if (Number.isNaN(observed)) return void skipped.missing++;
    if (places && isUnplaced(places, row)) return countRejected(skipped, "no coordinates");
    const name = rename(labels[row]), index = fields ? row : variable < 0 ? 0 : find(name);
    if (index < 0) {
      throw table.refuse(`the model has no variable ${shown(name)}. ${suggestion(name, names)}`, row, variable);
    }
    const std = errorStdAt(table, row, error, errorOf(name, 0), NO_ERROR);
    const stencil = fields ? fields(name, row)(places, row) : { indices: [index], weights: [1] };
    if (stencil) readings.push({ row, value: observed, std, stencil, place: index });
    else countRejected(skipped, "outside the domain");
  });
  return { readings, places: places ?? space.geometry?.places };
}

/** A table is long if it has a `value` column that is not itself a variable, or a `variable` column beside it. */
function isLong({ table, names }: Source): boolean {
  if (table.find("value") < 0) return false;
  if (table.find("variable") >= 0) return true;
  return !hasColumn(names, "value") &&
    (names.length === 1 || ["x", "lon", "longitude"].some((name) => table.find(name) >= 0));
}

/**
 * Reads observations of a model's state from a table: wide, with a column for each observed variable, or long, with
 * `value`, then `variable` or coordinates or both, and optionally `error_std`. Rows may come in any order. Every time in
 * the table becomes a batch, even if all its values are missing.
 *
 * @example
 * ```ts ignore
 * const observations = readObservations(model, { file: "nile.csv", time: "year", errorStd: 122.88 });
 * assimilation({ model, observations, initial: { mean: 1000, std: 1000 } }).run(kalman());
 * ```
 */
export function readObservations(space: Space, { warn, start, ...given }: ObservationTableOptions): ObservationSeries {
  const options = resolveOptions(OBSERVATION_TABLE, given),
    wanted = `the column "${options.time}" and at least one more ("time" names that column)`;
  const table = readTable(options.file, (header) => hasColumn(header, options.time), wanted, { ...options, warn });
  if (table.rows.length === 0) throw table.refuse("it has a header and no rows.");
  const time = table.find(options.time), skipped = noObservations();
  if (time < 0) throw table.refuse(`it must have exactly one column "${options.time}".`);
  const times = readTimes(table, time, { ...options, start });
  const source = {
    table,
    space,
    names: Array.from({ length: space.size }, (_, i) => variableName(space, i)),
    options,
    skipped,
  };
  const { readings, places } = (isLong(source) ? longReadings : wideReadings)(source, time);
  warnOfRepeats(table);
  const rowOf = new Map(Array.from(times.values, (value, row) => [value, row])),
    byTime = Map.groupBy(readings, ({ row }) => times.values[row]);
  const batches = [...rowOf.keys()].sort((a, b) => a - b).map((time): Batch => {
    // Sorting makes the result independent of the order of rows and columns.
    const own = (byTime.get(time) ?? []).sort((a, b) =>
      a.stencil.indices[0] - b.stencil.indices[0] || a.value - b.value
    );
    return {
      time,
      values: Float64Array.from(own, ({ value }) => value),
      operator: stencilOperator(own.map(({ stencil }) => stencil)),
      error: errorLawOf(options, diagonalCovariance(own.map(({ std }) => std))),
      places: places && selectPlaces(places, own.map(({ place }) => place)),
    };
  });
  const dates = times.dates && batches.map(({ time }) => times.dates![rowOf.get(time)!]);
  return {
    batches,
    skipped,
    start: times.start,
    dates,
    settings: settingsOf(OBSERVATION_TABLE, { ...options, timeOrigin: times.origin }),
  };
}
