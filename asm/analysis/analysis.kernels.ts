// Ensemble analyses.
import { add, bytes, div, fma, get, getInt, mul, splat } from "../simd";
import { axpy, dot } from "../vector/blas";
import { log2Lanes } from "../vector/elementary";

export { domainWork, tileWork, transformDomains, updateTiles } from "./local";
export { transformMatrix } from "./transform";

/**
 * Spreads one observation's increments to rows of `x` by regression: row += weight (row . slope) increments, where
 * `slope` is the observed anomalies over their sum of squares. With `rows` 0 the first `count` rows get weight 1.
 * Rows before `firstRow` are skipped.
 */
export function regress(
  members: i32, x: usize, firstRow: i32, count: i32, rows: usize, weights: usize, slope: usize, increments: usize,
): void {
  for (let k = 0; k < count; k++) {
    const index = rows ? getInt(rows, k) : k, row = x + bytes(index * members);
    if (index >= firstRow) axpy(members, (rows ? get(weights, k) : 1) * dot(members, row, slope), increments, row);
  }
}

/**
 * For each factor f, -1/2 the sum over i of log(1 + f values[i]) + components[i]^2 / (1 + f values[i]). The lanes are
 * factors, and four terms share one logarithm. An odd count runs one past the end, into the allocator's padding.
 */
export function spectralLogLikelihoods(
  count: i32, factors: usize, size: i32, values: usize, components: usize, out: usize,
): void {
  for (const end = factors + bytes(count); factors < end; factors += 16, out += 16) {
    let total = splat(0), product = splat(1);
    for (let i = 0; i < size; i++) {
      const variance = fma(v128.load(factors), splat(max(get(values, i), 0)), splat(1));
      total = add(total, div(splat(get(components, i) * get(components, i)), variance));
      product = mul(product, variance);
      if ((i & 3) < 3 && i < size - 1) continue;
      total = add(total, log2Lanes(product));
      product = splat(1);
    }
    v128.store(out, mul(total, splat(-0.5)));
  }
}
