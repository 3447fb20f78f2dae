// Householder reflections, and the QR factorisation. Vectors are rows, so that every inner loop is contiguous.
import { bytes, get, put } from "../simd";
import { axpy, dot, fill, largestMagnitude, scale } from "../vector/blas";

/**
 * Overwrites x with v such that (I - v v^T) x is zero but for its first element, which is returned.
 * v has squared length 2, or is zero when x is.
 */
export function makeReflector(count: i32, x: usize): f64 {
  let squares = dot(count, x, x), unit: f64 = 1;
  if (!(squares > 1e-280 && squares < 1e280)) {
    unit = largestMagnitude(count, x);
    if (unit == 0) return 0;
    for (let i = 0; i < count; i++) put(x, i, get(x, i) / unit);
    squares = dot(count, x, x);
  }
  const first = load<f64>(x), image = -copysign(sqrt(squares), first);
  store<f64>(x, first - image);
  scale(count, 1 / sqrt(squares - image * first), x, x);
  return image * unit;
}

/** Applies I - v v^T to each of `rows` rows. */
export function reflectRows(rows: i32, count: i32, v: usize, x: usize, row: usize): void {
  for (let i = 0; i < rows; i++, x += row) axpy(count, -dot(count, v, x), v, x);
}

/**
 * The thin QR factorisation of the `length` x `count` matrix whose columns are the rows of `vectors`, which is
 * destroyed. With k = min(length, count), `basis` (k x length) gets the transpose of Q and `r` (k x count) gets R,
 * whose diagonal is not negative.
 */
export function qr(length: i32, count: i32, vectors: usize, basis: usize, r: usize): void {
  const rank = min(length, count), row = bytes(length);
  fill(rank * count, 0, r);
  fill(rank * length, 0, basis);
  for (let k = 0; k < rank; k++) {
    const v = vectors + k * (row + 8), image = makeReflector(length - k, v), sign: f64 = image < 0 ? -1 : 1;
    reflectRows(count - k - 1, length - k, v, v + row, row);
    put(r, k * count + k, abs(image));
    for (let j = k + 1; j < count; j++) put(r, k * count + j, sign * get(vectors, j * length + k));
    put(basis, k * length + k, sign);
  }
  for (let k = rank - 1; k >= 0; k--) {
    reflectRows(rank - k, length - k, vectors + k * (row + 8), basis + k * (row + 8), row);
  }
}
