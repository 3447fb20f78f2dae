// Scalar updates that put the members at the quantiles k / (members + 1) of a posterior density. Loops over pairs run
// one past an odd count, into the allocator's padding.
import { bytes, fma, fnma, get, getInt, mul, put, splat } from "../simd";
import { argsort } from "../transport/argsort";
import { normalQuantile } from "../vector/normal_quantile";

export { firstNodes, gridQuantiles, refineNodes } from "./graded_grid";
export { addLogPrior, fitMaximumEntropy } from "./maximum_entropy";
export { rankHistogramQuantiles } from "./rank_histogram";
export { normalQuantile };

/** Fills `sorted` with the rising values and `order` with their indices. `work` holds 5 `count` + 4 doubles. */
export function sortValues(count: i32, values: usize, sorted: usize, order: usize, work: usize): void {
  argsort(count, values, sorted, order, work);
  for (let k = 0; k < count; k++) put(sorted, k, get(values, getInt(order, k)));
}

/** The change that takes the member of each rank to the quantile of that rank. */
export function incrementsByRank(count: i32, sorted: usize, order: usize, quantiles: usize, increments: usize): void {
  for (let k = 0; k < count; k++) put(increments, getInt(order, k), get(quantiles, k) - get(sorted, k));
}

/** observed - linear u - square u^2 at each point u. */
export function residuals(count: i32, points: usize, observed: f64, linear: f64, square: f64, out: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const u = v128.load(points + at);
    v128.store(out + at, fnma(u, fma(u, splat(square), splat(linear)), splat(observed)));
  }
}

/** Replaces each error by the exponent of its Gaussian density. */
export function gaussianExponents(count: i32, variance: f64, errors: usize): void {
  const factor = splat(-0.5 / variance);
  for (let at = errors; at < errors + bytes(count); at += 16) {
    v128.store(at, mul(mul(v128.load(at), v128.load(at)), factor));
  }
}

/** Gives no likelihood to the points outside an interval. */
export function restrict(count: i32, points: usize, lower: f64, upper: f64, logs: usize): void {
  for (let i = 0; i < count; i++) if (get(points, i) < lower || get(points, i) > upper) put(logs, i, -Infinity);
}

/** The quantiles of a Gaussian. */
export function gaussianQuantiles(count: i32, mean: f64, std: f64, quantiles: usize): void {
  for (let k = 0; 2 * k < count; k++) {
    const offset = std * normalQuantile(<f64>(k + 1) / (count + 1));
    put(quantiles, k, mean + offset);
    put(quantiles, count - 1 - k, mean - offset);
  }
}
