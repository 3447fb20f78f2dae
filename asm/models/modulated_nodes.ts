// The tables of the moment forecast in lib/core/modulated_moments.ts, and what it derives for each mode.
//
// The state is complex numbers: the control y, then the source b and the amplitude u of each mode. At the end of the
// interval u is the sum over an even number of nodes of Z exp(sensitivity J). J is real and Gaussian, and is linear in
// the first y. Z is complex and Gaussian, and is linear in the first u at node 0 and in the first b at the others.
// "Fresh" covariances are those of the noise within the interval.
import { after, at, imaginaryLanes, realLanes, scaled, set, times } from "../complex";
import { add, fma, get, high, low, mul, put, splat, total } from "../simd";
import { exp, sin2Lanes } from "../vector/elementary";

// The control's table: its factor, the fresh variance of each of its parts, and then these.
export const CONTROL_FACTOR = 0, CONTROL_VARIANCE = 1;
/** The weights of the parts of the first y in each J. */
@inline export function leversOf(control: usize): usize { return after(control, 2); }
/** The fresh covariance of each J with the last y. */
@inline function freshWithControl(control: usize, n: i32): usize { return after(control, 2 + n); }
/** The fresh covariance matrix of the J, which is real. */
@inline function freshExposures(control: usize, n: i32): usize { return after(control, 2 + 2 * n); }
@inline export function controlLength(n: i32): i32 { return 2 + 2 * n + n * n / 2; }

// A mode's table: four numbers, and then these.
export const SENSITIVITY = 0, SOURCE_FACTOR = 1, SOURCE_RESPONSE = 2, SOURCE_VARIANCE = 3;
/** The weight in each Z of the first u or b. */
@inline function weightsOf(mode: usize): usize { return after(mode, 4); }
/** The weight in each Z of the forcing at the start. */
@inline function responsesOf(mode: usize, n: i32): usize { return after(mode, 4 + n); }
/** The fresh covariance of each Z with the last b. */
@inline function freshWithSource(mode: usize, n: i32): usize { return after(mode, 4 + 2 * n); }
/** The fresh covariance matrix of the Z, with the noise of u itself on its diagonal. */
@inline export function freshTerms(mode: usize, n: i32): usize { return after(mode, 4 + 3 * n); }
@inline export function modeLength(n: i32): i32 { return 4 + 3 * n + n * n; }

// What is derived for a mode. First come the mean of the last u, its regression on the first state, and the fresh parts
// of its covariances with the last y and b.
export const MEAN = 0, ON_AMPLITUDE = 1, ON_SOURCE = 2, ON_REAL = 3, ON_IMAGINARY = 4;
export const WITH_REAL = 5, WITH_IMAGINARY = 6, WITH_SOURCE = 7;
// Lists follow, with a value for each node. The mean of exp(sensitivity J) is TURN exp(EXPONENT), where the exponents
// are real and packed. The others include TURN: the mean of Z under the law tilted by that exponential, its weight, and
// its covariances with the parts of the first y.
export const TURN = 0, EXPONENT = 1, TILTED = 2, WEIGHT = 3, BY_REAL = 4, BY_IMAGINARY = 5;
@inline export function listOf(derived: usize, list: i32, n: i32): usize { return after(derived, 8 + list * n); }
@inline export function derivedLength(n: i32): i32 { return 8 + 6 * n; }

/** The place in the state of what node `i` of mode `k` is linear in. */
@inline export function originOf(k: i32, i: i32): i32 { return i == 0 ? 2 * k + 2 : 2 * k + 1; }

/** exp(i angle). */
@inline export function turnBy(angle: f64): v128 { return sin2Lanes(f64x2(angle + 1.5707963267948966, angle)); }

/** The first number times the real part of `weights`, plus the second times the imaginary part. */
@inline export function blend(first: v128, second: v128, weights: v128): v128 {
  return fma(first, realLanes(weights), mul(second, imaginaryLanes(weights)));
}

/** Writes the means and the covariance matrix of the J. `row` is the stride of `covariance`. */
export function findExposures(
  n: i32, control: usize, drifts: usize, mean: usize, covariance: usize, row: usize, means: usize, exposures: usize,
): void {
  const levers = leversOf(control), fresh = freshExposures(control, n);
  for (let i = 0; i < n; i++) {
    const lever = at(levers, i), withControl = blend(at(covariance, 0), at(covariance + row, 0), lever);
    put(means, i, get(drifts, i) + total(mul(lever, at(mean, 0))));
    for (let j = 0; j < n; j++) {
      put(exposures, i * n + j, get(fresh, i * n + j) + total(mul(withControl, at(levers, j))));
    }
  }
}

/** Fills `derived` for mode `k`, whose forcing at the start is `forcing`. */
export function deriveMode(
  k: i32, n: i32, control: usize, mode: usize, forcing: v128, mean: usize, covariance: usize, row: usize,
  means: usize, exposures: usize, derived: usize,
): void {
  const sensitivity = at(mode, SENSITIVITY), square = low(times(sensitivity, sensitivity));
  for (let slot = 0; slot < 8; slot++) set(derived, slot, splat(0));
  for (let i = 0; i < n; i++) {
    const origin = originOf(k, i), lever = at(leversOf(control), i), turn = turnBy(high(sensitivity) * get(means, i));
    const exponent = low(sensitivity) * get(means, i) + square * get(exposures, i * n + i) / 2;
    const weight = times(turn, at(weightsOf(mode), i));
    const byReal = times(weight, at(covariance, origin)), byImaginary = times(weight, at(covariance + row, origin));
    const plain = add(times(weight, at(mean, origin)), times(times(turn, forcing), at(responsesOf(mode, n), i)));
    const tilted = add(plain, times(sensitivity, blend(byReal, byImaginary, lever)));
    put(listOf(derived, EXPONENT, n), i, exponent);
    set(listOf(derived, TURN, n), i, turn);
    set(listOf(derived, TILTED, n), i, tilted);
    set(listOf(derived, WEIGHT, n), i, weight);
    set(listOf(derived, BY_REAL, n), i, byReal);
    set(listOf(derived, BY_IMAGINARY, n), i, byImaginary);

    // By Stein's lemma, the covariance of u with anything Gaussian passes through its mean derivatives.
    const growth = exp(exponent), slope = scaled(times(sensitivity, tilted), growth);
    const fresh = at(freshWithControl(control, n), i);
    accumulate(derived, MEAN, tilted, growth);
    accumulate(derived, i == 0 ? ON_AMPLITUDE : ON_SOURCE, weight, growth);
    accumulate(derived, ON_REAL, slope, low(lever));
    accumulate(derived, ON_IMAGINARY, slope, high(lever));
    accumulate(derived, WITH_REAL, slope, low(fresh));
    accumulate(derived, WITH_IMAGINARY, slope, high(fresh));
    accumulate(derived, WITH_SOURCE, times(turn, at(freshWithSource(mode, n), i)), growth);
  }
}

@inline function accumulate(array: usize, index: i32, z: v128, factor: f64): void {
  set(array, index, fma(z, splat(factor), at(array, index)));
}
