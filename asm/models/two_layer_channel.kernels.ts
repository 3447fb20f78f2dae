// The two-layer quasi-geostrophic channel, with semi-Lagrangian steps. two_layer_fields.ts describes the layout.
import { add, bytes, fma, fnma, get, mul, splat, sub } from "../simd";
import { copy, fill } from "../vector/blas";
import {
  applyFactor, columnOf, DX, DY, invert, layerOf, lineOf, MARGIN, storeLanes, uniformFlow, vorticity, WIND, wrap,
} from "./two_layer_fields";

export { advanceArakawa } from "./two_layer_arakawa";

/** Four neighbours along y, from each lane's own address, with their weights. */
@inline function alongLine(first: usize, second: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const near = mul(a, v128.load64_lane(second, v128.load64_zero(first), 1));
  const far = mul(c, v128.load64_lane(second, v128.load64_zero(first, 32), 1, 32));
  return add(
    fma(b, v128.load64_lane(second, v128.load64_zero(first, 16), 1, 16), near),
    fma(d, v128.load64_lane(second, v128.load64_zero(first, 48), 1, 48), far),
  );
}

/** The weights of cubic Lagrange interpolation at t, for the nodes -1, 0, 1 and 2. */
@inline function before(t: v128): v128 { return mul(fnma(t, t, t), fma(t, splat(1.0 / 6), splat(-1.0 / 3))); }
@inline function left(t: v128): v128 { return mul(fnma(t, t, splat(1)), fnma(t, splat(0.5), splat(1))); }
@inline function right(t: v128): v128 { return mul(fma(t, t, t), fnma(t, splat(0.5), splat(1))); }
@inline function after(t: v128): v128 { return mul(fnma(t, t, splat(1)), mul(t, splat(-1.0 / 6))); }

/** Carries one layer of `q` to `next` along the winds at the points of arrival. */
function advect(columns: i32, rows: i32, drift: f64, turn: f64, psi: usize, q: usize, next: usize): void {
  const line = lineOf(rows), period = splat(columns), inverse = splat(1 / <f64>columns), step = splat(turn);
  const south = splat(-2), north = splat(rows + 1), height = splat(rows + 2 * MARGIN);
  const corner = q + columnOf(rows, -1) - 16, least = i32x4.splat(-2 - (rows + 2 * MARGIN));
  const most = i32x4.splat(columns * (rows + 2 * MARGIN) + rows + 1);
  for (let i = 0; i < columns; i++) {
    const upstream = splat(i - drift);
    for (let j = 0, at = columnOf(rows, i); j < rows; j++, at += 16) {
      const p = psi + at, unwrapped = fma(step, sub(v128.load(p + 16), v128.load(p - 16)), upstream);
      const x = fnma(f64x2.floor(mul(unwrapped, inverse)), period, unwrapped), cellX = f64x2.floor(x);
      const free = fnma(step, sub(v128.load(p + line), v128.load(p - line)), splat(j));
      const y = f64x2.pmin(f64x2.pmax(free, south), north), cellY = f64x2.floor(y);
      // The limits keep a state that has blown up from reading outside the field.
      const cell = i32x4.min_s(i32x4.max_s(i32x4.trunc_sat_f64x2_s_zero(fma(cellX, height, cellY)), least), most);
      const first = corner + (i32x4.extract_lane(cell, 0) << 4), second = corner + (i32x4.extract_lane(cell, 1) << 4) + 8;
      const s = sub(x, cellX), t = sub(y, cellY), a = before(t), b = left(t), c = right(t), d = after(t);
      let value = mul(before(s), alongLine(first, second, a, b, c, d));
      value = fma(left(s), alongLine(first + line, second + line, a, b, c, d), value);
      value = fma(right(s), alongLine(first + 2 * line, second + 2 * line, a, b, c, d), value);
      v128.store(next + at, fma(after(s), alongLine(first + 3 * line, second + 3 * line, a, b, c, d), value));
    }
  }
}

/**
 * Advances pairs of members. `states` holds the streamfunction, [layer][y][x][member]. If `diagnosed`, the potential
 * vorticity and the two winds follow it. Only the streamfunction is read, or the vorticity if `fromVorticity`.
 * `work` holds 12 layers with margins and 8 without.
 */
export function advance(
  begin: i32, end: i32, work: usize, columns: i32, rows: i32, members: i32, states: usize, diagnosed: bool,
  fromVorticity: bool, steps: i32, dt: f64, constants: usize, background: usize, table: usize,
): void {
  const line = lineOf(rows), size = layerOf(columns, rows), dx = get(constants, DX), dy = get(constants, DY);
  const psi = work, modes = work + 6 * size, stride = bytes(members), field = 2 * columns * rows * stride;
  let q = work + 2 * size, next = work + 4 * size;
  fill(<i32>(size >> 2), 0, psi);
  copy(<i32>(size >> 2), background, q);
  copy(<i32>(size >> 2), background, next);
  for (let first = 2 * begin; first < 2 * end; first += 2) {
    const gap: usize = first + 1 < members ? 8 : 0;
    const read = fromVorticity ? q : psi;
    for (let k = 0, from = states + bytes(first) + (fromVorticity ? field : 0); k < 2 * rows; k++) {
      const layer = k / rows, j = k % rows, flow = splat(fromVorticity ? 0 : uniformFlow(constants, layer, j));
      for (let i = 0, to = read + layer * size + columnOf(rows, 0) + (j << 4); i < columns; i++, from += stride, to += line) {
        v128.store(to, sub(v128.load64_lane(from + gap, v128.load64_zero(from), 1), flow));
      }
    }
    if (fromVorticity) {
      invert(columns, rows, constants, background, table, q, psi, modes);
    } else {
      wrap(columns, rows, psi);
      vorticity(columns, rows, constants, background, psi, q);
    }
    for (let step = 0; step < steps; step++) {
      wrap(columns, rows, q);
      for (let layer = 0; layer < 2; layer++) {
        const at = layer * size, drift = get(constants, WIND + layer) * dt / dx;
        advect(columns, rows, drift, dt / (2 * dx * dy), psi + at, q + at, next + at);
      }
      const swap = q;
      q = next, next = swap;
      applyFactor(columns, rows, constants, q);
      invert(columns, rows, constants, background, table, q, psi, modes);
    }
    for (let k = 0, to = states + bytes(first); k < 2 * rows; k++) {
      const layer = k / rows, j = k % rows, wind = get(constants, WIND + layer), flow = splat(uniformFlow(constants, layer, j));
      for (let i = 0, at = layer * size + columnOf(rows, 0) + (j << 4); i < columns; i++, to += stride, at += line) {
        const p = psi + at;
        storeLanes(to, gap, add(v128.load(p), flow));
        if (!diagnosed) continue;
        storeLanes(to + field, gap, v128.load(q + at));
        storeLanes(to + 2 * field, gap, fma(sub(v128.load(p - 16), v128.load(p + 16)), splat(0.5 / dy), splat(wind)));
        storeLanes(to + 3 * field, gap, mul(sub(v128.load(p + line), v128.load(p - line)), splat(0.5 / dx)));
      }
    }
  }
}
