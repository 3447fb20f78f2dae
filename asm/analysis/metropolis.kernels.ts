// Resampling by a Metropolis-Hastings chain. The first three arguments give a stream's key and its first draw.
import { INCREMENT, position, uniformAt } from "../random/generator";
import { get, getInt, putInt } from "../simd";

/** Puts `indices` in random order, from the last place down. Place k takes draw k. */
export function shuffle(keyHigh: u32, keyLow: u32, index: f64, count: i32, indices: usize): void {
  let state = position(keyHigh, keyLow, index + (count - 1));
  for (let k = count - 1; k > 0; k--, state -= INCREMENT) {
    const other = min(k, <i32>(uniformAt(state) * (k + 1))), kept = getInt(indices, k);
    putInt(indices, k, getInt(indices, other));
    putInt(indices, other, kept);
  }
}

/** Offers the first `count` of `candidates` to a chain at `current`, adds its stays to `copies`, and returns its end. */
export function runChain(
  keyHigh: u32, keyLow: u32, index: f64, count: i32, candidates: usize, weights: usize, current: i32, copies: usize,
): i32 {
  let state = position(keyHigh, keyLow, index);
  for (let k = 0; k < count; k++, state += INCREMENT) {
    const candidate = getInt(candidates, k);
    current = select(candidate, current, uniformAt(state) * get(weights, current) < get(weights, candidate));
    putInt(copies, current, getInt(copies, current) + 1);
  }
  return current;
}

/** Lists each of `size` particles as often as it has `copies`. They add up to `count`. */
export function listCopies(size: i32, copies: usize, count: i32, parents: usize): void {
  // A loop over each particle's copies would mispredict its end. So each marks its first place, and the marks are spread.
  for (let k = 0; k < count; k++) putInt(parents, k, 0);
  for (let j = 0, k = 0; j < size && k < count; k += getInt(copies, j++)) putInt(parents, k, j);
  for (let k = 0, parent = 0; k < count; k++) {
    parent = max(parent, getInt(parents, k));
    putInt(parents, k, parent);
  }
}
