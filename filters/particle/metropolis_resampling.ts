/** Resampling by a Metropolis-Hastings chain through the particles (Dowd 2007; van Leeuwen 2009). */
import { NumericalError } from "../../lib/errors.ts";
import type { Random } from "../../lib/math/random.ts";
import { indicesUpTo, sum } from "../../lib/math/vector.ts";

/** Puts indices in random order, in place. */
export function shuffleIndices(indices: Int32Array, random: Random): Int32Array {
  const draws = random.fillUniform(new Float64Array(indices.length));
  for (let k = indices.length - 1; k > 0; k--) {
    const other = Math.min(k, Math.floor(draws[k] * (k + 1))), kept = indices[k];
    indices[k] = indices[other];
    indices[other] = kept;
  }
  return indices;
}

/**
 * A `Resampler` that visits the particles in random order. Each replaces the current one with the probability of its
 * weight over the current one's, and the current one is then copied. So short a chain is biased where the weights are
 * peaked; systematic resampling is not. Parents come in rising order, and none has zero weight.
 *
 * @example
 * ```ts
 * import { metropolisResampling, sir } from "@sextant/sextant";
 * const filter = sir({ members: 1000, resampling: metropolisResampling });
 * ```
 */
export function metropolisResampling(
  weights: Float64Array,
  random: Random,
  count: number = weights.length,
): Int32Array {
  const total = sum(weights), n = weights.length;
  if (!(total > 0 && total < Infinity)) throw new NumericalError(`Cannot resample: the weights sum to ${total}.`);
  const order = shuffleIndices(indicesUpTo(n), random), draws = random.fillUniform(new Float64Array(count));
  const copies = new Int32Array(n), parents = new Int32Array(count);
  let current = order.find((j) => weights[j] > 0)!;
  for (let k = 0; k < count; k++) {
    if (k > 0 && k % n === 0) shuffleIndices(order, random);
    const candidate = order[k % n];
    if (draws[k] * weights[current] < weights[candidate]) current = candidate;
    copies[current]++;
  }
  for (let j = 0, k = 0; j < n; j++) for (let copy = 0; copy < copies[j]; copy++) parents[k++] = j;
  return parents;
}
