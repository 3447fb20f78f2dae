// Lorenz-96 by the classical Runge-Kutta scheme.
//
// A tile is a few members by a stretch of the ring, copied to `work` so that it stays in the first-level cache. Seen as
// one flat array, its neighbours are a fixed distance away, so the lanes fill whether it has one member or many. The
// tile carries the 8 rows before and the 4 rows after it that one step reads, and each stage drops 2 and 1 of them.
import { add, bytes, fma, get, put, splat, sub } from "../simd";
import { INCREMENT, normals, position } from "../random/generator";
import { axpy, copy } from "../vector/blas";

const BEFORE = 8, AFTER = 4;

/** May run one element past `count`; the buffers have room for that. */
@inline function stage(
  kind: i32, count: i32, row: usize, from: usize, x: usize, to: usize, sum: usize, forcing: f64, reach: f64, weight: f64,
  varied: bool, forcings: usize,
): void {
  const f = splat(forcing), r = splat(reach), w = splat(weight), end = bytes(count);
  for (let i: usize = 0; i < end; i += 16) {
    const at = from + i, here = v128.load(at), drive = varied ? v128.load(forcings + i) : f;
    const slope = fma(sub(v128.load(at + row), v128.load(at - 2 * row)), v128.load(at - row), sub(drive, here));
    if (kind == 3) {
      v128.store(to + i, fma(w, slope, v128.load(sum + i)));
    } else {
      v128.store(to + i, fma(r, slope, kind == 0 ? here : v128.load(x + i)));
      v128.store(sum + i, fma(w, slope, kind == 0 ? here : v128.load(sum + i)));
    }
  }
}

/** One step of the tile whose own rows start at `x`. Three more buffers follow at intervals of `area`. */
@inline function stages(
  height: i32, width: i32, x: usize, area: usize, forcing: f64, dt: f64, varied: bool, forcings: usize,
): void {
  const row = bytes(width), a = x + area, b = a + area, sum = b + area;
  let back = 6 * row;
  stage(0, (height + 9) * width, row, x - back, x - back, a - back, sum - back, forcing, dt / 2, dt / 6, varied, forcings);
  back = 4 * row;
  stage(1, (height + 6) * width, row, a - back, x - back, b - back, sum - back, forcing, dt / 2, dt / 3, varied, forcings);
  back = 2 * row;
  stage(2, (height + 3) * width, row, b - back, x - back, a - back, sum - back, forcing, dt, dt / 3, varied, forcings);
  stage(3, height * width, row, a, x, x, sum, forcing, 0, dt / 6, varied, forcings);
}

function stepTile(height: i32, width: i32, x: usize, area: usize, forcing: f64, dt: f64): void {
  stages(height, width, x, area, forcing, dt, false, 0);
}

/** The same with a forcing for each element, in a buffer that is laid out as the tile is. */
function stepVariedTile(height: i32, width: i32, x: usize, area: usize, forcings: usize, dt: f64): void {
  stages(height, width, x, area, 0, dt, true, forcings);
}

/** Copies `rows` rows of `width` doubles between arrays whose rows are `fromRow` and `toRow` doubles apart. */
function copyRows(rows: i32, width: i32, from: usize, fromRow: i32, to: usize, toRow: i32): void {
  if (fromRow == toRow) copy(rows * width, from, to);
  else for (let i = 0; i < rows; i++) copy(width, from + bytes(i * fromRow), to + bytes(i * toRow));
}

function loadTile(size: i32, members: i32, top: i32, height: i32, width: i32, source: usize, to: usize): void {
  let next = (top - BEFORE + BEFORE * size) % size;
  for (let left = height + BEFORE + AFTER; left > 0; next = 0) {
    const rows = min(left, size - next);
    copyRows(rows, width, source + bytes(next * members), members, to, width);
    left -= rows, to += bytes(rows * width);
  }
}

/** Renews the rows before and after a tile that is the whole ring, of at least 4 rows. */
function wrap(size: i32, width: i32, x: usize): void {
  const ring = bytes(size * width), four = bytes(4 * width);
  copy(4 * width, x + ring - four, x - four);
  copy(4 * width, x + ring - 2 * four, x - 2 * four);
  copy(4 * width, x, x + ring);
}

/**
 * Advances tiles `begin` to `end` from `source` to `target`. Tiles that span the ring may take several steps and work
 * in place; others take one. `forcings` is 0, or holds a forcing for each member. `work` holds
 * 5 ((tileHeight + 12) tileWidth + 2) doubles.
 */
export function advance(
  begin: i32, end: i32, work: usize, size: i32, members: i32, tileHeight: i32, tileWidth: i32, source: usize,
  target: usize, steps: i32, dt: f64, forcing: f64, forcings: usize, noiseStd: f64, keyHigh: u32, keyLow: u32,
  firstDraw: f64,
): void {
  const across = (members + tileWidth - 1) / tileWidth, area = bytes((tileHeight + BEFORE + AFTER) * tileWidth + 2);
  for (let tile = begin; tile < end; tile++) {
    const top = tile / across * tileHeight, left = tile % across * tileWidth;
    const height = min(tileHeight, size - top), width = min(tileWidth, members - left), x = work + bytes(BEFORE * width);
    loadTile(size, members, top, height, width, source + bytes(left), work);
    const spread = work + 4 * area;
    if (forcings) copyRows(height + BEFORE + AFTER, width, forcings + bytes(left), 0, spread, width);
    for (let step = 0; step < steps; step++) {
      if (step) wrap(size, width, x);
      if (forcings) stepVariedTile(height, width, x, area, spread, dt);
      else stepTile(height, width, x, area, forcing, dt);
      if (noiseStd == 0) continue;
      const state = position(keyHigh, keyLow, firstDraw + (<f64>step * size + top) * members + left);
      if (width == members) normals(height * width, state, x + area);
      else for (let i = 0; i < height; i++) normals(width, state + <u64>(i * members) * INCREMENT, x + area + bytes(i * width));
      axpy(height * width, noiseStd, x + area, x);
    }
    copyRows(height, width, x, width, target + bytes(top * members + left), members);
  }
}

export function tendency(size: i32, forcing: f64, x: usize, out: usize): void {
  for (let i = 0; i < size; i++) {
    const difference = get(x, (i + 1) % size) - get(x, (i + size - 2) % size);
    put(out, i, difference * get(x, (i + size - 1) % size) - get(x, i) + forcing);
  }
}

/** out = a p + b q + c r - s, for rows p, q, r and s. */
function combine(count: i32, a: f64, p: usize, b: f64, q: usize, c: f64, r: usize, s: usize, out: usize): void {
  const va = splat(a), vb = splat(b), vc = splat(c), even = bytes(count & ~1);
  for (let i: usize = 0; i < even; i += 16) {
    const first = fma(va, v128.load(p + i), f64x2.neg(v128.load(s + i)));
    v128.store(out + i, add(first, fma(vb, v128.load(q + i), f64x2.mul(vc, v128.load(r + i)))));
  }
  const j = count - 1;
  if (count & 1) put(out, j, a * get(p, j) - get(s, j) + (b * get(q, j) + c * get(r, j)));
}

/** The tendency's Jacobian at `x`, or its transpose, times each column of `v`. */
export function jacobianProduct(size: i32, columns: i32, transposed: bool, x: usize, v: usize, out: usize): void {
  const row = bytes(columns);
  for (let i = 0; i < size; i++) {
    const m2 = (i + size - 2) % size, m1 = (i + size - 1) % size, p1 = (i + 1) % size, p2 = (i + 2) % size;
    const own = v + i * row, to = out + i * row;
    if (transposed) {
      combine(columns, get(x, m2), v + m1 * row, -get(x, p1), v + p2 * row, get(x, p2) - get(x, m1), v + p1 * row, own, to);
    } else {
      combine(columns, get(x, m1), v + p1 * row, -get(x, m1), v + m2 * row, get(x, p1) - get(x, m2), v + m1 * row, own, to);
    }
  }
}
