// Symmetric and lower triangular band matrices. Row i holds columns i - width to i, so element (i, j) lies at
// (i + 1) * width + j, and the places left of column 0 hold zeros. Right-hand sides are the columns of a row-major
// matrix, so the lanes run across them; the factorisation's lanes run along the band.
import { bytes, fma, get, getInt, loadOne, mul, put, splat, storeOne } from "../simd";
import { axpy, dot, fill, hadamard } from "../vector/blas";

@inline function element(band: usize, width: i32, i: i32, j: i32): usize {
  return band + bytes((i + 1) * width + j);
}

/**
 * target = factor (target + sign * the sum of `count` consecutive rows, each times its weight). The weights lie
 * `step` bytes apart. Eight columns at a time stay in registers through the sum.
 */
function combine(
  columns: i32, count: i32, weights: usize, step: usize, rows: usize, sign: f64, factor: f64, target: usize,
): void {
  const row = bytes(columns), s = splat(sign), f = splat(factor);
  let j = 0;
  for (; j + 8 <= columns; j += 8) {
    let a = splat(0), b = a, c = a, d = a, x = rows + bytes(j), w = weights;
    for (let k = 0; k < count; k++, x += row, w += step) {
      const weight = v128.load64_splat(w);
      a = fma(weight, v128.load(x), a);
      b = fma(weight, v128.load(x, 16), b);
      c = fma(weight, v128.load(x, 32), c);
      d = fma(weight, v128.load(x, 48), d);
    }
    const y = target + bytes(j);
    v128.store(y, mul(f, fma(s, a, v128.load(y))));
    v128.store(y, mul(f, fma(s, b, v128.load(y, 16))), 16);
    v128.store(y, mul(f, fma(s, c, v128.load(y, 32))), 32);
    v128.store(y, mul(f, fma(s, d, v128.load(y, 48))), 48);
  }
  for (; j < columns; j++) {
    let a = splat(0), x = rows + bytes(j), w = weights;
    for (let k = 0; k < count; k++, x += row, w += step) a = fma(loadOne(w), loadOne(x), a);
    storeOne(target + bytes(j), mul(f, fma(s, a, loadOne(target + bytes(j)))));
  }
}

/**
 * Overwrites a symmetric band with its lower factor. Returns -1, or the first row whose pivot is not above `tolerance`
 * times its diagonal element.
 */
export function cholesky(size: i32, width: i32, band: usize, tolerance: f64): i32 {
  for (let i = 0; i < size; i++) {
    const first = max(0, i - width), own = element(band, width, i, first);
    for (let j = first; j < i; j++) {
      const rest = get(own, j - first) - dot(j - first, own, element(band, width, j, first));
      put(own, j - first, rest / load<f64>(element(band, width, j, j)));
    }
    const diagonal = get(own, i - first), pivot = diagonal - dot(i - first, own, own);
    if (!(pivot > tolerance * abs(diagonal) && pivot < Infinity)) return i;
    put(own, i - first, sqrt(pivot));
  }
  return -1;
}

/** B = L^-1 B. */
export function solveLower(size: i32, width: i32, columns: i32, lower: usize, b: usize): void {
  const row = bytes(columns);
  for (let i = 0; i < size; i++) {
    const first = max(0, i - width), inverse = 1 / load<f64>(element(lower, width, i, i));
    combine(columns, i - first, element(lower, width, i, first), 8, b + first * row, -1, inverse, b + i * row);
  }
}

/** B = L^-T B. */
export function solveLowerTransposed(size: i32, width: i32, columns: i32, lower: usize, b: usize): void {
  const row = bytes(columns);
  for (let i = size - 1; i >= 0; i--) {
    const count = min(width, size - 1 - i), inverse = 1 / load<f64>(element(lower, width, i, i));
    combine(columns, count, element(lower, width, i + 1, i), bytes(width), b + (i + 1) * row, -1, inverse, b + i * row);
  }
}

/** B = L B, from the last row up, so that the rows still needed are intact. L has a positive diagonal. */
export function multiplyLower(size: i32, width: i32, columns: i32, lower: usize, b: usize): void {
  const row = bytes(columns);
  for (let i = size - 1; i >= 0; i--) {
    const first = max(0, i - width), diagonal = load<f64>(element(lower, width, i, i));
    combine(columns, i - first, element(lower, width, i, first), 8, b + first * row, 1 / diagonal, diagonal, b + i * row);
  }
}

/** Y = A X, for a symmetric A. */
export function multiply(size: i32, width: i32, columns: i32, band: usize, x: usize, y: usize): void {
  const row = bytes(columns);
  for (let i = 0; i < size; i++) {
    const first = max(0, i - width), below = min(width, size - 1 - i), target = y + i * row;
    fill(columns, 0, target);
    combine(columns, i - first + 1, element(band, width, i, first), 8, x + first * row, 1, 1, target);
    combine(columns, below, element(band, width, i + 1, i), bytes(width), x + (i + 1) * row, 1, 1, target);
  }
}

/** Adds the band of factor (X Y^T + Y X^T) / 2. */
export function addProducts(size: i32, width: i32, columns: i32, factor: f64, x: usize, y: usize, band: usize): void {
  const row = bytes(columns);
  for (let i = 0; i < size; i++) {
    for (let j = max(0, i - width); j <= i; j++) {
      const one = dot(columns, x + i * row, y + j * row), other = x == y ? one : dot(columns, y + i * row, x + j * row);
      const address = element(band, width, i, j);
      store<f64>(address, load<f64>(address) + 0.5 * factor * (one + other));
    }
  }
}

/**
 * Averages each element with `before` earlier and `after` later ones of its diagonal, as far as the diagonal reaches.
 * The sums run over whole rows, which the zeros left of column 0 allow. `out` must hold zeros.
 */
export function smooth(size: i32, width: i32, before: i32, after: i32, band: usize, out: usize): void {
  const row = bytes(width + 1);
  for (let i = 0; i < size; i++) {
    const first = max(0, i - before), last = min(size - 1, i + after), target = out + i * row;
    for (let k = first; k <= last; k++) axpy(width + 1, 1, band + k * row, target);
    for (let offset = 0; offset <= width; offset++) {
      const count = <f64>(last - max(first, offset) + 1);
      put(target, width - offset, offset > i ? 0 : get(target, width - offset) / count);
    }
  }
}

/** Y = H^T X, where H picks the listed rows out of `size`. */
export function scatterRows(size: i32, count: i32, columns: i32, indices: usize, x: usize, y: usize): void {
  const row = bytes(columns);
  fill(size * columns, 0, y);
  for (let k = 0; k < count; k++) axpy(columns, 1, x + k * row, y + getInt(indices, k) * row);
}

/** Multiplies column j of X by factors[j]. */
export function scaleColumns(rows: i32, columns: i32, factors: usize, x: usize): void {
  for (let i = 0; i < rows; i++) hadamard(columns, factors, x + i * bytes(columns));
}
