// The density of greatest entropy with a sample's first four moments: exp of a quartic in the standardised value x.
// Its coefficients a minimise log integral exp(sum a[i] (x^i - moment[i])), which is convex, by Newton's method.
// A fit is seven doubles: the mean, the standard deviation, and a[0] to a[4].
import { add, bytes, fma, get, mul, put, splat, sub, total } from "../simd";
import { sum } from "../vector/blas";
import { log } from "../vector/elementary";
import { relativeDensities } from "./relative_densities";

/** The integrals are midpoint sums over this many cells, out to REACH standard deviations. */
const CELLS = 160, REACH = 6.0, SPACING = 2 * REACH / CELLS;
const TOLERANCE = 1e-5, MOST_STEPS = 30, MOST_HALVINGS = 30;
/** The outcomes; in the order of lib/math/maximum_entropy.ts. */
const FITTED = 0, UNBOUNDED = 1, FAILED = 2;

@inline function quartic(a: usize, x: v128): v128 {
  const upper = fma(fma(splat(get(a, 4)), x, splat(get(a, 3))), x, splat(get(a, 2)));
  return mul(fma(upper, x, splat(get(a, 1))), x);
}

/** Writes the mean and standard deviation to `fit`, and the standardised moments 1 to 4 to `wanted`. */
function sampleMoments(count: i32, values: usize, fit: usize, wanted: usize): void {
  const mean = sum(count, values) / count;
  let squares = 0.0, cubes = 0.0, fourths = 0.0;
  for (let i = 0; i < count; i++) squares += (get(values, i) - mean) * (get(values, i) - mean);
  const std = sqrt(squares / count), scale = 1 / std;
  for (let i = 0; i < count; i++) {
    const x = (get(values, i) - mean) * scale;
    cubes += x * x * x;
    fourths += x * x * x * x;
  }
  put(fit, 0, mean);
  put(fit, 1, std);
  put(wanted, 1, 0);
  put(wanted, 2, 1);
  put(wanted, 3, cubes / count);
  put(wanted, 4, fourths / count);
}

/** Sets a[0] so that the density has unit mass, writes its moments 1 to 8, and returns the function to minimise. */
function evaluate(a: usize, wanted: usize, moments: usize, cells: usize): f64 {
  const first = f64x2(SPACING / 2 - REACH, 1.5 * SPACING - REACH), stride = splat(2 * SPACING);
  let x = first;
  for (let i = 0; i < CELLS; i += 2, x = add(x, stride)) v128.store(cells + bytes(i), quartic(a, x));
  const peak = relativeDensities(CELLS, cells, 1, cells);
  let m0 = splat(0), m1 = m0, m2 = m0, m3 = m0, m4 = m0, m5 = m0, m6 = m0, m7 = m0, m8 = m0;
  x = first;
  for (let i = 0; i < CELLS; i += 2, x = add(x, stride)) {
    const square = mul(x, x), p0 = v128.load(cells + bytes(i));
    const p2 = mul(p0, square), p4 = mul(p2, square), p6 = mul(p4, square);
    m0 = add(m0, p0); m1 = fma(p0, x, m1);
    m2 = add(m2, p2); m3 = fma(p2, x, m3);
    m4 = add(m4, p4); m5 = fma(p4, x, m5);
    m6 = add(m6, p6); m7 = fma(p6, x, m7);
    m8 = fma(p6, square, m8);
  }
  const mass = total(m0), scale = 1 / mass;
  put(moments, 1, total(m1) * scale); put(moments, 2, total(m2) * scale);
  put(moments, 3, total(m3) * scale); put(moments, 4, total(m4) * scale);
  put(moments, 5, total(m5) * scale); put(moments, 6, total(m6) * scale);
  put(moments, 7, total(m7) * scale); put(moments, 8, total(m8) * scale);
  put(a, 0, -peak - log(mass * SPACING));
  return -get(a, 0) - get(a, 2) - get(a, 3) * get(wanted, 3) - get(a, 4) * get(wanted, 4);
}

/** Replaces the gradient in step[1..4] by the Newton step. The Hessian is the covariance of x to x^4. */
function solveNewton(moments: usize, step: usize, hessian: usize): void {
  for (let i = 1; i <= 4; i++) {
    for (let j = i; j <= 4; j++) put(hessian, 5 * i + j, get(moments, i + j) - get(moments, i) * get(moments, j));
  }
  for (let k = 1; k < 4; k++) {
    for (let i = k + 1; i <= 4; i++) {
      const factor = get(hessian, 5 * k + i) / get(hessian, 6 * k);
      for (let j = i; j <= 4; j++) put(hessian, 5 * i + j, get(hessian, 5 * i + j) - factor * get(hessian, 5 * k + j));
      put(step, i, get(step, i) - factor * get(step, k));
    }
  }
  for (let i = 4; i >= 1; i--) {
    let rest = get(step, i);
    for (let j = i + 1; j <= 4; j++) rest -= get(hessian, 5 * i + j) * get(step, j);
    put(step, i, rest / get(hessian, 6 * i));
  }
}

/** Descends from the coefficients `a`, and says whether the moments came to match. */
function descend(a: usize, wanted: usize, work: usize): bool {
  const moments = work, step = work + bytes(10), hessian = step + bytes(6), cells = hessian + bytes(26);
  let value = evaluate(a, wanted, moments, cells);
  for (let taken = 0; ; taken++) {
    let largest = 0.0;
    for (let i = 1; i <= 4; i++) {
      put(step, i, get(moments, i) - get(wanted, i));
      largest = max(largest, abs(get(step, i)));
    }
    if (largest < TOLERANCE) return true;
    if (taken == MOST_STEPS) break;
    solveNewton(moments, step, hessian);
    const before = value;
    // The first move is the whole step, and each later one takes back half of what is left of it.
    for (let halvings = 0, move = -1.0; halvings == 0 || !(value <= before + 1e-13); halvings++) {
      if (halvings == MOST_HALVINGS) return false;
      for (let i = 1; i <= 4; i++) put(a, i, get(a, i) + move * get(step, i));
      value = evaluate(a, wanted, moments, cells);
      move = abs(move) / 2;
    }
  }
  return false;
}

@inline function risesOutward(a: usize, x: f64): bool {
  return abs(x) >= REACH && x * (get(a, 1) + x * (2 * get(a, 2) + x * (3 * get(a, 3) + x * 4 * get(a, 4)))) >= 0;
}

/** Whether the density rises anywhere beyond the cells. The slope is greatest at their edge or at an inflection. */
function grows(a: usize): bool {
  if (get(a, 4) >= 0) return true;
  const middle = -get(a, 3) / (4 * get(a, 4)), half = sqrt(middle * middle - get(a, 2) / (6 * get(a, 4)));
  return risesOutward(a, -REACH) || risesOutward(a, REACH) ||
    risesOutward(a, middle - half) || risesOutward(a, middle + half);
}

/** Fits the values and returns the outcome. `work` holds 208 doubles. */
export function fitMaximumEntropy(count: i32, values: usize, fit: usize, work: usize): i32 {
  const a = fit + bytes(2), wanted = work;
  sampleMoments(count, values, fit, wanted);
  for (let i = 0; i <= 4; i++) put(a, i, i == 2 ? -0.5 : 0);
  // Only two points have a kurtosis as low as 1 + skewness^2, and no density has.
  const possible = get(wanted, 4) - get(wanted, 3) * get(wanted, 3) > 1 + TOLERANCE;
  if (!possible || !descend(a, wanted, work + bytes(6))) return FAILED;
  return grows(a) ? UNBOUNDED : FITTED;
}

/** Adds the logarithm of a fitted density at each point to `logs`; with `gaussian`, that of its first two moments. */
export function addLogPrior(count: i32, points: usize, fit: usize, gaussian: bool, logs: usize): void {
  const a = fit + bytes(2), mean = splat(get(fit, 0)), scale = splat(1 / get(fit, 1));
  const constant = splat((gaussian ? -0.9189385332046728 : get(a, 0)) - log(get(fit, 1)));
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const x = mul(sub(v128.load(points + at), mean), scale);
    const exponent = gaussian ? mul(mul(x, x), splat(-0.5)) : quartic(a, x);
    v128.store(logs + at, add(v128.load(logs + at), add(exponent, constant)));
  }
}
