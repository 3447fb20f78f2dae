/** How much of a likelihood the particles can take in at once. */
import { effectiveSize, normalizeLogWeights } from "../../lib/core/weights.ts";
import { requireLength } from "../../lib/math/matrix.ts";

/** The search spans this factor below the largest increment, and stops this close above the wanted size. */
const RANGE = 1e-100, TOLERANCE = 1e-4, MOST_HALVINGS = 60;

/** The logarithms of the weights times the likelihoods to the power `increment`, which is positive. */
export function temperedLogWeights(
  logLikelihoods: Float64Array,
  increment: number,
  logWeights?: Float64Array,
): Float64Array {
  const count = logLikelihoods.length, equal = -Math.log(count), result = new Float64Array(count);
  for (let j = 0; j < count; j++) result[j] = increment * logLikelihoods[j] + (logWeights ? logWeights[j] : equal);
  return result;
}

/**
 * The power of the likelihoods, up to `remaining`, that brings the effective sample size down to `size` and no lower.
 * It bisects on the power's logarithm. Where no power will do, as when many likelihoods are zero, it gives a tiny one.
 *
 * @example
 * ```ts
 * import { temperingIncrement } from "@sextant/sextant";
 * temperingIncrement(Float64Array.of(0, -10), 1.6); // log(3) / 10, for weights of 3/4 and 1/4
 * ```
 */
export function temperingIncrement(
  logLikelihoods: Float64Array,
  size: number,
  remaining = 1,
  logWeights?: Float64Array,
): number {
  if (logWeights) requireLength(logWeights, logLikelihoods.length, "temper weighted particles");
  const sizeAt = (increment: number) =>
    effectiveSize(normalizeLogWeights(temperedLogWeights(logLikelihoods, increment, logWeights)).weights);
  if (sizeAt(remaining) >= size) return remaining;
  let low = RANGE * remaining, high = remaining;
  for (let halving = 0; halving < MOST_HALVINGS; halving++) {
    const middle = Math.sqrt(low) * Math.sqrt(high), reached = sizeAt(middle);
    if (reached < size) high = middle;
    else if (reached <= size * (1 + TOLERANCE)) return middle;
    else low = middle;
  }
  return low;
}
