// Cholesky factorisation and triangular solves. Both take three rows at a time, so that nearly all the work is one
// product with the rows already finished.
import { bytes, get, put } from "../simd";
import { axpy, scale } from "../vector/blas";
import { gemm } from "./gemm";

/**
 * Overwrites a symmetric matrix with its lower factor. Returns -1, or the first row whose pivot is not above
 * `tolerance` times its diagonal element. The factor is built as its transpose, whose rows are contiguous.
 * `work` holds 3 doubles.
 */
export function cholesky(size: i32, a: usize, tolerance: f64, work: usize): i32 {
  const row = bytes(size);
  for (let first = 0; first < size; first += 3) {
    const last = min(first + 3, size), above = a + bytes(first), corner = above + first * row;
    for (let i = first; i < last; i++) put(work, i - first, tolerance * abs(get(a, i * size + i)));
    gemm(last - first, size - first, first, -1, above, 8, row, above, row, 1, corner, row);
    for (let i = first; i < last; i++) {
      const diagonal = a + bytes(i * size + i), pivot = load<f64>(diagonal);
      if (!(pivot > get(work, i - first) && pivot < Infinity)) return i;
      scale(size - i, 1 / sqrt(pivot), diagonal, diagonal);
      for (let j = 1; i + j < last; j++) {
        axpy(size - i - j, -get(diagonal, j), diagonal + bytes(j), diagonal + j * (row + 8));
      }
    }
  }
  for (let i = 1; i < size; i++) {
    for (let j = 0; j < i; j++) {
      put(a, i * size + j, get(a, j * size + i));
      put(a, j * size + i, 0);
    }
  }
  return -1;
}

/** B = L^-1 B. The right-hand sides are the columns of B, so the lanes run across them. */
export function solveLower(size: i32, columns: i32, lower: usize, b: usize): void {
  const lRow = bytes(size), bRow = bytes(columns);
  for (let first = 0; first < size; first += 3) {
    const last = min(first + 3, size);
    gemm(last - first, columns, first, -1, lower + first * lRow, lRow, 8, b, bRow, 1, b + first * bRow, bRow);
    for (let i = first; i < last; i++) {
      const target = b + i * bRow;
      for (let j = first; j < i; j++) axpy(columns, -get(lower, i * size + j), b + j * bRow, target);
      scale(columns, 1 / get(lower, i * size + i), target, target);
    }
  }
}

/** B = L^-T B. */
export function solveLowerTransposed(size: i32, columns: i32, lower: usize, b: usize): void {
  const lRow = bytes(size), bRow = bytes(columns);
  for (let last = size; last > 0; last -= 3) {
    const first = max(last - 3, 0), below = lower + last * lRow + bytes(first);
    gemm(last - first, columns, size - last, -1, below, 8, lRow, b + last * bRow, bRow, 1, b + first * bRow, bRow);
    for (let i = last - 1; i >= first; i--) {
      const target = b + i * bRow;
      for (let j = i + 1; j < last; j++) axpy(columns, -get(lower, j * size + i), b + j * bRow, target);
      scale(columns, 1 / get(lower, i * size + i), target, target);
    }
  }
}
