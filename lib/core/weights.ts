/** Importance weights. */
import { NumericalError } from "../errors.ts";
import { zeros } from "../math/allocation.ts";
import { requireLength } from "../math/matrix.ts";
import { dot } from "../math/vector.ts";
import { weightsKernels } from "../wasm/built/weights.ts";
import { input, output, scoped } from "../wasm/memory.ts";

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
export function normalizeLogWeights(
  logWeights: Float64Array,
  out: Float64Array = zeros(logWeights.length),
): { weights: Float64Array; logTotal: number } {
  requireLength(out, logWeights.length, "store weights");
  return scoped(() => {
    const { greatest, normalize } = weightsKernels(), count = logWeights.length, logs = input(logWeights);
    const largest = greatest(count, logs);
    if (!(largest < Infinity)) {
      const bad = logWeights.findIndex((value) => !(value < Infinity));
      throw new NumericalError(`The log weight of particle ${bad + 1} is ${logWeights[bad]}.`);
    }
    if (largest === -Infinity) {
      throw new NumericalError("Every particle has zero weight: none could give these observations.");
    }
    return { weights: out, logTotal: largest + Math.log(normalize(count, logs, largest, output(out))) };
  });
}

/** The effective sample size of weights that sum to 1: from 1, for a collapse, to their number. */
export function effectiveSize(weights: Float64Array): number {
  return Math.min(weights.length, 1 / dot(weights, weights));
}

/** Whether weights of this effective size rest on one particle, in effect. */
export function hasCollapsed(size: number, particles: number): boolean {
  return size < Math.min(1.5, 0.55 * particles);
}

/** Refuses to resample by weights that have this sum, unless it is positive and finite. */
export function requireResamplable(total: number): void {
  if (!(total > 0 && total < Infinity)) throw new NumericalError(`Cannot resample: the weights sum to ${total}.`);
}
