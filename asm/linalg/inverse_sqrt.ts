// The symmetric inverse square root, from matrix products alone when the matrix is well conditioned.
//
// Scaled Newton-Schulz steps (Higham 2008, chapter 6) squeeze the spectrum toward 1 while keeping
// A^-1/2 = Z M^-1/2. Once it is narrow, the binomial series of M^-1/2 is summed in blocks of four powers (Paterson and
// Stockmeyer 1973). All these matrices commute, so each product is symmetric and costs half.
import { bytes, get } from "../simd";
import { addToDiagonal, axpy, copy, dot, scale } from "../vector/blas";
import { symmetricEigen } from "./eigen";
import { symmetricProduct } from "./gemm";

/** Past this condition number the eigensolver is as fast, and more accurate. */
const WORST_CONDITION = 200.0;
/** With a spectrum this close to 1, four blocks of the series reach rounding level. */
const SERIES_RADIUS = 0.16;

@inline function product(size: i32, a: usize, b: usize, beta: f64, c: usize): void {
  symmetricProduct(size, size, 1, a, bytes(size), 8, b, bytes(size), beta, c);
}

/** The coefficient of e^power in (1 - e)^-1/2. */
function binomial(power: i32): f64 {
  let value: f64 = 1;
  for (let k = 1; k <= power; k++) value *= (k - 0.5) / k;
  return value;
}

/** (I - E)^-1/2, given E in the first of four matrices at `powers`. Returns `sum` or `spare`, whichever holds it. */
function series(size: i32, radius: f64, powers: usize, sum: usize, spare: usize): usize {
  const count = size * size, area = bytes(count), fourth = radius * radius * radius * radius;
  product(size, powers, powers, 0, powers + area);
  product(size, powers, powers + area, 0, powers + 2 * area);
  product(size, powers + area, powers + area, 0, powers + 3 * area);
  let blocks = 1;
  for (let rest = fourth * radius; rest > 3e-14 && blocks < 4; rest *= fourth) blocks++;
  for (let block = blocks - 1; block >= 0; block--) {
    scale(count, binomial(4 * block + 1), powers, spare);
    axpy(count, binomial(4 * block + 2), powers + area, spare);
    axpy(count, binomial(4 * block + 3), powers + 2 * area, spare);
    addToDiagonal(size, binomial(4 * block), spare);
    if (block == blocks - 1) axpy(count, binomial(4 * blocks), powers + 3 * area, spare);
    else product(size, powers + 3 * area, sum, 1, spare);
    const swap = sum;
    sum = spare, spare = swap;
  }
  return sum;
}

function byProducts(size: i32, m: usize, least: f64, greatest: f64, out: usize, work: usize): void {
  const count = size * size, area = bytes(count), step = work, spare = work + area;
  let started = false;
  while (greatest - least > SERIES_RADIUS * (greatest + least)) {
    // With this scale, x (3 - x)^2 / 4 is the same at both ends of the spectrum.
    const factor = 3 / (least + sqrt(least * greatest) + greatest), root = sqrt(factor);
    scale(count, -0.5 * factor * root, m, step);
    addToDiagonal(size, 1.5 * root, step);
    product(size, step, m, 0, spare);
    product(size, spare, step, 0, m);
    if (started) product(size, out, step, 0, spare);
    copy(count, started ? spare : step, out);
    started = true;
    least *= factor * (1.5 - 0.5 * factor * least) * (1.5 - 0.5 * factor * least);
    greatest = 1;
  }
  const middle = (least + greatest) / 2;
  scale(count, -1 / middle, m, work);
  addToDiagonal(size, 1, work);
  const result = series(size, greatest / middle - 1, work, m, work + 4 * area);
  if (started) product(size, out, result, 0, work);
  scale(count, 1 / sqrt(middle), started ? work : result, out);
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
 * out = (shift I + G)^-1/2 for a positive semi-definite G, which is destroyed. `work` holds 5 `size`^2 doubles.
 * Returns false if the sum is not positive definite or not finite.
 */
export function inverseSqrt(size: i32, shift: f64, g: usize, out: usize, work: usize): bool {
  const greatest = shift + sqrt(dot(size * size, g, g));
  if (!(greatest < Infinity)) return false;
  addToDiagonal(size, shift, g);
  if (!(greatest < WORST_CONDITION * shift)) return byEigenvectors(size, g, shift, out, work);
  byProducts(size, g, shift, greatest, out, work);
  return true;
}
