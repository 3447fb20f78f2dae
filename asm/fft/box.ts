// Helmholtz problems in a box: the five-point Laplacian minus a shift, with zero on all four walls.
//
// A sine transform along y leaves a tridiagonal system along x for each wavenumber. One problem is solved at a time,
// with the lanes along x, so a single field is as fast as an ensemble. A field is [y][x] and starts at the first point
// inside the walls, with `pitch` bytes from row to row. Rows and columns are both padded to multiples of 4; the padding
// must be finite, and ends as zero.
import { add, bytes, fma, fnma, get, mul, splat, sub } from "../simd";
import { fill } from "../vector/blas";
import { fft } from "./stockham";

/** The most columns that are transformed together. As in lib/math/helmholtz.ts. */
const TILE = 32;

@inline export function padded(count: i32): i32 { return (count + 3) & ~3; }

/** Mixes rows j and length - j of `half` columns so that their Fourier transform holds their sine transform. */
function fold(length: i32, half: i32, field: usize, pitch: usize, sines: usize, factor: f64, target: usize): void {
  const line = bytes(half), odd = splat(0.5 * factor);
  fill(half, 0, target);
  for (let j = 1; 2 * j <= length; j++) {
    const near = field + (j - 1) * pitch, far = field + (length - j - 1) * pitch, sine = splat(factor * get(sines, j));
    const nearTarget = target + j * line, farTarget = target + (length - j) * line;
    for (let at: usize = 0; at < line; at += 16) {
      const a = v128.load(near + at), b = v128.load(far + at), even = mul(sine, add(a, b)), gap = sub(a, b);
      v128.store(nearTarget + at, fma(odd, gap, even));
      v128.store(farTarget + at, fnma(odd, gap, even));
    }
  }
}

/** Parts the two real transforms in a complex one. Even sine coefficients come directly, and odd ones as running sums. */
function unfold(length: i32, half: i32, spectrum: usize, field: usize, pitch: usize): void {
  const line = bytes(half), part = length * line;
  for (let at: usize = 0; at < line; at += 16) {
    v128.store(field + at, v128.load(spectrum + at));
    v128.store(field + line + at, v128.load(spectrum + part + at));
  }
  for (let k = 1; 2 * k < length; k++) {
    const own = spectrum + k * line, mirror = spectrum + (length - k) * line, hasOdd = 2 * k + 1 < length;
    for (let at: usize = 0, to = field + (2 * k - 1) * pitch; at < line; at += 16, to += 16) {
      const a = v128.load(own + at), b = v128.load(own + part + at);
      const c = v128.load(mirror + at), d = v128.load(mirror + part + at);
      v128.store(to, sub(d, b));
      v128.store(to + line, sub(a, c));
      if (!hasOdd) continue;
      v128.store(to + pitch, add(v128.load(to - pitch), add(a, c)));
      v128.store(to + pitch + line, add(v128.load(to - pitch + line), add(b, d)));
    }
  }
}

/** Replaces row k by 2 `factor` times the sum over j of row j times sin(pi j k / length), both counted from 1. */
function sineTransform(length: i32, width: i32, field: usize, pitch: usize, table: usize, factor: f64, work: usize): void {
  const sines = table + bytes(2 * length);
  for (let first = 0; first < width; first += TILE) {
    const half = min(TILE, width - first) >> 1, part = bytes(length * half), tile = field + bytes(first);
    fold(length, half, tile, pitch, sines, factor, work);
    fold(length, half, tile + bytes(half), pitch, sines, factor, work + part);
    fft(length, half, work, table, work + 2 * part);
    unfold(length, half, work, tile, pitch);
  }
}

/** Eliminates two points of two rows. The lanes become the rows, and the result is stored that way round. */
@inline function eliminate(at: usize, pitch: usize, pivots: usize, previous: v128): v128 {
  const a = v128.load(at), b = v128.load(at + pitch), p = v128.load(pivots), q = v128.load(pivots, 16);
  const first = fnma(p, previous, mul(p, f64x2.shuffle(a, b, 0, 2)));
  const second = fnma(q, first, mul(q, f64x2.shuffle(a, b, 1, 3)));
  v128.store(at, first);
  v128.store(at + pitch, second);
  return second;
}

/** Substitutes back into the same two points, and restores their layout. */
@inline function substitute(at: usize, pitch: usize, pivots: usize, next: v128): v128 {
  const second = fnma(v128.load(pivots, 16), next, v128.load(at + pitch));
  const first = fnma(v128.load(pivots), second, v128.load(at));
  v128.store(at, f64x2.shuffle(first, second, 0, 2));
  v128.store(at + pitch, f64x2.shuffle(first, second, 1, 3));
  return first;
}

/** Solves the tridiagonal systems of four rows, as two chains so that each hides the other's latency. */
function solveFourRows(width: i32, field: usize, pitch: usize, pivots: usize): void {
  const line = bytes(width), upper = field + 2 * pitch, upperPivots = pivots + 2 * line;
  let one = splat(0), other = splat(0), at: usize = 0;
  for (; at < line; at += 16) {
    one = eliminate(field + at, pitch, pivots + 2 * at, one);
    other = eliminate(upper + at, pitch, upperPivots + 2 * at, other);
  }
  one = other = splat(0);
  while (at > 0) {
    at -= 16;
    one = substitute(field + at, pitch, pivots + 2 * at, one);
    other = substitute(upper + at, pitch, upperPivots + 2 * at, other);
  }
}

/**
 * Overwrites a right-hand side with the solution, times `factor`. `table` is that of `boxHelmholtzTable` in
 * lib/math/helmholtz.ts, and `work` holds 2 TILE (rows + 1) doubles.
 */
export function solveBox(columns: i32, rows: i32, field: usize, pitch: usize, factor: f64, table: usize, work: usize): void {
  const length = rows + 1, width = padded(columns), pivots = table + bytes(3 * length + 1);
  sineTransform(length, width, field, pitch, table, factor * get(table, 3 * length), work);
  for (let k = 0; k < rows; k += 4) solveFourRows(width, field + k * pitch, pitch, pivots + bytes(k * width));
  sineTransform(length, width, field, pitch, table, 1, work);
  for (let j = 0; j < rows; j++) fill(width - columns, 0, field + j * pitch + bytes(columns));
}
