/** Where state variables and observations are, and how far apart. */
import { InputError } from "../errors.ts";
import { requireLength } from "../math/matrix.ts";
import { firstNonFinite, pick } from "../math/vector.ts";

/** The radius of the sphere, in km. */
export const EARTH_RADIUS = 6371;

/** A list of places. Treat it as unchangeable: searches over it are remembered. */
export interface Places {
  /** The first coordinate; on the sphere, longitude in degrees. */
  readonly x: Float64Array;
  /** The second coordinate, if there is one; on the sphere, latitude in degrees. */
  readonly y?: Float64Array;
  /** The vertical coordinate, if there is one. NaN marks a place with no height, which is near every level. */
  readonly z?: Float64Array;
}

/** How horizontal distance is measured. */
export interface Metric {
  /** Whether distances are great-circle km. Otherwise they are Euclidean, in the coordinates' units. */
  readonly sphere?: boolean;
  /** The length after which x repeats, if it does. */
  readonly periodX?: number;
  /** The length after which y repeats, if it does. */
  readonly periodY?: number;
}

/** The place of each state variable, and the metric. */
export interface Geometry extends Metric {
  /** One place for each state variable. Variables may share a place. */
  readonly places: Places;
}

/** Coordinates as any lists of numbers. */
export interface Coordinates {
  /** See {@linkcode Places}. */
  x: ArrayLike<number>;
  /** See {@linkcode Places}. */
  y?: ArrayLike<number>;
  /** See {@linkcode Places}. */
  z?: ArrayLike<number>;
}

/** Places from lists of coordinates, checked and copied. */
export function placesAt({ x, y, z }: Coordinates): Places {
  for (const [name, values] of Object.entries({ x, y, z })) {
    if (values === undefined && name !== "x") continue;
    requireLength(values!, x?.length ?? 1, `use the coordinate ${name}`);
    const bad = firstNonFinite(name === "z" ? Array.from(values!, (value) => value || 0) : values!);
    if (bad >= 0) throw new InputError(`Cannot use the coordinate ${name}: place ${bad + 1} has ${values![bad]}.`);
  }
  return { x: Float64Array.from(x), y: y && Float64Array.from(y), z: z && Float64Array.from(z) };
}

/**
 * A geometry on a line, a ring, a plane or the sphere.
 *
 * @example
 * ```ts
 * import { distance, geometryOf } from "@sextant/sextant";
 * const globe = geometryOf({ x: [179, -179], y: [0, 0], sphere: true });
 * distance(globe, globe.places, 0, globe.places, 1); // 222 km
 * ```
 */
export function geometryOf(description: Coordinates & Metric): Geometry {
  const { sphere, periodX, periodY } = description, places = placesAt(description);
  for (const period of [periodX, periodY]) {
    if (period !== undefined && !(period > 0 && period < Infinity && !sphere)) {
      throw new InputError(`Cannot use the period ${period}: it must be positive, and the sphere takes none.`);
    }
  }
  if (sphere && !places.y?.every((latitude) => Math.abs(latitude) <= 90)) {
    throw new InputError("Cannot place variables on the sphere: each needs a latitude y from -90 to 90.");
  }
  return { places, sphere, periodX, periodY };
}

/** `size` places one unit apart on a ring. */
export function ring(size: number): Geometry {
  return { places: { x: new Float64Array(size).map((_, i) => i) }, periodX: size };
}

/** The listed places. */
export function selectPlaces({ x, y, z }: Places, indices: ArrayLike<number>): Places {
  return { x: pick(x, indices), y: y && pick(y, indices), z: z && pick(z, indices) };
}

/** The length of the shorter way along one axis. */
export function separation(difference: number, period = 0): number {
  return Math.abs(period ? difference - period * Math.round(difference / period) : difference);
}

/** The horizontal distance from place `i` of `a` to place `j` of `b`. */
export function distance(metric: Metric, a: Places, i: number, b: Places, j: number): number {
  const dx = a.x[i] - b.x[j], dy = a.y && b.y ? a.y[i] - b.y[j] : 0;
  if (!metric.sphere) return Math.hypot(separation(dx, metric.periodX), separation(dy, metric.periodY));
  const radian = Math.PI / 180, across = Math.cos(a.y![i] * radian) * Math.cos(b.y![j] * radian);
  const haversine = Math.sin(dy * radian / 2) ** 2 + across * Math.sin(dx * radian / 2) ** 2;
  return 2 * EARTH_RADIUS * Math.asin(Math.min(1, Math.sqrt(haversine)));
}
