// Weighing and resampling particles by one observation, which a serial particle filter does for each in turn.
import { add, bytes, get, getInt, loadLanes, mul, putInt, splat, storeLanes, sub, total } from "../simd";
import { exp2Lanes } from "../vector/elementary";

/** Overwrites each prediction x with exp(`peak` - `curvature` (`value` - x)²), and returns the sum of the predictions. */
export function gaussianDensities(members: i32, predicted: usize, value: f64, peak: f64, curvature: f64): f64 {
  let sums = splat(0);
  for (let j = 0; j < members; j += 2) {
    const at = predicted + bytes(j), pair = j + 1 < members, x = loadLanes(at, pair), error = sub(splat(value), x);
    storeLanes(at, exp2Lanes(sub(splat(peak), mul(mul(splat(curvature), error), error))), pair);
    sums = add(sums, x);
  }
  return total(sums);
}

/**
 * Systematic resampling with the comb's `offset`, in which survivors keep their slots and further copies fill the vacant
 * ones in turn. It returns the sum of the weights. `work` holds `members` whole numbers.
 */
export function drawParents(members: i32, weights: usize, offset: f64, parents: usize, work: usize): f64 {
  let whole: f64 = 0, last = members - 1;
  for (let j = 0; j < members; j++) {
    whole += get(weights, j);
    putInt(parents, j, -1);
  }
  while (last > 0 && get(weights, last) == 0) last--;
  let reached = get(weights, 0);
  for (let k = 0, parent = 0, previous = -1, copies = 0; k < members; k++, previous = parent) {
    const tooth = (k + offset) / members * whole;
    while (reached <= tooth && parent < last) reached += get(weights, ++parent);
    putInt(parents, parent, parent);
    putInt(work, copies, parent);
    copies += <i32>(parent == previous);
  }
  for (let j = 0, next = 0; j < members; j++) {
    const vacant = getInt(parents, j) < 0;
    putInt(parents, j, select(getInt(work, next), j, vacant));
    next += <i32>vacant;
  }
  return whole;
}
