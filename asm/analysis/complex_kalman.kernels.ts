// Independent complex scalar Kalman filters. A complex number is one vector: its real and imaginary parts, side by
// side. `variance` holds the variance of each part in the same layout, so its two lanes are equal.
//
// `probes` has a row for each real variable and four columns: the mean, zero, the complex number 1, and a random state.
import { fma, get, getInt, low, mul, put, splat, sub, total } from "../simd";

/** Fills the probes of `size` real variables. */
export function fillProbes(size: i32, mean: usize, random: usize, probes: usize): void {
  for (let i = 0; i < size; i++, probes += 32) {
    v128.store(probes, f64x2(get(mean, i), 0));
    v128.store(probes, f64x2(<f64>(1 - (i & 1)), get(random, i)), 16);
  }
}

/** One column of the two rows that start at `rows`. */
@inline function probed(rows: usize, column: i32): v128 { return f64x2(get(rows, column), get(rows, column + 4)); }

/**
 * Reads the forecast of `count` complex variables from probes that the model has stepped, and adds `share` of `noise`.
 * It returns the first variable whose random state was not just multiplied by its factor and shifted, or else -1.
 */
export function forecast(
  count: i32, probes: usize, random: usize, noise: usize, share: f64, mean: usize, variance: usize,
): i32 {
  for (let k = 0; k < count; k++, probes += 64) {
    const place = <usize>k << 4, shift = probed(probes, 1), factor = sub(probed(probes, 2), shift);
    const re = get(random, 2 * k), im = get(random, 2 * k + 1), growth = total(mul(factor, factor));
    const turned = v128.shuffle<f64>(factor, factor, 1, 0);
    const misfit = sub(fma(factor, splat(re), fma(turned, f64x2(-im, im), shift)), probed(probes, 3));
    if (total(mul(misfit, misfit)) > 1e-18 * (1 + growth) + 1e-26 * total(mul(shift, shift))) return k;
    v128.store(mean + place, probed(probes, 0));
    const added = noise ? mul(splat(share), v128.load(noise + place)) : splat(0);
    v128.store(variance + place, fma(splat(growth), v128.load(variance + place), added));
  }
  return -1;
}

/**
 * Takes in `count` complex observations in turn: number j is `gains[j]` times variable `targets[j]`.
 * `totals[j]` receives the variance of each part of its innovation. It returns the sum of squares of the innovations
 * over those variances.
 */
export function update(
  count: i32, targets: usize, gains: usize, values: usize, errors: usize, mean: usize, variance: usize, totals: usize,
): f64 {
  let squares: f64 = 0;
  for (let j = 0; j < count; j++) {
    const place = <usize>getInt(targets, j) << 4, own = <usize>j << 4, g = get(gains, j), error = get(errors, 2 * j);
    const prior = v128.load(mean + place), p = low(v128.load(variance + place)), spread = error + g * g * p;
    const innovation = sub(v128.load(values + own), mul(splat(g), prior));
    v128.store(mean + place, fma(splat(g * p / spread), innovation, prior));
    v128.store(variance + place, splat(p * error / spread));
    put(totals, j, spread);
    squares += total(mul(innovation, innovation)) / spread;
  }
  return squares;
}
