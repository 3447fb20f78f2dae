/** Means with standard errors, and other summaries of a sample. */
import { InputError } from "../errors.ts";
import { firstNonFinite, mean } from "../math/vector.ts";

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
