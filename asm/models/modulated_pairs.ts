// The mean product of two modulated amplitudes: a double sum over the nodes, and the bulk of a moment forecast.
import { after, at, conjugate, imaginaryLanes, realLanes, scaled, set, times, timesI } from "../complex";
import { add, bytes, fma, get, low, mul, splat } from "../simd";
import { exp2Lanes } from "../vector/elementary";
import {
  BY_IMAGINARY, BY_REAL, EXPONENT, freshTerms, leversOf, listOf, originOf, SENSITIVITY, TILTED, TURN, WEIGHT,
} from "./modulated_nodes";

/** The complex numbers of scratch that `meanProduct` needs. */
@inline export function pairScratch(n: i32): i32 { return 5 * n; }

/** The mean of the product of the anomalies of state numbers `p` and `q`, after the second is multiplied by `flip`. */
@inline function pseudoCovariance(covariance: usize, row: usize, p: i32, q: i32, flip: v128): v128 {
  const first = covariance + 2 * p * row;
  return add(mul(at(first, q), flip), timesI(mul(at(first + row, q), flip)));
}

/** Writes exp(own + others[j] + cross exposures[j]). The exponents are summed first, as each alone may overflow. */
@inline function findGrowths(n: i32, own: f64, others: usize, cross: f64, exposures: usize, growths: usize): void {
  for (let j = 0; 2 * j < n; j++) {
    set(growths, j, exp2Lanes(fma(splat(cross), at(exposures, j), add(splat(own), at(others, j)))));
  }
}

/** The fresh covariances of term `i` of a mode with all its terms, weighted by the growths. */
@inline function freshSum(i: i32, n: i32, mode: usize, derived: usize, growths: usize): v128 {
  const turns = listOf(derived, TURN, n), fresh = after(freshTerms(mode, n), i * n);
  let sum = splat(0);
  for (let j = 0; j < n; j++) sum = fma(times(at(fresh, j), conjugate(at(turns, j))), splat(get(growths, j)), sum);
  return times(at(turns, i), sum);
}

/** The mean of u of mode `k` times u of mode `l`, or times its conjugate if `conjugated`. */
export function meanProduct(
  k: i32, l: i32, conjugated: bool, n: i32, control: usize, mode: usize, otherMode: usize, own: usize, other: usize,
  covariance: usize, row: usize, exposures: usize, scratch: usize,
): v128 {
  const flip = f64x2(1, conjugated ? -1 : 1), levers = leversOf(control);
  const sensitivity = at(mode, SENSITIVITY), otherSensitivity = mul(at(otherMode, SENSITIVITY), flip);
  const cross = low(times(sensitivity, otherSensitivity)), partners = scratch, growths = after(scratch, 4 * n);
  for (let j = 0; j < n; j++) {
    set(partners, 4 * j, mul(at(listOf(other, TILTED, n), j), flip));
    set(partners, 4 * j + 1, times(sensitivity, mul(at(listOf(other, BY_REAL, n), j), flip)));
    set(partners, 4 * j + 2, times(sensitivity, mul(at(listOf(other, BY_IMAGINARY, n), j), flip)));
    set(partners, 4 * j + 3, j == 0 ? splat(0) : mul(at(listOf(other, WEIGHT, n), j), flip));
  }
  const firstWeight = mul(at(listOf(other, WEIGHT, n), 0), flip);
  let sum = splat(0);
  for (let i = 0; i < n; i++) {
    const exponent = get(listOf(own, EXPONENT, n), i);
    findGrowths(n, exponent, listOf(other, EXPONENT, n), cross, exposures + bytes(i * n), growths);
    const tilted = at(listOf(own, TILTED, n), i);
    const byReal = times(otherSensitivity, at(listOf(own, BY_REAL, n), i));
    const byImaginary = times(otherSensitivity, at(listOf(own, BY_IMAGINARY, n), i));
    const realLever = realLanes(at(levers, i)), imaginaryLever = imaginaryLanes(at(levers, i));
    let realSum = splat(0), imaginarySum = splat(0), weights = splat(0);
    for (let j = 0; j < n; j++) {
      const partner = after(partners, 4 * j), lever = after(levers, j), growth = v128.load64_splat(growths + bytes(j));
      // Each term's mean, tilted by the other's exponential too.
      const first = fma(v128.load64_splat(lever), byReal, fma(v128.load64_splat(lever, 8), byImaginary, tilted));
      const second = fma(realLever, v128.load(partner, 16),
        fma(imaginaryLever, v128.load(partner, 32), v128.load(partner)));
      const grown = mul(growth, second);
      realSum = fma(realLanes(first), grown, realSum);
      imaginarySum = fma(imaginaryLanes(first), grown, imaginarySum);
      weights = fma(growth, v128.load(partner, 48), weights);
    }
    const origin = originOf(k, i);
    const withSource = times(weights, pseudoCovariance(covariance, row, origin, originOf(l, 1), flip));
    const withAmplitude = times(firstWeight, pseudoCovariance(covariance, row, origin, originOf(l, 0), flip));
    const shared = times(at(listOf(own, WEIGHT, n), i), add(withSource, scaled(withAmplitude, get(growths, 0))));
    sum = add(add(sum, shared), add(realSum, timesI(imaginarySum)));
    if (conjugated && k == l) sum = add(sum, freshSum(i, n, mode, own, growths));
  }
  return sum;
}
