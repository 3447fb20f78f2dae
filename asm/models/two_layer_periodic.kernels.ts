// Two quasi-geostrophic layers on a doubly periodic square, pseudo-spectral, one member at a time.
//
// A `spectrum` is [l = -m..m][k = 0..m][real, imaginary][layer]. With w = u + i v, a layer's J(ψ, ∇²ψ) follows from the
// transform of w² alone (Basdevant 1983), and the stretching term from u₁ v₂ - u₂ v₁, so a tendency takes nine real
// transforms. A `table`, made in models/two_layer_periodic.ts, holds the pairs below, and then for each wave the factors
// on a layer's own q and on the other's that give ψ.
import { add, bytes, fma, fnma, get, high, low, mul, splat, sub } from "../simd";
import { copy, fill } from "../vector/blas";
import {
  emptyTile, fillTile, highestWave, multiplyOnGrid, pairs, planeColumns, planePart, swapLanes, TILE_ROWS,
  transformCross, transformPlane, transformTile,
} from "./two_layer_periodic_grid";

// Offsets in a table. UNIT is the wavenumber of the longest wave. TO_LAYERS holds the factors of `mixLanes` that give
// the layers' ψ from the two fields of a state, and TO_FIELDS those that lead back.
const UNIT = 0, COUPLING = 16, WIND = 32, GRADIENT = 48, DRAG = 64;
const TO_LAYERS = 80, TO_FIELDS = 112, INVERSION = 144;

@inline function spectrumBytes(n: i32): usize { return pairs(2 * planeColumns(n) * (highestWave(n) + 1)); }

// The parts of a thread's memory: two planes, two tiles, two buffers for the cross term, and then four spectra.
@inline function tilesOf(n: i32, work: usize): usize { return work + 4 * planePart(n); }
@inline function crossOf(n: i32, work: usize): usize { return tilesOf(n, work) + pairs(4 * n * TILE_ROWS); }
@inline function spectraOf(n: i32, work: usize): usize { return crossOf(n, work) + bytes(2 * n * n); }

/** The doubles of memory that a thread needs. */
export function workSize(n: i32): i32 { return <i32>((spectraOf(n, 0) + 4 * spectrumBytes(n)) >> 3); }

/** The offset of wave (k, l) in a plane. */
@inline function slot(n: i32, k: i32, l: i32): usize {
  const columns = planeColumns(n);
  return pairs((l < 0 ? l + n : l) * columns + (k < 0 ? k + columns : k));
}

/** `factors` holds the pair of factors on a lane's own value, and the pair on the other lane's. */
@inline function mixLanes(factors: usize, value: v128): v128 {
  return fma(v128.load(factors), value, mul(v128.load(factors, 16), swapLanes(value)));
}

/** Puts the waves of ψ, or of -(u + i v), in the first plane, and transforms it along y. */
@inline function synthesize(wind: bool, n: i32, q: usize, table: usize, roots: usize, work: usize): usize {
  const m = highestWave(n), part = planePart(n), unit = get(table, UNIT), dropped = 2 * (n - 2 * m - 1) * (2 * m + 1);
  fill(dropped, 0, work + slot(n, 0, m + 1));
  fill(dropped, 0, work + slot(n, 0, m + 1) + part);
  for (let l = -m, factors = table + INVERSION; l <= m; l++) {
    const ky = splat(unit * l);
    for (let k = 0; k <= m; k++, q += 32, factors += 32) {
      const re = mixLanes(factors, v128.load(q)), im = mixLanes(factors, v128.load(q, 16)), kx = splat(unit * k);
      const reversed = work + slot(n, -k, -l), mirror = work + slot(n, k, l);
      v128.store(reversed, wind ? fnma(ky, im, mul(kx, re)) : re);
      v128.store(reversed + part, wind ? fma(ky, re, mul(kx, im)) : im);
      v128.store(mirror, wind ? f64x2.neg(fma(ky, im, mul(kx, re))) : re);
      v128.store(mirror + part, wind ? fnma(ky, re, mul(kx, im)) : f64x2.neg(im));
    }
  }
  return transformPlane(n, work, work, roots);
}

/** Writes the time derivative of the spectrum `q`, without the hyperviscosity, to `out`. */
function tendency(n: i32, q: usize, out: usize, table: usize, roots: usize, work: usize): void {
  const winds = synthesize(true, n, q, table, roots, work);
  multiplyOnGrid(n, winds, tilesOf(n, work), crossOf(n, work), roots);
  const squares = transformPlane(n, work, winds, roots), crosses = transformCross(n, crossOf(n, work), roots);
  const m = highestWave(n), part = planePart(n), crossPart = bytes(n * (m + 1));
  const unit = get(table, UNIT), norm = 0.5 / (<f64>n * n), stretching = mul(v128.load(table, COUPLING), f64x2(norm, -norm));
  const wind = v128.load(table, WIND), gradient = v128.load(table, GRADIENT), drag = v128.load(table, DRAG);
  for (let l = -m, factors = table + INVERSION; l <= m; l++) {
    let cross = crosses + bytes((l < 0 ? l + n : l) * (m + 1));
    for (let k = 0; k <= m; k++, q += 32, out += 32, factors += 32, cross += 8) {
      const kx = unit * k, ky = unit * l, own = squares + slot(n, k, l), mirror = squares + slot(n, -k, -l);
      const ownRe = v128.load(own), ownIm = v128.load(own + part);
      const mirrorRe = v128.load(mirror), mirrorIm = v128.load(mirror + part);
      const shear = splat(0.5 * norm * (ky * ky - kx * kx)), strain = splat(norm * kx * ky);
      let re = fma(shear, add(ownIm, mirrorIm), mul(strain, add(ownRe, mirrorRe)));
      let im = fma(shear, sub(mirrorRe, ownRe), mul(strain, sub(ownIm, mirrorIm)));
      re = fma(stretching, v128.load64_splat(cross), re);
      im = fma(stretching, v128.load64_splat(cross + crossPart), im);

      const qRe = v128.load(q), qIm = v128.load(q, 16), psiRe = mixLanes(factors, qRe), psiIm = mixLanes(factors, qIm);
      const friction = mul(drag, splat(kx * kx + ky * ky));
      re = fnma(splat(kx), fma(wind, qIm, mul(gradient, psiIm)), re);
      im = fma(splat(kx), fma(wind, qRe, mul(gradient, psiRe)), im);
      v128.store(out, sub(mul(friction, psiRe), re));
      v128.store(out, sub(mul(friction, psiIm), im), 16);
    }
  }
}

/**
 * One Runge-Kutta stage. `q` is followed by the trial state, the weighted sum and the tendency. With `decay`, a factor
 * for each wave, the first three then move half a step on under the hyperviscosity.
 */
function stage(size: usize, q: usize, weight: f64, reach: f64, decay: usize): void {
  const trial = q + size, sum = trial + size, slope = sum + size;
  for (let at: usize = 0; at < size; at += 16) {
    const factor = decay ? v128.load64_splat(decay + (at >> 5 << 3)) : splat(1);
    const start = v128.load(q + at), change = v128.load(slope + at);
    v128.store(sum + at, mul(factor, fma(splat(weight), change, v128.load(sum + at))));
    v128.store(trial + at, mul(factor, fma(splat(reach), change, start)));
    v128.store(q + at, mul(factor, start));
  }
}

function step(n: i32, dt: f64, table: usize, decay: usize, roots: usize, work: usize): void {
  const size = spectrumBytes(n), q = spectraOf(n, work), trial = q + size, sum = trial + size, slope = sum + size;
  copy(<i32>(size >> 3), q, sum);
  for (let i = 0; i < 4; i++) {
    tendency(n, i ? trial : q, slope, table, roots, work);
    stage(size, q, i == 0 || i == 3 ? dt / 6 : dt / 3, i < 2 ? dt / 2 : dt, i & 1 ? 0 : decay);
  }
  copy(<i32>(size >> 3), sum, q);
}

/** Takes one member, whose variables are `stride` bytes apart, to the first plane, transformed along x. */
function readMember(n: i32, member: usize, stride: usize, table: usize, roots: usize, work: usize): void {
  const tiles = tilesOf(n, work), second = <usize>(n * n) * stride;
  for (let y = 0; y < n; y += TILE_ROWS) {
    const rows = min(TILE_ROWS, n - y);
    for (let j = 0; j < rows; j++) {
      for (let x = 0; x < n; x++, member += stride) {
        const fields = f64x2(load<f64>(member), load<f64>(member + second));
        v128.store(tiles + pairs(x * rows + j), mixLanes(table + TO_LAYERS, fields));
      }
    }
    fill(2 * n * rows, 0, tiles + pairs(n * rows));
    emptyTile(n, rows, work + pairs(y * planeColumns(n)), transformTile(n, rows, tiles, tiles, roots));
  }
}

/** The spectrum of q from the transform of ψ. */
function vorticityOf(n: i32, plane: usize, table: usize, q: usize): void {
  const m = highestWave(n), unit = get(table, UNIT), coupling = v128.load(table, COUPLING), norm = splat(1 / (<f64>n * n));
  for (let l = -m; l <= m; l++) {
    for (let k = 0; k <= m; k++) {
      for (let imaginary = 0; imaginary < 2; imaginary++, q += 16) {
        const psi = mul(norm, v128.load(plane + slot(n, k, l) + imaginary * planePart(n)));
        v128.store(q, fnma(splat(unit * unit * (k * k + l * l)), psi, mul(coupling, sub(swapLanes(psi), psi))));
      }
    }
  }
}

function writeMember(n: i32, member: usize, stride: usize, table: usize, roots: usize, work: usize): void {
  const tiles = tilesOf(n, work), second = <usize>(n * n) * stride;
  const plane = synthesize(false, n, spectraOf(n, work), table, roots, work);
  for (let y = 0; y < n; y += TILE_ROWS) {
    const rows = min(TILE_ROWS, n - y);
    fillTile(n, rows, plane + pairs(y * planeColumns(n)), tiles);
    const psi = transformTile(n, rows, tiles, tiles, roots);
    for (let j = 0; j < rows; j++) {
      for (let x = 0; x < n; x++, member += stride) {
        const fields = mixLanes(table + TO_FIELDS, v128.load(psi + pairs(x * rows + j)));
        store<f64>(member, low(fields));
        store<f64>(member + second, high(fields));
      }
    }
  }
}

/** Advances members `begin` to `end` of `states`. `decay` holds each wave's damping over half a step. */
export function advance(
  begin: i32, end: i32, work: usize, n: i32, members: i32, states: usize, steps: i32, dt: f64, table: usize,
  decay: usize, roots: usize,
): void {
  for (let member = begin; member < end; member++) {
    readMember(n, states + bytes(member), bytes(members), table, roots, work);
    vorticityOf(n, transformPlane(n, work, work, roots), table, spectraOf(n, work));
    for (let i = 0; i < steps; i++) step(n, dt, table, decay, roots, work);
    writeMember(n, states + bytes(member), bytes(members), table, roots, work);
  }
}
