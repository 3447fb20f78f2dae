/** Sums and element-wise functions of vectors. */
import { vectorKernels } from "../wasm/built/vector.ts";
import { input, output, scoped } from "../wasm/memory.ts";
import { zeros } from "./allocation.ts";
import { requireLength } from "./matrix.ts";

/** Past this the kernels' reduction of an angle loses digits. */
const LARGEST_ANGLE = 1e6;

/** The sum of the values. */
export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The mean of the values; NaN if there are none. */
export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The inner product. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  requireLength(b, a.length, "take an inner product");
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The values at the listed indices. */
export function pick(values: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const result = zeros(indices.length);
  for (let k = 0; k < indices.length; k++) result[k] = values[indices[k]];
  return result;
}

/** The whole numbers from 0 up to `count`. */
export function indicesUpTo(count: number): Int32Array {
  const indices = new Int32Array(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

/** The indices that put the values in rising order. Ties keep their order. */
export function argsort(values: ArrayLike<number>): Int32Array {
  return indicesUpTo(values.length).sort((a, b) => values[a] - values[b] || a - b);
}

/** The index of the first value that is NaN or infinite, or -1. */
export function firstNonFinite(values: ArrayLike<number>): number {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
  return -1;
}

/** `size` values, from one number for all or a list of that many. */
export function broadcast(values: number | ArrayLike<number>, size: number, attempt: string): Float64Array {
  if (typeof values === "number") return new Float64Array(size).fill(values);
  requireLength(values, size, attempt);
  return Float64Array.from(values);
}

function each(name: "exp" | "log" | "sin" | "cos", x: Float64Array, out: Float64Array): Float64Array {
  requireLength(out, x.length, `store ${name} of a vector`);
  if ((name === "sin" || name === "cos") && x.some((angle) => Math.abs(angle) > LARGEST_ANGLE)) {
    out.set(x.map(Math[name]));
  } else {
    scoped(() => vectorKernels()[name](x.length, input(x), output(out)));
  }
  return out;
}

/** The exponential of each value. `out` may be `x`. */
export function expEach(x: Float64Array, out: Float64Array = new Float64Array(x.length)): Float64Array {
  return each("exp", x, out);
}

/** The natural logarithm of each value. `out` may be `x`. */
export function logEach(x: Float64Array, out: Float64Array = new Float64Array(x.length)): Float64Array {
  return each("log", x, out);
}

/** The sine of each value. `out` may be `x`. */
export function sinEach(x: Float64Array, out: Float64Array = new Float64Array(x.length)): Float64Array {
  return each("sin", x, out);
}

/** The cosine of each value. `out` may be `x`. */
export function cosEach(x: Float64Array, out: Float64Array = new Float64Array(x.length)): Float64Array {
  return each("cos", x, out);
}

/** `count` whole numbers in a row, from `first`. */
export function range(count: number, first = 0): number[] {
  return Array.from({ length: count }, (_, k) => first + k);
}
