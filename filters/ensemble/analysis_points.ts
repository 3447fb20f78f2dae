/** A look into the analysis points of a grid transform, and the distances there of Rojahn et al. (2022, section 4). */
import type { Places } from "../../lib/core/geometry.ts";
import { InputError, shown } from "../../lib/errors.ts";
import { symmetricEigen } from "../../lib/math/decompositions.ts";
import { addToDiagonal, column, diagonalOf, type Matrix, matrix } from "../../lib/math/matrix.ts";
import { multiplyVector } from "../../lib/math/product.ts";
import { dot, mean } from "../../lib/math/vector.ts";
import { firstProjection, firstTransform, inputsAt, type TransformInputs } from "../../lib/wasm/grid_transforms.ts";

/** One analysis point. Y holds the predicted observations' unscaled anomalies, d the innovation, and R is tapered. */
export interface AnalysisPoint {
  /** A = Yᵀ R⁻¹ Y. */
  readonly gram: Matrix;
  /** b = Yᵀ R⁻¹ d. */
  readonly projection: Float64Array;
  /** The members' weights, whose mean is 1. */
  readonly weights: Float64Array;
  /** The member that each new one copies. */
  readonly sources: Int32Array;
  /** Column l is the move of member l before resampling, as a combination of the anomalies. */
  readonly shifts: Matrix;
  /** W: the analysis here is the mean plus the anomalies times W. */
  readonly transform: Matrix;
}

/** The points of one analysis, as the `inspect` option is shown them. */
export interface AnalysisPoints {
  /** The time of the observations. */
  readonly time: number;
  /** Where the points are. */
  readonly places: Places;
  /** The running spread ratio of each. */
  readonly spreadRatios: Float64Array;
  /** The number of members at each with at least the mean weight. */
  readonly survivors: Float64Array;
  /** Works out one point in full. It can be called only until `inspect` returns. */
  at(point: number): AnalysisPoint;
}

/** Calls `inspect` while `inputs`, which may lie in kernel memory, last. */
export function showPoints(
  inspect: (points: AnalysisPoints) => void,
  summary: Omit<AnalysisPoints, "at">,
  inputs: TransformInputs,
): void {
  let open = true;
  function at(point: number): AnalysisPoint {
    const count = summary.survivors.length;
    if (!open) throw new InputError('Cannot look at an analysis point after "inspect" has returned.');
    if (!Number.isInteger(point) || point < 0 || point >= count) {
      throw new InputError(`Cannot look at analysis point ${shown(point)}: they run from 0 to ${count - 1}.`);
    }
    const own = inputsAt(inputs, point), { rows } = own.noise;
    const moved = firstTransform({ ...own, uniforms: undefined, noise: matrix(rows, rows) }).transform;
    return { ...firstProjection(own), ...firstTransform(own), shifts: addToDiagonal(moved, -1) };
  }
  try {
    inspect({ ...summary, at });
  } finally {
    open = false;
  }
}

/** Lengths at one analysis point in the norm √(vᵀ A v), which counts standard deviations of the observations' errors. */
export interface EnsembleSpaceDiagnostics {
  /** From the ensemble mean to the observations, as projected on the ensemble. */
  meanDistance: number;
  /** From the nearest member to them. */
  nearestDistance: number;
  /** How far resampling and shifts together move the mean. */
  meanShift: number;
  /** The mean length of the members' shifts. */
  averageMove: number;
  /** The largest eigenvalue of A. */
  leadingEigenvalue: number;
  /** The mean power of j at which eigenvalue j falls below it; NaN if there is no second one. */
  decayExponent: number;
}

/** Eigenvalues under this share of the largest count as zero. */
const RANK_TOLERANCE = 1e-10;

/**
 * How far the observations are from the members at an analysis point, and how far the analysis moves them.
 *
 * @example
 * ```ts
 * import { ensembleSpaceDiagnostics, lmcpf, lorenz96, observe, twin } from "@sextant/sextant";
 * const shifts: number[] = [];
 * twin({ model: lorenz96(), observations: observe({ errorStd: 1 }), cycles: 5 }).run(lmcpf({
 *   members: 20,
 *   localization: { support: 7 },
 *   inspect: (points) => shifts.push(ensembleSpaceDiagnostics(points.at(0)).meanShift),
 * }));
 * ```
 */
export function ensembleSpaceDiagnostics(point: AnalysisPoint): EnsembleSpaceDiagnostics {
  const { gram, projection, sources, shifts } = point, members = sources.length;
  const length = (v: Float64Array) => Math.sqrt(Math.max(0, dot(v, multiplyVector(gram, v))));
  const { values, vectors } = symmetricEigen(gram), leading = Math.max(0, values[0]);
  const falling = values.filter((value) => value > RANK_TOLERANCE * leading);
  const components = multiplyVector(vectors, projection, { transpose: true });
  const square = falling.reduce((total, value, j) => total + components[j] ** 2 / value, 0);
  const squares = diagonalOf(gram).map((own, l) => square - 2 * projection[l] + own);
  const copies = new Float64Array(members);
  for (const source of sources) copies[source] += 1 / members;
  return {
    meanDistance: Math.sqrt(square),
    nearestDistance: Math.sqrt(Math.max(0, Math.min(...squares))),
    meanShift: length(multiplyVector(shifts, copies).map((shift, l) => shift + copies[l])),
    averageMove: mean(copies.map((_, l) => length(column(shifts, l)))),
    leadingEigenvalue: leading,
    decayExponent: mean(falling.slice(1).map((value, j) => Math.log(leading / value) / Math.log(j + 2))),
  };
}
