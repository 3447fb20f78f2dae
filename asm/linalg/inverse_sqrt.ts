// The symmetric inverse square root, from matrix products alone when the matrix is well conditioned.
//
// Scaled Newton-Schulz steps (Higham 2008, chapter 6) squeeze the spectrum toward 1 while keeping
// A^-1/2 = Z M^-1/2. Once it is narrow, a polynomial close to Chebyshev's for M^-1/2 is summed in blocks of four powers
// (Paterson and Stockmeyer 1973). All these matrices commute, so each product is symmetric and costs half.
import { bytes, fma, get, mul, put, splat, storeLanes } from "../simd";
import { addToDiagonal, axpy, copy, dot, scale } from "../vector/blas";
import { symmetricEigen } from "./eigen";
import { symmetricProduct } from "./gemm";

/** Past this condition number the eigensolver is as fast, and more accurate. */
const WORST_CONDITION = 200.0;
/** With a spectrum this close to 1, four blocks of the series reach rounding level. */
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

/** out = c0 I + c1 T + c2 T^2 + c3 T^3 + `fourth` T^4, from the four matrices at `powers`. */
function block(size: i32, powers: usize, c: usize, fourth: f64, out: usize): void {
  const area = bytes(size * size), c1 = splat(get(c, 1)), c2 = splat(get(c, 2)), c3 = splat(get(c, 3)), c4 = splat(fourth);
  for (let i: usize = 0; i < area; i += 16) {
    const at = powers + i, low = fma(c2, v128.load(at + area), mul(c1, v128.load(at)));
    storeLanes(out + i, fma(c4, v128.load(at + 3 * area), fma(c3, v128.load(at + 2 * area), low)), i + 8 < area);
  }
  addToDiagonal(size, get(c, 0), out);
}

/**
 * Writes `factor` (I - radius T)^-1/2 to `out`, given T, whose spectrum lies in [-1, 1], and its square in the first
 * two of four matrices at `powers`.
 */
function series(size: i32, radius: f64, factor: f64, powers: usize, out: usize, spare: usize, coefficients: usize): void {
  const area = bytes(size * size), blocks = radius < 0.004 ? 1 : radius < 0.066 ? 2 : radius < 0.19 ? 3 : 4;
  economize(4 * blocks, radius, coefficients);
  scale(4 * blocks + 1, factor, coefficients, coefficients);
  product(size, powers, powers + area, 0, powers + 2 * area);
  product(size, powers + area, powers + area, 0, powers + 3 * area);
  for (let k = blocks - 1; k >= 0; k--) {
    const sum = k & 1 ? spare : out, first = k == blocks - 1;
    block(size, powers, coefficients + bytes(4 * k), first ? get(coefficients, 4 * blocks) : 0, sum);
    if (!first) product(size, powers + 3 * area, k & 1 ? out : spare, 1, sum);
  }
}

/** Turns X, whose spectrum lies in [0, 2 half], into T = I - X / half at `t`, and X^2 after it into T^2. */
function centre(size: i32, x: usize, half: f64, t: usize): void {
  const count = size * size, square = t + bytes(count), inverse = 1 / half;
  scale(count, -inverse, x, t);
  scale(count, inverse * inverse, square, square);
  axpy(count, 2, t, square);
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
