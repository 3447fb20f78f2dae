// Two-dimensional Euler flow in the unit square, by finite volumes: third-order upwind fluxes and SSP Runge-Kutta steps.
//
// A member takes a whole span in a private layout with the lanes along x, so one member is as fast as many. Callers
// give each member as one run: n² cells of vorticity, or (n + 1)² nodes of a streamfunction, x running fastest. A private
// field has n + 4 rows of n + 4 values, and its address is that of its first cell or node. n is a multiple of 4.
import { add, bytes, fma, fnma, high, low, mul, put, splat, sub } from "../simd";
import { solveBox } from "../fft/box";
import { axpy, copy, fill } from "../vector/blas";

@inline function pitchOf(n: i32): usize { return bytes(n + 4); }
@inline function fieldOf(n: i32): usize { return (n + 4) * pitchOf(n); }
/** Cells have two rings of ghosts around them. */
@inline function cellsAt(n: i32, start: usize): usize { return start + 2 * pitchOf(n) + 16; }
/** Nodes are placed so that the first one inside the wall is aligned. */
@inline function nodesAt(n: i32, start: usize): usize { return start + 2 * pitchOf(n) + 8; }

function copyRows(count: i32, source: usize, sourcePitch: usize, target: usize, targetPitch: usize): void {
  for (let j = 0; j < count; j++) copy(count, source + j * sourcePitch, target + j * targetPitch);
}

/** The inner ghosts repeat the cells on the wall. The outer ones only ever meet a flux of zero. */
function fillGhosts(n: i32, q: usize): void {
  const pitch = pitchOf(n), last = bytes(n - 1);
  for (let j = 0, line = q; j < n; j++, line += pitch) {
    store<f64>(line - 8, load<f64>(line));
    store<f64>(line + last + 8, load<f64>(line + last));
  }
  copy(n, q, q - pitch);
  copy(n, q + (n - 1) * pitch, q + n * pitch);
}

/** Solves for the streamfunction whose Laplacian at each node is the mean of the four cells around it. */
function invert(n: i32, q: usize, psi: usize, table: usize, work: usize): void {
  const pitch = pitchOf(n), inner = psi + pitch + 8;
  for (let j = 0; j < n - 1; j++) {
    for (let from = q + j * pitch, to = inner + j * pitch, end = from + bytes(n); from < end; from += 16, to += 16) {
      const below = add(v128.load(from), v128.load(from, 8));
      v128.store(to, add(below, add(v128.load(from + pitch), v128.load(from + pitch, 8))));
    }
  }
  solveBox(n - 1, n - 1, inner, pitch, 0.25, table, work);
}

/** Adds a caller's streamfunction, inside the walls. */
function addStream(n: i32, given: usize, psi: usize): void {
  for (let j = 1; j < n; j++) axpy(n - 1, 1, given + bytes(j * (n + 1) + 1), psi + j * pitchOf(n) + 8);
}

/** The largest |u| + |v| on the east and north faces of any cell, in cells per unit of time. */
function crossingRate(n: i32, psi: usize): f64 {
  const pitch = pitchOf(n);
  let largest = splat(0);
  for (let j = 0; j < n; j++) {
    for (let at = psi + j * pitch, end = at + bytes(n); at < end; at += 16) {
      const corner = v128.load(at + pitch, 8);
      const east = f64x2.abs(sub(v128.load(at, 8), corner)), north = f64x2.abs(sub(corner, v128.load(at + pitch)));
      largest = f64x2.pmax(largest, add(east, north));
    }
  }
  return max(low(largest), high(largest)) * n * n;
}

/** Twelve times the flux of vorticity from cell b to cell c, which lie between a and d, under a volume flux. */
@inline function flux(volume: v128, a: v128, b: v128, c: v128, d: v128, three: v128, seven: v128): v128 {
  const centred = fnma(seven, add(b, c), add(a, d)), upwind = fnma(three, sub(c, b), sub(d, a));
  return fnma(volume, centred, mul(f64x2.abs(volume), upwind));
}

/**
 * One Runge-Kutta stage: `out` = (1 - share) `base` + share (an Euler step from `q`). `out` may be `base`. Each flux is
 * computed once: the west ones are the last pair's east ones, and the south ones wait in the row `south`.
 */
function stage(
  n: i32, share: f64, dt: f64, damping: f64, forcing: usize, psi: usize, base: usize, q: usize, out: usize, south: usize,
): void {
  const pitch = pitchOf(n), line = bytes(n), three = splat(3), seven = splat(7);
  const kept = splat(1 - share), decayed = splat(share * (1 - dt * damping)), forced = splat(share * dt);
  const carried = splat(share * dt * n * n / 12);
  fill(n, 0, south);
  for (let j = 0; j < n; j++) {
    let before = splat(0);
    for (let x: usize = 0, at = j * pitch; x < line; x += 16, at += 16) {
      const cell = q + at, node = psi + at, own = v128.load(cell), corner = v128.load(node + pitch, 8);
      const eastward = sub(v128.load(node, 8), corner), northward = sub(corner, v128.load(node + pitch));
      const east = flux(eastward, v128.load(cell - 8), own, v128.load(cell, 8), v128.load(cell, 16), three, seven);
      const above = cell + pitch;
      const north = flux(northward, v128.load(cell - pitch), own, v128.load(above), v128.load(above + pitch), three, seven);
      const leaving = add(sub(east, f64x2.shuffle(before, east, 1, 2)), sub(north, v128.load(south + x)));
      const local = fma(forced, v128.load(forcing + x), fma(decayed, own, mul(kept, v128.load(base + at))));
      v128.store(south + x, north);
      v128.store(out + at, fnma(carried, leaving, local));
      before = east;
    }
  }
  fillGhosts(n, out);
}

/**
 * Advances members. `streams`, unless 0, holds a streamfunction for each step and member in turn, which is added to the
 * flow's own. With a `table` of 0 the flow has none of its own, and each member's one stream holds for all steps.
 * `courants` gets each member's largest Courant number; a member stops after a step that exceeds `limit`.
 * `work` holds four private fields, one row, and the solver's scratch.
 */
export function advance(
  begin: i32, end: i32, work: usize, n: i32, members: i32, states: usize, steps: i32, dt: f64, damping: f64,
  forcing: usize, streams: usize, table: usize, limit: f64, courants: usize,
): void {
  const size = fieldOf(n), nodes = bytes((n + 1) * (n + 1)), south = work + 4 * size, spare = south + bytes(n);
  const q = cellsAt(n, work), psi = nodesAt(n, work + 3 * size);
  for (let member = begin; member < end; member++) {
    const state = states + member * bytes(n * n);
    let largest: f64 = 0;
    fill(<i32>(size >> 1), 0, work);
    copyRows(n, state, bytes(n), q, pitchOf(n));
    fillGhosts(n, q);
    if (!table) addStream(n, streams + member * nodes, psi);
    for (let step = 0; step < steps && largest <= limit; step++) {
      for (let k = 0; k < 3; k++) {
        const from = q + k * size, to = k == 2 ? q : from + size;
        if (table) invert(n, from, psi, table, spare);
        if (table && streams) addStream(n, streams + (step * members + member) * nodes, psi);
        if (k == 0 && (table || step == 0)) largest = max(largest, abs(dt) * crossingRate(n, psi));
        stage(n, k == 0 ? 1 : k == 1 ? 0.25 : 2.0 / 3, dt, damping, forcing, psi, q, from, to, south);
      }
    }
    copyRows(n, q, pitchOf(n), state, bytes(n));
    put(courants, member, largest);
  }
}

/** Writes the streamfunction of each member. `work` is as for `advance`. */
export function streamfunctions(begin: i32, end: i32, work: usize, n: i32, states: usize, table: usize, out: usize): void {
  const size = fieldOf(n), q = cellsAt(n, work), psi = nodesAt(n, work + size);
  for (let member = begin; member < end; member++) {
    fill(<i32>(size >> 2), 0, work);
    copyRows(n, states + member * bytes(n * n), bytes(n), q, pitchOf(n));
    invert(n, q, psi, table, work + 2 * size);
    copyRows(n + 1, psi, pitchOf(n), out + member * bytes((n + 1) * (n + 1)), bytes(n + 1));
  }
}
