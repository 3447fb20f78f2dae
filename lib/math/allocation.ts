/**
 * New vectors. V8 takes half a microsecond or more to make a typed array, which is most of the time of a minimiser on a
 * small problem, and a tenth of that to make a view. So inside {@linkcode pooled}, short vectors are views of a slab.
 * A slab is never reused: it is collected with the last of its views, so one that is kept stays valid.
 */

const SLAB = 8192, LONGEST = 1024;
let slab = new ArrayBuffer(0), used = SLAB, depth = 0;

/** A new vector of zeros. */
export function zeros(length: number): Float64Array {
  if (depth === 0 || length > LONGEST) return new Float64Array(length);
  if (used + length >= SLAB) {
    slab = new ArrayBuffer(8 * SLAB);
    used = 0;
  }
  const vector = new Float64Array(slab, 8 * used, length);
  used += length;
  return vector;
}

/** A new vector with the same values. */
export function duplicate(values: Float64Array): Float64Array {
  if (depth === 0) return values.slice();
  const copy = zeros(values.length);
  copy.set(values);
  return copy;
}

/** Runs a computation that makes many short vectors and keeps few, since each one kept holds on to 64 KB. */
export function pooled<T>(body: () => T): T {
  depth++;
  try {
    return body();
  } finally {
    depth--;
  }
}
