/** The observations of one analysis: reading them, and reading an ensemble's fields at their places. */
import { shown, suggestion } from "../errors.ts";
import type { Places } from "../core/geometry.ts";
import { nameFinder, readTable, type TableOptions, type TextTable } from "../io/table.ts";
import { errorStdAt, hasColumn, isUnplaced, KNOWN_COLUMNS, readPlaces, warnOfRepeats } from "../io/table_columns.ts";
import { release } from "../garbage.ts";
import { type Matrix, matrix, row, scaleRows } from "../math/matrix.ts";
import { argsort, pick } from "../math/vector.ts";
import type { EnsembleStore, Field, Piece } from "./store.ts";

/** The terms of the observations' interpolations that fall in one field, in the order of its points. */
interface Terms {
  points: Float64Array;
  observations: Float64Array;
  weights: Float64Array;
}

/** A table of observations, tied to an ensemble's fields. Arrays have one entry for each row of the table. */
export interface PointObservations {
  places?: Places;
  sphere: boolean;
  /** The variable that each observes. */
  names: string[];
  values: Float64Array;
  stds: Float64Array;
  /** "used", "missing", or the reason for a rejection. */
  status: string[];
  terms: Map<Field, Terms>;
}

/** The least share of an interpolation's weight that must fall on points that are not masked. */
const LEAST_UNMASKED = 0.5;
const NO_PLACE = { x: new Float64Array(0) };

function requireSameCoordinates(table: TextTable, store: EnsembleStore, sphere: boolean, places?: Places): void {
  const describe = (onSphere: boolean | undefined, count: number) =>
    onSphere ? "lon and lat" : ["no coordinates", "x alone", "x and y"][count];
  const wanted = describe(store.metric.sphere, store.fields[0].coordinates.length),
    found = describe(sphere, places ? places.y ? 2 : 1 : 0);
  if (wanted !== found) {
    throw table.refuse(`the observations have ${found}, and they need what the ensemble has: ${wanted}.`);
  }
}

/** Terms from a flat list of observation, point and weight. */
function termsOf(flat: number[]): Terms {
  const [observations, points, weights] = [0, 1, 2].map((at) =>
    new Float64Array(flat.length / 3).map((_, t) => flat[3 * t + at])
  );
  const order = argsort(points);
  return { points: pick(points, order), observations: pick(observations, order), weights: pick(weights, order) };
}

/** Reads a table with coordinates, `value`, `error_std`, and `variable` where the ensemble has several. */
export function readPointObservations(
  path: string,
  store: EnsembleStore,
  options: TableOptions & { errorStd?: number },
): PointObservations {
  const table = readTable(
    path,
    (names) => hasColumn(names, "value"),
    "the columns value and error_std, and coordinates",
    options,
  );
  const { places, sphere, columns } = readPlaces(table),
    [variable, value, error] = ["variable", "value", "error_std"].map((name) => table.find(name));
  const { fields } = store, known = fields.map(({ name }) => name), find = nameFinder(known);
  if (value < 0) throw table.refuse('it must have exactly one column "value".');
  table.allowOnly([variable, value, error, ...columns], KNOWN_COLUMNS);
  requireSameCoordinates(table, store, sphere, places);
  if (variable < 0 && fields.length > 1) {
    throw table.refuse(`it needs a "variable" column, as the ensemble has several: ${known.slice(0, 20).join(", ")}.`);
  }
  const names = table.rows.map((cells) => cells[variable] ?? known[0]),
    values = table.values(value),
    stds = values.map(() => NaN);
  if (known[0] === "" && fields.length === 1 && new Set(names).size > 1) {
    throw table.refuse('it names several variables, but the ensemble has no "variable" column.');
  }
  const interpolators = new Map<Field, ReturnType<Field["interpolator"]>>(),
    stencils = new Map(fields.map((field) => [field, [] as number[]]));
  let heightless = 0;
  const status = names.map((name, k) => {
    if (Number.isNaN(values[k])) return "missing";
    const field = fields[known[0] === "" && fields.length === 1 ? 0 : find(name)];
    if (!field) {
      throw table.refuse(`${shown(name)} is not among the variables analysed. ${suggestion(name, known)}`, k, variable);
    }
    stds[k] = errorStdAt(table, k, error, options.errorStd, "Give it an error_std, or give --error-std for all.");
    if (places && isUnplaced(places, k)) return "no coordinates";
    if (!interpolators.has(field)) interpolators.set(field, field.interpolator());
    const stencil = interpolators.get(field)!(places ?? NO_PLACE, k);
    if (!stencil) return "outside the domain";
    if (field.layered && Number.isNaN(places?.z?.[k] ?? NaN)) heightless++;
    for (let c = 0; c < stencil.indices.length; c++) {
      stencils.get(field)!.push(k, stencil.indices[c], stencil.weights[c]);
    }
    return "used";
  });
  if (heightless) {
    table.warn(
      `${heightless} observation(s) of a field with levels have no z. Each is compared with the mean of the levels.`,
    );
  }
  warnOfRepeats(table);
  return {
    places,
    sphere,
    names,
    values,
    stds,
    status,
    terms: new Map([...stencils].map(([field, own]) => [field, termsOf(own)])),
  };
}

/** The range of a field's terms that falls in a piece. */
export function termsIn({ terms }: PointObservations, { field, begin, end }: Piece): Terms {
  const { points, observations, weights } = terms.get(field)!;
  const [first, last] = [begin, end].map((point) => {
    let low = 0;
    for (let high = points.length; low < high;) {
      const middle = (low + high) >> 1;
      if (points[middle] < point) low = middle + 1;
      else high = middle;
    }
    return low;
  });
  return {
    points: points.subarray(first, last),
    observations: observations.subarray(first, last),
    weights: weights.subarray(first, last),
  };
}

/**
 * What each member predicts of each observation. Masked points are dropped from an interpolation and the other weights
 * scaled up, in `observations` itself; an observation that is mostly among masked points is rejected.
 */
export function predict(store: EnsembleStore, observations: PointObservations, pieceSize: number): Matrix {
  const { status } = observations,
    predicted = matrix(status.length, store.members),
    shares = new Float64Array(status.length);
  for (const piece of store.fields.flatMap((field) => field.pieces(pieceSize))) {
    const { points, observations: owners, weights } = termsIn(observations, piece),
      members = points.length ? piece.field.read(piece) : undefined;
    points.forEach((point, t) => {
      const values = row(members!, point - piece.begin), target = row(predicted, owners[t]);
      if (values.includes(NaN)) return void (weights[t] = 0);
      shares[owners[t]] += weights[t];
      for (let j = 0; j < values.length; j++) target[j] += weights[t] * values[j];
    });
    if (members) release(members);
  }
  shares.forEach((share, k) =>
    status[k] === "used" && share < LEAST_UNMASKED - 1e-12 && (status[k] = "on masked points")
  );
  const factors = shares.map((share, k) => status[k] === "used" ? 1 / share : NaN);
  for (const { observations: owners, weights } of observations.terms.values()) {
    owners.forEach((k, t) => weights[t] *= factors[k]);
  }
  return scaleRows(predicted, factors);
}
