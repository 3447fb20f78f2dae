// Drifters in steady cells plus one inertia-gravity wave, by the classical Runge-Kutta scheme. A tile of drifters is
// copied to `work` with the amplitudes of each one's flow. Each stage is a pass of its own over the tile, so that the
// long chains of the sines of different drifters overlap.
import { add, bytes, fma, fnma, get, mul, put, splat, sub } from "../simd";
import { copy, fill } from "../vector/blas";

export const TILE = 256;
// The rows of a tile: the amplitudes, the position at the start, that of the stage, and the sum that becomes the end.
const U0: usize = 0, U1: usize = 2048, V1: usize = 4096, H1: usize = 6144, X0: usize = 8192, Y0: usize = 10240;
const X: usize = 12288, Y: usize = 14336, END_X: usize = 16384, END_Y: usize = 18432;
// Three rows of angles, in half turns, and then the terms of the sine's series, each in both lanes.
const PLUS: usize = 20480, MINUS: usize = 22528, WAVE: usize = 24576, SERIES: usize = 26624;
const TERMS = 10;
/** Adding this rounds to a whole number, and leaves that in the low bits of the sum. */
const ROUNDER = 6755399441055744.0;

/** The Taylor series of sin(pi r), which is good to rounding for |r| up to a half. */
function prepareSeries(series: usize): void {
  let term = Math.PI;
  for (let n = 0; n < TERMS; n++) {
    v128.store(series + bytes(2 * n), splat(term));
    term *= -Math.PI * Math.PI / ((2 * n + 2) * (2 * n + 3));
  }
}

@inline function horner(sum: v128, z: v128, series: usize, term: usize): v128 {
  return fma(sum, z, v128.load(series + 16 * term));
}

/** sin(pi t). It sums one series where the general sine sums two, and sines are nearly all of this model's work. */
@inline function sineOfHalfTurns(t: v128, series: usize, rounder: v128): v128 {
  const rounded = add(t, rounder), r = sub(t, sub(rounded, rounder)), z = mul(r, r);
  let p = horner(horner(horner(v128.load(series, 144), z, series, 8), z, series, 7), z, series, 6);
  p = horner(horner(horner(p, z, series, 5), z, series, 4), z, series, 3);
  p = horner(horner(horner(p, z, series, 2), z, series, 1), z, series, 0);
  return v128.xor(mul(p, r), i64x2.shl(rounded, 63));
}

/** Half the sum of rows PLUS and MINUS is then sin(kx) cos(ly), and half their difference cos(kx) sin(ly). */
function sines(count: i32, tile: usize, k: f64, l: f64, m: f64): void {
  const kTurns = splat(k / Math.PI), lTurns = splat(l / Math.PI), mTurns = splat(m / Math.PI);
  const series = tile + SERIES, rounder = splat(ROUNDER), quarterTurn = splat(0.5);
  for (let at = tile, end = tile + bytes(count); at < end; at += 16) {
    const y = v128.load(at, Y), kx = mul(kTurns, v128.load(at, X));
    const plus = sineOfHalfTurns(fma(lTurns, y, kx), series, rounder);
    const minus = sineOfHalfTurns(fnma(lTurns, y, kx), series, rounder);
    const wave = sineOfHalfTurns(fma(mTurns, y, quarterTurn), series, rounder);
    v128.store(at, plus, PLUS);
    v128.store(at, minus, MINUS);
    v128.store(at, wave, WAVE);
  }
}

/** `map` is the 2 x 3 matrix that gives this stage's u1 and v1. The next stage lies `reach` along the velocity. */
function stage(count: i32, tile: usize, map: usize, k: f64, l: f64, m: f64, reach: f64, weight: f64): void {
  sines(count, tile, k, l, m);
  const uu = splat(get(map, 0)), uv = splat(get(map, 1)), uh = splat(get(map, 2));
  const vu = splat(get(map, 3)), vv = splat(get(map, 4)), vh = splat(get(map, 5));
  const halfL = splat(l / 2), halfK = splat(k / 2), toStage = splat(reach), toEnd = splat(weight);
  for (let at = tile, end = tile + bytes(count); at < end; at += 16) {
    const plus = v128.load(at, PLUS), minus = v128.load(at, MINUS), wave = v128.load(at, WAVE);
    const u0 = v128.load(at, U0), u1 = v128.load(at, U1), v1 = v128.load(at, V1), h1 = v128.load(at, H1);
    const u = fnma(mul(halfL, u0), add(plus, minus), mul(wave, fma(uu, u1, fma(uv, v1, mul(uh, h1)))));
    const v = fma(mul(halfK, u0), sub(plus, minus), mul(wave, fma(vu, u1, fma(vv, v1, mul(vh, h1)))));
    v128.store(at, fma(toStage, u, v128.load(at, X0)), X);
    v128.store(at, fma(toStage, v, v128.load(at, Y0)), Y);
    v128.store(at, fma(toEnd, u, v128.load(at, END_X)), END_X);
    v128.store(at, fma(toEnd, v, v128.load(at, END_Y)), END_Y);
  }
}

/** Gives drifters `first` to `first + count` the value of their flow, where each flow carries `each` in turn. */
function spread(first: i32, count: i32, each: i32, values: usize, out: usize): void {
  if (each == 1) return copy(count, values + bytes(first), out);
  for (let done = 0; done < count;) {
    const flow = (first + done) / each, run = min(count - done, (flow + 1) * each - first - done);
    fill(run, get(values, flow), out + bytes(done));
    done += run;
  }
}

/**
 * One step of tiles `begin` to `end` of `positions`, which has rows x and y for each of `drifters`, and `each` columns
 * for each of `flows`. `waves` has rows u1, v1 and h1. `cells` is a row of u0, or 0 if all flows have `knownCells`.
 * `maps` holds the four stages' matrices. `work` holds 14 TILE doubles.
 */
export function advect(
  begin: i32, end: i32, work: usize, flows: i32, each: i32, drifters: i32, cells: usize, knownCells: f64, waves: usize,
  maps: usize, k: f64, l: f64, m: f64, dt: f64, positions: usize,
): void {
  const columns = flows * each;
  prepareSeries(work + SERIES);
  for (let first = begin * TILE; first < min(columns, end * TILE); first += TILE) {
    const count = min(TILE, columns - first);
    if (count & 1) for (let i = 0; i < 10; i++) put(work, i * TILE + count, 0);
    if (cells) spread(first, count, each, cells, work + U0);
    else fill(count, knownCells, work + U0);
    for (let i = 0; i < 3; i++) spread(first, count, each, waves + bytes(i * flows), work + U1 + bytes(i * TILE));
    for (let drifter = 0; drifter < drifters; drifter++) {
      const x = positions + bytes(2 * drifter * columns + first), y = x + bytes(columns);
      for (let i = 0; i < 3; i++) {
        copy(count, x, work + X0 + bytes(2 * i * TILE));
        copy(count, y, work + Y0 + bytes(2 * i * TILE));
      }
      stage(count, work, maps, k, l, m, dt / 2, dt / 6);
      stage(count, work, maps + bytes(6), k, l, m, dt / 2, dt / 3);
      stage(count, work, maps + bytes(12), k, l, m, dt, dt / 3);
      stage(count, work, maps + bytes(18), k, l, m, 0, dt / 6);
      copy(count, work + END_X, x);
      copy(count, work + END_Y, y);
    }
  }
}
