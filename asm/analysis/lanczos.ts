// Lanczos iterations for six local analyses at once, one to a lane.
//
// Every array here has rows of six doubles. Lane j works with K = G W, where G = Y Y^T is shared by all lanes and W
// holds lane j's taper weights. K is symmetric in the inner product a . W b. From a start vector u, the iteration gives
// both (I + K)^-1 u and g(K) u, with g(x) = ((1 + x)^-1/2 - 1) / x, as combinations of one basis. The basis is not
// normalised, which saves a pass over each vector; the factors that would do that are kept beside it.
import { add, bytes, div, fma, fnma, get, high, low, mul, splat } from "../simd";
import { gemm } from "../linalg/gemm";
import { fill } from "../vector/blas";

export const LANES = 6;
export const ROW: usize = 48;
export const MOST_STEPS = 64;
const TOLERANCE = 1e-12;

// The small arrays of one iteration, as offsets into a block of SMALL_ROWS rows. Row 0 of BETA holds the length of u,
// and FACTOR the reciprocals of BETA. The last two have a row for each shift of a rule, and PIVOTS that for each step.
const ALPHA: usize = 0, BETA: usize = 66 * ROW, FACTOR: usize = 132 * ROW;
const INVERSE: usize = 198 * ROW, ROOT: usize = 264 * ROW;
const PIVOT: usize = 330 * ROW, RESIDUAL: usize = 331 * ROW, ALONG: usize = 332 * ROW, BACK: usize = 333 * ROW;
const TERMS: usize = 334 * ROW, PIVOTS: usize = 366 * ROW;
export const SMALL_ROWS = 366 + 32 * (MOST_STEPS + 1);

/** A row of `rules` is a count and then pairs of shift and weight; row k serves spectra of 1 + K up to 2^(k + 1). */
const RULE_ROW: usize = 512, RULE_COUNT = 24;

/** Zero for zero: a lane whose Krylov space is exhausted goes on with zero vectors. */
@inline function reciprocal(x: v128): v128 { return v128.and(div(splat(1), x), f64x2.gt(x, splat(0))); }

/** out = a . b. */
function project(count: i32, a: usize, b: usize, out: usize): void {
  let s0 = splat(0), s1 = s0, s2 = s0;
  for (const end = a + <usize>count * ROW; a < end; a += ROW, b += ROW) {
    s0 = fma(v128.load(a), v128.load(b), s0), s1 = fma(v128.load(a, 16), v128.load(b, 16), s1);
    s2 = fma(v128.load(a, 32), v128.load(b, 32), s2);
  }
  v128.store(out, s0), v128.store(out, s1, 16), v128.store(out, s2, 32);
}

/** One vector of `orthogonalize`. Where the taper is zero nothing would bound w, so it is cleared. Returns w W w. */
@inline function reduce(
  w: usize, own: v128, v: usize, along: v128, previous: usize, back: v128, taper: usize, tapered: usize,
): v128 {
  const weight = v128.load(taper), whole = fnma(along, v128.load(v), fnma(back, v128.load(previous), mul(own, v128.load(w))));
  const kept = v128.and(whole, f64x2.gt(weight, splat(0))), product = mul(kept, weight);
  v128.store(w, kept), v128.store(tapered, product);
  return mul(kept, product);
}

/**
 * w = `own` w - ALONG v - BACK `previous`, and `tapered` = W w. Its length goes to row `step` of BETA, and the
 * reciprocal to FACTOR. Two lanes go at a time, since the factors of all six would not fit the registers.
 */
function orthogonalize(
  count: i32, w: usize, own: usize, v: usize, previous: usize, taper: usize, tapered: usize, step: i32, small: usize,
): void {
  for (let lane: usize = 0; lane < ROW; lane += 16) {
    const factor = v128.load(own + lane), along = v128.load(small + lane, ALONG), back = v128.load(small + lane, BACK);
    let squares = splat(0);
    for (let i = lane, end = <usize>count * ROW; i < end; i += ROW) {
      squares = add(squares, reduce(w + i, factor, v + i, along, previous + i, back, taper + i, tapered + i));
    }
    const at = small + step * ROW + lane, length = f64x2.sqrt(squares);
    v128.store(at, length, BETA), v128.store(at, reciprocal(length), FACTOR);
  }
}

/** Turns row `step` of ALPHA from v . W K v into alpha, and sets the multiples of the last two vectors to take off. */
function recur(step: i32, small: usize): void {
  for (let lane = small; lane < small + ROW; lane += 16) {
    const at = lane + step * ROW, factor = v128.load(at, FACTOR), alpha = mul(mul(v128.load(at, ALPHA), factor), factor);
    v128.store(at, alpha, ALPHA), v128.store(lane, mul(alpha, factor), ALONG);
    if (step) v128.store(lane, mul(v128.load(at, BETA), v128.load(at, FACTOR - ROW)), BACK);
  }
}

/** Follows the relative residual of (I + K) z = u through the pivots of I + T, and says whether all lanes are done. */
function converged(step: i32, small: usize): bool {
  let done = true;
  for (let lane = small; lane < small + ROW; lane += 16) {
    const at = lane + step * ROW, beta = v128.load(at, BETA);
    let pivot = add(v128.load(at, ALPHA), splat(1)), residual = pivot;
    if (step) {
      pivot = fnma(mul(beta, beta), v128.load(lane, PIVOT), pivot);
      residual = v128.load(lane, RESIDUAL);
    }
    const inverse = div(splat(1), pivot);
    residual = mul(mul(residual, inverse), v128.load(at, BETA + ROW));
    v128.store(lane, inverse, PIVOT), v128.store(lane, residual, RESIDUAL);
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
  const area = <usize>count * ROW, yRow = bytes(members);
  fill(LANES, 1, small + PIVOT), fill(2 * LANES, 0, small + ALONG);
  orthogonalize(count, basis, small + PIVOT, taper, taper, taper, tapered, 0, small);
  for (let step = 0; step < MOST_STEPS; step++) {
    const v = basis + step * area, w = v + area, at = small + step * ROW;
    if (gram) {
      gemm(count, LANES, count, 1, gram, bytes(count), 8, tapered, ROW, 0, w, ROW);
      project(count, tapered, w, at + ALPHA);
    } else {
      gemm(members, LANES, count, 1, y, 8, yRow, tapered, ROW, 0, thin, ROW);
      project(members, thin, thin, at + ALPHA);
      gemm(count, LANES, members, 1, y, yRow, 8, thin, ROW, 0, w, ROW);
    }
    recur(step, small);
    orthogonalize(count, w, at + FACTOR, v, step ? v - area : v, taper, tapered, step + 1, small);
    if (converged(step, small)) return step + 1;
  }
  return 0;
}

/** Shift k of a rule, plus 1. Shift 0 stands for the inverse itself. */
@inline function shiftOf(rule: usize, k: i32): f64 { return k ? 1 + get(rule, 2 * k - 1) : 1; }

/**
 * The reciprocal pivots of shift I + T for each shift, eliminating from the last row up. The shifts are the inner loop,
 * so that their divisions overlap.
 */
function eliminate(steps: i32, shifts: i32, rule: usize, small: usize): void {
  const stride = <usize>shifts * ROW;
  fill(shifts * LANES, 0, small + PIVOTS + steps * stride);
  for (let step = steps - 1; step >= 0; step--) {
    for (let lane = small; lane < small + ROW; lane += 16) {
      const alpha = v128.load(lane + step * ROW, ALPHA), beta = v128.load(lane + step * ROW, BETA + ROW), square = mul(beta, beta);
      for (let k = 0, at = lane + PIVOTS + step * stride; k < shifts; k++, at += ROW) {
        v128.store(at, div(splat(1), fnma(square, v128.load(at + stride), add(alpha, splat(shiftOf(rule, k))))));
      }
    }
  }
}

/** Substitutes down for |u| e1. The first shift's solution goes to INVERSE, and the others' weighted sum to ROOT. */
function substitute(steps: i32, shifts: i32, rule: usize, small: usize): void {
  for (let k = 0; k < shifts; k++) fill(LANES, k ? get(rule, 2 * k) / shiftOf(rule, k) : -1, small + TERMS + k * ROW);
  for (let step = 0; step < steps; step++) {
    for (let lane = small; lane < small + ROW; lane += 16) {
      const at = lane + step * ROW, beta = f64x2.neg(v128.load(at, BETA)), pivots = lane + PIVOTS + step * shifts * ROW;
      let total = splat(0);
      for (let k: usize = 0; k < <usize>shifts * ROW; k += ROW) {
        const term = mul(mul(beta, v128.load(pivots + k)), v128.load(lane + k, TERMS));
        v128.store(lane + k, term, TERMS);
        if (k) total = add(total, term);
      }
      v128.store(at, mul(v128.load(lane, TERMS), v128.load(at, FACTOR)), INVERSE);
      v128.store(at, mul(total, v128.load(at, FACTOR)), ROOT);
    }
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
  const rule = rules + index * RULE_ROW, shifts = 1 + <i32>get(rule, 0);
  eliminate(steps, shifts, rule, small);
  substitute(steps, shifts, rule, small);
  return true;
}

@inline function storeTapered(out: usize, taper: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(out, mul(a, v128.load(taper))), v128.store(out, mul(b, v128.load(taper, ROW)), ROW);
  v128.store(out, mul(c, v128.load(taper, 2 * ROW)), 2 * ROW), v128.store(out, mul(d, v128.load(taper, 3 * ROW)), 3 * ROW);
}

/** Writes W (I + K)^-1 u and W g(K) u. It takes four rows at a time, so both overrun by up to three. */
export function combine(count: i32, steps: i32, basis: usize, small: usize, taper: usize, inverse: usize, root: usize): void {
  const area = <usize>count * ROW;
  for (let lane: usize = 0; lane < ROW; lane += 16) {
    for (let i = lane; i < area; i += 4 * ROW) {
      let p0 = splat(0), p1 = p0, p2 = p0, p3 = p0, q0 = p0, q1 = p0, q2 = p0, q3 = p0;
      for (let k = steps, v = basis + i, c = small + lane; k > 0; k--, v += area, c += ROW) {
        const a = v128.load(c, INVERSE), b = v128.load(c, ROOT);
        let x = v128.load(v);
        p0 = fma(x, a, p0), q0 = fma(x, b, q0), x = v128.load(v, ROW);
        p1 = fma(x, a, p1), q1 = fma(x, b, q1), x = v128.load(v, 2 * ROW);
        p2 = fma(x, a, p2), q2 = fma(x, b, q2), x = v128.load(v, 3 * ROW);
        p3 = fma(x, a, p3), q3 = fma(x, b, q3);
      }
      storeTapered(inverse + i, taper + i, p0, p1, p2, p3);
      storeTapered(root + i, taper + i, q0, q1, q2, q3);
    }
  }
}
