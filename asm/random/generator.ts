// Counter-based random numbers: draw i of a stream is a pure function of the stream's key and i. Any thread can
// therefore make any draw, in any order, and noise can be replayed without being stored.
//
// The bits are SplitMix64's (Steele, Lea and Flood 2014). Normal draws use a ziggurat of 1024 layers (Marsaglia and
// Tsang 2000), in which the layer and the position come from different bits.
import { get, put } from "../simd";
import { exp, log } from "../vector/elementary";

export const INCREMENT: u64 = 0x9E3779B97F4A7C15;

const LAYERS = 1024;
const TAIL_START = 4.0388498461095045;
// The layers' widths and the density at each, at fixed addresses in the first page, which the allocator leaves alone.
const WIDTHS: usize = 1024, HEIGHTS: usize = 10240;
const TWO_TO_MINUS_52 = 2.220446049250313e-16;

/** The generator's state at draw `index`. JavaScript passes the key in two halves. */
@inline export function position(keyHigh: u32, keyLow: u32, index: f64): u64 {
  return ((<u64>keyHigh << 32) | <u64>keyLow) + <u64>index * INCREMENT;
}

@inline function scramble(state: u64): u64 {
  let z = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
}

/** Strictly between 0 and 1. */
@inline export function uniformAt(state: u64): f64 {
  return (<f64><i64>(scramble(state) >> 12) + 0.5) * TWO_TO_MINUS_52;
}

@inline function layerOf(bits: u64): usize { return (<usize>bits & (LAYERS - 1)) << 3; }
@inline function candidate(bits: u64): f64 {
  return <f64>(<i64>bits >> 11) * TWO_TO_MINUS_52 * load<f64>(layerOf(bits), WIDTHS);
}

/** The 0.4% of draws that fall outside their layer's core. Further bits come from a stream keyed by the first. */
function normalOutsideCore(bits: u64): f64 {
  let state = bits;
  while (true) {
    const layer = layerOf(bits), x = candidate(bits);
    if (abs(x) < load<f64>(layer, WIDTHS + 8)) return x;
    while (layer == 0) {
      const excess = -log(uniformAt(state += INCREMENT)) / TAIL_START;
      if (-2 * log(uniformAt(state += INCREMENT)) > excess * excess) return copysign(TAIL_START + excess, x);
    }
    const floor = load<f64>(layer, HEIGHTS), ceiling = load<f64>(layer, HEIGHTS + 8);
    if (floor + uniformAt(state += INCREMENT) * (ceiling - floor) < exp(-0.5 * x * x)) return x;
    bits = scramble(state += INCREMENT);
  }
}

@inline export function normalAt(state: u64): f64 {
  const bits = scramble(state), x = candidate(bits);
  return abs(x) < load<f64>(layerOf(bits), WIDTHS + 8) ? x : normalOutsideCore(bits);
}

/** The inner loop holds no call, which would make V8 keep its variables on the stack. */
@inline function writeNormals(
  count: i32, state: u64, stateStep: u64, out: usize, outStep: usize, adding: bool, factor: f64,
): void {
  const end = out + count * outStep;
  let at = out, next = state;
  while (at < end) {
    let bits: u64 = 0;
    do {
      bits = scramble(next);
      const x = candidate(bits);
      if (!(abs(x) < load<f64>(layerOf(bits), WIDTHS + 8))) break;
      store<f64>(at, adding ? load<f64>(at) + factor * x : x);
      next += stateStep, at += outStep;
    } while (at < end);
    if (at == end) break;
    const rare = normalOutsideCore(bits);
    store<f64>(at, adding ? load<f64>(at) + factor * rare : rare);
    next += stateStep, at += outStep;
  }
}

/** Writes `count` consecutive standard normal draws. */
export function normals(count: i32, state: u64, out: usize): void {
  writeNormals(count, state, INCREMENT, out, 8, false, 1);
}

/** Adds `factor` times draws whose states are `stateStep` apart to values whose addresses are `outStep` apart. */
export function addNormals(count: i32, state: u64, stateStep: u64, factor: f64, out: usize, outStep: usize): void {
  writeNormals(count, state, stateStep, out, outStep, true, factor);
}

/** Fills the ziggurat's tables; once, before the first normal draw. */
export function prepareNormals(): void {
  let inverseMillsRatio = TAIL_START;
  for (let k = 100; k > 0; k--) inverseMillsRatio = TAIL_START + k / inverseMillsRatio;
  const base = TAIL_START + 1 / inverseMillsRatio, area = base * exp(-0.5 * TAIL_START * TAIL_START);
  put(WIDTHS, 0, base);
  put(WIDTHS, 1, TAIL_START);
  put(HEIGHTS, 1, area / base);
  for (let i = 2; i <= LAYERS; i++) {
    put(HEIGHTS, i, get(HEIGHTS, i - 1) + area / get(WIDTHS, i - 1));
    put(WIDTHS, i, i < LAYERS ? sqrt(-2 * log(get(HEIGHTS, i))) : 0);
  }
}
