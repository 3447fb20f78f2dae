// Lorenz-63 by the classical Runge-Kutta scheme. A tile of members is copied to `work`, takes every step of the window
// there, two members to a vector, and is copied back.
import { add, bytes, fma, fnma, mul, put, splat, sub } from "../simd";
import { addNormalRun, position } from "../random/generator";
import { copy } from "../vector/blas";

export const TILE = 256;
const ROW: usize = 2048;

/** The rows of a tile after its state: each member's parameters, the middle state, and the sums of slopes. */
const PARAMETERS = 3 * ROW, MIDDLE = 6 * ROW, SUMS = 9 * ROW;

/**
 * One step, with each member's own parameters if `varied`. It takes two passes of two stages, since the processor
 * cannot look far enough ahead to overlap chains of four.
 */
@inline function stages(count: i32, tile: usize, dt: f64, sigma: f64, rho: f64, beta: f64, varied: bool): void {
  let s = splat(sigma), r = splat(rho), b = splat(beta);
  const half = splat(dt / 2), whole = splat(dt), sixth = splat(dt / 6), two = splat(2), end = tile + bytes(count);
  for (let at = tile; at < end; at += 16) {
    if (varied) s = v128.load(at, PARAMETERS), r = v128.load(at, PARAMETERS + ROW), b = v128.load(at, PARAMETERS + 2 * ROW);
    const x0 = v128.load(at), y0 = v128.load(at, ROW), z0 = v128.load(at, 2 * ROW);
    const firstX = mul(s, sub(y0, x0)), firstY = sub(mul(x0, sub(r, z0)), y0), firstZ = fnma(b, z0, mul(x0, y0));
    const x = fma(half, firstX, x0), y = fma(half, firstY, y0), z = fma(half, firstZ, z0);
    const dx = mul(s, sub(y, x)), dy = fnma(x, z, sub(mul(x, r), y)), dz = fnma(b, z, mul(x, y));
    v128.store(at, fma(two, dz, firstZ), SUMS + 2 * ROW), v128.store(at, fma(half, dz, z0), MIDDLE + 2 * ROW);
    v128.store(at, fma(two, dy, firstY), SUMS + ROW), v128.store(at, fma(half, dy, y0), MIDDLE + ROW);
    v128.store(at, fma(two, dx, firstX), SUMS), v128.store(at, fma(half, dx, x0), MIDDLE);
  }
  for (let at = tile; at < end; at += 16) {
    if (varied) s = v128.load(at, PARAMETERS), r = v128.load(at, PARAMETERS + ROW), b = v128.load(at, PARAMETERS + 2 * ROW);
    let z = v128.load(at, MIDDLE + 2 * ROW), y = v128.load(at, MIDDLE + ROW), x = v128.load(at, MIDDLE);
    const dx = mul(s, sub(y, x)), dy = fnma(x, z, sub(mul(x, r), y)), dz = fnma(b, z, mul(x, y));
    const x0 = v128.load(at), y0 = v128.load(at, ROW), z0 = v128.load(at, 2 * ROW);
    x = fma(whole, dx, x0), y = fma(whole, dy, y0), z = fma(whole, dz, z0);
    v128.store(at, fma(sixth, fma(s, sub(y, x), fma(two, dx, v128.load(at, SUMS))), x0));
    v128.store(at, fma(sixth, add(fnma(x, z, sub(mul(x, r), y)), fma(two, dy, v128.load(at, SUMS + ROW))), y0), ROW);
    v128.store(at, fma(sixth, fnma(b, z, fma(x, y, fma(two, dz, v128.load(at, SUMS + 2 * ROW)))), z0), 2 * ROW);
  }
}

function stepTile(count: i32, tile: usize, dt: f64, sigma: f64, rho: f64, beta: f64): void {
  stages(count, tile, dt, sigma, rho, beta, false);
}

function stepVariedTile(count: i32, tile: usize, dt: f64): void {
  stages(count, tile, dt, 0, 0, 0, true);
}

function loadRows(count: i32, members: i32, from: usize, tile: usize): void {
  for (let i = 0; i < 3; i++) {
    copy(count, from + bytes(i * members), tile + i * ROW);
    if (count & 1) put(tile + i * ROW, count, 0);
  }
}

/**
 * Advances tiles `begin` to `end`, of TILE members each, in place. `parameters` is 0, or holds a row each of the
 * members' own sigma, rho and beta. `work` holds 12 TILE doubles.
 */
export function advance(
  begin: i32, end: i32, work: usize, members: i32, states: usize, steps: i32, dt: f64, sigma: f64, rho: f64, beta: f64,
  parameters: usize, noiseStd: f64, keyHigh: u32, keyLow: u32, firstDraw: f64,
): void {
  for (let first = begin * TILE; first < min(members, end * TILE); first += TILE) {
    const count = min(TILE, members - first);
    loadRows(count, members, states + bytes(first), work);
    if (parameters) loadRows(count, members, parameters + bytes(first), work + PARAMETERS);
    for (let step = 0; step < steps; step++) {
      if (parameters) stepVariedTile(count, work, dt);
      else stepTile(count, work, dt, sigma, rho, beta);
      for (let i = 0; i < 3 && noiseStd != 0; i++) {
        const state = position(keyHigh, keyLow, firstDraw + (3.0 * step + i) * members + first);
        addNormalRun(count, state, noiseStd, work + i * ROW);
      }
    }
    for (let i = 0; i < 3; i++) copy(count, work + i * ROW, states + bytes(i * members + first));
  }
}
