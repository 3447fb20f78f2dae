// Operations on each row of a matrix. In an ensemble a row is one variable and a column is one member.
import { add, bytes, fma, get, getInt, loadOne, low, mul, put, splat, storeOne, sub, total } from "../simd";
import { affine, axpy, copy, dot, fill, scale, sum } from "./blas";

function squaredDistance(count: i32, x: usize, origin: f64): f64 {
  const o = splat(origin);
  let even = splat(0), odd = splat(0), rest: f64 = 0;
  for (const end = x + bytes(count & ~3); x < end; x += 32) {
    const a = sub(v128.load(x), o), b = sub(v128.load(x, 16), o);
    even = fma(a, a, even);
    odd = fma(b, b, odd);
  }
  for (let i = 0; i < (count & 3); i++) rest += (get(x, i) - origin) * (get(x, i) - origin);
  return total(add(even, odd)) + rest;
}

function weightedSquaredDistance(count: i32, x: usize, origin: f64, weights: usize): f64 {
  const o = splat(origin);
  let squares = splat(0);
  for (const end = x + bytes(count & ~1); x < end; x += 16, weights += 16) {
    const a = sub(v128.load(x), o);
    squares = fma(mul(a, a), v128.load(weights), squares);
  }
  const last = sub(loadOne(x), o);
  return total(squares) + (count & 1 ? low(last) * low(last) * load<f64>(weights) : 0);
}

/** Means and variances in two passes. `weights` is 0 for equal weights. Variances carry the factor N / (N - 1). */
export function rowMoments(rows: i32, columns: i32, x: usize, weights: usize, means: usize, variances: usize): void {
  const share = 1.0 / max(columns - 1, 1);
  for (let i = 0; i < rows; i++, x += bytes(columns)) {
    const mean = weights ? dot(columns, x, weights) : sum(columns, x) / columns;
    const squares = weights
      ? weightedSquaredDistance(columns, x, mean, weights) * columns
      : squaredDistance(columns, x, mean);
    put(means, i, mean);
    put(variances, i, squares * share);
  }
}

/** out = factor (x - row mean) + keepMean (row mean), and the means. `x` and `out` may be the same. */
export function scaleAnomalies(
  rows: i32, columns: i32, x: usize, factor: f64, keepMean: f64, out: usize, means: usize,
): void {
  for (let i = 0; i < rows; i++, x += bytes(columns), out += bytes(columns)) {
    const mean = sum(columns, x) / columns;
    put(means, i, mean);
    affine(columns, x, mean, factor, keepMean * mean, out);
  }
}

export function scaleRows(rows: i32, columns: i32, factors: usize, x: usize): void {
  for (let i = 0; i < rows; i++, x += bytes(columns)) scale(columns, get(factors, i), x, x);
}

/** Row i becomes factor x + offsets[i]. */
export function shiftRows(rows: i32, columns: i32, factor: f64, offsets: usize, x: usize): void {
  for (let i = 0; i < rows; i++, x += bytes(columns)) affine(columns, x, 0, factor, get(offsets, i), x);
}

export function gatherRows(count: i32, columns: i32, indices: usize, x: usize, out: usize): void {
  for (let i = 0; i < count; i++, out += bytes(columns)) copy(columns, x + bytes(getInt(indices, i) * columns), out);
}

export function gatherColumns(rows: i32, columns: i32, count: i32, indices: usize, x: usize, out: usize): void {
  for (let i = 0; i < rows; i++, x += bytes(columns), out += bytes(count)) {
    for (let j = 0; j < count; j++) put(out, j, get(x, getInt(indices, j)));
  }
}

/** out = H x, where H is stored as compressed sparse rows. */
export function sparseProduct(
  count: i32, columns: i32, starts: usize, indices: usize, weights: usize, x: usize, out: usize,
): void {
  for (let i = 0; i < count; i++, out += bytes(columns)) {
    fill(columns, 0, out);
    for (let k = getInt(starts, i); k < getInt(starts, i + 1); k++) {
      axpy(columns, get(weights, k), x + bytes(getInt(indices, k) * columns), out);
    }
  }
}

/** The sum of squares of each column. */
export function columnSquares(rows: i32, columns: i32, x: usize, out: usize): void {
  fill(columns, 0, out);
  for (let i = 0; i < rows; i++) {
    let to = out;
    for (const end = x + bytes(columns & ~1); x < end; x += 16, to += 16) {
      v128.store(to, fma(v128.load(x), v128.load(x), v128.load(to)));
    }
    if (columns & 1) {
      storeOne(to, fma(loadOne(x), loadOne(x), loadOne(to)));
      x += 8;
    }
  }
}
