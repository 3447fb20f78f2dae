// The two-scale Lorenz-96 model by the classical Runge-Kutta scheme.
//
// One member at a time is copied to `work`, where it stays in the first-level cache for all its steps. The lanes run
// along the fast ring, so a lone truth is as fast as a member of an ensemble. A buffer holds the slow ring and then the
// fast one, each with HALO values from its other end on either side. One pass over a sector gives both the tendencies of
// its fast variables and their sum.
import { add, bytes, fma, fnma, get, loadLanes, loadOne, mul, put, splat, storeLanes, sub, total } from "../simd";
import { normals, position } from "../random/generator";
import { axpy, fill } from "../vector/blas";

const HALO = 2;
/** Where each coefficient lies in `terms`; as in models/two_scale_lorenz96.ts. */
const FORCING = 0, FEEDBACK = 1, ADVECTION = 2, DAMPING = 3, DRIVE = 4;
/** What a pass does with its slopes: a stage of a step, or only storing them. */
const FIRST = 0, MIDDLE = 1, LAST = 2, SLOPE = 3;

/** The doubles in one buffer. */
export function bufferLength(slow: i32, sector: i32): i32 {
  return (slow * (sector + 1) + 4 * HALO + 1) & ~1;
}

/** Writes the next stage's state to `to`, and adds the slope's share of the step to `sum`. */
@inline function useSlope(
  kind: i32, pair: bool, slope: v128, here: v128, x: usize, to: usize, sum: usize, reach: v128, weight: v128,
): void {
  if (kind == SLOPE) {
    storeLanes(to, slope, pair);
  } else if (kind == LAST) {
    storeLanes(to, fma(weight, slope, loadLanes(sum, pair)), pair);
  } else {
    storeLanes(to, fma(reach, slope, kind == FIRST ? here : loadLanes(x, pair)), pair);
    storeLanes(sum, fma(weight, slope, kind == FIRST ? here : loadLanes(sum, pair)), pair);
  }
}

@inline function fastSlope(pair: bool, at: usize, here: v128, advection: v128, damping: v128, drive: v128): v128 {
  const difference = sub(loadLanes(at - 8, pair), loadLanes(at + 16, pair));
  return fma(mul(advection, loadLanes(at + 8, pair)), difference, fnma(damping, here, drive));
}

@inline function wrap(count: i32, ring: usize): void {
  v128.store(ring - bytes(HALO), v128.load(ring + bytes(count - HALO)));
  v128.store(ring + bytes(count), v128.load(ring));
}

@inline function pass(
  kind: i32, slow: i32, sector: i32, terms: usize, from: usize, x: usize, to: usize, sum: usize, reach: f64, weight: f64,
): void {
  const advection = splat(get(terms, ADVECTION)), damping = splat(get(terms, DAMPING));
  const forcing = get(terms, FORCING), feedback = get(terms, FEEDBACK), coupling = get(terms, DRIVE);
  const r = splat(reach), w = splat(weight);
  let j = bytes(slow + 3 * HALO);
  wrap(slow, from + bytes(HALO));
  wrap(slow * sector, from + j);
  for (let i = bytes(HALO); i < bytes(HALO + slow); i += 8) {
    const at = from + i, own = get(at, 0), drive = splat(coupling * own);
    let gathered = splat(0);
    for (const end = j + bytes(sector & ~1); j < end; j += 16) {
      const here = v128.load(from + j), slope = fastSlope(true, from + j, here, advection, damping, drive);
      useSlope(kind, true, slope, here, x + j, to + j, sum + j, r, w);
      gathered = add(gathered, here);
    }
    if (sector & 1) {
      const here = loadOne(from + j), slope = fastSlope(false, from + j, here, advection, damping, drive);
      useSlope(kind, false, slope, here, x + j, to + j, sum + j, r, w);
      gathered = add(gathered, here);
      j += 8;
    }
    const tendency = (get(at, 1) - load<f64>(at - 16)) * load<f64>(at - 8) - own + forcing + feedback * total(gathered);
    useSlope(kind, false, splat(tendency), splat(own), x + i, to + i, sum + i, r, w);
  }
}

/** One step of the buffer at `x`. Three more buffers follow it. */
function step(slow: i32, sector: i32, terms: usize, x: usize, dt: f64): void {
  const area = bytes(bufferLength(slow, sector)), a = x + area, b = a + area, sum = b + area;
  pass(FIRST, slow, sector, terms, x, x, a, sum, dt / 2, dt / 6);
  pass(MIDDLE, slow, sector, terms, a, x, b, sum, dt / 2, dt / 3);
  pass(MIDDLE, slow, sector, terms, b, x, a, sum, dt, dt / 3);
  pass(LAST, slow, sector, terms, a, x, x, sum, 0, dt / 6);
}

/** Copies a state whose variables are `stride` doubles apart into a buffer. */
function gather(slow: i32, sector: i32, state: usize, stride: i32, buffer: usize): void {
  for (let i = 0; i < slow; i++) put(buffer, i + HALO, get(state, i * stride));
  for (let i = slow; i < slow * (sector + 1); i++) put(buffer, i + 3 * HALO, get(state, i * stride));
}

function scatter(slow: i32, sector: i32, buffer: usize, state: usize, stride: i32): void {
  for (let i = 0; i < slow; i++) put(state, i * stride, get(buffer, i + HALO));
  for (let i = slow; i < slow * (sector + 1); i++) put(state, i * stride, get(buffer, i + 3 * HALO));
}

/** Advances members `begin` to `end` in place. `sector` is the fast variables to a slow one; `work` holds four buffers. */
export function advance(
  begin: i32, end: i32, work: usize, slow: i32, sector: i32, terms: usize, members: i32, states: usize, steps: i32, dt: f64,
): void {
  for (let member = begin; member < end; member++) {
    gather(slow, sector, states + bytes(member), members, work);
    for (let k = 0; k < steps; k++) step(slow, sector, terms, work, dt);
    scatter(slow, sector, work, states + bytes(member), members);
  }
}

/** `work` holds two buffers. */
export function tendency(slow: i32, sector: i32, terms: usize, state: usize, out: usize, work: usize): void {
  const slopes = work + bytes(bufferLength(slow, sector));
  gather(slow, sector, state, 1, work);
  pass(SLOPE, slow, sector, terms, work, 0, slopes, 0, 0, 0);
  scatter(slow, sector, slopes, out, 1);
}

/** Adds what element (i, j) of the Jacobian gives to its product with `v`. */
@inline function element(i: i32, j: i32, value: f64, columns: i32, transposed: bool, v: usize, out: usize): void {
  axpy(columns, value, v + bytes((transposed ? i : j) * columns), out + bytes((transposed ? j : i) * columns));
}

/** The terms `advection` (x[p] - x[m]) x[n] - `damping` x[i] of row i. */
function ringRow(
  i: i32, p: i32, m: i32, n: i32, advection: f64, damping: f64, columns: i32, transposed: bool, x: usize, v: usize, out: usize,
): void {
  element(i, p, advection * get(x, n), columns, transposed, v, out);
  element(i, m, -advection * get(x, n), columns, transposed, v, out);
  element(i, n, advection * (get(x, p) - get(x, m)), columns, transposed, v, out);
  element(i, i, -damping, columns, transposed, v, out);
}

/** The tendency's Jacobian at `x`, or its transpose, times each column of `v`. */
export function jacobianProduct(
  slow: i32, sector: i32, terms: usize, columns: i32, transposed: bool, x: usize, v: usize, out: usize,
): void {
  const fast = slow * sector;
  fill((slow + fast) * columns, 0, out);
  for (let i = 0; i < slow; i++) {
    ringRow(i, (i + 1) % slow, (i + slow - 2) % slow, (i + slow - 1) % slow, 1, 1, columns, transposed, x, v, out);
  }
  for (let l = 0; l < fast; l++) {
    const before = slow + (l + fast - 1) % fast, next = slow + (l + 1) % fast, second = slow + (l + 2) % fast;
    ringRow(slow + l, before, second, next, get(terms, ADVECTION), get(terms, DAMPING), columns, transposed, x, v, out);
    element(slow + l, l / sector, get(terms, DRIVE), columns, transposed, v, out);
    element(l / sector, slow + l, get(terms, FEEDBACK), columns, transposed, v, out);
  }
}

/** The tendency of the slow variables of each member. */
export function slowTendency(slow: i32, sector: i32, terms: usize, members: i32, states: usize, out: usize): void {
  const row = bytes(members);
  for (let i = 0; i < slow; i++) {
    const next = states + (i + 1) % slow * row, before = states + (i + slow - 1) % slow * row;
    const second = states + (i + slow - 2) % slow * row, own = states + i * row, to = out + i * row;
    for (let j = 0; j < members; j++) {
      put(to, j, (get(next, j) - get(second, j)) * get(before, j) - get(own, j) + get(terms, FORCING));
    }
    for (let l = 0; l < sector; l++) axpy(members, get(terms, FEEDBACK), states + (slow + i * sector + l) * row, to);
  }
}

/** A pass over the fast ring alone, whose forcing by the frozen slow variables is in `drive`. */
@inline function fastPass(
  kind: i32, fast: i32, terms: usize, drive: usize, from: usize, x: usize, to: usize, sum: usize, reach: f64, weight: f64,
): void {
  const advection = splat(get(terms, ADVECTION)), damping = splat(get(terms, DAMPING));
  const r = splat(reach), w = splat(weight);
  wrap(fast, from);
  // On a ring of odd length the last lane falls in the halo, which is written again before it is read.
  for (let j: usize = 0; j < bytes(fast); j += 16) {
    const here = v128.load(from + j), slope = fastSlope(true, from + j, here, advection, damping, v128.load(drive + j));
    useSlope(kind, true, slope, here, x + j, to + j, sum + j, r, w);
  }
}

/** One step of the fast ring at `x`. Three more rings follow it, `area` bytes apart. */
function fastStep(fast: i32, terms: usize, drive: usize, x: usize, area: usize, dt: f64): void {
  const a = x + area, b = a + area, sum = b + area;
  fastPass(FIRST, fast, terms, drive, x, x, a, sum, dt / 2, dt / 6);
  fastPass(MIDDLE, fast, terms, drive, a, x, b, sum, dt / 2, dt / 3);
  fastPass(MIDDLE, fast, terms, drive, b, x, a, sum, dt, dt / 3);
  fastPass(LAST, fast, terms, drive, a, x, x, sum, 0, dt / 6);
}

/** x += L draws, where `factor` holds the diagonal of L and then the one below it. A zero lies before the draws. */
function addBidiagonal(count: i32, factor: usize, draws: usize, x: usize): void {
  const below = factor + bytes(count), pairs = bytes(count & ~1);
  for (let j: usize = 0; j < pairs; j += 16) {
    const partial = fma(v128.load(factor + j), v128.load(draws + j), v128.load(x + j));
    v128.store(x + j, fma(v128.load(below + j), v128.load(draws + j - 8), partial));
  }
  if (count & 1) {
    const l = count - 1;
    put(x, l, get(x, l) + get(factor, l) * get(draws, l) + get(below, l) * get(draws, l - 1));
  }
}

/**
 * Steps the fast variables of members `begin` to `end` in place, with the slow ones frozen, and writes to `means` the
 * mean state after each of the last `kept` steps. `factor` is that of the noise, or 0 for none. The draws run through
 * the variables, then the steps, then the members. `work` holds seven buffers.
 */
export function runFast(
  begin: i32, end: i32, work: usize, slow: i32, sector: i32, members: i32, terms: usize, factor: usize, states: usize,
  means: usize, skipped: i32, kept: i32, dt: f64, keyHigh: u32, keyLow: u32, first: f64,
): void {
  const fast = slow * sector, steps = skipped + kept, area = bytes(bufferLength(slow, sector));
  const x = work + bytes(HALO), drive = x + 4 * area, gathered = drive + area, draws = gathered + area;
  for (let member = begin; member < end; member++) {
    fill(7 * bufferLength(slow, sector), 0, work);
    for (let l = 0; l < fast; l++) {
      put(x, l, get(states, (slow + l) * members + member));
      put(drive, l, get(terms, DRIVE) * get(states, l / sector * members + member));
    }
    for (let k = 0; k < steps; k++) {
      fastStep(fast, terms, drive, x, area, dt);
      if (factor) {
        normals(fast, position(keyHigh, keyLow, first + (<f64>member * steps + k) * fast), draws);
        addBidiagonal(fast, factor, draws, x);
      }
      if (k >= skipped) axpy(fast, 1, x, gathered);
    }
    for (let i = 0; i < slow; i++) put(means, i * members + member, get(states, i * members + member));
    for (let l = 0; l < fast; l++) {
      put(states, (slow + l) * members + member, get(x, l));
      put(means, (slow + l) * members + member, get(gathered, l) / kept);
    }
  }
}
