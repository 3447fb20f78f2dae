/** Resampling by a Metropolis-Hastings chain through the particles (Dowd 2007; van Leeuwen 2009). */
import { requireResamplable } from "../../lib/core/weights.ts";
import { type Random, takeDraws } from "../../lib/math/random.ts";
import { sum } from "../../lib/math/vector.ts";
import { metropolisKernels } from "../../lib/wasm/built/metropolis.ts";
import { inout, input, output, scoped, scratchIntegers } from "../../lib/wasm/memory.ts";

/** Puts indices in random order, in place. */
export function shuffleIndices(indices: Int32Array, random: Random): Int32Array {
  scoped(() => metropolisKernels().shuffle(...takeDraws(random, indices.length), indices.length, inout(indices)));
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
  requireResamplable(total);
  const { runChain, listCopies } = metropolisKernels(), parents = new Int32Array(count);
  scoped(() => {
    const order = scratchIntegers(n), copies = input(scratchIntegers(n).fill(0)), given = input(weights);
    for (let j = 0; j < n; j++) order[j] = j;
    let current = shuffleIndices(order, random).find((j) => weights[j] > 0)!;
    const [keyHigh, keyLow, first] = takeDraws(random, count);
    for (let done = 0; done < count; done += n) {
      if (done > 0) shuffleIndices(order, random);
      const steps = Math.min(n, count - done);
      current = runChain(keyHigh, keyLow, first + done, steps, input(order), given, current, copies);
    }
    listCopies(n, copies, count, output(parents));
  });
  return parents;
}
