// The quantiles of a density on the line, from its logarithm at rising nodes, between which that is taken as linear.
// The caller evaluates the density, and the nodes are refined where its mass lies.
import { get, put } from "../simd";
import { exp, log } from "../vector/elementary";
import { FLOOR, relativeDensities } from "./relative_densities";

/** The most nodes that one refinement adds; as in filters/ensemble/quantile_workspace.ts. */
const ADDED = 128;
/** The first nodes on each side of the prior's mean, half a standard deviation apart, and of the likelihood's peak. */
const PRIOR_SIDE = 16, LIKELIHOOD_SIDE = 24;
/** The likelihood's nodes are its width times sinh of multiples of this, so they reach 200 widths out. */
const LIKELIHOOD_STEP = 0.25;

/** Writes at most 82 nodes from `lower` to `upper` that cover a prior and a likelihood, and returns their number. */
export function firstNodes(mean: f64, std: f64, peak: f64, width: f64, lower: f64, upper: f64, nodes: usize): i32 {
  const ratio = exp(LIKELIHOOD_STEP);
  let count = 0, i = -PRIOR_SIDE, j = -LIKELIHOOD_SIDE, rising = exp(-LIKELIHOOD_SIDE * LIKELIHOOD_STEP);
  while (i <= PRIOR_SIDE || j <= LIKELIHOOD_SIDE) {
    const ofPrior = i <= PRIOR_SIDE ? mean + std * i / 2 : Infinity;
    const ofLikelihood = peak + width * (rising - 1 / rising) / 2;
    const takesPrior = j > LIKELIHOOD_SIDE || ofPrior < ofLikelihood;
    const node = min(max(takesPrior ? ofPrior : ofLikelihood, lower), upper);
    if (count == 0 || node > get(nodes, count - 1)) put(nodes, count++, node);
    if (takesPrior) {
      i++;
    } else {
      j++;
      rising *= ratio;
    }
  }
  return count;
}

/**
 * Splits the cells by their width times the cube root of their density, which evens out the error of integration.
 * Returns the new number of nodes, or 0 if they were fine enough. `work` holds `count` + 1 doubles.
 */
export function refineNodes(count: i32, nodes: usize, logs: usize, work: usize): i32 {
  relativeDensities(count, logs, 1.0 / 3, work);
  let total = 0.0, largest = 0.0;
  for (let i = 0; i + 1 < count; i++) {
    const need = (get(nodes, i + 1) - get(nodes, i)) * max(get(work, i), get(work, i + 1));
    put(work, i, need);
    total += need;
    if (need > largest) largest = need;
  }
  const density = ADDED / total;
  if (!(largest * density > 2)) return 0;
  let refined = count;
  for (let i = 0; i + 1 < count; i++) refined += <i32>(get(work, i) * density);
  // From the top down, so that no node is overwritten before it is read.
  let place = refined - 1, right = get(nodes, count - 1);
  for (let i = count - 2; i >= 0; i--) {
    const left = get(nodes, i), pieces = <i32>(get(work, i) * density) + 1, spacing = (right - left) / pieces;
    for (let piece = 0; piece < pieces; piece++) put(nodes, place--, right - piece * spacing);
    right = left;
  }
  return refined;
}

/** Below this change of the logarithm, a cell's density counts as level. */
const LEVEL = 1e-6;

@inline function relativeLog(logs: usize, i: i32, peak: f64): f64 { return max(get(logs, i) - peak, FLOOR); }

/** Writes `members` quantiles and returns the logarithm of the whole mass. `work` holds 2 `count` + 2 doubles. */
export function gridQuantiles(count: i32, nodes: usize, logs: usize, members: i32, quantiles: usize, work: usize): f64 {
  const densities = work, below = work + 8 * <usize>(count + 1);
  const peak = relativeDensities(count, logs, 1, densities);
  if (!isFinite(peak)) return peak;
  let total = 0.0;
  for (let i = 0; i + 1 < count; i++) {
    const left = get(densities, i), right = get(densities, i + 1);
    const rise = relativeLog(logs, i + 1, peak) - relativeLog(logs, i, peak);
    put(below, i, total);
    total += (get(nodes, i + 1) - get(nodes, i)) * (abs(rise) < LEVEL ? (left + right) / 2 : (right - left) / rise);
  }
  put(below, count - 1, total);
  for (let k = 0, i = 0; k < members; k++) {
    const target = total * (k + 1) / (members + 1);
    while (i + 2 < count && get(below, i + 1) < target) i++;
    const part = (target - get(below, i)) / (get(below, i + 1) - get(below, i));
    const start = relativeLog(logs, i, peak), rise = relativeLog(logs, i + 1, peak) - start;
    const reached = (1 - part) * get(densities, i) + part * get(densities, i + 1);
    const share = abs(rise) < LEVEL ? part : (log(reached) - start) / rise;
    put(quantiles, k, get(nodes, i) + share * (get(nodes, i + 1) - get(nodes, i)));
  }
  return peak + log(total);
}
