/** Scores of one estimate against the truth. */
import type { Estimate } from "../core/filter.ts";
import { requireLength, requireShape, row } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { normalCdf } from "../math/special.ts";
import { argsort, mean, pick } from "../math/vector.ts";
import { crpsKernels } from "../wasm/built/crps.ts";
import { input, output, scoped } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";

/** The root-mean-square difference of two states. */
export function rmse(estimate: ArrayLike<number>, truth: ArrayLike<number>): number {
  requireLength(truth, estimate.length, "compare an estimate with the truth");
  let total = 0;
  for (let i = 0; i < truth.length; i++) total += (estimate[i] - truth[i]) * (estimate[i] - truth[i]);
  return Math.sqrt(total / truth.length);
}

/** The root of the mean variance. */
export function spread(estimate: Estimate): number {
  return Math.sqrt(Math.max(0, mean(estimate.variance)));
}

/** The continuous ranked probability score of a sample, whose `weights` sum to 1 if it has any. */
export function sampleCrps(values: Float64Array, truth: number, weights?: Float64Array): number {
  const order = weights && argsort(values), sorted = order ? pick(values, order) : values.slice().sort();
  let total = 0;
  for (let k = 0, below = 0; k < sorted.length; k++) {
    const weight = order ? weights[order[k]] : 1 / sorted.length, error = sorted[k] - truth;
    total += 2 * weight * error * ((error > 0 ? 1 : 0) - below - weight / 2);
    below += weight;
  }
  return total;
}

/** The continuous ranked probability score of a Gaussian (Gneiting et al. 2005). */
export function gaussianCrps(centre: number, std: number, truth: number): number {
  if (!(std > 0)) return Math.abs(truth - centre);
  const z = (truth - centre) / std;
  return std * (z * (2 * normalCdf(z) - 1) + Math.sqrt(2 / Math.PI) * Math.exp(-z * z / 2) - 1 / Math.sqrt(Math.PI));
}

/**
 * The continuous ranked probability score, averaged over the variables: of the members, or else of a Gaussian.
 *
 * @example
 * ```ts
 * import { crps } from "@sextant/sextant";
 * crps({ mean: Float64Array.of(0), variance: Float64Array.of(1) }, [0]); // 0.2337
 * ```
 */
export function crps(estimate: Estimate, truth: ArrayLike<number>): number {
  return mean(crpsByVariable(estimate, truth));
}

/** The continuous ranked probability score of each variable: of the members, or else of a Gaussian. */
export function crpsByVariable(estimate: Estimate, truth: ArrayLike<number>): Float64Array {
  const { members, variance } = estimate, size = estimate.mean.length;
  requireLength(truth, size, "compare an estimate with the truth");
  if (!members) return estimate.mean.map((centre, i) => gaussianCrps(centre, Math.sqrt(variance[i]), truth[i]));
  const count = members.columns, weights = estimate.weights ?? new Float64Array(count).fill(1 / count);
  requireShape(members, size, weights.length, "score the members");
  const scores = new Float64Array(size), task = { items: Math.ceil(size / 4), cost: 30 * count, work: 4 * count };
  scoped(() => {
    const given = [input(members.data), input(weights), input(Float64Array.from(truth))] as const;
    parallel(crpsKernels().crpsOfRows, task, size, count, ...given, output(scores));
  });
  return scores;
}

/** The most bins of a rank histogram, and the number that an estimate with no members gets. */
const MOST_BINS = 101, GAUSSIAN_BINS = 20;

/** The number of bins that {@linkcode addRanks} suits for an estimate: one more than its members, up to 101. */
export function rankBins({ members }: Estimate): number {
  return members ? Math.min(members.columns + 1, MOST_BINS) : GAUSSIAN_BINS;
}

/**
 * Adds the truth's rank in each variable to a histogram, which is flat for a reliable estimate. With a bin for each
 * gap between equally weighted members it is the usual rank histogram. `random` breaks ties, and shares ranks among
 * bins where they do not match.
 */
export function addRanks(histogram: number[], estimate: Estimate, truth: ArrayLike<number>, random: Random): void {
  const { members, weights, variance } = estimate;
  estimate.mean.forEach((centre, i) => {
    let share = 0;
    if (members) {
      const values = row(members, i), n = values.length;
      let below = 0, tied = 0;
      for (let j = 0; j < n; j++) {
        if (values[j] < truth[i]) below += weights ? n * weights[j] : 1;
        else if (values[j] === truth[i]) tied += weights ? n * weights[j] : 1;
      }
      share = (below + (tied + 1) * random.uniform()) / (n + 1);
    } else {
      share = variance[i] > 0 || truth[i] !== centre
        ? normalCdf((truth[i] - centre) / Math.sqrt(Math.max(0, variance[i])))
        : random.uniform();
    }
    histogram[Math.min(histogram.length - 1, Math.floor(share * histogram.length))]++;
  });
}
