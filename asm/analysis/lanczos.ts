// Lanczos iterations for six local analyses at once, one to a lane.
//
// Every array here has rows of six doubles. Lane j works with K = D G D, where G = Y Y^T is shared by all lanes and
// D holds the square roots of lane j's taper weights. From a start vector u, the iteration gives both (I + K)^-1 u and
// g(K) u, with g(x) = ((1 + x)^-1/2 - 1) / x, as combinations of one basis.
import { add, bytes, div, fma, fnma, get, high, low, mul, splat } from "../simd";
import { gemm } from "../linalg/gemm";
import { fill } from "../vector/blas";

export const LANES = 6;
export const ROW: usize = 48;
export const MOST_STEPS = 64;
const TOLERANCE = 1e-12;

// The small arrays of one iteration, as offsets into a block of SMALL_ROWS rows. Row 0 of BETA holds the length of u.
const ALPHA: usize = 0, BETA: usize = 66 * ROW, PIVOT: usize = 132 * ROW, RATIO: usize = 198 * ROW;
export const INVERSE: usize = 264 * ROW, ROOT: usize = 330 * ROW;
export const SMALL_ROWS = 396;

/** A row of `rules` is a count and then pairs of shift and weight; row k serves spectra of 1 + K up to 2^(k + 1). */
const RULE_ROW: usize = 512, RULE_COUNT = 24;

/** Scales w to length 1 in each lane, given its squared lengths in `length`, and writes D w to `tapered`. */
function normalize(count: i32, w: usize, length: usize, taper: usize, tapered: usize): void {
  const n0 = f64x2.sqrt(v128.load(length)), n1 = f64x2.sqrt(v128.load(length, 16)), n2 = f64x2.sqrt(v128.load(length, 32));
  v128.store(length, n0), v128.store(length, n1, 16), v128.store(length, n2, 32);
  const f0 = reciprocal(n0), f1 = reciprocal(n1), f2 = reciprocal(n2);
  for (let i: usize = 0, end = <usize>count * ROW; i < end; i += ROW) {
    const q0 = mul(f0, v128.load(w + i)), q1 = mul(f1, v128.load(w + i, 16)), q2 = mul(f2, v128.load(w + i, 32));
    v128.store(w + i, q0), v128.store(w + i, q1, 16), v128.store(w + i, q2, 32);
    v128.store(tapered + i, mul(q0, v128.load(taper + i)));
    v128.store(tapered + i, mul(q1, v128.load(taper + i, 16)), 16);
    v128.store(tapered + i, mul(q2, v128.load(taper + i, 32)), 32);
  }
}

/** Zero for zero: a lane whose Krylov space is exhausted goes on with zero vectors. */
@inline function reciprocal(x: v128): v128 { return v128.and(div(splat(1), x), f64x2.gt(x, splat(0))); }

/** w = D w - factor previous, and then out = w . q. */
function taperAndProject(count: i32, w: usize, taper: usize, factor: usize, previous: usize, q: usize, out: usize): void {
  const b0 = v128.load(factor), b1 = v128.load(factor, 16), b2 = v128.load(factor, 32);
  let s0 = splat(0), s1 = s0, s2 = s0;
  for (let i: usize = 0, end = <usize>count * ROW; i < end; i += ROW) {
    const w0 = fnma(b0, v128.load(previous + i), mul(v128.load(w + i), v128.load(taper + i)));
    const w1 = fnma(b1, v128.load(previous + i, 16), mul(v128.load(w + i, 16), v128.load(taper + i, 16)));
    const w2 = fnma(b2, v128.load(previous + i, 32), mul(v128.load(w + i, 32), v128.load(taper + i, 32)));
    v128.store(w + i, w0), v128.store(w + i, w1, 16), v128.store(w + i, w2, 32);
    s0 = fma(w0, v128.load(q + i), s0), s1 = fma(w1, v128.load(q + i, 16), s1), s2 = fma(w2, v128.load(q + i, 32), s2);
  }
  v128.store(out, s0), v128.store(out, s1, 16), v128.store(out, s2, 32);
}

/** w -= factor q, and then out = w . w. */
function subtractAndMeasure(count: i32, w: usize, factor: usize, q: usize, out: usize): void {
  const a0 = v128.load(factor), a1 = v128.load(factor, 16), a2 = v128.load(factor, 32);
  let s0 = splat(0), s1 = s0, s2 = s0;
  for (let i: usize = 0, end = <usize>count * ROW; i < end; i += ROW) {
    const w0 = fnma(a0, v128.load(q + i), v128.load(w + i)), w1 = fnma(a1, v128.load(q + i, 16), v128.load(w + i, 16));
    const w2 = fnma(a2, v128.load(q + i, 32), v128.load(w + i, 32));
    v128.store(w + i, w0), v128.store(w + i, w1, 16), v128.store(w + i, w2, 32);
    s0 = fma(w0, w0, s0), s1 = fma(w1, w1, s1), s2 = fma(w2, w2, s2);
  }
  v128.store(out, s0), v128.store(out, s1, 16), v128.store(out, s2, 32);
}

/** Follows the relative residual of (I + K) z = u through the pivots of I + T, and says whether all lanes are done. */
function converged(step: i32, small: usize): bool {
  let done = true;
  for (let lane = small; lane < small + ROW; lane += 16) {
    const at = lane + step * ROW, beta = v128.load(at, BETA);
    let pivot = add(v128.load(at, ALPHA), splat(1)), residual = pivot;
    if (step) {
      pivot = fnma(mul(beta, beta), v128.load(lane, PIVOT), pivot);
      residual = v128.load(lane, RATIO);
    }
    const inverse = div(splat(1), pivot);
    residual = mul(mul(residual, inverse), v128.load(at, BETA + ROW));
    v128.store(lane, inverse, PIVOT), v128.store(lane, residual, RATIO);
    if (!i64x2.all_true(f64x2.lt(f64x2.abs(residual), splat(TOLERANCE)))) done = false;
  }
  return done;
}

/**
 * Builds the basis from Y x, which is in the first `count` rows of `basis`. `gram` is G, or 0 to multiply by Y and its
 * transpose in turn, through `thin`. Returns the number of steps taken, or 0 if MOST_STEPS were too few.
 */
export function iterate(
  count: i32, members: i32, y: usize, gram: usize, taper: usize, basis: usize, tapered: usize, thin: usize, small: usize,
): i32 {
  const area = <usize>count * ROW, yRow = bytes(members), zeros = small + ROOT;
  fill(LANES, 0, zeros);
  taperAndProject(count, basis, taper, zeros, taper, basis, small + BETA);
  normalize(count, basis, small + BETA, taper, tapered);
  for (let step = 0; step < MOST_STEPS; step++) {
    const q = basis + step * area, w = q + area, alpha = small + ALPHA + step * ROW, beta = small + BETA + step * ROW;
    if (gram) {
      gemm(count, LANES, count, 1, gram, bytes(count), 8, tapered, ROW, 0, w, ROW);
    } else {
      gemm(members, LANES, count, 1, y, 8, yRow, tapered, ROW, 0, thin, ROW);
      gemm(count, LANES, members, 1, y, yRow, 8, thin, ROW, 0, w, ROW);
    }
    taperAndProject(count, w, taper, step ? beta : zeros, step ? q - area : q, q, alpha);
    subtractAndMeasure(count, w, alpha, q, beta + ROW);
    normalize(count, w, beta + ROW, taper, tapered);
    if (converged(step, small)) return step + 1;
  }
  return 0;
}

/** out += weight |u| (shift I + T)^-1 e1, eliminating from the last row up. */
function addResolvent(steps: i32, small: usize, shift: f64, weight: f64, out: usize): void {
  const end = <usize>steps * ROW;
  fill(LANES, 0, small + PIVOT + end);
  for (let i = end; i > 0;) {
    i -= 16;
    const at = small + i, beta = v128.load(at, BETA + ROW);
    const pivot = fnma(mul(beta, beta), v128.load(at, PIVOT + ROW), add(v128.load(at, ALPHA), splat(shift)));
    v128.store(at, div(splat(1), pivot), PIVOT);
  }
  fill(LANES, -weight, small + RATIO);
  for (let i: usize = 0; i < end; i += 16) {
    const at = small + i, term = mul(mul(v128.load(at, BETA), v128.load(at, PIVOT)), f64x2.neg(v128.load(at, RATIO)));
    v128.store(at, term, RATIO + ROW);
    v128.store(out + i, add(v128.load(out + i), term));
  }
}

/**
 * Writes the coefficients of (I + K)^-1 u at INVERSE and those of g(K) u at ROOT. A rule (1 + x)^-1/2 = sum of
 * w / (1 + x + s) gives g(x) = -sum of w / ((1 + s) (1 + x + s)). Returns false if no rule reaches far enough.
 */
export function solveSmall(steps: i32, small: usize, rules: usize): bool {
  let bound = splat(0);
  for (let i: usize = 0; i < <usize>steps * ROW; i += 16) {
    const above = i < ROW ? splat(0) : v128.load(small + i, BETA);
    bound = f64x2.pmax(bound, add(add(v128.load(small + i, ALPHA), above), v128.load(small + i, BETA + ROW)));
  }
  let index = 0;
  for (let reach = 2.0; reach < 1 + max(low(bound), high(bound)); reach *= 2) if (++index == RULE_COUNT) return false;
  const rule = rules + index * RULE_ROW;
  fill(steps * LANES, 0, small + INVERSE);
  fill(steps * LANES, 0, small + ROOT);
  addResolvent(steps, small, 1, 1, small + INVERSE);
  for (let k = 0; k < <i32>get(rule, 0); k++) {
    const shift = 1 + get(rule, 2 * k + 1);
    addResolvent(steps, small, shift, -get(rule, 2 * k + 2) / shift, small + ROOT);
  }
  return true;
}

/** out = D (the basis combined with `coefficients`). */
export function combine(count: i32, steps: i32, basis: usize, coefficients: usize, taper: usize, out: usize): void {
  const area = <usize>count * ROW;
  for (let i: usize = 0; i < area; i += ROW) {
    let s0 = splat(0), s1 = s0, s2 = s0;
    for (let k = 0, q = basis + i, c = coefficients; k < steps; k++, q += area, c += ROW) {
      s0 = fma(v128.load(q), v128.load(c), s0), s1 = fma(v128.load(q, 16), v128.load(c, 16), s1);
      s2 = fma(v128.load(q, 32), v128.load(c, 32), s2);
    }
    v128.store(out + i, mul(s0, v128.load(taper + i)));
    v128.store(out + i, mul(s1, v128.load(taper + i, 16)), 16);
    v128.store(out + i, mul(s2, v128.load(taper + i, 32)), 32);
  }
}
