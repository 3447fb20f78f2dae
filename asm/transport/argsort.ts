// A stable sort of finite values, in about linear time. An ensemble's values spread well over buckets of equal width;
// a crowded bucket goes to the sort by leading bits, which copes with any spread.
import { FEW, insertionSort, sizesToStarts, sortDescending } from "../analysis/descending_sort";
import { bytes, get, getInt, high, low, putInt, splat } from "../simd";

/** Turns a double's bits into a key that falls as the double rises, and such a key back into the bits. */
@inline function flipped(bits: i64): i64 { return bits ^ (~(bits >> 63) >>> 1); }

/** The value at `rank` among the keys that `argsort` leaves. */
@inline export function sortedValue(keys: usize, rank: i32): f64 {
  return reinterpret<f64>(flipped(load<i64>(keys + bytes(rank))));
}

/** Fills `order` with the indices of the rising values, and `keys` to match. `work` holds 5 `count` + 4 doubles. */
export function argsort(count: i32, values: usize, keys: usize, order: usize, work: usize): void {
  let lows = splat(get(values, count - 1)), highs = lows;
  for (let i = 0; i + 1 < count; i += 2) {
    lows = f64x2.pmin(lows, v128.load(values + bytes(i)));
    highs = f64x2.pmax(highs, v128.load(values + bytes(i)));
  }
  const least = min(low(lows), high(lows)), buckets = 2 * count;
  const density = (buckets - 1) / (max(low(highs), high(highs)) - least);
  const next = work, homes = next + bytes(count), rest = homes + bytes((count + 1) >> 1);
  for (let b = 0; b < count; b++) store<u64>(next + bytes(b), 0);
  for (let i = 0; i < count; i++) {
    // The conversion saturates and takes NaN to 0, so a range that is empty or overflows still gives a valid bucket.
    const bucket = <i32>min(<u32><i32>((get(values, i) - least) * density), <u32>(buckets - 1));
    putInt(homes, i, bucket);
    putInt(next, bucket, getInt(next, bucket) + 1);
  }
  const fullest = sizesToStarts(buckets, next);
  for (let i = 0; i < count; i++) {
    const bucket = getInt(homes, i), place = getInt(next, bucket), value = get(values, i);
    store<i64>(keys + bytes(place), flipped(value == 0 ? 0 : reinterpret<i64>(value)));
    putInt(order, place, i);
    putInt(next, bucket, place + 1);
  }
  for (let b = 0, start = 0; fullest > FEW && b < buckets; b++) {
    const end = getInt(next, b);
    if (end - start > FEW) sortDescending(end - start, keys + bytes(start), order + 4 * <usize>start, rest);
    start = end;
  }
  insertionSort(count, keys, order);
}
