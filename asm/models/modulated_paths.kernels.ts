// Paths of modes that a random control modulates. The control and the sources take exact steps, and the amplitudes take
// the trapezoid rule under an integrating factor. The state is laid out as in modulated_nodes.ts.
import { after, at, scaled, set, squared, times } from "../complex";
import { add, bytes, fma, get, high, low, put, splat } from "../simd";
import { exp } from "../vector/elementary";
import { turnBy } from "./modulated_nodes";

// `table` holds complex numbers: the control's factor; its noise's standard deviation and the substep; and then
// these for each mode.
const SENSITIVITY = 0, EXPONENT = 1, SOURCE_FACTOR = 2, SOURCE_RESPONSE = 3, FORCING_TURN = 4;
/** Pairs of reals: the standard deviations of the noise in b and u, and the weights of b and the forcing in du/dt. */
const NOISES = 5, DRIVES = 6, MODE_LENGTH = 7;

@inline function drawAt(draws: usize, row: usize, index: i32): v128 {
  return draws ? f64x2(load<f64>(draws + 2 * index * row), load<f64>(draws + (2 * index + 1) * row)) : splat(0);
}

/** One substep of one member. `pairs` is the number of complex draws that a mode takes: 1, or 2 if u has noise. */
function substep(
  count: i32, pairs: i32, table: usize, drift: f64, state: usize, forcings: usize, draws: usize, row: usize,
): void {
  const half = high(at(table, 1)) / 2, before = at(state, 0);
  const control = fma(drawAt(draws, row, 0), splat(low(at(table, 1))), times(before, at(table, 0)));
  const exposure = drift + half * (low(before) + low(control));
  set(state, 0, control);
  for (let k = 0; k < count; k++) {
    const mode = after(table, 2 + k * MODE_LENGTH), noises = at(mode, NOISES), drives = at(mode, DRIVES);
    const forcing = at(forcings, k), nextForcing = times(forcing, at(mode, FORCING_TURN)), b = at(state, 2 * k + 1);
    const moved = add(times(b, at(mode, SOURCE_FACTOR)), times(forcing, at(mode, SOURCE_RESPONSE)));
    const nextB = fma(drawAt(draws, row, 1 + pairs * k), splat(low(noises)), moved);
    const exponent = fma(at(mode, SENSITIVITY), splat(exposure), at(mode, EXPONENT));
    const factor = scaled(turnBy(high(exponent)), exp(low(exponent)));
    const first = add(scaled(b, low(drives)), scaled(forcing, high(drives)));
    const last = add(scaled(nextB, low(drives)), scaled(nextForcing, high(drives)));
    let u = fma(last, splat(half), times(factor, fma(first, splat(half), at(state, 2 * k + 2))));
    if (pairs == 2) u = fma(drawAt(draws, row, 2 + 2 * k), splat(high(noises) * sqrt((1 + squared(factor)) / 2)), u);
    set(forcings, k, nextForcing);
    set(state, 2 * k + 1, nextB);
    set(state, 2 * k + 2, u);
  }
}

/** Takes `substeps` for members `begin` to `end`. `draws` is 0 for no noise. `work` holds 2 + 6 count doubles. */
export function advance(
  begin: i32, end: i32, work: usize, count: i32, pairs: i32, members: i32, substeps: i32, table: usize, drifts: usize,
  forcings: usize, states: usize, draws: usize,
): void {
  const size = 2 + 4 * count, row = bytes(members), turning = work + bytes(size), each = 2 * (1 + pairs * count) * row;
  for (let member = begin; member < end; member++) {
    for (let i = 0; i < size; i++) put(work, i, get(states + i * row, member));
    for (let k = 0; k < count; k++) set(turning, k, at(forcings, k));
    for (let s = 0; s < substeps; s++) {
      substep(count, pairs, table, get(drifts, s), work, turning, draws ? draws + s * each + bytes(member) : 0, row);
    }
    for (let i = 0; i < size; i++) put(states + i * row, member, get(work, i));
  }
}
