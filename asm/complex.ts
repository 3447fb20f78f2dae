// Complex numbers, each one vector: its real and imaginary parts, side by side. Indices count complex numbers.
import { add, fma, mul, total } from "./simd";

@inline export function at(array: usize, index: i32): v128 { return v128.load(array + (<usize>index << 4)); }
@inline export function set(array: usize, index: i32, z: v128): void { v128.store(array + (<usize>index << 4), z); }
@inline export function increase(array: usize, index: i32, z: v128): void { set(array, index, add(at(array, index), z)); }
@inline export function conjugate(z: v128): v128 { return mul(z, f64x2(1, -1)); }
@inline export function squared(z: v128): f64 { return total(mul(z, z)); }

@inline export function times(a: v128, b: v128): v128 {
  const turned = mul(v128.shuffle<f64>(a, a, 1, 0), f64x2(-1, 1));
  return fma(a, v128.shuffle<f64>(b, b, 0, 0), mul(turned, v128.shuffle<f64>(b, b, 1, 1)));
}

@inline export function scaled(z: v128, factor: f64): v128 { return mul(z, f64x2.splat(factor)); }
@inline export function timesI(z: v128): v128 { return mul(v128.shuffle<f64>(z, z, 1, 0), f64x2(-1, 1)); }
@inline export function realLanes(z: v128): v128 { return v128.shuffle<f64>(z, z, 0, 0); }
@inline export function imaginaryLanes(z: v128): v128 { return v128.shuffle<f64>(z, z, 1, 1); }

/** The address `count` complex numbers after `array`. */
@inline export function after(array: usize, count: i32): usize { return array + (<usize>count << 4); }
