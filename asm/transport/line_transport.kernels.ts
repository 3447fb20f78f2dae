// Optimal transport on a line, for each row of an ensemble. The optimal plan keeps the order, so one sweep finds it.
import { bytes, get, getInt, put } from "../simd";
import { sum } from "../vector/blas";
import { argsort, sortedValue } from "./argsort";

/** Row i of `orders` gets the indices that sort row i of `values`. `work` holds 6 `columns` + 4 doubles. */
export function argsortRows(begin: i32, end: i32, work: usize, columns: i32, values: usize, orders: usize): void {
  for (let i = begin; i < end; i++) {
    argsort(columns, values + i * bytes(columns), work, orders + 4 * <usize>i * columns, work + bytes(columns));
  }
}

/** Pours the sorted masses into bins that hold 1 each. The mean of bin k goes to `out` at `places[k]`. */
function sweep(members: i32, keys: usize, masses: usize, places: usize, out: usize): void {
  let last = members - 1;
  while (last > 0 && get(masses, last) == 0) last--;
  // The last particle with any mass makes up for what rounding leaves short.
  put(masses, last, Infinity);
  let rank = 0, left = get(masses, 0), value = sortedValue(keys, 0);
  for (let bin = 0; bin < members; bin++) {
    let room = 1.0, total = 0.0;
    while (left < room) {
      total += left * value;
      room -= left;
      rank++;
      left = get(masses, rank);
      value = sortedValue(keys, rank);
    }
    left -= room;
    put(out, getInt(places, bin), total + room * value);
  }
}

/**
 * Transports rows in place from their weights to equal ones. Row i has the weights in row `weightRows[i]`. Its order
 * before the sweep goes to `orders`; the new values are laid out in that order, or in that of `layouts` unless it is 0.
 * `work` holds 6 `members` + 4 doubles.
 */
export function sweepRows(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, weights: usize, weightRows: usize, orders: usize,
  layouts: usize,
): void {
  const keys = work, masses = work + bytes(members);
  for (let i = begin; i < end; i++) {
    const x = ensemble + i * bytes(members), w = weights + getInt(weightRows, i) * bytes(members);
    const offset = 4 * <usize>i * members, order = orders + offset, factor = members / sum(members, w);
    argsort(members, x, keys, order, masses);
    for (let rank = 0; rank < members; rank++) put(masses, rank, factor * get(w, getInt(order, rank)));
    sweep(members, keys, masses, layouts ? layouts + offset : order, x);
  }
}
