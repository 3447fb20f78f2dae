// Operations on contiguous vectors of any length.
import { add, bytes, fma, fnma, get, loadOne, mul, put, splat, storeOne, sub, total } from "../simd";

export function dot(count: i32, x: usize, y: usize): f64 {
  let even = splat(0), odd = splat(0);
  for (const end = x + bytes(count & ~3); x < end; x += 32, y += 32) {
    even = fma(v128.load(x), v128.load(y), even);
    odd = fma(v128.load(x, 16), v128.load(y, 16), odd);
  }
  if (count & 2) {
    even = fma(v128.load(x), v128.load(y), even);
    x += 16, y += 16;
  }
  if (count & 1) odd = fma(loadOne(x), loadOne(y), odd);
  return total(add(even, odd));
}

export function sum(count: i32, x: usize): f64 {
  let even = splat(0), odd = splat(0);
  for (const end = x + bytes(count & ~3); x < end; x += 32) {
    even = add(v128.load(x), even);
    odd = add(v128.load(x, 16), odd);
  }
  if (count & 2) {
    even = add(v128.load(x), even);
    x += 16;
  }
  if (count & 1) odd = add(loadOne(x), odd);
  return total(add(even, odd));
}

/** y += factor x. */
export function axpy(count: i32, factor: f64, x: usize, y: usize): void {
  const f = splat(factor);
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, fma(f, v128.load(x), v128.load(y)));
  if (count & 1) storeOne(y, fma(f, loadOne(x), loadOne(y)));
}

/** y = factor (x - origin) + offset. `x` and `y` may be the same. */
export function affine(count: i32, x: usize, origin: f64, factor: f64, offset: f64, y: usize): void {
  const o = splat(origin), f = splat(factor), c = splat(offset);
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, fma(f, sub(v128.load(x), o), c));
  if (count & 1) storeOne(y, fma(f, sub(loadOne(x), o), c));
}

/** y = factor x. `x` and `y` may be the same. */
export function scale(count: i32, factor: f64, x: usize, y: usize): void {
  const f = splat(factor);
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, mul(f, v128.load(x)));
  if (count & 1) storeOne(y, mul(f, loadOne(x)));
}

/** y *= x, element by element. */
export function hadamard(count: i32, x: usize, y: usize): void {
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, mul(v128.load(x), v128.load(y)));
  if (count & 1) storeOne(y, mul(loadOne(x), loadOne(y)));
}

/** For short rows this beats `memory.copy`, which leaves WASM and copies shared memory word by word. */
export function copy(count: i32, source: usize, target: usize): void {
  for (const end = source + bytes(count & ~1); source < end; source += 16, target += 16) {
    v128.store(target, v128.load(source));
  }
  if (count & 1) store<f64>(target, load<f64>(source));
}

export function fill(count: i32, value: f64, target: usize): void {
  const v = splat(value);
  for (const end = target + bytes(count & ~1); target < end; target += 16) v128.store(target, v);
  if (count & 1) store<f64>(target, value);
}

/** The plane rotation (x, y) = (c x - s y, s x + c y). */
export function rotate(count: i32, cosine: f64, sine: f64, x: usize, y: usize): void {
  const c = splat(cosine), s = splat(sine);
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) {
    const a = v128.load(x), b = v128.load(y);
    v128.store(x, fnma(s, b, mul(c, a)));
    v128.store(y, fma(s, a, mul(c, b)));
  }
  if (count & 1) {
    const a = loadOne(x), b = loadOne(y);
    storeOne(x, fnma(s, b, mul(c, a)));
    storeOne(y, fma(s, a, mul(c, b)));
  }
}

export function largestMagnitude(count: i32, x: usize): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < count; i++) {
    const size = abs(get(x, i));
    if (size > largest) largest = size;
  }
  return largest;
}

export function addToDiagonal(size: i32, value: f64, matrix: usize): void {
  for (let i = 0; i < size; i++) put(matrix, i * (size + 1), get(matrix, i * (size + 1)) + value);
}

export function setIdentity(size: i32, matrix: usize): void {
  fill(size * size, 0, matrix);
  addToDiagonal(size, 1, matrix);
}

/** Writes the transpose of a `rows` x `columns` matrix, two by two, in bands of 16 rows that stay in the cache. */
export function transpose(rows: i32, columns: i32, source: usize, target: usize): void {
  const sourceRow = bytes(columns), targetRow = bytes(rows), evenRows = rows & ~1;
  for (let band = 0; band < evenRows; band += 16) {
    const bandEnd = min(band + 16, evenRows);
    for (let j = 0; j + 1 < columns; j += 2) {
      let from = source + bytes(band * columns + j), to = target + bytes(j * rows + band);
      for (let i = band; i < bandEnd; i += 2, from += 2 * sourceRow, to += 16) {
        const a = v128.load(from), b = v128.load(from + sourceRow);
        v128.store(to, f64x2.shuffle(a, b, 0, 2));
        v128.store(to + targetRow, f64x2.shuffle(a, b, 1, 3));
      }
    }
  }
  if (rows & 1) for (let j = 0; j < columns; j++) put(target, j * rows + evenRows, get(source, evenRows * columns + j));
  if (columns & 1) {
    for (let i = 0; i < rows; i++) put(target, (columns - 1) * rows + i, get(source, (i + 1) * columns - 1));
  }
}
