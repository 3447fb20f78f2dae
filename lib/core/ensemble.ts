/** Moments of an ensemble: a matrix with one row per variable and one column per member. */
import { zeros } from "../math/allocation.ts";
import { checked, type Matrix, matrix, requireLength, requireShape, temporary } from "../math/matrix.ts";
import { rowGram } from "../math/product.ts";
import { vectorKernels } from "../wasm/built/vector.ts";
import { inout, input, output, reserve, scoped } from "../wasm/memory.ts";

/** The mean and variance of each variable. */
export interface Moments {
  /** The means. */
  readonly mean: Float64Array;
  /** The variances. */
  readonly variance: Float64Array;
}

/**
 * The mean and variance of each row. Variances divide by N - 1; with `weights`, which sum to 1, they are the weighted
 * mean square times N / (N - 1), which is the same when the weights are equal.
 *
 * @example
 * ```ts
 * import { matrixOf, moments } from "@sextant/sextant";
 * moments(matrixOf([[1, 2, 3]])); // mean 2, variance 1
 * ```
 */
export function moments(members: Matrix, weights?: Float64Array): Moments {
  const { rows, columns, data } = checked(members), both = zeros(2 * rows);
  if (weights) requireLength(weights, columns, "weigh members");
  scoped(() => {
    const out = output(both);
    vectorKernels().rowMoments(rows, columns, input(data), weights ? input(weights) : 0, out, out + 8 * rows);
  });
  return { mean: both.subarray(0, rows), variance: both.subarray(rows) };
}

/** The mean, and `factor` times each member's departure from it. `out` may be `members`. */
export function anomaliesOf(
  members: Matrix,
  factor = 1,
  out: Matrix = matrix(members.rows, members.columns),
): { mean: Float64Array; anomalies: Matrix } {
  const { rows, columns, data } = checked(members), mean = zeros(rows);
  requireShape(out, rows, columns, "store anomalies");
  scoped(() => vectorKernels().scaleAnomalies(rows, columns, input(data), factor, 0, output(out.data), output(mean)));
  return { mean, anomalies: out };
}

/** Multiplies the anomalies by `factor` in place, keeping the mean. */
export function inflate(members: Matrix, factor: number): Matrix {
  if (factor === 1) return members;
  scoped(() => {
    const { rows, columns, data } = checked(members), address = inout(data);
    vectorKernels().scaleAnomalies(rows, columns, address, factor, 1, address, reserve(rows));
  });
  return members;
}

/** The sample covariance, dividing by N - 1. */
export function sampleCovariance(members: Matrix): Matrix {
  return scoped(() => {
    const { anomalies } = anomaliesOf(members, 1, temporary(members.rows, members.columns));
    return rowGram(anomalies, 1 / (members.columns - 1));
  });
}

/** The mean under `weights`, which sum to 1, and each member's departure from it times the root of its weight. */
export function weightedAnomalies(members: Matrix, weights: Float64Array): { mean: Float64Array; anomalies: Matrix } {
  const { mean } = moments(members, weights), { rows, columns, data } = members, anomalies = matrix(rows, columns);
  const roots = weights.map(Math.sqrt), out = anomalies.data;
  for (let i = 0; i < rows; i++) {
    for (let j = 0, k = i * columns; j < columns; j++, k++) out[k] = (data[k] - mean[i]) * roots[j];
  }
  return { mean, anomalies };
}

/**
 * The covariance of the distribution that puts `weights`, which sum to 1, on the members. Unlike the variances of
 * {@linkcode moments}, it has no factor N / (N - 1).
 *
 * @example
 * ```ts
 * import { matrixOf, weightedCovariance } from "@sextant/sextant";
 * weightedCovariance(matrixOf([[0, 4]]), Float64Array.of(0.75, 0.25)).data; // 3
 * ```
 */
export function weightedCovariance(members: Matrix, weights: Float64Array): Matrix {
  return rowGram(weightedAnomalies(members, weights).anomalies);
}
