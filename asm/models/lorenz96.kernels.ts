// Lorenz-96 by the classical Runge-Kutta scheme.
//
// Two members at a time are copied to a private ring, a vector for each variable, which stays in the first-level cache.
// Each stage walks along it with the neighbours in registers. A long ring is cut into bands. A band is stepped as a ring
// of its own with 8 more variables before it and 4 after, for each step, which is as far as its false seam is felt.
import { add, bytes, fma, get, put, splat, sub } from "../simd";
import { addNormals, INCREMENT, position } from "../random/generator";

const BEFORE = 8, AFTER = 4;
/** The members of a tile, which fill a cache line. */
const WIDTH = 8;

/**
 * Variable i of a stage. The stages' states a, b and c are kept, and the last stage gives the new state as
 * (a + 2 b + c - x) / 3 + dt / 6 times its slope.
 */
@inline function point(
  stage: i32, at: usize, offset: usize, area: usize, forcing: v128, reach: v128, far: v128, back: v128, here: v128, next: v128,
): void {
  const slope = fma(sub(next, far), back, sub(forcing, here)), x = stage == 0 ? here : v128.load(at + offset);
  if (stage < 3) {
    v128.store(at + (stage + 1) * area + offset, fma(reach, slope, x));
  } else {
    const b = sub(v128.load(at + 2 * area + offset), x), outer = add(sub(v128.load(at + area + offset), x), sub(here, x));
    v128.store(at + offset, fma(reach, slope, fma(splat(1.0 / 3), add(outer, add(b, b)), x)));
  }
}

/** One stage of a ring of `size` at `x`, whose other buffers follow at intervals of `area`. It overruns by up to 4. */
@inline function walk(stage: i32, size: i32, x: usize, area: usize, forcing: v128, length: f64): void {
  const from = stage * area, end = x + (<usize>size << 4), reach = splat(length);
  let p = v128.load(end + from - 32), q = v128.load(end + from - 16), r = v128.load(x + from);
  const zero = splat(0);
  v128.store(end + from, r), v128.store(end + from, zero, 16), v128.store(end + from, zero, 32), v128.store(end + from, zero, 48);
  for (let at = x; at < end; at += 64) {
    const s = v128.load(at + from, 16);
    point(stage, at, 0, area, forcing, reach, p, q, r, s);
    p = v128.load(at + from, 32);
    point(stage, at, 16, area, forcing, reach, q, r, s, p);
    q = v128.load(at + from, 48);
    point(stage, at, 32, area, forcing, reach, r, s, p, q);
    r = v128.load(at + from, 64);
    point(stage, at, 48, area, forcing, reach, s, p, q, r);
  }
}

function stepRing(size: i32, x: usize, area: usize, forcing: v128, dt: f64): void {
  walk(0, size, x, area, forcing, dt / 2);
  walk(1, size, x, area, forcing, dt / 2);
  walk(2, size, x, area, forcing, dt);
  walk(3, size, x, area, forcing, dt / 6);
}

/** Copies `count` variables to the lanes. The second lane's lie `gap` bytes after the first's. */
function gather(count: i32, from: usize, row: usize, gap: usize, to: usize): void {
  const end = to + (<usize>count << 4);
  if (gap == 8) for (; to < end; to += 16, from += row) v128.store(to, v128.load(from));
  else for (; to < end; to += 16, from += row) v128.store(to, v128.load64_lane(from + gap, v128.load64_zero(from), 1));
}

function scatter(count: i32, from: usize, row: usize, gap: usize, to: usize): void {
  const end = from + (<usize>count << 4);
  if (gap == 8) for (; from < end; from += 16, to += row) v128.store(to, v128.load(from));
  else for (; from < end; from += 16, to += row) store<f64>(to + gap, load<f64>(from, 8)), store<f64>(to, load<f64>(from));
}

/**
 * Advances tiles `begin` to `end`, of `bandHeight` variables by WIDTH members, in place. For tiles that span the ring
 * `seams` is 0. For others it holds the rows before and after each band in turn, as many as the steps need, and with
 * noise they take one step. `forcings` is 0, or holds a forcing for each member. `work` holds 8 (4 + the height of a
 * band with its seams) doubles.
 */
export function advance(
  begin: i32, end: i32, work: usize, size: i32, members: i32, bandHeight: i32, states: usize, seams: usize, steps: i32,
  dt: f64, forcing: f64, forcings: usize, noiseStd: f64, keyHigh: u32, keyLow: u32, firstDraw: f64,
): void {
  const before = seams ? BEFORE * steps : 0, after = seams ? AFTER * steps : 0, extra = before + after;
  const across = (members + WIDTH - 1) / WIDTH, area = <usize>(bandHeight + extra + 4) << 4, row = bytes(members);
  const own = work + (before << 4), wholeBands = size / bandHeight;
  for (let tile = begin; tile < end; tile++) {
    const band = tile / across, top = band * bandHeight, height = min(bandHeight, size - top), left = tile % across * WIDTH;
    for (let j = left; j < min(members, left + WIDTH); j += 2) {
      // A member with no partner fills the second lane with its next band, or failing that with the same one.
      const pair = j + 1 < members, twoBands = !pair && (band | 1) < wholeBands;
      if (twoBands && (band & 1)) continue;
      const offset = pair ? 1 : twoBands ? bandHeight * members : 0, seamGap = bytes(twoBands ? extra * members : offset);
      const corner = states + top * row + bytes(j), seam = seams + band * extra * row + bytes(j);
      const drive = forcings ? f64x2(get(forcings, j), get(forcings, pair ? j + 1 : j)) : splat(forcing);
      gather(height, corner, row, bytes(offset), own);
      if (seams) {
        gather(before, seam, row, seamGap, work);
        gather(after, seam + before * row, row, seamGap, own + (height << 4));
      }
      for (let step = 0; step < steps; step++) {
        stepRing(height + extra, work, area, drive, dt);
        if (noiseStd == 0) continue;
        const state = position(keyHigh, keyLow, firstDraw + (<f64>step * size + top) * members + j);
        addNormals(height, state, <u64>members * INCREMENT, noiseStd, own, 16);
        if (offset) addNormals(height, state + <u64>offset * INCREMENT, <u64>members * INCREMENT, noiseStd, own + 8, 16);
      }
      scatter(height, own, row, bytes(offset), corner);
    }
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
