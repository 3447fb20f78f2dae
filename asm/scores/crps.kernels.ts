// The continuous ranked probability score of every row of an ensemble.
//
// Four rows are sorted at once, one in each lane of two vectors, by Batcher's merge exchange, which has no branch that
// depends on the data. A key is a member's error with its index in the lowest bits, so that its weight can be found
// again. Only errors that agree in all other bits can come out in the wrong order.
import { bytes, get, put } from "../simd";

const LANES = 4;
const KEY: usize = 32;

@inline function exchange(a: usize, b: usize): void {
  const x = v128.load(a), y = v128.load(b);
  // With the operands in this order the two results are the two inputs, even if one is NaN.
  v128.store(a, f64x2.pmin(x, y));
  v128.store(b, f64x2.pmax(y, x));
}

function sortLanes(count: i32, keys: usize): void {
  const top = 1 << (31 - clz(max(1, count - 1)));
  for (let run = top; run > 0; run >>= 1) {
    for (let q = top, offset = 0, gap = run; q >= run; gap = q - run, q >>= 1, offset = run) {
      const reach = <usize>gap * KEY, length = <usize>run * KEY, last = keys + <usize>max(0, count - gap) * KEY;
      for (let at = keys + offset * KEY; at < last; at += length) {
        const end = min(at + length, last);
        do {
          exchange(at, at + reach);
          exchange(at + 16, at + reach + 16);
          at += KEY;
        } while (at < end);
      }
    }
  }
}

/** Scores groups `begin` to `end` of four rows. `weights` sum to 1, and `work` holds 4 `members` doubles. */
export function crpsOfRows(
  begin: i32, end: i32, work: usize, rows: i32, members: i32, x: usize, weights: usize, truth: usize, out: usize,
): void {
  const mask = (<u64>1 << <u64>(32 - clz(members))) - 1;
  for (let first = begin * LANES; first < min(rows, end * LANES); first += LANES) {
    const lanes = min(LANES, rows - first);
    for (let lane = 0; lane < lanes; lane++) {
      const row = x + bytes((first + lane) * members), target = get(truth, first + lane), keys = work + bytes(lane);
      for (let j = 0; j < members; j++) {
        store<u64>(keys + j * KEY, reinterpret<u64>(get(row, j) - target) & ~mask | <u64>j);
      }
    }
    sortLanes(members, work);
    for (let lane = 0; lane < lanes; lane++) {
      const row = x + bytes((first + lane) * members), target = get(truth, first + lane), keys = work + bytes(lane);
      let total: f64 = 0, below: f64 = 0;
      for (let k = 0; k < members; k++) {
        const j = load<i32>(keys + k * KEY) & <i32>mask, weight = get(weights, j), error = get(row, j) - target;
        total += 2 * weight * error * (<f64>(error > 0) - below - weight / 2);
        below += weight;
      }
      put(out, first + lane, total);
    }
  }
}
