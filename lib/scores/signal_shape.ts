/** The likeness of two signals, and the departure of a sample from a Gaussian. */
import { requireLength } from "../math/matrix.ts";
import { dot, mean } from "../math/vector.ts";

/**
 * The cosine of the angle between two signals: their correlation with no mean removed. It is NaN if one is zero.
 *
 * @example
 * ```ts
 * import { uncentredCorrelation } from "@sextant/sextant";
 * uncentredCorrelation([3, 4], [1, 0]); // 0.6
 * ```
 */
export function uncentredCorrelation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  requireLength(b, a.length, "correlate two signals");
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

function standardisedMoment(values: ArrayLike<number>, order: 3 | 4): number {
  const centre = mean(values);
  let second = 0, higher = 0;
  for (let i = 0; i < values.length; i++) {
    const departure = values[i] - centre, square = departure * departure;
    second += square;
    higher += square * (order === 3 ? departure : square);
  }
  return higher / values.length / (second / values.length) ** (order / 2);
}

/**
 * The third central moment of a sample over the cube of its standard deviation, both dividing by n.
 *
 * @example
 * ```ts
 * import { sampleSkewness } from "@sextant/sextant";
 * sampleSkewness([0, 0, 3]); // 0.707
 * ```
 */
export function sampleSkewness(values: ArrayLike<number>): number {
  return standardisedMoment(values, 3);
}

/**
 * The fourth central moment of a sample over its squared variance, both dividing by n, less a Gaussian's 3.
 *
 * @example
 * ```ts
 * import { sampleExcessKurtosis } from "@sextant/sextant";
 * sampleExcessKurtosis([-1, 1]); // -2
 * ```
 */
export function sampleExcessKurtosis(values: ArrayLike<number>): number {
  return standardisedMoment(values, 4) - 3;
}
