/** The four classical resampling schemes, as compared by Douc et al. (2005). Each returns parents in rising order. */
import { requireResamplable } from "../../lib/core/weights.ts";
import { InputError, shown } from "../../lib/errors.ts";
import { checkedIndices } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { logEach, sum } from "../../lib/math/vector.ts";
import { weightsKernels } from "../../lib/wasm/built/weights.ts";
import { input, output, reserve, scoped, scratch } from "../../lib/wasm/memory.ts";
import { metropolisResampling } from "./metropolis_resampling.ts";

/** Draws `count` parents, by default as many as there are weights, each in proportion to its weight. */
export type Resampler = (weights: Float64Array, random: Random, count?: number) => Int32Array;

/**
 * The particle under each of some rising positions in [0, 1], with the weights laid end to end. Whatever the rounding,
 * it is never out of range and never one of zero weight. The positions may be overwritten.
 */
export function parentsAt(weights: Float64Array, positions: Float64Array): Int32Array {
  const { accumulate, parentsAt } = weightsKernels(), parents = new Int32Array(positions.length);
  scoped(() => {
    const sums = reserve(weights.length), total = accumulate(weights.length, input(weights), sums);
    requireResamplable(total);
    const last = weights.findLastIndex((weight) => weight !== 0);
    parentsAt(last, sums, positions.length, input(positions), output(parents));
  });
  return parents;
}

/** Independent draws. Sums of exponential gaps give them already sorted. */
export function multinomialResampling(
  weights: Float64Array,
  random: Random,
  count: number = weights.length,
): Int32Array {
  const positions = logEach(random.fillUniform(new Float64Array(count + 1)));
  for (let k = 1; k <= count; k++) positions[k] += positions[k - 1];
  for (let k = 0; k < count; k++) positions[k] /= positions[count];
  return parentsAt(weights, positions.subarray(0, count));
}

/** One independent draw in each of `count` equal strata. */
export function stratifiedResampling(
  weights: Float64Array,
  random: Random,
  count: number = weights.length,
): Int32Array {
  const positions = random.fillUniform(new Float64Array(count));
  for (let k = 0; k < count; k++) positions[k] = (k + positions[k]) / count;
  return parentsAt(weights, positions);
}

/**
 * One draw, repeated in each of `count` equal strata.
 *
 * @example
 * ```ts
 * import { Random, systematicResampling } from "@sextant/sextant";
 * systematicResampling(Float64Array.of(0.5, 0, 0.25, 0.25), new Random(1)); // 0, 0, 2, 3
 * ```
 */
export function systematicResampling(
  weights: Float64Array,
  random: Random,
  count: number = weights.length,
): Int32Array {
  return scoped(() => {
    const positions = scratch(count), offset = random.uniform();
    for (let k = 0; k < count; k++) positions[k] = (k + offset) / count;
    return parentsAt(weights, positions);
  });
}

/** The whole part of each particle's expected number of copies, and independent draws for the rest. */
export function residualResampling(weights: Float64Array, random: Random, count: number = weights.length): Int32Array {
  const factor = count / sum(weights), copies = weights.map((weight) => Math.floor(weight * factor * (1 + 1e-13)));
  const left = count - sum(copies), parents = new Int32Array(count);
  if (left !== 0) {
    const rests = weights.map((weight, j) => Math.max(0, weight * factor - copies[j]));
    for (const parent of multinomialResampling(rests, random, left || 0)) copies[parent]++;
  }
  for (let j = 0, k = 0; j < copies.length; k += copies[j++]) parents.fill(j, k, k + copies[j]);
  return parents;
}

/**
 * The same parents, in the order that moves the fewest particles: each survivor stays in its own slot, and further
 * copies fill the vacant slots in turn. There must be as many parents as particles.
 */
export function survivorsInPlace(parents: ArrayLike<number>): Int32Array {
  const count = parents.length, given = checkedIndices(parents, count, "keep survivors in their slots");
  const slots = new Int32Array(count).fill(-1), copies: number[] = [];
  for (let k = 0; k < count; k++) {
    if (slots[given[k]] < 0) slots[given[k]] = given[k];
    else copies.push(given[k]);
  }
  for (let j = 0, next = 0; j < count; j++) if (slots[j] < 0) slots[j] = copies[next++];
  return slots;
}

/** The name of a scheme. */
export type ResamplingName = "systematic" | "stratified" | "residual" | "multinomial" | "metropolis";

const RESAMPLERS: Record<ResamplingName, Resampler> = {
  systematic: systematicResampling,
  stratified: stratifiedResampling,
  residual: residualResampling,
  multinomial: multinomialResampling,
  metropolis: metropolisResampling,
};

/** The scheme of that name. A function is returned as it is. */
export function resamplerOf(scheme: ResamplingName | Resampler): Resampler {
  if (typeof scheme === "function") return scheme;
  if (Object.hasOwn(RESAMPLERS, scheme)) return RESAMPLERS[scheme];
  throw new InputError(
    `Cannot resample: "resampling" must be one of ${Object.keys(RESAMPLERS).join(", ")}; received ${shown(scheme)}.`,
  );
}
