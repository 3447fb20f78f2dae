// The symmetric eigenproblem: Householder reduction to tridiagonal form, then implicit QR steps with Wilkinson's shift
// (Golub and Van Loan 2013, section 8.3). Eigenvectors are rows, so each rotation streams over two contiguous rows.
import { bytes, fma, fnma, get, loadOne, put, splat, storeOne } from "../simd";
import { axpy, dot, largestMagnitude, rotate, scale, setIdentity } from "../vector/blas";
import { gemm } from "./gemm";
import { makeReflector, reflectRows } from "./householder";

/** A -= v w^T + w v^T. */
function subtractRankTwo(size: i32, v: usize, w: usize, a: usize, row: usize): void {
  const even = bytes(size & ~1);
  for (let i = 0; i < size; i++, a += row) {
    const vi = splat(get(v, i)), wi = splat(-get(w, i));
    for (let j: usize = 0; j < even; j += 16) {
      v128.store(a + j, fma(wi, v128.load(v + j), fnma(vi, v128.load(w + j), v128.load(a + j))));
    }
    if (size & 1) storeOne(a + even, fma(wi, loadOne(v + even), fnma(vi, loadOne(w + even), loadOne(a + even))));
  }
}

/** Leaves reflector k in row k of `a`, right of the diagonal. */
function tridiagonalize(size: i32, a: usize, diagonal: usize, beside: usize, w: usize): void {
  const row = bytes(size);
  for (let k = 0; k < size - 1; k++) {
    const v = a + k * (row + 8) + 8, rest = size - k - 1;
    put(beside, k, makeReflector(rest, v));
    gemm(1, rest, rest, 1, v, 0, 8, v + row, row, 0, w, 0);
    axpy(rest, -0.5 * dot(rest, v, w), v, w);
    subtractRankTwo(rest, v, w, v + row, row);
  }
  for (let k = 0; k < size; k++) put(diagonal, k, get(a, k * size + k));
}

/** One implicit QR step on the unreduced block `first` to `last`. */
function chase(size: i32, first: i32, last: i32, diagonal: usize, beside: usize, vectors: usize): void {
  const gap = (get(diagonal, last - 1) - get(diagonal, last)) / 2, corner = get(beside, last - 1);
  const shift = get(diagonal, last) - corner * corner / (gap + copysign(sqrt(gap * gap + corner * corner), gap));
  let a = get(diagonal, first), b = get(beside, first), x = a - shift, bulge = b;
  for (let k = first; k < last; k++) {
    const length = sqrt(x * x + bulge * bulge), inverse = 1 / length;
    const c = length > 0 ? x * inverse : 1, s = length > 0 ? -bulge * inverse : 0;
    if (k > first) put(beside, k - 1, length);
    const next = get(diagonal, k + 1), t = s * (a - next) + 2 * c * b;
    put(diagonal, k, a - s * t);
    a = next + s * t;
    x = c * t - b;
    if (k + 1 < last) {
      bulge = -s * get(beside, k + 1);
      b = c * get(beside, k + 1);
    }
    rotate(size, c, s, vectors + bytes(k * size), vectors + bytes((k + 1) * size));
  }
  put(diagonal, last, a);
  put(beside, last - 1, x);
}

/** The matrix is scaled to elements of at most 1, so the constant is far below its rounding error. */
@inline function negligible(diagonal: usize, beside: usize, k: i32): bool {
  return abs(get(beside, k)) <= 1.1e-16 * (abs(get(diagonal, k)) + abs(get(diagonal, k + 1))) + 1e-60;
}

/**
 * Eigenvalues, in no order, and eigenvectors as rows. Destroys `a`; `work` holds 2 `size` doubles.
 * Returns false if the iteration does not converge, which takes input that is not finite.
 */
export function symmetricEigen(size: i32, a: usize, values: usize, vectors: usize, work: usize): bool {
  const row = bytes(size), beside = work, unit = max(largestMagnitude(size * size, a), 1e-300);
  scale(size * size, 1 / unit, a, a);
  tridiagonalize(size, a, values, beside, work + row);
  setIdentity(size, vectors);
  for (let k = size - 2; k >= 0; k--) {
    reflectRows(size - k - 1, size - k - 1, a + k * (row + 8) + 8, vectors + (k + 1) * (row + 8), row);
  }
  let budget = 40 * size;
  for (let last = size - 1; last > 0;) {
    let first = last;
    while (first > 0 && !negligible(values, beside, first - 1)) first--;
    if (first > 0) put(beside, first - 1, 0);
    if (first == last) last--;
    else if (budget-- == 0) return false;
    else chase(size, first, last, values, beside, vectors);
  }
  scale(size, unit, values, values);
  return true;
}
