/** Covariances that depend on distance through an amplitude and a length, and Gaussian densities under many at once. */
import { type Covariance, denseCovariance } from "../../lib/core/covariance.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { distance, type Geometry, type Metric, type Places } from "../../lib/core/geometry.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { resolveOptions } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { checkedIndices, type Matrix, matrix, requireLength, requireShape, scale } from "../../lib/math/matrix.ts";
import { pick } from "../../lib/math/vector.ts";
import { densitiesKernels } from "../../lib/wasm/built/densities.ts";
import { input, output, requireMemory, reserve, scoped } from "../../lib/wasm/memory.ts";
import { ON_INVALID, repairCovariance, type RepairPolicy } from "./repair.ts";

/** The horizontal distances between some places. On a grid few are distinct, so each is stored once. */
export interface DistanceTable {
  readonly size: number;
  readonly distances: Float64Array;
  /** For each pair of places, by rows, the index of its distance. */
  readonly levelOf: Int32Array;
}

const tables = new WeakMap<Places, { metric: Metric; table: DistanceTable }>();

/** The distances between places. Repeated calls with the same objects cost nothing. */
export function distanceTable(metric: Metric, places: Places): DistanceTable {
  const known = tables.get(places), size = places.x.length;
  if (known?.metric === metric) return known.table;
  requireMemory(4 * size * size, `hold the covariances between ${size} places`);
  const levels = new Map<number, number>(), levelOf = new Int32Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const apart = distance(metric, places, i, places, j);
      if (!levels.has(apart)) levels.set(apart, levels.size);
      levelOf[i * size + j] = levelOf[j * size + i] = levels.get(apart)!;
    }
  }
  const table = { size, distances: Float64Array.from(levels.keys()), levelOf };
  tables.set(places, { metric, table });
  return table;
}

/** The table of the listed places. */
export function selectDistances(table: DistanceTable, indices: ArrayLike<number>): DistanceTable {
  const rows = checkedIndices(indices, table.size, "observe variables"), size = rows.length;
  const levelOf = new Int32Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) levelOf[i * size + j] = table.levelOf[rows[i] * table.size + rows[j]];
  }
  return { size, distances: table.distances, levelOf };
}

/** The state's geometry, for an estimator named `who` that measures distances. */
export function geometryFor(space: Space, who: string): Geometry {
  if (space.geometry) return space.geometry;
  throw new InputError(
    `Cannot run ${who}: it estimates a length, and the state has no coordinates. Give it a geometry.`,
  );
}

/** The distances between a batch's observations, for an estimator named `who`. */
export function batchDistances(metric: Metric, { places }: Batch, who: string): DistanceTable {
  if (places) return distanceTable(metric, places);
  throw new InputError(`Cannot run ${who}: it estimates a length, and the observations have no places.`);
}

/** exp(-d² / length²). On a ring or a sphere it is indefinite if the length is long. */
export function squaredExponential({ size, distances, levelOf }: DistanceTable, length: number): Matrix {
  const values = distances.map((apart) => Math.exp(-((apart / length) ** 2)));
  // Products of the smallest values would be subnormal numbers, which are slow.
  return matrix(size, size, pick(values.map((value) => value > 1e-30 ? value : 0), levelOf));
}

/** The covariance of a standard deviation and a length. The policy's floor applies to its correlations. */
export function familyCovariance(
  table: DistanceTable,
  [std, length]: readonly number[],
  policy: RepairPolicy,
  context: Pick<AnalysisContext, "warn">,
): Covariance {
  const correlation = repairCovariance(squaredExponential(table, length), policy, context);
  return denseCovariance(scale(correlation, std * std), policy.what);
}

const SQUARED_EXPONENTIAL = {
  name: "squaredExponentialCovariance",
  options: {
    std: { type: "number", min: 0, required: true, about: "It is the standard deviation." },
    length: { type: "number", positive: true, required: true, about: "It is where the correlation falls to 1 / e." },
    onInvalid: { ...ON_INVALID, default: "refuse" },
  },
} as const;

/**
 * The covariance std² exp(-d² / length²) at the horizontal distance d. Where a long length on a ring or a sphere makes
 * that indefinite it is refused, unless `onInvalid` asks for its negative eigenvalues to be set to zero.
 *
 * @example
 * ```ts
 * import { lorenz96, ring, squaredExponentialCovariance } from "@sextant/sextant";
 * lorenz96({ noiseCovariance: squaredExponentialCovariance(ring(40), { std: 0.5, length: 2 }) });
 * ```
 */
export function squaredExponentialCovariance(
  geometry: Geometry,
  options: { std: number; length: number; onInvalid?: "repair" | "refuse" },
): Covariance {
  const { std, length, onInvalid } = resolveOptions(SQUARED_EXPONENTIAL, options);
  function warn(): void {
    if (onInvalid === "repair") return;
    throw new InputError(`Cannot make a covariance: on these places the length ${length} makes it indefinite.`);
  }
  const table = distanceTable(geometry, geometry.places);
  return familyCovariance(table, [std, length], { what: "the covariance", floor: 0 }, { warn });
}

/** The covariances `base` + amplitude (correlation ∘ `shape`). The length of a Gaspari-Cohn taper is its support. */
export interface DistanceFamily {
  readonly table: DistanceTable;
  readonly correlation: "squared-exponential" | "gaspari-cohn";
  /** Zero by default. */
  readonly base?: Matrix;
  /** All ones by default. */
  readonly shape?: Matrix;
}

/**
 * The log density, without the term in 2 pi, of each row of `residuals` (rows) under each amplitude and length
 * (columns). It is minus infinity under a covariance that is not positive definite.
 */
export function familyLogDensities(
  family: DistanceFamily,
  amplitudes: Float64Array,
  lengths: Float64Array,
  residuals: Matrix,
): Matrix {
  const { size, distances, levelOf } = family.table, out = matrix(residuals.rows, amplitudes.length);
  const { base = matrix(size, size), shape = matrix(size, size, new Float64Array(size * size).fill(1)) } = family;
  for (const square of [base, shape]) requireShape(square, size, size, "weigh covariances");
  requireShape(residuals, residuals.rows, size, "weigh covariances");
  requireLength(lengths, amplitudes.length, "weigh covariances");
  scoped(() =>
    densitiesKernels().familyLogDensities(
      amplitudes.length,
      input(amplitudes),
      input(lengths),
      family.correlation === "gaspari-cohn" ? 1 : 0,
      distances.length,
      input(distances),
      size,
      input(levelOf),
      input(base.data),
      input(shape.data),
      residuals.rows,
      input(residuals.data),
      reserve(2 * distances.length + size * (size + 3)),
      output(out.data),
    )
  );
  return out;
}
