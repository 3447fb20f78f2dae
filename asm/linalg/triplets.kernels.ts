// Products with a sparse matrix that is stored as a list of entries. Lanes run across the columns of the operand.
import { bytes, fma, get, getInt, put, splat } from "../simd";

/** One column. Successive entries for the same place add up in a register. */
function accumulateVector(count: i32, to: usize, from: usize, values: usize, factor: f64, source: usize, target: usize): void {
  for (let k = 0; k < count;) {
    const place = getInt(to, k);
    let sum = get(target, place);
    do sum += factor * get(values, k) * get(source, getInt(from, k));
    while (++k < count && getInt(to, k) == place);
    put(target, place, sum);
  }
}

/** For each entry k, adds `factor` times values[k] times row from[k] of `source` to row to[k] of `target`. */
export function accumulate(
  count: i32, to: usize, from: usize, values: usize, factor: f64, columns: i32, source: usize, target: usize,
): void {
  if (columns == 1) return accumulateVector(count, to, from, values, factor, source, target);
  const row = bytes(columns), paired = bytes(columns & ~1);
  for (let k = 0; k < count; k++) {
    const a = source + row * getInt(from, k), b = target + row * getInt(to, k), value = factor * get(values, k);
    for (let j: usize = 0; j < paired; j += 16) {
      v128.store(b + j, fma(splat(value), v128.load(a + j), v128.load(b + j)));
    }
    if (paired < row) store<f64>(b + paired, load<f64>(b + paired) + value * load<f64>(a + paired));
  }
}
