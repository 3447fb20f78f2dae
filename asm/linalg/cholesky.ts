// Cholesky factorisation and triangular solves. Both take three rows at a time, so that nearly all the work is one
// product with the rows already finished, and the rest one pass over the three.
import { bytes, fnma, get, loadLanes, mul, put, splat, storeLanes } from "../simd";
import { axpy, scale } from "../vector/blas";
import { gemm } from "./gemm";

/**
 * Solves a lower triangular system of up to three rows in place. Row i of the right-hand side is at b + i bRow, and
 * element (i, j) of the triangle at corner + i down + j across. Strides may be negative.
 */
function substitute(rows: i32, columns: i32, corner: usize, down: usize, across: usize, b: usize, bRow: usize): void {
  if (rows < 3) {
    scale(columns, 1 / load<f64>(corner), b, b);
    if (rows == 1) return;
    axpy(columns, -load<f64>(corner + down), b, b + bRow);
    return scale(columns, 1 / load<f64>(corner + down + across), b + bRow, b + bRow);
  }
  const second = corner + down, third = second + down;
  const d0 = splat(1 / load<f64>(corner)), d1 = splat(1 / load<f64>(second + across));
  const d2 = splat(1 / load<f64>(third + 2 * across));
  const l10 = v128.load64_splat(second), l20 = v128.load64_splat(third), l21 = v128.load64_splat(third + across);
  for (let left = columns; left > 0; left -= 2, b += 16) {
    const pair = left > 1, x0 = mul(loadLanes(b, pair), d0), x1 = mul(fnma(l10, x0, loadLanes(b + bRow, pair)), d1);
    storeLanes(b + 2 * bRow, mul(fnma(l21, x1, fnma(l20, x0, loadLanes(b + 2 * bRow, pair))), d2), pair);
    storeLanes(b + bRow, x1, pair);
    storeLanes(b, x0, pair);
  }
}

/** Replaces the upper triangle of a block by its transposed factor. Returns -1, or the row whose pivot is too small. */
function factorCorner(rows: i32, corner: usize, size: i32, least: usize): i32 {
  for (let i = 0; i < rows; i++) {
    const own = corner + bytes(i * size), pivot = get(own, i), inverse = 1 / sqrt(pivot);
    if (!(pivot > get(least, i) && pivot < Infinity)) return i;
    for (let j = i; j < rows; j++) put(own, j, inverse * get(own, j));
    for (let j = i + 1; j < rows; j++) {
      for (let k = j; k < rows; k++) put(corner, j * size + k, get(corner, j * size + k) - get(own, j) * get(own, k));
    }
  }
  return -1;
}

/**
 * Overwrites a symmetric matrix with its lower factor. Returns -1, or the first row whose pivot is not above
 * `tolerance` times its diagonal element. The factor is built as its transpose, whose rows are contiguous.
 * `work` holds 3 doubles.
 */
export function cholesky(size: i32, a: usize, tolerance: f64, work: usize): i32 {
  const row = bytes(size);
  for (let first = 0; first < size; first += 3) {
    const rows = min(3, size - first), above = a + bytes(first), corner = above + first * row;
    for (let i = 0; i < rows; i++) put(work, i, tolerance * abs(get(corner, i * size + i)));
    gemm(rows, size - first, first, -1, above, 8, row, above, row, 1, corner, row);
    const failed = factorCorner(rows, corner, size, work);
    if (failed >= 0) return first + failed;
    substitute(rows, size - first - rows, corner, 8, row, corner + bytes(rows), row);
  }
  for (let i = 1; i < size; i++) {
    for (let from = a + bytes(i), to = a + i * row, end = to + bytes(i); to < end; from += row, to += 8) {
      store<f64>(to, load<f64>(from));
      store<f64>(from, 0);
    }
  }
  return -1;
}

/** B = L^-1 B. The right-hand sides are the columns of B, so the lanes run across them. */
export function solveLower(size: i32, columns: i32, lower: usize, b: usize): void {
  const lRow = bytes(size), bRow = bytes(columns);
  for (let first = 0; first < size; first += 3) {
    const rows = min(3, size - first), left = lower + first * lRow;
    gemm(rows, columns, first, -1, left, lRow, 8, b, bRow, 1, b + first * bRow, bRow);
    substitute(rows, columns, left + bytes(first), lRow, 8, b + first * bRow, bRow);
  }
}

/** B = L^-T B. */
export function solveLowerTransposed(size: i32, columns: i32, lower: usize, b: usize): void {
  const lRow = bytes(size), bRow = bytes(columns);
  for (let last = size; last > 0; last -= 3) {
    const first = max(last - 3, 0), below = lower + last * lRow + bytes(first);
    gemm(last - first, columns, size - last, -1, below, 8, lRow, b + last * bRow, bRow, 1, b + first * bRow, bRow);
    substitute(last - first, columns, lower + (last - 1) * (lRow + 8), -8, 0 - lRow, b + (last - 1) * bRow, 0 - bRow);
  }
}
