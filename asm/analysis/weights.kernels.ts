// Importance weights: normalising them, and finding the particles under given positions.
import { bytes, get, loadLanes, put, putInt, splat, storeLanes, sub } from "../simd";
import { scale } from "../vector/blas";
import { exp2Lanes } from "../vector/elementary";

/** The greatest value, or NaN if there is one among them. */
export function greatest(count: i32, values: usize): f64 {
  let largest = -Infinity, unordered = false;
  for (let j = 0; j < count; j++) {
    const value = get(values, j);
    if (value > largest) largest = value;
    if (value != value) unordered = true;
  }
  return unordered ? NaN : largest;
}

/** Writes exp(log - `offset`) over the sum of those, and returns that sum. */
export function normalize(count: i32, logs: usize, offset: f64, weights: usize): f64 {
  for (let j = 0; j < count; j += 2) {
    const pair = j + 1 < count;
    storeLanes(weights + bytes(j), exp2Lanes(sub(loadLanes(logs + bytes(j), pair), splat(offset))), pair);
  }
  let total: f64 = 0;
  for (let j = 0; j < count; j++) total += get(weights, j);
  scale(count, 1 / total, weights, weights);
  return total;
}

/** Writes the running sums of the weights, and returns the last. */
export function accumulate(count: i32, weights: usize, sums: usize): f64 {
  let total: f64 = 0;
  for (let j = 0; j < count; j++) put(sums, j, total += get(weights, j));
  return total;
}

/** The first of the rising `sums` above `value`, or else `last`. */
function firstAbove(last: i32, sums: usize, value: f64): i32 {
  let low = 0;
  while (low < last) {
    const middle = (low + last) >> 1;
    if (get(sums, middle) > value) last = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * For each rising position, as a share of the total, writes the first particle whose running sum is above it, or else
 * `last`, whose sum is the total. Both arrays are overwritten. Which of the two lists moves on next cannot be predicted,
 * so the merge has no branch, and it works on two halves at once to hide the wait for each comparison.
 */
export function parentsAt(last: i32, sums: usize, count: i32, positions: usize, parents: usize): void {
  if (count == 0) return;
  const half = count >> 1;
  scale(count, get(sums, last), positions, positions);
  put(sums, last, NaN); // No position passes it.
  let k = 0, parent = 0, upperK = half, upperParent = firstAbove(last, sums, get(positions, half));
  while (k < half && upperK < count) {
    const passed = <i32>(get(sums, parent) <= get(positions, k));
    const upperPassed = <i32>(get(sums, upperParent) <= get(positions, upperK));
    putInt(parents, k, parent), putInt(parents, upperK, upperParent);
    parent += passed, k += 1 - passed;
    upperParent += upperPassed, upperK += 1 - upperPassed;
  }
  for (; k < half; k++) putInt(parents, k, firstAbove(last, sums, get(positions, k)));
  for (; upperK < count; upperK++) putInt(parents, upperK, firstAbove(last, sums, get(positions, upperK)));
}
