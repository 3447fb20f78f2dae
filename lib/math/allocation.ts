/**
 * New vectors. V8 takes half a microsecond or more to make a typed array, which is most of the time of a minimiser on a
 * small problem, and a tenth of that to make a view. So inside {@linkcode pooled}, short vectors are views of a slab.
 * A slab is never reused: it is collected with the last of its views, so one that is kept stays valid.
 */

/** Slabs of `size` doubles, for vectors up to `longest`. */
interface Pool {
  readonly size: number;
  readonly longest: number;
  slab: ArrayBuffer;
  used: number;
}

const poolOf = (size: number, longest: number): Pool => ({ size, longest, slab: new ArrayBuffer(0), used: size });
const LARGE = poolOf(8192, 1024), SMALL = poolOf(1024, 256);
let current: Pool | undefined;

/** A new vector of zeros. */
export function zeros(length: number): Float64Array {
  const pool = current;
  if (!pool || length > pool.longest) return new Float64Array(length);
  if (pool.used + length >= pool.size) {
    pool.slab = new ArrayBuffer(8 * pool.size);
    pool.used = 0;
  }
  const vector = new Float64Array(pool.slab, 8 * pool.used, length);
  pool.used += length;
  return vector;
}

/** A new vector with the same values. */
export function duplicate(values: Float64Array): Float64Array {
  if (!current || values.length > current.longest) return values.slice();
  const copy = zeros(values.length);
  copy.set(values);
  return copy;
}

function drawingOn<T>(pool: Pool, body: () => T): T {
  const outer = current;
  current = pool;
  try {
    return body();
  } finally {
    current = outer;
  }
}

/** Runs a computation that makes many short vectors and keeps few, since each one kept holds on to 64 KB. */
export function pooled<T>(body: () => T): T {
  return drawingOn(LARGE, body);
}

/** The same for one whose vectors may well be kept. Each holds on to 8 KB, unless an outer call is `pooled`. */
export function pooledSparingly<T>(body: () => T): T {
  return drawingOn(current ?? SMALL, body);
}
