// Rotating shallow water with a transport velocity ξ, on a C grid in a channel, by classical Runge-Kutta steps.
//
// A member takes a whole span in a private layout with the lanes along x, so one member is as fast as many. Callers
// give each member as one run: u, v and then h, x running fastest. A private field has two ghost columns on each side
// and one more row on top, and its address is that of its first cell. A state is three fields in a row, and ξ is two.
import { add, bytes, fma, fnma, get, high, low, mul, put, splat, sub, total } from "../simd";
import { fieldDraws, synthesize } from "../fft/spectral_field";
import { copy, fill } from "../vector/blas";

/** Four Runge-Kutta states, ξ, and the height from which ξ comes. */
const FIELDS = 15;

@inline function pitchOf(nx: i32): usize { return bytes((nx + 5) & ~1); }
@inline function fieldOf(nx: i32, ny: i32): usize { return (ny + 1) * pitchOf(nx); }

/** Fills the ghost columns of one row. */
@inline function wrap(nx: i32, line: usize): void {
  v128.store(line - 16, v128.load(line + bytes(nx - 2)));
  v128.store(line + bytes(nx), v128.load(line));
}

/** The row of u beyond the north wall repeats the one inside, so that the wall has no vorticity. */
@inline function slip(nx: i32, ny: i32, u: usize): void {
  const top = u + ny * pitchOf(nx) - 16;
  copy(nx + 4, top - pitchOf(nx), top);
}

/** The values one place west of `pair`, given the pair before it. */
@inline function shifted(before: v128, pair: v128): v128 { return f64x2.shuffle(before, pair, 1, 2); }

/** The stage `base` + `step` `rate`, or if `last`, the end of the step, with the earlier stages `state` bytes apart. */
@inline function combined(last: bool, base: usize, state: usize, step: v128, rate: v128): v128 {
  const start = v128.load(base);
  if (!last) return fma(step, rate, start);
  const second = sub(v128.load(base + 2 * state), start);
  const outer = add(sub(v128.load(base + state), start), sub(v128.load(base + 3 * state), start));
  return add(start, fma(step, rate, mul(splat(1.0 / 3), add(outer, add(second, second)))));
}

/**
 * One stage, from the tendency of `from`. Each cell works out its Bernoulli function, its east and north fluxes and its
 * north-east corner. What its east neighbour needs is carried along, and what its north one needs waits in `pending`;
 * a row starts on its ghosts to prime that. Viscosity is ν (∇ div - curl curl), which is ν ∇² on this grid.
 * All rates are times dx: `step` is over dx, `friction` is ν / dx, and `coriolis` holds f dx for each row of corners.
 */
@inline function sweep(
  last: bool, nx: i32, ny: i32, step: f64, gravity: f64, friction: f64, coriolis: usize, base: usize, from: usize,
  to: usize, xi: usize, pending: usize,
): void {
  const pitch = pitchOf(nx), field = fieldOf(nx, ny), state = 3 * field;
  const half = splat(0.5), quarter = splat(0.25), g = splat(gravity), nu = splat(friction);
  const forward = splat(step), outward = splat(-step / 2);
  fill(4 * (nx + 3), 0, pending);
  for (let j = 0; j < ny; j++) {
    const f = splat(get(coriolis, j + 1)), unlessWall = splat(j ? step : 0), line = j * pitch;
    let fluxBefore = splat(0), eastBefore = splat(0), cornerBefore = splat(0), zonalBefore = splat(0);
    for (let at = line - 16, end = line + bytes(nx), waiting = pending; at < end; at += 16, waiting += 64) {
      const u = from + at, v = u + field, h = v + field, a = xi + at, b = a + field + pitch;
      const uEast = v128.load(u, 8), aEast = v128.load(a, 8), vNorth = v128.load(v + pitch), bNorth = v128.load(b);
      const depth = v128.load(h), carriedEast = add(uEast, aEast), carriedNorth = add(vNorth, bNorth);
      const fluxEast = mul(add(depth, v128.load(h, 8)), carriedEast);
      const fluxNorth = mul(add(depth, v128.load(h + pitch)), carriedNorth);
      const leaving = add(sub(fluxEast, shifted(fluxBefore, fluxEast)), sub(fluxNorth, v128.load(waiting)));
      fluxBefore = fluxEast;
      const hNext = combined(last, base + at + 2 * field, state, outward, leaving);

      // Each face gives a part of the Bernoulli function, with the viscous - ν div, to the cells on both its sides.
      const zonal = fma(quarter, uEast, mul(half, aEast)), meridional = fma(quarter, vNorth, mul(half, bNorth));
      const toEast = mul(uEast, add(zonal, nu)), fromOthers = add(shifted(zonalBefore, toEast), v128.load(waiting, 48));
      const bernoulli = fma(uEast, sub(zonal, nu), fma(vNorth, sub(meridional, nu), fma(g, depth, fromOthers)));
      zonalBefore = toEast;
      const toNorth = mul(vNorth, add(meridional, nu));

      const uAbove = v128.load(u + pitch, 8), vBeside = v128.load(v + pitch, 8);
      const vorticity = sub(sub(vBeside, vNorth), sub(uAbove, uEast)), viscous = mul(nu, vorticity);
      const carriedU = add(carriedEast, add(uAbove, v128.load(a + pitch, 8)));
      const carriedV = add(carriedNorth, add(vBeside, v128.load(b, 8)));
      const turnedU = fma(vorticity, carriedU, mul(f, add(uEast, uAbove)));
      const turnedV = fma(vorticity, carriedV, mul(f, add(vNorth, vBeside)));

      const east = add(fma(quarter, turnedV, sub(bernoulli, viscous)), v128.load(waiting, 16));
      const uNext = combined(last, base + at, state, forward, sub(shifted(eastBefore, east), bernoulli));
      const vNext = combined(last, base + at + field, state, unlessWall, sub(v128.load(waiting, 32), bernoulli));
      const corner = fma(quarter, turnedU, viscous);
      v128.store(waiting, fluxNorth);
      v128.store(waiting, fma(quarter, turnedV, viscous), 16);
      v128.store(waiting, sub(fnma(quarter, turnedU, add(bernoulli, viscous)), shifted(cornerBefore, corner)), 32);
      v128.store(waiting, toNorth, 48);
      v128.store(to + at, uNext);
      v128.store(to + at + field, vNext);
      v128.store(to + at + 2 * field, hNext);
      eastBefore = east;
      cornerBefore = corner;
    }
    for (let k = 0; k < 3; k++) wrap(nx, to + k * field + line);
  }
  slip(nx, ny, to);
}

function innerStage(
  nx: i32, ny: i32, step: f64, gravity: f64, friction: f64, coriolis: usize, base: usize, from: usize, xi: usize,
  pending: usize,
): void {
  sweep(false, nx, ny, step, gravity, friction, coriolis, base, from, from + 3 * fieldOf(nx, ny), xi, pending);
}

function lastStage(
  nx: i32, ny: i32, step: f64, gravity: f64, friction: f64, coriolis: usize, base: usize, xi: usize, pending: usize,
): void {
  sweep(true, nx, ny, step, gravity, friction, coriolis, base, base + 9 * fieldOf(nx, ny), base, xi, pending);
}

/** The geostrophic velocity of a height at the corners. */
function balance(nx: i32, ny: i32, gravity: f64, coriolis: usize, height: usize, xi: usize): void {
  const pitch = pitchOf(nx), field = fieldOf(nx, ny);
  for (let j = 0; j < ny; j++) {
    const line = j * pitch, f = get(coriolis, j);
    const zonal = splat(-2 * gravity / (f + get(coriolis, j + 1))), meridional = splat(gravity / f);
    wrap(nx, height + line);
    for (let at = line, end = line + bytes(nx); at < end; at += 16) {
      const own = v128.load(height + at);
      v128.store(xi + at, mul(zonal, sub(v128.load(height + at + pitch), own)));
      v128.store(xi + at + field, mul(meridional, sub(v128.load(height + at, 8), own)));
    }
    wrap(nx, xi + line);
    wrap(nx, xi + line + field);
  }
}

/**
 * The speed that limits the step: that of the fastest gravity wave, plus the largest |u + ξ₁| + |v + ξ₂| over 2√2.
 * It is NaN if a value is not finite or a cell is dry.
 */
function signalSpeed(nx: i32, ny: i32, gravity: f64, state: usize, xi: usize): f64 {
  const pitch = pitchOf(nx), field = fieldOf(nx, ny);
  let fastest = splat(0), deepest = splat(0), shallowest = splat(1), all = splat(0);
  for (let j = 0; j < ny; j++) {
    for (let at = j * pitch, end = at + bytes(nx); at < end; at += 16) {
      const zonal = add(v128.load(state + at), v128.load(xi + at));
      const meridional = add(v128.load(state + at + field), v128.load(xi + at + field));
      const speed = add(f64x2.abs(zonal), f64x2.abs(meridional)), depth = v128.load(state + at + 2 * field);
      fastest = f64x2.pmax(fastest, speed);
      deepest = f64x2.pmax(deepest, depth);
      shallowest = f64x2.pmin(shallowest, depth);
      all = add(all, add(speed, depth));
    }
  }
  if (!(isFinite(total(all)) && min(low(shallowest), high(shallowest)) > 0)) return NaN;
  return sqrt(gravity * max(low(deepest), high(deepest))) + max(low(fastest), high(fastest)) / sqrt(8.0);
}

function loadMember(nx: i32, ny: i32, member: usize, state: usize): void {
  const pitch = pitchOf(nx), field = fieldOf(nx, ny);
  for (let k = 0; k < 3 * ny; k++) {
    const line = state + (k / ny) * field + (k % ny) * pitch;
    if (k == ny) fill(nx, 0, line); // No flow crosses the south wall.
    else copy(nx, member + k * bytes(nx), line);
    wrap(nx, line);
  }
  slip(nx, ny, state);
}

function storeMember(nx: i32, ny: i32, state: usize, member: usize): void {
  const pitch = pitchOf(nx), field = fieldOf(nx, ny);
  for (let k = 0; k < 3 * ny; k++) copy(nx, state + (k / ny) * field + (k % ny) * pitch, member + k * bytes(nx));
}

/**
 * Advances members. `table` is 0, or that of the noise's height, which is multiplied by `noiseFactor`; `draws` then
 * holds each member's draws as one run. A member stops at a state that is dry or not finite, or before a step whose
 * Courant number is over 1. `reports` gets two numbers for each: the steps taken, and the last Courant number or NaN.
 * `work` holds FIELDS private fields, four private rows, and the scratch of the random field.
 */
export function advance(
  begin: i32, end: i32, work: usize, nx: i32, ny: i32, states: usize, steps: i32, dt: f64, dx: f64, gravity: f64,
  viscosity: f64, coriolis: usize, table: usize, draws: usize, noiseFactor: f64, reports: usize,
): void {
  const pitch = pitchOf(nx), field = fieldOf(nx, ny), state = work + 16, xi = state + 12 * field, height = xi + 2 * field;
  const pending = work + FIELDS * field, spare = pending + 4 * pitch, ratio = dt / dx, friction = viscosity / dx;
  for (let k = 1; k <= FIELDS; k++) fill(nx + 4, 0, work + k * field - pitch);
  if (!table) fill(<i32>(field >> 2), 0, xi - 16);
  for (let member = begin; member < end; member++) {
    const own = states + member * bytes(3 * nx * ny);
    let taken = 0, courant: f64 = 0;
    loadMember(nx, ny, own, state);
    for (; taken < steps; taken++) {
      if (table) {
        synthesize(table, draws + (member * steps + taken) * bytes(fieldDraws(table)), noiseFactor, height, pitch, spare);
        balance(nx, ny, gravity, coriolis, height, xi);
      }
      courant = abs(ratio) * signalSpeed(nx, ny, gravity, state, xi);
      if (!(courant <= 1)) break;
      for (let k = 0; k < 3; k++) {
        innerStage(nx, ny, k == 2 ? ratio : ratio / 2, gravity, friction, coriolis, state, state + 3 * k * field, xi, pending);
      }
      lastStage(nx, ny, ratio / 6, gravity, friction, coriolis, state, xi, pending);
    }
    if (isNaN(signalSpeed(nx, ny, gravity, state, xi))) courant = NaN;
    storeMember(nx, ny, state, own);
    put(reports, 2 * member, taken);
    put(reports, 2 * member + 1, courant);
  }
}
