// Helmholtz problems in a channel: the five-point Laplacian minus a shift, periodic in x and zero on the walls in y.
//
// A Fourier transform along x leaves a tridiagonal system along y for each wavenumber. A field is [x][y][lane], with
// two problems in its lanes. Two fields, each with its own shift, are the real and imaginary parts of one transform.
import { add, fnma, get, mul, splat, sub } from "../simd";
import { fft } from "./stockham";

/** Solves one wavenumber of both fields, and stores it as its negative, so that a forward transform leads back. */
function solveWavenumber(
  rows: i32, own: usize, mirror: usize, part: usize, first: usize, second: usize, factor: f64, work: usize,
): void {
  const scale = splat(factor);
  let firstRe = splat(0), firstIm = splat(0), secondRe = splat(0), secondIm = splat(0);
  for (let j = 0; j < rows; j++) {
    const at = <usize>j << 4, kept = work + (at << 2), p = splat(get(first, j)), q = splat(get(second, j));
    const a = v128.load(own + at), b = v128.load(own + at + part);
    const c = v128.load(mirror + at), d = v128.load(mirror + at + part);
    firstRe = mul(sub(mul(scale, add(a, c)), firstRe), p);
    firstIm = mul(sub(mul(scale, sub(b, d)), firstIm), p);
    secondRe = mul(sub(mul(scale, add(b, d)), secondRe), q);
    secondIm = mul(sub(mul(scale, sub(c, a)), secondIm), q);
    v128.store(kept, firstRe);
    v128.store(kept, firstIm, 16);
    v128.store(kept, secondRe, 32);
    v128.store(kept, secondIm, 48);
  }
  firstRe = firstIm = secondRe = secondIm = splat(0);
  for (let j = rows - 1; j >= 0; j--) {
    const at = <usize>j << 4, kept = work + (at << 2), p = splat(get(first, j)), q = splat(get(second, j));
    firstRe = fnma(p, firstRe, v128.load(kept));
    firstIm = fnma(p, firstIm, v128.load(kept, 16));
    secondRe = fnma(q, secondRe, v128.load(kept, 32));
    secondIm = fnma(q, secondIm, v128.load(kept, 48));
    v128.store(mirror + at, sub(firstRe, secondIm));
    v128.store(mirror + at + part, add(firstIm, secondRe));
    v128.store(own + at, add(firstRe, secondIm));
    v128.store(own + at + part, sub(secondRe, firstIm));
  }
}

/**
 * Overwrites the two right-hand sides in `fields` with their solutions. `table` is that of `helmholtzTable` in
 * lib/math/helmholtz.ts. `work` is as large as `fields`: 4 columns rows doubles, with at least 2 columns.
 */
export function solveHelmholtz(columns: i32, rows: i32, fields: usize, table: usize, work: usize): void {
  const line = <usize>rows << 4, part = columns * line, pivots = table + (<usize>columns << 4) + 8;
  const factor = get(table, 2 * columns);
  fft(columns, 2 * rows, fields, table, work);
  for (let k = 0; 2 * k <= columns; k++) {
    const own = fields + k * line, mirror = fields + ((columns - k) % columns) * line, first = pivots + k * line;
    solveWavenumber(rows, own, mirror, part, first, first + (line >> 1), factor, work);
  }
  fft(columns, 2 * rows, fields, table, work);
}
