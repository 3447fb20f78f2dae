// Tapered sample covariances as sparse rows: those of row i are at starts[i] up to starts[i + 1]. Lanes run across members.
import { bytes, fma, get, getInt, loadLanes, put, splat, storeLanes, total } from "../simd";
import { dot, fill } from "../vector/blas";

export { mergeTriples, multiplyTriples, toStrips } from "./tapered_triples";

/** The inner product of row i of `a` with each listed row of `b`, times its weight. Four share the loads of `a`. */
export function products(
  begin: i32, end: i32, _work: usize, members: i32, starts: usize, indices: usize, weights: usize, a: usize, b: usize,
  out: usize,
): void {
  const row = bytes(members);
  for (let i = begin; i < end; i++) {
    const own = a + i * row, last = getInt(starts, i + 1);
    let k = getInt(starts, i);
    for (; k + 4 <= last; k += 4) {
      const b0 = b + getInt(indices, k) * row, b1 = b + getInt(indices, k + 1) * row;
      const b2 = b + getInt(indices, k + 2) * row, b3 = b + getInt(indices, k + 3) * row;
      let s0 = splat(0), s1 = s0, s2 = s0, s3 = s0;
      for (let at: usize = 0; at < row; at += 16) {
        const pair = at + 8 < row, x = loadLanes(own + at, pair);
        s0 = fma(x, loadLanes(b0 + at, pair), s0), s1 = fma(x, loadLanes(b1 + at, pair), s1);
        s2 = fma(x, loadLanes(b2 + at, pair), s2), s3 = fma(x, loadLanes(b3 + at, pair), s3);
      }
      put(out, k, get(weights, k) * total(s0));
      put(out, k + 1, get(weights, k + 1) * total(s1));
      put(out, k + 2, get(weights, k + 2) * total(s2));
      put(out, k + 3, get(weights, k + 3) * total(s3));
    }
    for (; k < last; k++) put(out, k, get(weights, k) * dot(members, own, b + getInt(indices, k) * row));
  }
}

/** Rows `begin` to `end` of the sparse matrix times `x`. Sixteen columns at a time stay in registers through a row. */
export function multiply(
  begin: i32, end: i32, _work: usize, columns: i32, starts: usize, indices: usize, values: usize, x: usize, out: usize,
): void {
  const row = bytes(columns);
  let j = 0;
  for (; j + 16 <= columns; j += 16) {
    for (let i = begin; i < end; i++) {
      let a = splat(0), b = a, c = a, d = a, e = a, f = a, g = a, h = a;
      for (let k = getInt(starts, i), last = getInt(starts, i + 1); k < last; k++) {
        const v = v128.load64_splat(values + bytes(k)), p = x + bytes(j) + getInt(indices, k) * row;
        h = fma(v, v128.load(p, 112), h), g = fma(v, v128.load(p, 96), g);
        f = fma(v, v128.load(p, 80), f), e = fma(v, v128.load(p, 64), e);
        d = fma(v, v128.load(p, 48), d), c = fma(v, v128.load(p, 32), c);
        b = fma(v, v128.load(p, 16), b), a = fma(v, v128.load(p), a);
      }
      const y = out + i * row + bytes(j);
      v128.store(y, a), v128.store(y, b, 16), v128.store(y, c, 32), v128.store(y, d, 48);
      v128.store(y, e, 64), v128.store(y, f, 80), v128.store(y, g, 96), v128.store(y, h, 112);
    }
  }
  for (; j < columns; j += 2) {
    const pair = j + 1 < columns;
    for (let i = begin; i < end; i++) {
      let a = splat(0);
      for (let k = getInt(starts, i), last = getInt(starts, i + 1); k < last; k++) {
        a = fma(v128.load64_splat(values + bytes(k)), loadLanes(x + bytes(j) + getInt(indices, k) * row, pair), a);
      }
      storeLanes(out + i * row + bytes(j), a, pair);
    }
  }
}

/** The inner product of each column of `a` with the same column of `b`. */
export function columnDots(rows: i32, columns: i32, a: usize, b: usize, out: usize): void {
  fill(columns, 0, out);
  for (let i = 0; i < rows; i++, a += bytes(columns), b += bytes(columns)) {
    for (let j = 0; j < columns; j += 2) {
      const pair = j + 1 < columns, at = bytes(j);
      storeLanes(out + at, fma(loadLanes(a + at, pair), loadLanes(b + at, pair), loadLanes(out + at, pair)), pair);
    }
  }
}

/** out = a + b times a factor for each column. `out` may be `a` or `b`. */
export function addColumns(rows: i32, columns: i32, a: usize, factors: usize, b: usize, out: usize): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j += 2) {
      const pair = j + 1 < columns, at = bytes(i * columns + j);
      storeLanes(out + at, fma(loadLanes(factors + bytes(j), pair), loadLanes(b + at, pair), loadLanes(a + at, pair)), pair);
    }
  }
}
