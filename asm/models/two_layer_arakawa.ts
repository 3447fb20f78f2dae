// The two-layer channel by Runge-Kutta steps, with Arakawa's Jacobian and a nine-point Laplacian.
// two_layer_fields.ts describes the layout.
import { add, bytes, fma, fnma, get, splat, sub } from "../simd";
import { copy, fill } from "../vector/blas";
import { jacobian } from "./arakawa";
import {
  applyFactor, columnOf, CROSS, DX, DY, invert, layerOf, lineOf, storeLanes, uniformFlow, vorticity, WIND, wrap,
} from "./two_layer_fields";

@inline function curvature(p: usize, line: usize): v128 {
  return fnma(splat(2), v128.load(p), add(v128.load(p - line), v128.load(p + line)));
}

/** Adds the term that makes the five-point Laplacian a nine-point one. */
function addCrossTerm(columns: i32, rows: i32, constants: usize, psi: usize, q: usize): void {
  const line = lineOf(rows), cell = get(constants, DX) * get(constants, DY);
  const weight = splat(get(constants, CROSS) / (cell * cell));
  for (let k = 0; k < 2 * columns; k++) {
    let at = (k / columns) * layerOf(columns, rows) + columnOf(rows, k % columns);
    let below = curvature(psi + at - 16, line), here = curvature(psi + at, line);
    for (let j = 0; j < rows; j++, at += 16) {
      const above = curvature(psi + at + 16, line);
      v128.store(q + at, fma(weight, fnma(splat(2), here, add(below, above)), v128.load(q + at)));
      below = here, here = above;
    }
  }
}

/** With k the tendency of `q`: next = base + share k, and total = sum + weight k. */
function stage(
  columns: i32, rows: i32, constants: usize, psi: usize, q: usize, base: usize, share: f64, next: usize, sum: usize,
  weight: f64, total: usize,
): void {
  const line = lineOf(rows), unit = -1 / (12 * get(constants, DX) * get(constants, DY));
  const toNext = splat(share * unit), toTotal = splat(weight * unit);
  wrap(columns, rows, q);
  for (let layer = 0; layer < 2; layer++) {
    const fall = splat(get(constants, WIND + layer) * get(constants, DY));
    for (let i = 0; i < columns; i++) {
      for (let j = 0, at = layer * layerOf(columns, rows) + columnOf(rows, i); j < rows; j++, at += 16) {
        const corner = at - line - 16, k = jacobian<v128>(psi + corner, q + corner, line, fall);
        v128.store(next + at, fma(toNext, k, v128.load(base + at)));
        v128.store(total + at, fma(toTotal, k, v128.load(sum + at)));
      }
    }
  }
}

/** Reads a pair of members, wall rows included, as departures from the uniform flow. */
function read(columns: i32, rows: i32, constants: usize, from: usize, gap: usize, stride: usize, psi: usize): void {
  for (let k = 0; k < 2 * (rows + 2); k++) {
    const layer = k / (rows + 2), j = k % (rows + 2) - 1, flow = splat(uniformFlow(constants, layer, j));
    let to = psi + layer * layerOf(columns, rows) + columnOf(rows, 0) + (j << 4);
    for (let i = 0; i < columns; i++, from += stride, to += lineOf(rows)) {
      v128.store(to, sub(v128.load64_lane(from + gap, v128.load64_zero(from), 1), flow));
    }
  }
  wrap(columns, rows, psi);
}

function write(columns: i32, rows: i32, constants: usize, psi: usize, to: usize, gap: usize, stride: usize): void {
  for (let k = 0; k < 2 * (rows + 2); k++) {
    const layer = k / (rows + 2), j = k % (rows + 2) - 1, flow = splat(uniformFlow(constants, layer, j));
    let from = psi + layer * layerOf(columns, rows) + columnOf(rows, 0) + (j << 4);
    for (let i = 0; i < columns; i++, to += stride, from += lineOf(rows)) storeLanes(to, gap, add(v128.load(from), flow));
  }
}

/** Zeroes the wall rows, and returns the lanes in which they were not zero already. */
function resetWalls(columns: i32, rows: i32, psi: usize): v128 {
  let moved = splat(0);
  for (let k = 0; k < 2 * columns; k++) {
    const south = psi + (k / columns) * layerOf(columns, rows) + columnOf(rows, k % columns) - 16;
    const north = south + ((rows + 1) << 4);
    moved = v128.or(moved, v128.or(f64x2.ne(v128.load(south), splat(0)), f64x2.ne(v128.load(north), splat(0))));
    v128.store(south, splat(0));
    v128.store(north, splat(0));
  }
  return moved;
}

/**
 * Advances pairs of members. `states` holds the streamfunction with its wall rows, [layer][y][x][member].
 * `work` holds 20 layers with margins and 8 without.
 */
export function advanceArakawa(
  begin: i32, end: i32, work: usize, columns: i32, rows: i32, members: i32, states: usize, steps: i32, dt: f64,
  constants: usize, background: usize, table: usize,
): void {
  const field: usize = 2 * layerOf(columns, rows), count = <i32>(field >> 3), stride = bytes(members);
  const psi = work, q = psi + field, odd = q + field, even = odd + field, sum = even + field, modes = sum + field;
  fill(count, 0, psi);
  for (let buffer = q; buffer < sum; buffer += field) copy(count, background, buffer);
  for (let first = 2 * begin; first < 2 * end; first += 2) {
    const gap: usize = first + 1 < members ? 8 : 0;
    read(columns, rows, constants, states + bytes(first), gap, stride, psi);
    vorticity(columns, rows, constants, background, psi, q);
    addCrossTerm(columns, rows, constants, psi, q);
    const moved = resetWalls(columns, rows, psi);
    if (v128.any_true(moved)) {
      // A member whose walls were in place keeps its own bits, whichever member shares its lanes.
      fill(count, 0, sum);
      invert(columns, rows, constants, background, table, q, sum, modes);
      for (let at: usize = 0; at < field; at += 16) {
        v128.store(psi + at, v128.bitselect(v128.load(sum + at), v128.load(psi + at), moved));
      }
    }
    for (let step = 0; step < steps; step++) {
      stage(columns, rows, constants, psi, q, q, dt / 2, odd, q, dt / 6, sum);
      invert(columns, rows, constants, background, table, odd, psi, modes);
      stage(columns, rows, constants, psi, odd, q, dt / 2, even, sum, dt / 3, sum);
      invert(columns, rows, constants, background, table, even, psi, modes);
      stage(columns, rows, constants, psi, even, q, dt, odd, sum, dt / 3, sum);
      invert(columns, rows, constants, background, table, odd, psi, modes);
      stage(columns, rows, constants, psi, odd, sum, dt / 6, q, sum, 0, sum);
      applyFactor(columns, rows, constants, q);
      invert(columns, rows, constants, background, table, q, psi, modes);
    }
    write(columns, rows, constants, psi, states + bytes(first), gap, stride);
  }
}
