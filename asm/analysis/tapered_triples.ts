// A sparse matrix with its rows in threes, for repeated products. Rows of neighbouring places list nearly the same
// columns, so three share one list, with zeros where a row lacks a column, and each load serves three multiply-adds.
// The entries of triple t are at starts[t] up to starts[t + 1]; each is a column and three values.
import { bytes, fma, get, getInt, put, putInt, splat } from "../simd";
import { copy, fill } from "../vector/blas";

/** The columns of the operand that stay in registers: a strip. */
const WIDTH = 6;
const ROW: usize = 48;

/**
 * Merges the rows of a square sparse matrix, and returns false if that needs more than `room` entries. `slots` holds
 * `size` whole numbers.
 */
export function mergeTriples(
  size: i32, rowStarts: usize, rowIndices: usize, rowValues: usize, room: i32, slots: usize, starts: usize,
  indices: usize, values: usize,
): bool {
  for (let j = 0; j < size; j++) putInt(slots, j, -1);
  putInt(starts, 0, 0);
  for (let i = 0, count = 0; i < size; i++) {
    const triple = i / 3, place = i % 3, first = getInt(starts, triple);
    for (let k = getInt(rowStarts, i), last = getInt(rowStarts, i + 1); k < last; k++) {
      const column = getInt(rowIndices, k);
      if (getInt(slots, column) < first) {
        if (count == room) return false;
        putInt(indices, count, column);
        fill(3, 0, values + bytes(3 * count));
        putInt(slots, column, count++);
      }
      put(values, 3 * getInt(slots, column) + place, get(rowValues, k));
    }
    putInt(starts, triple + 1, count);
  }
  return true;
}

/** Lays out `x` strip by strip, and pads the last one with zeros. */
export function toStrips(size: i32, columns: i32, x: usize, strips: usize): void {
  for (let j = 0; j < columns; j += WIDTH) {
    const width = min(WIDTH, columns - j);
    for (let i = 0; i < size; i++, strips += ROW) {
      copy(width, x + bytes(i * columns + j), strips);
      fill(WIDTH - width, 0, strips + bytes(width));
    }
  }
}

/** Writes the 3 x 6 product of `count` entries and a strip to `tile`. */
function multiplyStrip(count: i32, indices: usize, values: usize, strip: usize, tile: usize): void {
  let s00 = splat(0), s01 = s00, s02 = s00, s10 = s00, s11 = s00, s12 = s00, s20 = s00, s21 = s00, s22 = s00;
  for (const end = values + bytes(3 * count); values < end; values += 24, indices += 4) {
    const from = strip + load<i32>(indices) * ROW;
    const c = v128.load(from, 32), b = v128.load(from, 16), a = v128.load(from);
    let v = v128.load64_splat(values, 16);
    s20 = fma(v, a, s20), s21 = fma(v, b, s21), s22 = fma(v, c, s22);
    v = v128.load64_splat(values, 8);
    s10 = fma(v, a, s10), s11 = fma(v, b, s11), s12 = fma(v, c, s12);
    v = v128.load64_splat(values);
    s00 = fma(v, a, s00), s01 = fma(v, b, s01), s02 = fma(v, c, s02);
  }
  v128.store(tile, s00), v128.store(tile, s01, 16), v128.store(tile, s02, 32);
  v128.store(tile, s10, 48), v128.store(tile, s11, 64), v128.store(tile, s12, 80);
  v128.store(tile, s20, 96), v128.store(tile, s21, 112), v128.store(tile, s22, 128);
}

/** Triples `begin` to `end` of the matrix times the operand in `strips`. `work` holds 18 doubles. */
export function multiplyTriples(
  begin: i32, end: i32, work: usize, size: i32, columns: i32, starts: usize, indices: usize, values: usize,
  strips: usize, out: usize,
): void {
  for (let triple = begin; triple < end; triple++) {
    const first = getInt(starts, triple), count = getInt(starts, triple + 1) - first;
    for (let j = 0; j < columns; j += WIDTH) {
      multiplyStrip(count, indices + 4 * <usize>first, values + bytes(3 * first), strips + bytes(j * size), work);
      for (let i = 3 * triple, from = work; i < min(size, 3 * triple + 3); i++, from += ROW) {
        copy(min(WIDTH, columns - j), from, out + bytes(i * columns + j));
      }
    }
  }
}
