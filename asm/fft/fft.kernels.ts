// Fourier transforms.
import { bytes, get } from "../simd";
import { copy, fill, rotate } from "../vector/blas";
import { fft } from "./stockham";

export { fft };

/** Multiplies row i of a split complex matrix by factorsRe[i] + i factorsIm[i]. */
export function multiplyRows(rows: i32, columns: i32, factorsRe: usize, factorsIm: usize, re: usize, im: usize): void {
  for (let i = 0; i < rows; i++, re += bytes(columns), im += bytes(columns)) {
    rotate(columns, get(factorsRe, i), get(factorsIm, i), re, im);
  }
}

/**
 * Multiplies the transform of each real column by a response that keeps it real and holds the inverse's 1 / length.
 * Each of tiles `begin` to `end` takes 2 `width` columns, half as real and half as imaginary parts. The way back is a
 * second forward transform, which reverses the rows. `work` holds 4 `length` `width` doubles.
 */
export function multiplySpectrum(
  begin: i32, end: i32, work: usize, length: i32, columns: i32, width: i32, x: usize, responseRe: usize,
  responseIm: usize, roots: usize,
): void {
  const part = bytes(length * width), spare = work + 2 * part;
  for (let first = 2 * begin * width; first < min(columns, 2 * end * width); first += 2 * width) {
    const real = min(width, columns - first), imaginary = min(width, columns - first - real);
    if (imaginary < width) fill(2 * length * width, 0, work);
    for (let i = 0; i < length; i++) {
      const row = x + bytes(i * columns + first), tileRow = work + bytes(i * width);
      copy(real, row, tileRow);
      copy(imaginary, row + bytes(real), tileRow + part);
    }
    fft(length, width, work, roots, spare);
    multiplyRows(length, width, responseRe, responseIm, work, work + part);
    fft(length, width, work, roots, spare);
    for (let i = 0; i < length; i++) {
      const row = x + bytes(i * columns + first), tileRow = work + bytes((i ? length - i : 0) * width);
      copy(real, tileRow, row);
      copy(imaginary, tileRow + part, row + bytes(real));
    }
  }
}
