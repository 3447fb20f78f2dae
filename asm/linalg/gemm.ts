// Matrix products.
//
// The register tile is 3 rows by 6 columns: nine accumulators, three vectors of B and one broadcast element of A fill
// the vector registers that V8 has on x86-64. Edges take 4 by 4 where they can, since fewer than eight
// accumulators leave the processor waiting. A is read one element at a time, so it may have any strides and a
// transposed A costs nothing. B and C have contiguous rows.
import { bytes, fma, loadOne, mul, splat, storeOne } from "../simd";
import { copy } from "../vector/blas";

@inline function finish(width: i32, c: usize, s0: v128, s1: v128, s2: v128, alpha: f64, beta: f64): void {
  const a = splat(alpha), b = splat(beta);
  if (beta == 0) { // C may hold anything, NaN included.
    if (width == 1) storeOne(c, mul(a, s0));
    if (width >= 2) v128.store(c, mul(a, s0));
    if (width >= 4) v128.store(c, mul(a, s1), 16);
    if (width == 6) v128.store(c, mul(a, s2), 32);
  } else {
    if (width == 1) storeOne(c, fma(b, loadOne(c), mul(a, s0)));
    if (width >= 2) v128.store(c, fma(b, v128.load(c), mul(a, s0)));
    if (width >= 4) v128.store(c, fma(b, v128.load(c, 16), mul(a, s1)), 16);
    if (width == 6) v128.store(c, fma(b, v128.load(c, 32), mul(a, s2)), 32);
  }
}

@inline function element(paired: bool, a: usize): v128 { return paired ? v128.load(a) : v128.load64_splat(a); }

/** `paired`, `height` and `width` are constants at every call, so the tests on them vanish. */
@inline function tile(
  paired: bool, height: i32, width: i32, depth: i32, alpha: f64, a: usize, aRow: usize, aStep: usize, b: usize,
  bRow: usize, beta: f64, c: usize, cRow: usize,
): void {
  let s00 = splat(0), s01 = s00, s02 = s00, s10 = s00, s11 = s00, s12 = s00, s20 = s00, s21 = s00, s22 = s00;
  let s30 = s00, s31 = s00;
  let fromA = a, fromB = b;
  for (let k = depth; k > 0; k--, fromA += aStep, fromB += bRow) {
    const b2 = width == 6 ? v128.load(fromB, 32) : s00;
    const b1 = width >= 4 ? v128.load(fromB, 16) : s00;
    const b0 = width == 1 ? loadOne(fromB) : v128.load(fromB);
    let x = element(paired, fromA);
    s00 = fma(x, b0, s00);
    if (width >= 4) s01 = fma(x, b1, s01);
    if (width == 6) s02 = fma(x, b2, s02);
    if (height >= 2) {
      x = element(paired, fromA + aRow);
      s10 = fma(x, b0, s10);
      if (width >= 4) s11 = fma(x, b1, s11);
      if (width == 6) s12 = fma(x, b2, s12);
    }
    if (height >= 3) {
      x = element(paired, fromA + 2 * aRow);
      s20 = fma(x, b0, s20);
      if (width >= 4) s21 = fma(x, b1, s21);
      if (width == 6) s22 = fma(x, b2, s22);
    }
    if (height == 4) {
      x = element(paired, fromA + 3 * aRow);
      s30 = fma(x, b0, s30), s31 = fma(x, b1, s31);
    }
  }
  finish(width, c, s00, s01, s02, alpha, beta);
  if (height >= 2) finish(width, c + cRow, s10, s11, s12, alpha, beta);
  if (height >= 3) finish(width, c + 2 * cRow, s20, s21, s22, alpha, beta);
  if (height == 4) finish(width, c + 3 * cRow, s30, s31, s31, alpha, beta);
}

@inline function strip(
  paired: bool, width: i32, rows: i32, depth: i32, alpha: f64, a: usize, aRow: usize, aStep: usize, b: usize,
  bRow: usize, beta: f64, c: usize, cRow: usize,
): void {
  let left = rows, fromA = a, toC = c;
  for (; width == 4 && left >= 4 && left != 5; left -= 4, fromA += 4 * aRow, toC += 4 * cRow) {
    tile(paired, 4, width, depth, alpha, fromA, aRow, aStep, b, bRow, beta, toC, cRow);
  }
  for (; left >= 3 && left != 4; left -= 3, fromA += 3 * aRow, toC += 3 * cRow) {
    tile(paired, 3, width, depth, alpha, fromA, aRow, aStep, b, bRow, beta, toC, cRow);
  }
  for (; left >= 2; left -= 2, fromA += 2 * aRow, toC += 2 * cRow) {
    tile(paired, 2, width, depth, alpha, fromA, aRow, aStep, b, bRow, beta, toC, cRow);
  }
  if (left) tile(paired, 1, width, depth, alpha, fromA, aRow, aStep, b, bRow, beta, toC, cRow);
}

@inline function strips(
  paired: bool, rows: i32, columns: i32, depth: i32, alpha: f64, a: usize, aRow: usize, aStep: usize, b: usize,
  bRow: usize, beta: f64, c: usize, cRow: usize,
): void {
  for (; columns >= 6 && columns != 8; columns -= 6, b += 48, c += 48) {
    strip(paired, 6, rows, depth, alpha, a, aRow, aStep, b, bRow, beta, c, cRow);
  }
  for (; columns >= 4; columns -= 4, b += 32, c += 32) {
    strip(paired, 4, rows, depth, alpha, a, aRow, aStep, b, bRow, beta, c, cRow);
  }
  if (columns & 2) {
    strip(paired, 2, rows, depth, alpha, a, aRow, aStep, b, bRow, beta, c, cRow);
    b += 16, c += 16;
  }
  if (columns & 1) strip(paired, 1, rows, depth, alpha, a, aRow, aStep, b, bRow, beta, c, cRow);
}

/**
 * C = alpha A B + beta C, for operands that fit the cache. A is `rows` x `depth` with element (i, k) at
 * a + i aRow + k aStep; `bRow` and `cRow` are the row strides of B and C.
 */
export function gemm(
  rows: i32, columns: i32, depth: i32, alpha: f64, a: usize, aRow: usize, aStep: usize, b: usize, bRow: usize,
  beta: f64, c: usize, cRow: usize,
): void {
  strips(false, rows, columns, depth, alpha, a, aRow, aStep, b, bRow, beta, c, cRow);
}

/** C = A B where every element is a pair of doubles: two products at once, one in each lane. `columns` counts pairs. */
export function pairedProduct(
  rows: i32, columns: i32, depth: i32, a: usize, aRow: usize, aStep: usize, b: usize, bRow: usize, c: usize, cRow: usize,
): void {
  strips(true, rows, 2 * columns, depth, 1, a, aRow, aStep, b, bRow, 0, c, cRow);
}

/** Copies the lower triangle over the upper one. */
export function mirror(size: i32, c: usize): void {
  const row = bytes(size);
  let i = 0;
  for (; i + 1 < size; i += 2) {
    let from = c + <usize>i * row, to = c + bytes(i);
    for (let j = 0; j < i; j += 2, from += 16, to += 2 * row) {
      const upper = v128.load(from), lower = v128.load(from + row);
      v128.store(to, f64x2.shuffle(upper, lower, 0, 2));
      v128.store(to + row, f64x2.shuffle(upper, lower, 1, 3));
    }
    store<f64>(from + 8, load<f64>(from + row));
  }
  if (i < size) for (let j = 0; j < i; j++) store<f64>(c + bytes(j * size + i), load<f64>(c + bytes(i * size + j)));
}

/** As `gemm`, for a packed square C that is known to be symmetric: half the work. */
export function symmetricProduct(
  size: i32, depth: i32, alpha: f64, a: usize, aRow: usize, aStep: usize, b: usize, bRow: usize, beta: f64, c: usize,
): void {
  const row = bytes(size);
  for (let j = 0; j < size; j += 6) {
    // The first four rows need only four columns, which pays when it leaves whole tiles below them.
    const left = size - j, short = left > 4 && left % 3 == 1 ? 4 : 0, corner = c + bytes(j * size + j);
    const fromA = a + j * aRow, fromB = b + bytes(j);
    if (short) gemm(4, 4, depth, alpha, fromA, aRow, aStep, fromB, bRow, beta, corner, row);
    gemm(left - short, min(6, left), depth, alpha, fromA + short * aRow, aRow, aStep, fromB, bRow, beta, corner + short * row, row);
  }
  mirror(size, c);
}

export const BLOCK_ROWS = 120, BLOCK_DEPTH = 256;

/**
 * The blocks `begin` to `end`, of BLOCK_ROWS rows each, of a large product. A block of A is packed to stay in the
 * second-level cache and a strip of B to stay in the first. With `lowerOnly`, columns right of the block's diagonal
 * are skipped. `work` holds (BLOCK_ROWS + 6) (BLOCK_DEPTH + 8) doubles.
 */
export function gemmBlocks(
  begin: i32, end: i32, work: usize, rows: i32, columns: i32, depth: i32, alpha: f64, a: usize, aRow: usize,
  aStep: usize, b: usize, bRow: usize, beta: f64, c: usize, cRow: usize, lowerOnly: bool,
): void {
  const packedRow = bytes(BLOCK_DEPTH + 8), packedB = work + BLOCK_ROWS * packedRow;
  for (let first = begin * BLOCK_ROWS; first < min(rows, end * BLOCK_ROWS); first += BLOCK_ROWS) {
    const height = min(BLOCK_ROWS, rows - first), reach = lowerOnly ? first + height : columns;
    for (let k = 0; k < depth; k += BLOCK_DEPTH) {
      const deep = min(BLOCK_DEPTH, depth - k);
      pack(height, deep, a + first * aRow + k * aStep, aRow, aStep, work, packedRow);
      for (let j = 0; j < reach; j += 6) {
        const width = min(6, reach - j), corner = c + first * cRow + bytes(j);
        if (width == 6) packStrip(deep, b + k * bRow + bytes(j), bRow, packedB);
        else pack(deep, width, b + k * bRow + bytes(j), bRow, 8, packedB, 48);
        gemm(height, width, deep, alpha, work, packedRow, 8, packedB, 48, k ? 1 : beta, corner, cRow);
      }
    }
  }
}

/** A whole strip of six columns. With no inner loop, the cache misses of many rows overlap. */
function packStrip(rows: i32, source: usize, row: usize, target: usize): void {
  for (; rows > 0; rows--, source += row, target += 48) {
    const last = v128.load(source, 32), middle = v128.load(source, 16), first = v128.load(source);
    v128.store(target, last, 32), v128.store(target, middle, 16), v128.store(target, first);
  }
}

function pack(rows: i32, columns: i32, source: usize, row: usize, step: usize, target: usize, targetRow: usize): void {
  if (step == 8) {
    for (let i = 0; i < rows; i++) copy(columns, source + i * row, target + i * targetRow);
    return;
  }
  for (let j = 0; j < columns; j++, source += step, target += 8) {
    for (let i = 0; i < rows; i++) store<f64>(target + i * targetRow, load<f64>(source + i * row));
  }
}
