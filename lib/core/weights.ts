/** Importance weights. */
import { NumericalError } from "../errors.ts";
import { dot, expEach, sum } from "../math/vector.ts";

/**
 * Weights that sum to 1, from their logarithms, and the logarithm of their old sum. It copes with logarithms that would
 * all underflow, and refuses NaN.
 *
 * @example
 * ```ts
 * import { normalizeLogWeights } from "@sextant/sextant";
 * normalizeLogWeights(Float64Array.of(-2000, -2000)).weights; // 0.5, 0.5
 * ```
 */
export function normalizeLogWeights(logWeights: Float64Array): { weights: Float64Array; logTotal: number } {
  let largest = -Infinity;
  for (let j = 0; j < logWeights.length; j++) {
    if (!(logWeights[j] < Infinity)) {
      throw new NumericalError(`The log weight of particle ${j + 1} is ${logWeights[j]}.`);
    }
    if (logWeights[j] > largest) largest = logWeights[j];
  }
  if (largest === -Infinity) {
    throw new NumericalError("Every particle has zero weight: none could give these observations.");
  }
  const weights = new Float64Array(logWeights.length);
  for (let j = 0; j < weights.length; j++) weights[j] = logWeights[j] - largest;
  const total = sum(expEach(weights, weights)), share = 1 / total;
  for (let j = 0; j < weights.length; j++) weights[j] *= share;
  return { weights, logTotal: largest + Math.log(total) };
}

/** The effective sample size of weights that sum to 1: from 1, for a collapse, to their number. */
export function effectiveSize(weights: Float64Array): number {
  return Math.min(weights.length, 1 / dot(weights, weights));
}

/** Whether weights of this effective size rest on one particle, in effect. */
export function hasCollapsed(size: number, particles: number): boolean {
  return size < Math.min(1.5, 0.55 * particles);
}
