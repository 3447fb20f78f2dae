/** Means with standard errors, and other summaries of a sample. */
import { InputError } from "../errors.ts";
import { argsort, firstNonFinite, mean, sum } from "../math/vector.ts";

/** A mean and its uncertainty. */
export interface Average {
  /** The mean. */
  mean: number;
  /** Its standard error; NaN for fewer than two values. */
  standardError: number;
}

/** The sample variance, dividing by n - 1. */
export function variance(values: ArrayLike<number>): number {
  return values.length < 2 ? NaN : autocovariance(values, mean(values), 0) * values.length / (values.length - 1);
}

function autocovariance(values: ArrayLike<number>, centre: number, lag: number): number {
  let total = 0;
  for (let t = lag; t < values.length; t++) total += (values[t] - centre) * (values[t - lag] - centre);
  return total / values.length;
}

/** The mean of independent values, such as repetitions. */
export function average(values: ArrayLike<number>): Average {
  return { mean: mean(values), standardError: Math.sqrt(variance(values) / values.length) };
}

/** A longer series is first averaged in blocks, which keeps the cost linear. */
const LONGEST_SERIES = 4096;

/**
 * The mean of a time series, with a standard error that allows for autocorrelation: the sum of autocovariances is cut
 * by Geyer's (1992) initial monotone sequence.
 *
 * @example
 * ```ts
 * import { timeAverage } from "@sextant/sextant";
 * timeAverage([0.2, 0.3, 0.25, 0.22]).standardError;
 * ```
 */
export function timeAverage(series: ArrayLike<number>): Average {
  const block = Math.max(1, Math.ceil(series.length / LONGEST_SERIES)), n = Math.floor(series.length / block);
  const values = new Float64Array(n);
  for (let t = 0; t < n * block; t++) values[Math.floor(t / block)] += series[t] / block;
  const centre = mean(values), atZero = autocovariance(values, centre, 0);
  let total = -atZero;
  for (let lag = 0, previous = Infinity; lag + 1 < n; lag += 2) {
    previous = Math.min(previous, autocovariance(values, centre, lag) + autocovariance(values, centre, lag + 1));
    if (!(previous > 0)) break;
    total += 2 * previous;
  }
  return { mean: mean(series), standardError: n < 2 ? NaN : Math.sqrt(Math.max(total, atZero) / (n - 1)) };
}

/** The value below which `share` of the sample lies, interpolated between neighbours. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort(), at = share * (sorted.length - 1), below = Math.floor(at);
  return at === below ? sorted[below] : sorted[below] + (at - below) * (sorted[below + 1] - sorted[below]);
}

/** Pearson's correlation. */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const meanA = mean(a), meanB = mean(b);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - meanA) * (b[i] - meanB);
  return total / ((a.length - 1) * Math.sqrt(variance(a) * variance(b)));
}

/**
 * The area under both of two samples' densities: 1 if they are the same, and 0 if they are apart. The densities are
 * histograms with `bins` equal bins over the range that the samples share.
 *
 * @example
 * ```ts
 * import { histogramOverlap } from "@sextant/sextant";
 * histogramOverlap([0, 1, 2, 3], [2, 3, 4, 5], 2); // 0.5
 * ```
 */
export function histogramOverlap(a: ArrayLike<number>, b: ArrayLike<number>, bins = 50): number {
  if (!Number.isInteger(bins) || bins < 1) {
    throw new InputError(`Cannot overlap histograms: "bins" must be a whole number above 0, received ${bins}.`);
  }
  if ([a, b].some((sample) => sample.length === 0 || firstNonFinite(sample) >= 0)) {
    throw new InputError("Cannot overlap histograms: a sample is empty, or holds a value that is not finite.");
  }
  const least = Math.max(quantile(a, 0), quantile(b, 0)), greatest = Math.min(quantile(a, 1), quantile(b, 1));
  const width = (greatest - least) / bins || 1;
  const [first, second] = [a, b].map((sample) => {
    const shares = new Float64Array(bins);
    for (const value of Array.from(sample)) {
      if (value < least || value > greatest) continue;
      shares[Math.min(bins - 1, Math.floor((value - least) / width))] += 1 / sample.length;
    }
    return shares;
  });
  return first.reduce((total, share, k) => total + Math.min(share, second[k]), 0);
}

/** A sample whose values may have weights. Those need not sum to 1. */
export interface WeightedSample {
  /** The values. */
  readonly values: ArrayLike<number>;
  /** Their weights, unless they are equal. */
  readonly weights?: ArrayLike<number>;
}

/** The share of a sample's weight on each of its values. */
function sharesOf({ values, weights }: WeightedSample): number[] {
  const given = weights ? Array.from(weights) : Array.from(values, () => 1), total = sum(given);
  const valid = given.length === values.length && total > 0 && total < Infinity && given.every((weight) => weight >= 0);
  if (valid && firstNonFinite(values) < 0) return given.map((weight) => weight / total);
  throw new InputError(
    "Cannot compare distributions: a sample needs finite values, and for each a weight that is not negative, " +
      "with a positive sum.",
  );
}

/**
 * The Kolmogorov-Smirnov distance: the largest gap between the distribution functions of two samples.
 *
 * @example
 * ```ts
 * import { kolmogorovSmirnovDistance } from "@sextant/sextant";
 * kolmogorovSmirnovDistance({ values: [0, 1] }, { values: [0, 1], weights: [3, 1] }); // 0.25
 * ```
 */
export function kolmogorovSmirnovDistance(a: WeightedSample, b: WeightedSample): number {
  const jumps = sharesOf(a).concat(sharesOf(b).map((share) => -share));
  const values = Array.from(a.values).concat(Array.from(b.values)), order = argsort(values);
  let gap = 0, largest = 0;
  order.forEach((index, k) => {
    gap += jumps[index];
    if (values[index] !== values[order[k + 1]]) largest = Math.max(largest, Math.abs(gap));
  });
  return largest;
}

/** The probability that Student's |t| is below √degrees tan(angle), by the finite series for whole degrees. */
function studentCentralShare(angle: number, degrees: number): number {
  const odd = degrees % 2, cosine = Math.cos(angle);
  let total = 0, term = odd ? cosine : 1;
  for (let power = odd; power <= degrees - 2; power += 2) {
    total += term;
    term *= cosine * cosine * (power + 1) / (power + 2);
  }
  return odd ? 2 / Math.PI * (angle + Math.sin(angle) * total) : Math.sin(angle) * total;
}

/**
 * Half the width of Student's t confidence interval for the mean of independent values; NaN for fewer than two.
 *
 * @example
 * ```ts
 * import { studentHalfWidth } from "@sextant/sextant";
 * studentHalfWidth([1, 3]); // 12.7
 * ```
 */
export function studentHalfWidth(values: ArrayLike<number>, level = 0.95): number {
  if (!(level > 0 && level < 1)) {
    throw new InputError(`Cannot find a confidence interval: "level" must lie between 0 and 1, received ${level}.`);
  }
  const degrees = values.length - 1;
  let low = 0, high = Math.PI / 2;
  for (let halving = 0; halving < 55; halving++) {
    const middle = (low + high) / 2;
    if (studentCentralShare(middle, degrees) < level) low = middle;
    else high = middle;
  }
  return Math.sqrt(degrees) * Math.tan(low) * average(values).standardError;
}
