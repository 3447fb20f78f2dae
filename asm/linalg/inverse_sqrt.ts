// The symmetric inverse square root, from matrix products alone when the matrix is well conditioned.
//
// Scaled Newton-Schulz steps (Higham 2008, chapter 6) squeeze the spectrum toward 1 while keeping
// A^-1/2 = Z M^-1/2. Once it is narrow, a polynomial close to Chebyshev's for M^-1/2 is evaluated as a difference of two
// squares. All these matrices commute, so each product is symmetric and costs half.
import { bytes, fma, get, mul, put, splat, storeLanes } from "../simd";
import { addToDiagonal, axpy, copy, dot, scale } from "../vector/blas";
import { symmetricEigen } from "./eigen";
import { symmetricProduct } from "./gemm";

/** Past this condition number the eigensolver is as fast, and more accurate. */
const WORST_CONDITION = 200.0;
/** With a spectrum this close to 1, a polynomial of degree 16 reaches rounding level. */
const SERIES_RADIUS = 0.3;
/** The last power that counts in the binomial series at that radius. */
const MOST_TERMS = 31;

@inline function product(size: i32, a: usize, b: usize, beta: f64, c: usize): void {
  symmetricProduct(size, size, 1, a, bytes(size), 8, b, bytes(size), beta, c);
}

/**
 * The coefficients of a polynomial for (1 - radius t)^-1/2 on [-1, 1]. Each higher power of the binomial series is
 * removed in turn, with a multiple of the Chebyshev polynomial of its degree (Lanczos's economisation).
 */
function economize(degree: i32, radius: f64, out: usize): void {
  let last = 0;
  put(out, 0, 1);
  for (; last < degree || last < MOST_TERMS && get(out, last) > 1e-15; last++) {
    put(out, last + 1, get(out, last) * radius * (last + 0.5) / (last + 1));
  }
  for (let n = last; n > degree; n--) {
    for (let k = n, term = get(out, n); k >= 2; k -= 2) {
      term *= <f64>(k * (1 - k)) / <f64>((n - k + 2) * (n + k - 2));
      put(out, k - 2, get(out, k - 2) - term);
    }
  }
}

/**
 * Finds the polynomial `root`, of the given degree, whose square has the upper half of the coefficients of p. Adds
 * `lift` to its constant term, and replaces p by root^2 - p.
 */
function extractRoot(degree: i32, p: usize, lift: f64, root: usize): void {
  const top = sqrt(get(p, 2 * degree));
  put(root, degree, top);
  for (let k = degree - 1; k >= 0; k--) {
    let rest = get(p, degree + k);
    for (let i = k + 1; i < degree; i++) rest -= get(root, i) * get(root, degree + k - i);
    put(root, k, rest * (0.5 / top));
  }
  put(root, 0, get(root, 0) + lift);
  for (let k = 0; k <= degree; k++) {
    let square: f64 = 0;
    for (let i = 0; i <= k; i++) square += get(root, i) * get(root, k - i);
    put(p, k, square - get(p, k));
  }
}

/** Coefficient k of a polynomial, in both lanes. */
@inline function coefficient(c: usize, k: i32, degree: i32): v128 { return splat(k <= degree ? get(c, k) : 0); }

/**
 * Two polynomials in T, of a degree from 2 to 4, in one pass over the powers. The first is written to `first`. The second is
 * written to `second`, which may be T itself, after `base` is added to it if `adding` is set.
 */
@inline function polynomials(
  size: i32, degree: i32, powers: usize, a: usize, first: usize, b: usize, adding: bool, base: usize, second: usize,
): void {
  const area = bytes(size * size), square = powers + area;
  const cube = degree > 2 ? square + area : square, fourth = degree > 3 ? cube + area : square;
  const a1 = splat(get(a, 1)), a2 = splat(get(a, 2)), a3 = coefficient(a, 3, degree), a4 = coefficient(a, 4, degree);
  const b1 = splat(get(b, 1)), b2 = splat(get(b, 2)), b3 = coefficient(b, 3, degree), b4 = coefficient(b, 4, degree);
  for (let i: usize = 0; i < area; i += 16) {
    const t1 = v128.load(powers + i), t2 = v128.load(square + i), t3 = v128.load(cube + i), t4 = v128.load(fourth + i);
    const linear = adding ? fma(b1, t1, v128.load(base + i)) : mul(b1, t1);
    storeLanes(first + i, fma(a4, t4, fma(a3, t3, fma(a2, t2, mul(a1, t1)))), i + 8 < area);
    storeLanes(second + i, fma(b4, t4, fma(b3, t3, fma(b2, t2, linear))), i + 8 < area);
  }
  addToDiagonal(size, get(a, 0), first);
  addToDiagonal(size, get(b, 0), second);
}

/**
 * Writes `factor` (I - radius T)^-1/2 to `out`, given T, whose spectrum lies in [-1, 1], and its square in the first
 * two of four matrices at `powers`. With the powers up to s, a polynomial of degree 4 s is (Q + E) (Q - E) + F, where Q
 * has degree 2 s, E has s and F less, and that takes only two more products. `p` holds 32 doubles.
 */
function series(size: i32, radius: f64, factor: f64, powers: usize, out: usize, spare: usize, p: usize): void {
  const area = bytes(size * size), s = radius < 0.066 ? 2 : radius < 0.19 ? 3 : 4, q = p + bytes(17), e = q + bytes(9);
  economize(4 * s, radius, p);
  extractRoot(2 * s, p, 0.5, q);
  extractRoot(s, p, 0, e);
  for (let k = 2; k < s; k++) product(size, powers, powers + (k - 1) * area, 0, powers + k * area);
  // Q + E is its powers below s, plus T^s times the rest.
  axpy(s + 1, 1, e, q);
  const below = p + bytes(s + 1);
  copy(s, q, below), put(below, s, 0), put(p, s, 0);
  polynomials(size, s, powers, q + bytes(s), out, below, false, 0, spare);
  product(size, powers + (s - 1) * area, out, 1, spare);
  scale(s + 1, -2, e, e);
  polynomials(size, s, powers, p, out, e, true, spare, powers);
  symmetricProduct(size, size, factor, spare, bytes(size), 8, powers, bytes(size), factor, out);
}

/** Turns X, whose spectrum lies in [0, 2 half], into T = I - X / half at `t`, and X^2 after it into T^2. */
function centre(size: i32, x: usize, half: f64, t: usize): void {
  const area = bytes(size * size), square = t + area, factor = splat(-1 / half), two = splat(2);
  for (let i: usize = 0; i < area; i += 16) {
    const scaled = mul(factor, v128.load(x + i));
    storeLanes(square + i, fma(mul(factor, factor), v128.load(square + i), mul(two, scaled)), i + 8 < area);
    storeLanes(t + i, scaled, i + 8 < area);
  }
  addToDiagonal(size, 1, t);
  addToDiagonal(size, 1, square);
}

/** Squeezes the spectrum of M from [least, greatest] to [the value returned, 1], and writes Z. */
function squeeze(size: i32, m: usize, least: f64, greatest: f64, z: usize, work: usize): f64 {
  const count = size * size, step = work, spare = work + bytes(count);
  for (let started = false; !started || 1 - least > SERIES_RADIUS * (1 + least); started = true, greatest = 1) {
    // With this scale, x (3 - x)^2 / 4 is the same at both ends of the spectrum.
    const factor = 3 / (least + sqrt(least * greatest) + greatest), root = sqrt(factor);
    scale(count, -0.5 * factor * root, m, step);
    addToDiagonal(size, 1.5 * root, step);
    product(size, step, m, 0, spare);
    product(size, spare, step, 0, m);
    if (started) product(size, z, step, 0, spare);
    copy(count, started ? spare : step, z);
    least *= factor * (1.5 - 0.5 * factor * least) * (1.5 - 0.5 * factor * least);
  }
  return least;
}

/** (shift I + G)^-1/2, for G with no eigenvalue above `reach`. */
function byProducts(size: i32, shift: f64, g: usize, reach: f64, out: usize, work: usize): void {
  const count = size * size, area = bytes(count), square = work + area, spare = work + 4 * area, small = spare + area;
  // The norm of the square, which the series needs anyway, is a closer bound. It holds fourth powers, so it can overflow.
  const hopeful = reach < 3 * shift && shift > 1e-30 && shift < 1e30;
  if (hopeful) {
    product(size, g, g, 0, square);
    reach = sqrt(sqrt(dot(count, square, square)));
  }
  const half = max(reach / 2, 1e-18 * shift);
  if (hopeful && half <= SERIES_RADIUS * (shift + half)) {
    centre(size, g, half, work);
    return series(size, half / (shift + half), 1 / sqrt(shift + half), work, out, spare, small);
  }
  addToDiagonal(size, shift, g);
  const least = squeeze(size, g, shift, shift + reach, out, work), middle = (1 + least) / 2;
  scale(count, -1 / (1 - middle), g, work);
  addToDiagonal(size, middle / (1 - middle), work);
  product(size, work, work, 0, square);
  series(size, 1 / middle - 1, 1 / sqrt(middle), work, g, spare, small);
  product(size, out, g, 0, work);
  copy(count, work, out);
}

function byEigenvectors(size: i32, a: usize, least: f64, out: usize, work: usize): bool {
  const row = bytes(size), values = work + size * row;
  if (!symmetricEigen(size, a, values, work, values + row)) return false;
  for (let i = 0; i < size; i++) {
    const value = max(get(values, i), least);
    if (!(value > 0)) return false;
    scale(size, 1 / sqrt(value), work + i * row, a + i * row);
  }
  symmetricProduct(size, size, 1, work, 8, row, a, row, 0, out);
  return true;
}

/**
 * out = (shift I + G)^-1/2 for a positive semi-definite G, which is destroyed. `work` holds 5 `size`^2 + 32 doubles.
 * Returns false if the sum is not positive definite or not finite.
 */
export function inverseSqrt(size: i32, shift: f64, g: usize, out: usize, work: usize): bool {
  const reach = sqrt(dot(size * size, g, g));
  if (!(shift + reach < Infinity)) return false;
  if (shift + reach < WORST_CONDITION * shift) {
    byProducts(size, shift, g, reach, out, work);
    return true;
  }
  addToDiagonal(size, shift, g);
  return byEigenvectors(size, g, shift, out, work);
}
