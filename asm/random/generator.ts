// Counter-based random numbers: draw i of a stream is a pure function of the stream's key and i. Any thread can
// therefore make any draw, in any order, and noise can be replayed without being stored.
//
// The bits are SplitMix64's (Steele, Lea and Flood 2014). Normal draws use a ziggurat of 1024 layers (Marsaglia and
// Tsang 2000), in which the layer and the position come from different bits.
import { add, bytes, get, mul, put, splat } from "../simd";
import { exp, log } from "../vector/elementary";

export const INCREMENT: u64 = 0x9E3779B97F4A7C15;

const LAYERS = 1024;
const TAIL_START = 4.0388498461095045;
// The layers' widths and the density at each, at fixed addresses in the first page, which the allocator leaves alone.
// CORES holds a pair for each layer: its width over 2^52, and the width of the layer above.
const WIDTHS: usize = 1024, HEIGHTS: usize = 10240, CORES: usize = 20480;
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
@inline function coreOf(bits: u64): usize { return (<usize>bits & (LAYERS - 1)) << 4; }
@inline function signedPlace(bits: u64): f64 { return <f64>(<i64>bits >> 11); }
@inline function candidate(bits: u64): f64 { return signedPlace(bits) * load<f64>(coreOf(bits), CORES); }
@inline function inCore(bits: u64, x: f64): bool { return abs(x) < load<f64>(coreOf(bits), CORES + 8); }

/** The 0.4% of draws that fall outside their layer's core. Further bits come from a stream keyed by the first. */
function normalOutsideCore(bits: u64): f64 {
  let state = bits;
  while (true) {
    const layer = layerOf(bits), x = candidate(bits);
    if (inCore(bits, x)) return x;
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
  return inCore(bits, x) ? x : normalOutsideCore(bits);
}

// The inner loops below hold no call, which would make V8 keep their variables on the stack.

/** Consecutive draws, two at a time: written to `out`, or with `adding`, added to it times `factor`. */
@inline function normalRun(count: i32, first: u64, adding: bool, factor: f64, out: usize): void {
  let state = first, at = out;
  for (const end = out + bytes(count & ~1); at < end; at += 16, state += 2 * INCREMENT) {
    do {
      const a = scramble(state), b = scramble(state + INCREMENT);
      const coreA = v128.load(coreOf(a), CORES), coreB = v128.load(coreOf(b), CORES);
      const x = mul(f64x2(signedPlace(a), signedPlace(b)), f64x2.shuffle(coreA, coreB, 0, 2));
      if (i64x2.bitmask(f64x2.lt(f64x2.abs(x), f64x2.shuffle(coreA, coreB, 1, 3))) != 3) break;
      v128.store(at, adding ? add(v128.load(at), mul(splat(factor), x)) : x);
      at += 16, state += 2 * INCREMENT;
    } while (at < end);
    if (at == end) break;
    oneNormal(state, adding, factor, at), oneNormal(state + INCREMENT, adding, factor, at + 8);
  }
  if (count & 1) oneNormal(state, adding, factor, at);
}

function oneNormal(state: u64, adding: bool, factor: f64, out: usize): void {
  const x = normalAt(state);
  store<f64>(out, adding ? load<f64>(out) + factor * x : x);
}

/** Writes `count` consecutive standard normal draws. */
export function normals(count: i32, state: u64, out: usize): void {
  normalRun(count, state, false, 1, out);
}

/** Adds `factor` times consecutive draws to consecutive values. */
export function addNormalRun(count: i32, state: u64, factor: f64, out: usize): void {
  normalRun(count, state, true, factor, out);
}

/** Adds `factor` times draws whose states are `stateStep` apart to values whose addresses are `outStep` apart. */
export function addNormals(count: i32, state: u64, stateStep: u64, factor: f64, out: usize, outStep: usize): void {
  for (const end = out + count * outStep; out < end; state += stateStep, out += outStep) {
    let bits: u64 = 0;
    do {
      bits = scramble(state);
      const x = candidate(bits);
      if (!inCore(bits, x)) break;
      store<f64>(out, load<f64>(out) + factor * x);
      state += stateStep, out += outStep;
    } while (out < end);
    if (out == end) break;
    store<f64>(out, load<f64>(out) + factor * normalOutsideCore(bits));
  }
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
  for (let i = 0; i < LAYERS; i++) put(CORES, 2 * i, TWO_TO_MINUS_52 * get(WIDTHS, i)), put(CORES, 2 * i + 1, get(WIDTHS, i + 1));
}
