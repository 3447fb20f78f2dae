// The posterior of the rank histogram filter (Anderson 2010). Masses are in units of the prior mass of one gap.
import { get, put } from "../simd";
import { sum } from "../vector/blas";
import { log } from "../vector/elementary";
import { normalQuantile } from "../vector/normal_quantile";
import { relativeDensities } from "./relative_densities";

/** The share of a gap that holds `mass`, where the likelihood runs from `left` to `right` or is their mean. */
@inline function shareOfGap(mass: f64, left: f64, right: f64, linear: bool): f64 {
  const reached = linear ? sqrt(max(left * left + 2 * (right - left) * mass, 0)) : right;
  return min(2 * mass / (left + reached), 1);
}

/**
 * Writes the posterior's quantiles, given the sorted members, their log-likelihoods (which it overwrites) and the width
 * of the tails. Returns the logarithm of the likelihood's prior mean.
 */
export function rankHistogramQuantiles(
  count: i32, sorted: usize, logs: usize, std: f64, linear: bool, quantiles: usize,
): f64 {
  const peak = relativeDensities(count, logs, 1, logs), likelihoods = logs;
  if (!isFinite(peak)) return peak;
  const last = count - 1, parts = <f64>(count + 1);
  const leftTail = get(likelihoods, 0), rightTail = get(likelihoods, last);
  const step = (sum(count, likelihoods) + (leftTail + rightTail) / 2) / parts;
  const edge = max(leftTail, rightTail) > step ? normalQuantile(1 / parts) : 0;
  let begin = 0, end = count;
  for (; begin < end && (begin + 1) * step < leftTail; begin++) {
    put(quantiles, begin, get(sorted, 0) + std * (normalQuantile((begin + 1) * step / (leftTail * parts)) - edge));
  }
  for (; begin < end && (parts - end) * step < rightTail; end--) {
    put(quantiles, end - 1,
      get(sorted, last) - std * (normalQuantile((parts - end) * step / (rightTail * parts)) - edge));
  }
  let gap = 0, below = leftTail;
  for (let k = begin; k < end; k++) {
    const target = (k + 1) * step;
    for (; gap < last - 1; gap++) {
      const above = below + (get(likelihoods, gap) + get(likelihoods, gap + 1)) / 2;
      if (above >= target) break;
      below = above;
    }
    const share = shareOfGap(target - below, get(likelihoods, gap), get(likelihoods, gap + 1), linear);
    put(quantiles, k, get(sorted, gap) + share * (get(sorted, gap + 1) - get(sorted, gap)));
  }
  return peak + log(step);
}
