// Uniform and normal draws from a stream given by its key and the index of the first draw.
import { put } from "../simd";
import { INCREMENT, normalAt, normals, position, uniformAt } from "./generator";

export { prepareNormals } from "./generator";

export function uniform(keyHigh: u32, keyLow: u32, index: f64): f64 {
  return uniformAt(position(keyHigh, keyLow, index));
}

export function normal(keyHigh: u32, keyLow: u32, index: f64): f64 {
  return normalAt(position(keyHigh, keyLow, index));
}

export function fillUniform(keyHigh: u32, keyLow: u32, index: f64, count: i32, out: usize): void {
  let state = position(keyHigh, keyLow, index);
  for (let i = 0; i < count; i++, state += INCREMENT) put(out, i, uniformAt(state));
}

export function fillNormal(keyHigh: u32, keyLow: u32, index: f64, count: i32, out: usize): void {
  normals(count, position(keyHigh, keyLow, index), out);
}
