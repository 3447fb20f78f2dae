// The density of a mixture of Gaussians that differ only in their means.
import { add, bytes, fnma, get, loadOne, mul, splat, storeOne, sub } from "../simd";
import { exp2Lanes, log2Lanes } from "../vector/elementary";

@inline function exponent(error: v128, offset: f64, logWeight: f64, halfPrecision: v128): v128 {
  const gap = sub(error, splat(offset));
  return fnma(mul(gap, gap), halfPrecision, splat(logWeight));
}

/** The sum is taken relative to its largest term, so that far tails do not underflow. */
function logSum(error: v128, components: i32, offsets: usize, logWeights: usize, halfPrecision: v128): v128 {
  let largest = splat(-f64.MAX_VALUE), total = splat(0);
  for (let c = 0; c < components; c++) {
    largest = f64x2.pmax(largest, exponent(error, get(offsets, c), get(logWeights, c), halfPrecision));
  }
  for (let c = 0; c < components; c++) {
    total = add(total, exp2Lanes(sub(exponent(error, get(offsets, c), get(logWeights, c), halfPrecision), largest)));
  }
  return add(largest, log2Lanes(total));
}

/** Replaces each error by its log density. In row i, every component has the standard deviation stds[i]. */
export function mixtureLogDensities(
  rows: i32, columns: i32, errors: usize, stds: usize, components: i32, offsets: usize, logWeights: usize,
): void {
  for (let i = 0; i < rows; i++) {
    const variance = get(stds, i) * get(stds, i), halfPrecision = splat(0.5 / variance);
    const constant = mul(splat(0.5), log2Lanes(splat(6.283185307179586 * variance)));
    const row = errors + i * bytes(columns), pairsEnd = row + bytes(columns & ~1);
    for (let at = row; at < pairsEnd; at += 16) {
      v128.store(at, sub(logSum(v128.load(at), components, offsets, logWeights, halfPrecision), constant));
    }
    if (columns & 1) {
      storeOne(pairsEnd, sub(logSum(loadOne(pairsEnd), components, offsets, logWeights, halfPrecision), constant));
    }
  }
}
