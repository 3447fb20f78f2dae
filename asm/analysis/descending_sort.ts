// A stable sort of weights, heaviest first, in about linear time.
//
// The bits of a double that is not negative rise with it, roughly as its logarithm, so importance weights spread well
// over buckets of their leading bits. Crowded buckets are sorted again over their own, narrower range.
import { bytes, getInt, putInt } from "../simd";

/** The most keys that are left to an insertion sort. */
export const FEW = 16;

@inline function keyAt(keys: usize, index: i32): u64 { return load<u64>(keys + bytes(index)); }

export function insertionSort(count: i32, keys: usize, labels: usize): void {
  for (let i = 1; i < count; i++) {
    const key = keyAt(keys, i), label = getInt(labels, i);
    let j = i;
    for (; j > 0 && keyAt(keys, j - 1) < key; j--) {
      store<u64>(keys + bytes(j), keyAt(keys, j - 1));
      putInt(labels, j, getInt(labels, j - 1));
    }
    store<u64>(keys + bytes(j), key);
    putInt(labels, j, label);
  }
}

/** Replaces the size of each bucket by the place where it starts, and returns the greatest size. */
@inline export function sizesToStarts(buckets: i32, next: usize): i32 {
  let fullest = 0;
  for (let b = 0, start = 0; b < buckets; b++) {
    const size = getInt(next, b);
    putInt(next, b, start);
    start += size;
    fullest = max(fullest, size);
  }
  return fullest;
}

/** Orders the keys so far that each is fewer than FEW places from where it belongs. */
function distribute(count: i32, keys: usize, labels: usize, work: usize): void {
  let least = keyAt(keys, 0), greatest = least;
  for (let i = 1; i < count; i++) {
    least = min(least, keyAt(keys, i));
    greatest = max(greatest, keyAt(keys, i));
  }
  if (least == greatest) return;
  // At most 4 `count` buckets.
  const shift = <u64>max(0, 64 - <i32>clz(greatest - least) - (33 - clz(count)));
  const buckets = <i32>((greatest - least) >> shift) + 1;
  const oldKeys = work, oldLabels = oldKeys + bytes(count), next = oldLabels + 4 * <usize>count;
  for (let b = 0; b < buckets; b++) putInt(next, b, 0);
  for (let i = 0; i < count; i++) {
    const key = keyAt(keys, i), bucket = <i32>((greatest - key) >> shift);
    store<u64>(oldKeys + bytes(i), key);
    putInt(oldLabels, i, getInt(labels, i));
    putInt(next, bucket, getInt(next, bucket) + 1);
  }
  const fullest = sizesToStarts(buckets, next);
  for (let i = 0; i < count; i++) {
    const key = keyAt(oldKeys, i), bucket = <i32>((greatest - key) >> shift), place = getInt(next, bucket);
    store<u64>(keys + bytes(place), key);
    putInt(labels, place, getInt(oldLabels, i));
    putInt(next, bucket, place + 1);
  }
  if (fullest <= FEW) return;
  // The buckets' bounds are found again from the keys, since each inner call overwrites `work`.
  for (let first = 0; first + FEW < count;) {
    const bucket = (greatest - keyAt(keys, first)) >> shift;
    let end = first + FEW;
    if ((greatest - keyAt(keys, end)) >> shift != bucket) {
      first++;
      continue;
    }
    while (end < count && (greatest - keyAt(keys, end)) >> shift == bucket) end++;
    distribute(end - first, keys + bytes(first), labels + 4 * <usize>first, work);
    first = end;
  }
}

/**
 * Sorts `keys`, unsigned 64-bit integers or doubles that are not negative, and moves `labels` with them. `work` holds
 * 3.5 `count` + 1 doubles.
 */
export function sortDescending(count: i32, keys: usize, labels: usize, work: usize): void {
  if (count > FEW) distribute(count, keys, labels, work);
  insertionSort(count, keys, labels);
}
