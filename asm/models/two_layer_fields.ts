// What both schemes of the two-layer channel share: the layout, and the way between streamfunction and vorticity.
//
// The lanes are two members, which take a whole span in a private layout, [layer][x][y] with a margin on every side.
// The streamfunction is kept as its departure from the uniform flow, which is zero on the walls. `background` is the
// potential vorticity of that flow in the same layout, with the walls' values in its margins.
import { add, fma, fnma, get, high, low, mul, splat, sub } from "../simd";
import { solveHelmholtz } from "../fft/helmholtz";
import { axpy, copy, scale } from "../vector/blas";

/** As in models/two_layer_channel.ts. */
export const MARGIN = 4;
/** The places in `constants`. Couplings, winds and the south wall's streamfunction have one for each layer. */
export const DX = 0, DY = 1, COUPLING = 2, WIND = 4, SOUTH = 6, FACTOR = 8, CROSS = 9;

@inline export function lineOf(rows: i32): usize { return <usize>(rows + 2 * MARGIN) << 4; }
@inline export function layerOf(columns: i32, rows: i32): usize { return (columns + 2 * MARGIN) * lineOf(rows); }
/** The offset of the first point between the walls in column i. */
@inline export function columnOf(rows: i32, i: i32): usize { return (i + MARGIN) * lineOf(rows) + (MARGIN << 4); }

/** Fills the margins along x of both layers. */
export function wrap(columns: i32, rows: i32, field: usize): void {
  const line = lineOf(rows), count = <i32>(MARGIN * line >> 3);
  for (let layer = 0; layer < 2; layer++, field += layerOf(columns, rows)) {
    copy(count, field + columns * line, field);
    copy(count, field + MARGIN * line, field + (columns + MARGIN) * line);
  }
}

/** The potential vorticity of a streamfunction, with the five-point Laplacian. */
export function vorticity(columns: i32, rows: i32, constants: usize, background: usize, psi: usize, q: usize): void {
  const line = lineOf(rows), size = layerOf(columns, rows), dx = get(constants, DX), dy = get(constants, DY);
  const alongX = splat(1 / (dx * dx)), alongY = splat(1 / (dy * dy));
  for (let layer = 0; layer < 2; layer++) {
    const coupling = splat(get(constants, COUPLING + layer)), other = psi + (1 - layer) * size;
    for (let i = 0; i < columns; i++) {
      for (let j = 0, at = columnOf(rows, i); j < rows; j++, at += 16) {
        const own = layer * size + at, p = psi + own, centre = v128.load(p), twice = add(centre, centre);
        let value = fma(alongX, sub(add(v128.load(p - line), v128.load(p + line)), twice), v128.load(background + own));
        value = fma(alongY, sub(add(v128.load(p - 16), v128.load(p + 16)), twice), value);
        v128.store(q + own, fma(coupling, sub(v128.load(other + at), centre), value));
      }
    }
  }
}

/** Replaces lines x[i] by y[i] = x[i] - ratio y[i - 1] around the ring. `step` may be negative. `work` holds a line. */
function recurAround(columns: i32, count: i32, ratio: f64, first: usize, step: isize, work: usize): void {
  let power = -ratio;
  copy(count, first, work);
  for (let i = columns - 1; i > 0 && abs(power) > 1e-17; i--, power *= -ratio) axpy(count, power, first + i * step, work);
  scale(count, 1 / (1 - power), work, first);
  for (let i = 1; i < columns; i++) axpy(count, -ratio, first + (i - 1) * step, first + i * step);
}

/**
 * Undoes the mixing along x, with weights (side, 1 - 2 side, side), that the solver leaves in a nine-point solution.
 * It is a product of one recurrence each way. Returns the factor that the result still lacks.
 */
function unmix(columns: i32, rows: i32, side: f64, modes: usize, work: usize): f64 {
  const line = <isize>rows << 4, ratio = 2 * side / (1 - 2 * side + sqrt(1 - 4 * side));
  for (let mode = 0; mode < 2; mode++, modes += columns * line) {
    recurAround(columns, 2 * rows, ratio, modes, line, work);
    recurAround(columns, 2 * rows, ratio, modes + (columns - 1) * line, -line, work);
  }
  return (1 + ratio) * (1 + ratio);
}

/** Multiplies the potential vorticity between the walls by the factor in `constants`. */
export function applyFactor(columns: i32, rows: i32, constants: usize, q: usize): void {
  const factor = get(constants, FACTOR);
  if (factor == 1) return;
  for (let layer = 0; layer < 2; layer++, q += layerOf(columns, rows)) {
    for (let i = 0; i < columns; i++) scale(2 * rows, factor, q + columnOf(rows, i), q + columnOf(rows, i));
  }
}

/** The streamfunction of the uniform flow in row j, where the south wall is row -1. */
@inline export function uniformFlow(constants: usize, layer: i32, j: i32): f64 {
  return get(constants, SOUTH + layer) - get(constants, WIND + layer) * (j + 1) * get(constants, DY);
}

/** The streamfunction of a potential vorticity, through the barotropic and baroclinic modes. */
export function invert(
  columns: i32, rows: i32, constants: usize, background: usize, table: usize, q: usize, psi: usize, modes: usize,
): void {
  const size = layerOf(columns, rows), part = <usize>(columns * rows) << 4;
  const share = splat(get(constants, COUPLING) / (get(constants, COUPLING) + get(constants, COUPLING + 1)));
  for (let i = 0, mode = modes; i < columns; i++) {
    for (let j = 0, at = columnOf(rows, i); j < rows; j++, at += 16, mode += 16) {
      const upper = sub(v128.load(q + at), v128.load(background + at));
      const shear = sub(upper, sub(v128.load(q + size + at), v128.load(background + size + at)));
      v128.store(mode, fnma(share, shear, upper));
      v128.store(mode + part, shear);
    }
  }
  solveHelmholtz(columns, rows, modes, table, modes + 2 * part);
  const side = get(constants, CROSS) / (get(constants, DX) * get(constants, DX));
  const gain = splat(side ? unmix(columns, rows, side, modes, modes + 2 * part) : 1);
  for (let i = 0, mode = modes; i < columns; i++) {
    for (let j = 0, at = columnOf(rows, i); j < rows; j++, at += 16, mode += 16) {
      const shear = mul(gain, v128.load(mode + part)), upper = fma(share, shear, mul(gain, v128.load(mode)));
      v128.store(psi + at, upper);
      v128.store(psi + size + at, sub(upper, shear));
    }
  }
  wrap(columns, rows, psi);
}

/** Stores the lanes `gap` bytes apart. A last odd member has a gap of 0, and equal lanes. */
@inline export function storeLanes(to: usize, gap: usize, value: v128): void {
  store<f64>(to + gap, high(value));
  store<f64>(to, low(value));
}
