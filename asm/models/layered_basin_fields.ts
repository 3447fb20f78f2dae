// The layout of the quasi-geostrophic basin, its stencils, and the way between streamfunction and vorticity.
//
// A field is [layer][y][x] with the lanes along x, so one member is as fast as many. Each line starts with a spare value
// and the west wall, which aligns the first inner point. Walls and padding hold zero, in all but the topography.
// A `plan`, made in models/layered_basin/dynamics.ts, holds the numbers below, then three layers x layers matrices, and
// then the Helmholtz table of each vertical mode.
import { add, bytes, fma, fnma, get, mul, put, splat } from "../simd";
import { padded, solveBox } from "../fft/box";
import { jacobian } from "./arakawa";

export const COLUMNS = 0, ROWS = 1, LAYERS = 2, DX = 3, DY = 4, VISCOSITY = 5, TABLE_LENGTH = 6;
const HEADER = 7, COUPLING = 0, TO_MODES = 1, FROM_MODES = 2, TABLES = 3;

@inline function count(plan: usize, index: i32): i32 { return <i32>get(plan, index); }
@inline function pitchOf(plan: usize): usize { return bytes(padded(count(plan, COLUMNS) + 1) + 2); }
@inline function layerOf(plan: usize): usize { return (padded(count(plan, ROWS) + 1) + 1) * pitchOf(plan); }
/** The bytes of a field. */
@inline export function fieldOf(plan: usize): usize { return count(plan, LAYERS) * layerOf(plan); }
/** The offset of the first inner point of a layer. */
@inline function innerOf(plan: usize, layer: i32): usize { return layer * layerOf(plan) + pitchOf(plan) + 16; }
@inline function partOf(plan: usize, part: i32): usize {
  return plan + bytes(HEADER + part * count(plan, LAYERS) * count(plan, LAYERS));
}

/** Copies a member, whose values are `stride` bytes apart, into the inner points of a field or back out of them. */
export function exchange(plan: usize, member: usize, stride: usize, field: usize, inward: bool): void {
  const columns = count(plan, COLUMNS), rows = count(plan, ROWS), pitch = pitchOf(plan);
  for (let layer = 0; layer < count(plan, LAYERS); layer++) {
    for (let j = 0, line = field + innerOf(plan, layer); j < rows; j++, line += pitch) {
      for (let i = 0; i < columns; i++, member += stride) {
        if (inward) put(line, i, load<f64>(member));
        else store<f64>(member, get(line, i));
      }
    }
  }
}

/** Writes `factor` times the five-point Laplacian of `source` to the inner points of `out`. */
export function laplacian(plan: usize, factor: f64, source: usize, out: usize): void {
  const width = bytes(count(plan, COLUMNS)), rows = count(plan, ROWS), pitch = pitchOf(plan);
  const overX = factor / (get(plan, DX) * get(plan, DX)), overY = factor / (get(plan, DY) * get(plan, DY));
  const alongX = splat(overX), alongY = splat(overY), centre = splat(2 * (overX + overY));
  for (let layer = 0; layer < count(plan, LAYERS); layer++) {
    for (let j = 0, line = innerOf(plan, layer); j < rows; j++, line += pitch) {
      for (let west = source + line - 8, to = out + line, end = to + width; to < end; west += 16, to += 16) {
        const across = mul(alongX, add(v128.load(west), v128.load(west, 16)));
        const around = fma(alongY, add(v128.load(west - pitch, 8), v128.load(west + pitch, 8)), across);
        v128.store(to, fnma(centre, v128.load(west, 8), around));
      }
      // The last pair of an odd line reaches onto the east wall.
      store<f64>(out + line + width, 0);
    }
  }
}

/** Adds -J(psi, q) to the inner points of `out`. The lines run along x, so the stencil itself gives that sign. */
export function addAdvection(plan: usize, psi: usize, q: usize, out: usize): void {
  const width = bytes(count(plan, COLUMNS)), rows = count(plan, ROWS), pitch = pitchOf(plan);
  const unit = splat(1 / (12 * get(plan, DX) * get(plan, DY)));
  for (let layer = 0; layer < count(plan, LAYERS); layer++) {
    for (let j = 0, line = innerOf(plan, layer); j < rows; j++, line += pitch) {
      for (let at = line; at < line + width; at += 16) {
        const corner = at - pitch - 8, advection = jacobian<f64>(psi + corner, q + corner, pitch, splat(0));
        v128.store(out + at, fma(unit, advection, v128.load(out + at)));
      }
      store<f64>(out + line + width, 0);
    }
  }
}

/** Multiplies each water column of `source` by a matrix, and writes that to `out` or with `keep` adds it. */
function mixLayers(plan: usize, matrix: usize, source: usize, out: usize, keep: bool): void {
  const layers = count(plan, LAYERS), size = layerOf(plan), pitch = pitchOf(plan);
  const end = <usize>(count(plan, ROWS) + 1) * pitch;
  for (let layer = 0; layer < layers; layer++, out += size, matrix += bytes(layers)) {
    // Two source layers at a time; the last of an odd count goes with itself at no weight.
    for (let k = 0; k < layers; k += 2) {
      const paired = k + 1 < layers, first = source + k * size, second = paired ? first + size : first;
      const a = splat(get(matrix, k)), b = splat(paired ? get(matrix, k + 1) : 0), adding = keep || k > 0;
      for (let at = pitch; at < end; at += 16) {
        const mixed = fma(a, v128.load(first + at), mul(b, v128.load(second + at)));
        v128.store(out + at, adding ? add(mixed, v128.load(out + at)) : mixed);
      }
    }
  }
}

/** The potential vorticity of a streamfunction, without the topography. */
export function vorticity(plan: usize, psi: usize, q: usize): void {
  laplacian(plan, 1, psi, q);
  mixLayers(plan, partOf(plan, COUPLING), psi, q, true);
}

/** The way back, by one Helmholtz problem for each vertical mode. `modes` is a spare field, and `work` the solver's. */
export function invert(plan: usize, q: usize, psi: usize, modes: usize, work: usize): void {
  const columns = count(plan, COLUMNS), rows = count(plan, ROWS);
  mixLayers(plan, partOf(plan, TO_MODES), q, modes, false);
  for (let mode = 0; mode < count(plan, LAYERS); mode++) {
    const table = partOf(plan, TABLES) + mode * bytes(count(plan, TABLE_LENGTH));
    solveBox(columns, rows, modes + innerOf(plan, mode), pitchOf(plan), 1, table, work);
  }
  mixLayers(plan, partOf(plan, FROM_MODES), modes, psi, false);
}
