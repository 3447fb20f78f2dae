/** Tapers, and the lists of what lies near what that every localized filter works from. */
import { InputError } from "../errors.ts";
import { type Matrix, matrix } from "../math/matrix.ts";
import { scratch, scratchIntegers } from "../wasm/memory.ts";
import { type Geometry, type Metric, type Places, separation } from "./geometry.ts";
import type { Space } from "./model.ts";
import type { Batch } from "./observations.ts";
import { type Options, resolveOptions } from "./options.ts";
import { SpatialIndex } from "./spatial_index.ts";

/** The options of a localization. */
export const LOCALIZATION = {
  name: "localization",
  options: {
    taper: {
      type: "text",
      choices: ["gaspari-cohn", "gaussian", "triangular", "boxcar", "square"],
      default: "gaspari-cohn",
      about:
        "The shape of the weight against distance. The Gaussian is cut at the support, five standard deviations out; the boxcar is 1 up to and including it, and the square is a boxcar along x and along y.",
    },
    support: { type: "number", positive: true, required: true, about: "The distance at which the taper reaches zero." },
    verticalSupport: {
      type: "number",
      positive: true,
      about: "The same for the vertical factor. Without it, height is ignored.",
    },
    verticalGrowth: {
      type: "number",
      about: "Adds this much to the vertical support for each unit of z, taken halfway between the two places.",
    },
  },
} as const;

/** How influence fades with distance. It is plain data, the same in code and in experiment files. */
export type Localization = Options<typeof LOCALIZATION>;

/**
 * The fifth-order taper of Gaspari and Cohn (1999). `support` is twice their c.
 *
 * @example
 * ```ts
 * import { gaspariCohn, taperWeight } from "@sextant/sextant";
 * taperWeight(gaspariCohn({ support: 10 }), 5); // 5 / 24
 * ```
 */
export function gaspariCohn(options: Omit<Localization, "taper">): Localization {
  return resolveOptions(LOCALIZATION, { ...options, taper: "gaspari-cohn" as const });
}

const boxcar = (share: number): number => share <= 1 + 1e-12 ? 1 : 0;

/** Each takes the distance as a share of the support. */
const TAPERS = {
  "gaspari-cohn": (share: number): number => {
    const r = 2 * share, gap = 2 - r;
    if (r <= 1) return 1 + r * r * (-5 / 3 + r * (5 / 8 + r * (1 / 2 - r / 4)));
    // The factored form stays positive, and accurate, up to the edge.
    return gap > 0 ? gap * gap * gap * gap * (r * (r + 2) - 1 / 2) / (12 * r) : 0;
  },
  gaussian: (share: number): number => share < 1 ? Math.exp(-12.5 * share * share) : 0,
  triangular: (share: number): number => Math.max(0, 1 - share),
  boxcar,
  square: boxcar,
};

/** The greatest horizontal distance at which the taper has weight. */
export function reachOf({ taper, support }: Localization): number {
  return taper === "square" ? (Math.SQRT2 + 1e-9) * support : support;
}

/** The larger of the distances along x and along y. */
function alongAxes({ periodX, periodY }: Metric, a: Places, i: number, b: Places, j: number): number {
  return Math.max(separation(a.x[i] - b.x[j], periodX), a.y && b.y ? separation(a.y[i] - b.y[j], periodY) : 0);
}

/** The taper's value at a horizontal distance. */
export function taperWeight(localization: Localization, distance: number): number {
  return TAPERS[localization.taper ?? "gaspari-cohn"](Math.abs(distance) / localization.support);
}

/** For each of some places, the others that it has weight with: those of place i are at `starts[i]` up to `starts[i + 1]`. */
export interface Neighbours {
  /** Where each place's list starts, and where the last ends. */
  readonly starts: Int32Array;
  /** The index of each neighbour. */
  readonly indices: Int32Array;
  /** The taper's value for each neighbour, above zero. */
  readonly weights: Float64Array;
  /** The length of the longest list. */
  readonly most: number;
}

/** Values that are costly to derive from an unchangeable object, kept while it lives; the last few keys of each. */
function memo<T>(store: WeakMap<object, Map<string, T>>, owner: object, key: string, make: () => T): T {
  const known = store.get(owner) ?? store.set(owner, new Map()).get(owner)!;
  if (known.size > 8) known.clear();
  return known.get(key) ?? known.set(key, make()).get(key)!;
}

const indexes = new WeakMap<Places, Map<string, SpatialIndex>>();
const lists = new WeakMap<Places, WeakMap<Places, Map<string, Neighbours>>>();

const searched = new WeakSet<Places>();

const keyOf = ({ sphere, periodX, periodY }: Metric, localization: Localization): string =>
  `${sphere} ${periodX} ${periodY} ${reachOf(localization)}`;

/** The vertical support between two heights. It is the same both ways, so that a taper on covariances is symmetric. */
function verticalSupportAt({ verticalSupport, verticalGrowth }: Localization, a: number, b: number): number {
  const support = verticalGrowth ? verticalSupport! + verticalGrowth * (a + b) / 2 : verticalSupport!;
  if (support > 0) return support;
  throw new InputError(`Cannot localize at z = ${(a + b) / 2}: "verticalGrowth" makes the support there ${support}.`);
}

function search(metric: Metric, from: Places, to: Places, localization: Localization, inScope: boolean): Neighbours {
  const index = memo(
    indexes,
    to,
    keyOf(metric, localization),
    () => new SpatialIndex(metric, to, reachOf(localization)),
  );
  const { support, verticalSupport } = localization, taper = TAPERS[localization.taper ?? "gaspari-cohn"];
  if (verticalSupport && !from.z && !to.z) {
    throw new InputError('Cannot localize in the vertical: "verticalSupport" is set, but no place has a height z.');
  }
  if (localization.verticalGrowth && !verticalSupport) {
    throw new InputError('Cannot localize with "verticalGrowth": it needs a "verticalSupport" to grow from.');
  }
  if (metric.sphere && !(from.y && to.y)) {
    throw new InputError("Cannot localize on the sphere: a place has no latitude.");
  }
  const square = localization.taper === "square";
  if (square && metric.sphere) throw new InputError('Cannot use the taper "square" on the sphere: use "boxcar".');
  const places = from.x.length, starts = new Int32Array(places + 1);
  let indices: Int32Array = new Int32Array(0), weights: Float64Array = new Float64Array(0), count = 0, most = 0;
  for (let i = 0; i < places; i++) {
    const found = index.within(from, i, reachOf(localization)),
      height = verticalSupport && from.z && to.z ? from.z[i] : NaN;
    if (count + found.count > indices.length) {
      const room = Math.ceil(
        Math.min(8 * (count + found.count) + 4096, 1.1 * places * (count + found.count) / (i + 1)),
      );
      const [oldIndices, oldWeights] = [indices, weights];
      indices = inScope ? scratchIntegers(room) : new Int32Array(room);
      weights = inScope ? scratch(room) : new Float64Array(room);
      indices.set(oldIndices.subarray(0, count));
      weights.set(oldWeights.subarray(0, count));
    }
    for (let k = 0; k < found.count; k++) {
      const j = found.indices[k], rise = Number.isNaN(height) ? NaN : Math.abs(height - to.z![j]);
      const vertical = rise > 0 ? taper(rise / verticalSupportAt(localization, height, to.z![j])) : 1;
      const weight = taper((square ? alongAxes(metric, from, i, to, j) : found.distances[k]) / support) * vertical;
      if (weight > 0) indices[count] = j, weights[count++] = weight;
    }
    starts[i + 1] = count;
    most = Math.max(most, count - starts[i]);
  }
  return { starts, indices: indices.subarray(0, count), weights: weights.subarray(0, count), most };
}

/** For each place in `from`, the places in `to` under its taper. Repeated calls with the same objects cost nothing. */
export function neighbours(metric: Metric, from: Places, to: Places, localization: Localization): Neighbours {
  const byTarget = lists.get(from) ?? lists.set(from, new WeakMap()).get(from)!;
  const { taper, verticalSupport, verticalGrowth } = localization;
  const key = `${keyOf(metric, localization)} ${taper} ${verticalSupport} ${verticalGrowth}`;
  return memo(byTarget, to, key, () => search(metric, from, to, localization, false));
}

/**
 * As {@linkcode neighbours}, for use until the enclosing `scoped` ends. Places that have not been seen before may never
 * be seen again, so their lists go to kernel memory and leave no garbage.
 */
export function neighboursInScope(metric: Metric, from: Places, to: Places, localization: Localization): Neighbours {
  if (searched.has(from) && searched.has(to)) return neighbours(metric, from, to, localization);
  searched.add(from).add(to);
  return search(metric, from, to, localization, true);
}

/** The taper between each place in `from` (rows) and each in `to` (columns), for a Schur product. */
export function taperMatrix(
  metric: Metric,
  from: Places,
  to: Places,
  localization: Localization,
  out: Matrix = matrix(from.x.length, to.x.length),
): Matrix {
  const { starts, indices, weights } = neighbours(metric, from, to, localization), { columns, data } = out;
  data.fill(0);
  for (let i = 0; i < out.rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) data[i * columns + indices[k]] = weights[k];
  }
  return out;
}

/** The state's geometry. A state with none is refused in the name of `who`. */
export function requireGeometry(space: Space, who: string): Geometry {
  if (space.geometry) return space.geometry;
  throw new InputError(
    `Cannot localize ${who}: the state has no coordinates. Give the model a geometry, or drop the localization.`,
  );
}

/** The observations' places. A batch with none is refused in the name of `who`. */
export function requirePlaces(batch: Batch, who: string): Places {
  if (batch.places) return batch.places;
  throw new InputError(
    `Cannot localize ${who}: the observations have no coordinates. Give them places, or drop the localization.`,
  );
}
