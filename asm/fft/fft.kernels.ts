// Fourier transforms.
import { bytes, get } from "../simd";
import { rotate } from "../vector/blas";

export { fft } from "./stockham";

/** Multiplies row i of a split complex matrix by factorsRe[i] + i factorsIm[i]. */
export function multiplyRows(rows: i32, columns: i32, factorsRe: usize, factorsIm: usize, re: usize, im: usize): void {
  for (let i = 0; i < rows; i++, re += bytes(columns), im += bytes(columns)) {
    rotate(columns, get(factorsRe, i), get(factorsIm, i), re, im);
  }
}
