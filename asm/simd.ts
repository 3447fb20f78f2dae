// Short names for the two-lane double-precision instructions that every kernel uses.
//
// Conventions of all kernels: a `usize` is a byte address or a stride in bytes, an `i32` is a count, and matrices are
// row-major. Kernels allocate nothing and hold no static data, since all modules and threads share one memory.

@inline export function splat(value: f64): v128 { return f64x2.splat(value); }
@inline export function add(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline export function sub(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline export function mul(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
@inline export function div(a: v128, b: v128): v128 { return f64x2.div(a, b); }

/** a b + c, fused where the processor can. */
@inline export function fma(a: v128, b: v128, c: v128): v128 { return f64x2.relaxed_madd(a, b, c); }

/** c - a b, fused where the processor can. */
@inline export function fnma(a: v128, b: v128, c: v128): v128 { return f64x2.relaxed_nmadd(a, b, c); }

@inline export function low(a: v128): f64 { return f64x2.extract_lane(a, 0); }
@inline export function high(a: v128): f64 { return f64x2.extract_lane(a, 1); }
@inline export function total(a: v128): f64 { return low(a) + high(a); }

/** The size in bytes of `count` doubles. */
@inline export function bytes(count: i32): usize { return <usize>count << 3; }

@inline export function get(array: usize, index: i32): f64 { return load<f64>(array + bytes(index)); }
@inline export function put(array: usize, index: i32, value: f64): void { store<f64>(array + bytes(index), value); }
@inline export function getInt(array: usize, index: i32): i32 { return load<i32>(array + (<usize>index << 2)); }
@inline export function putInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + (<usize>index << 2), value);
}

/** Loads one double into the low lane, for the odd element at the end of a row. */
@inline export function loadOne(address: usize): v128 { return v128.load64_zero(address); }
@inline export function storeOne(address: usize, value: v128): void { store<f64>(address, low(value)); }

// Both lanes where `pair` is set, and otherwise the low one, for the last of an odd count.
@inline export function loadLanes(address: usize, pair: bool): v128 { return pair ? v128.load(address) : loadOne(address); }
@inline export function storeLanes(address: usize, value: v128, pair: bool): void {
  if (pair) v128.store(address, value);
  else storeOne(address, value);
}
