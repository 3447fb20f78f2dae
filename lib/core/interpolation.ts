/** Observing a field between its points: multilinearly on a rectilinear grid, and from the nearest point otherwise. */
import { InputError, suggestion } from "../errors.ts";
import { indicesUpTo } from "../math/vector.ts";
import {
  type Coordinates,
  EARTH_RADIUS,
  type Geometry,
  type Metric,
  type Places,
  placesAt,
  selectPlaces,
} from "./geometry.ts";
import { axisOf, type Corners, gridCorners } from "./grid.ts";
import type { Space } from "./model.ts";
import { type Operator, type Stencil, stencilOperator } from "./operators.ts";
import { SpatialIndex } from "./spatial_index.ts";

/** Gives the stencil of place `i` of a list, or `undefined` if that lies outside the field. */
export type Interpolator = (places: Places, i: number) => Stencil | undefined;

type Finder = (places: Places, i: number) => Corners;

const distinct = (values: Float64Array): Float64Array =>
  values.slice().sort().filter((v, k, all) => k === 0 || v !== all[k - 1]);

/** Interpolation on the grid that the points fill exactly once, if there is one. */
function onGrid(metric: Metric, points: Places): Finder | undefined {
  const given = [points.x, points.y, points.z], [x, y, z] = given.map((values) => values && distinct(values));
  if (x!.length * (y?.length ?? 1) * (z?.length ?? 1) !== points.x.length) return undefined;
  const ranks = [x, y, z].map((axis) => axis && new Map(Array.from(axis, (value, k) => [value, k])));
  const pointOf = new Int32Array(points.x.length).fill(-1);
  points.x.forEach((_, i) =>
    pointOf[ranks.reduceRight((cell, rank, d) => rank ? cell * rank.size + rank.get(given[d]![i])! : cell, 0)] = i
  );
  if (pointOf.includes(-1)) return undefined;
  const corners = gridCorners({ x: x!, y, z }, metric);
  return (places, i) =>
    corners(places.x[i], places.y?.[i] ?? 0, places.z?.[i] ?? NaN).map(([cell, weight]) => [pointOf[cell], weight]);
}

/** The horizontally nearest points, and among those the nearest in height. The domain is the points' bounding box. */
function nearest(metric: Metric, points: Places): Finder {
  const { sphere } = metric, count = points.x.length, seen = new Set<string>();
  points.x.forEach((x, i) => {
    const place = [x, points.y?.[i], points.z?.[i]].filter((value) => value !== undefined).join(", ");
    if (seen.size < seen.add(place).size) return;
    throw new InputError(
      `Cannot interpolate: two values of the field stand at (${place}). If they are different variables, name them.`,
    );
  });
  const xs = axisOf(distinct(points.x), sphere ? 360 : metric.periodX, sphere),
    zs = points.z && axisOf(distinct(points.z));
  const rows = points.y && distinct(points.y), ys = rows && axisOf(rows, metric.periodY);
  const extent = (values?: Float64Array) =>
    values ? values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b)) : 0;
  const size = Math.max(extent(points.x), extent(points.y), 1e-9) * (sphere ? EARTH_RADIUS * Math.PI / 180 : 1);
  const spacing = size / (points.y ? Math.sqrt(count) : count), index = new SpatialIndex(metric, points, 2 * spacing);
  // Points all round the globe that stop just short of a pole cover it.
  const coversPole = (y: number) =>
    sphere && xs.closed && 90 - Math.sign(y) * rows!.at(y > 0 ? -1 : 0)! <= 360 / Math.sqrt(count);
  return (places, i) => {
    const z = places.z?.[i] ?? NaN, outsideY = ys && !ys.around(places.y![i]).length && !coversPole(places.y![i]);
    if (!xs.around(places.x[i]).length || outsideY || zs && !Number.isNaN(z) && !zs.around(z).length) return [];
    let found = index.within(places, i, spacing);
    for (let radius = 2 * spacing; found.count === 0; radius *= 2) found = index.within(places, i, radius);
    const least = found.distances.subarray(0, found.count).reduce((a, b) => Math.min(a, b));
    const tied = Array.from(found.indices.subarray(0, found.count)).filter((_, k) => found.distances[k] === least).sort(
      (a, b) => a - b,
    );
    const stack = tied.filter((j) => points.x[j] === points.x[tied[0]] && points.y?.[j] === points.y?.[tied[0]]);
    if (!zs) return [[stack[0], 1]];
    if (Number.isNaN(z)) return stack.map((j) => [j, 1 / stack.length]);
    return [[stack.reduce((a, b) => Math.abs(points.z![b] - z) < Math.abs(points.z![a] - z) ? b : a), 1]];
  };
}

/**
 * Prepares interpolation of the field made of the listed state variables, or of all. Where the field has both points
 * with a height and points without, each place is interpolated from its own kind.
 */
export function interpolator(
  geometry: Geometry,
  rows: ArrayLike<number> = indicesUpTo(geometry.places.x.length),
): Interpolator {
  const { z } = geometry.places;
  const [surface, aloft] = [true, false].map((flat) => {
    const own = Int32Array.from(rows).filter((i) => flat === (!z || Number.isNaN(z[i])));
    if (own.length === 0) return undefined;
    const points = selectPlaces(flat ? { ...geometry.places, z: undefined } : geometry.places, own);
    return { own, find: onGrid(geometry, points) ?? nearest(geometry, points) };
  });
  return (places, i) => {
    if (!places.y !== !geometry.places.y) {
      throw new InputError(
        `Cannot interpolate: the state has ${places.y ? "no" : "a"} second coordinate, unlike the observations.`,
      );
    }
    const { own, find } = (Number.isNaN(places.z?.[i] ?? NaN) ? surface ?? aloft : aloft ?? surface)!,
      corners = find(places, i);
    if (corners.length === 0) return undefined;
    return { indices: corners.map((corner) => own[corner[0]]), weights: corners.map((corner) => corner[1]) };
  };
}

const prepared = new WeakMap<Geometry, Map<string | undefined, Interpolator>>();

/** The interpolator of a named field, or of the whole state. */
function interpolatorOf(geometry: Geometry, fields: Space["fields"], name?: string): Interpolator {
  const known = prepared.get(geometry) ?? prepared.set(geometry, new Map()).get(geometry)!;
  if (known.has(name)) return known.get(name)!;
  const names = Object.keys(fields ?? {});
  if (name === undefined && names.length > 1) {
    throw new InputError(`Cannot observe at places: give "fields", since the state has ${names.join(", ")}.`);
  }
  if (name !== undefined && !names.includes(name)) {
    throw new InputError(`Cannot observe "${name}": the state has no such field. ${suggestion(name, names)}`);
  }
  const { begin, end } = name === undefined ? { begin: 0, end: geometry.places.x.length } : fields![name];
  return known.set(name, interpolator(geometry, indicesUpTo(end).subarray(begin))).get(name)!;
}

/**
 * The operator that interpolates a state to some places, and those places. If the state has several fields, `fields`
 * names the one that all places observe, or one for each place.
 *
 * @example
 * ```ts
 * import { interpolation, lorenz96 } from "@sextant/sextant";
 * const { operator, places } = interpolation(lorenz96(), { x: [0.5, 39.25] });
 * ```
 */
export function interpolation(
  space: Space,
  at: Coordinates,
  fields?: readonly string[],
): { operator: Operator; places: Places } {
  const { geometry } = space;
  if (!geometry) {
    throw new InputError("Cannot observe at places: the state has no coordinates. Give the model a geometry.");
  }
  const places = placesAt(at);
  if (fields && fields.length !== 1 && fields.length !== places.x.length) {
    throw new InputError(`Cannot use "fields": wanted 1 or ${places.x.length} names, received ${fields.length}.`);
  }
  const stencils = Array.from(places.x, (x, i) => {
    const stencil = interpolatorOf(geometry, space.fields, fields?.[i] ?? fields?.[0])(places, i);
    if (stencil) return stencil;
    throw new InputError(`Cannot observe at place ${i + 1} (x = ${x}): it lies outside the state's domain.`);
  });
  return { operator: stencilOperator(stencils), places };
}
