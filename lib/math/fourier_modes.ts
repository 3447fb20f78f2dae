/**
 * The Fourier modes of a real field on a ring, their aliasing, and the symbols of operators on them (Majda and Harlim
 * 2012, chapter 4).
 *
 * A list of modes holds the coefficients c[k] of x[j] = Σ c[k] exp(2 pi i j k / n) for k from 0 to n / 2, each as its
 * real and then its imaginary part. That of -k is the conjugate. Mode 0, and mode n / 2 of an even grid, are real.
 * A transform costs n times the sum of the prime factors of n.
 */
import { InputError } from "../errors.ts";
import { aliasingSetsKernels } from "../wasm/built/aliasing_sets.ts";
import { input, output, reserve, scoped } from "../wasm/memory.ts";
import { rootsOfUnity } from "./fft.ts";
import { requireLength } from "./matrix.ts";
import { type ComplexNumber, complexProduct, polar } from "./ornstein_uhlenbeck.ts";
import { sum } from "./vector.ts";

/** The number of modes in the list of a grid. */
export const modeCount = (size: number): number => (size >> 1) + 1;

/** Whether a mode of a grid is its own conjugate. */
export const isRealMode = (wavenumber: number, size: number): boolean => wavenumber === 0 || 2 * wavenumber === size;

function requirePoints(size: number, attempt: string): void {
  if (Number.isInteger(size) && size >= 1) return;
  throw new InputError(`Cannot ${attempt}: a grid needs a whole number of points, at least 1; received ${size}.`);
}

/**
 * The coefficients c[k] of x[j] = Σ c[k] exp(2 pi i j k / n), for k from 0 to n / 2, each as its real and then its
 * imaginary part.
 *
 * @example
 * ```ts
 * import { fieldOfModes, modesOfField } from "@sextant/sextant";
 * const modes = modesOfField(Float64Array.of(1, 0, -1, 0)); // 0, 0, 0.5, 0, 0, 0
 * fieldOfModes(modes, 4);
 * ```
 */
export function modesOfField(values: Float64Array): Float64Array {
  const size = values.length, modes = new Float64Array(2 * modeCount(size));
  requirePoints(size, "transform a field");
  scoped(() =>
    aliasingSetsKernels().toModes(size, input(values), output(modes), input(rootsOfUnity(size)), reserve(4 * size))
  );
  return modes;
}

/** The inverse of {@linkcode modesOfField}, on `size` points. */
export function fieldOfModes(modes: Float64Array, size: number): Float64Array {
  requirePoints(size, "sum modes");
  requireLength(modes, 2 * modeCount(size), `sum modes on ${size} points`);
  const values = new Float64Array(size), { toGrid } = aliasingSetsKernels();
  scoped(() => toGrid(size, 1, input(modes), output(values), input(rootsOfUnity(size)), reserve(4 * size)));
  return values;
}

/**
 * The wavenumbers of a grid of `size` points that look like `wavenumber` at every `stride`-th point, longest wave first.
 *
 * @example
 * ```ts
 * import { aliasingSet } from "@sextant/sextant";
 * aliasingSet(1, { size: 123, stride: 3 }); // 1, -40, 42
 * ```
 */
export function aliasingSet(wavenumber: number, { size, stride }: { size: number; stride: number }): number[] {
  const count = size / stride;
  if (![wavenumber, stride, count].every(Number.isInteger) || stride < 1 || count < 1) {
    throw new InputError(
      `Cannot alias wavenumber ${wavenumber}: it must be whole, and the stride ${stride} must divide ${size} points.`,
    );
  }
  const first = (wavenumber % count + count) % count;
  const rows = Array.from({ length: stride }, (_, turn) => first + turn * count);
  return rows.map((k) => 2 * k <= size ? k : k - size).sort((a, b) => Math.abs(a) - Math.abs(b) || b - a);
}

/**
 * The rank of the observability matrix of some modes whose sum is observed, given the list of a step's `factors`. That
 * is a Vandermonde matrix, so its rank is the number of factors that differ by more than `tolerance` of their size.
 *
 * @example
 * ```ts
 * import { aliasedObservabilityRank } from "@sextant/sextant";
 * aliasedObservabilityRank([0, 1, -1], Float64Array.of(1, 0, 0.5, 0)); // 2
 * ```
 */
export function aliasedObservabilityRank(set: readonly number[], factors: Float64Array, tolerance = 1e-9): number {
  const outside = set.find((k) => !Number.isInteger(k) || 2 * Math.abs(k) + 1 >= factors.length);
  if (outside !== undefined) throw new InputError(`Cannot judge observability: wavenumber ${outside} has no factor.`);
  const own = set.map((k) => ({ re: factors[2 * Math.abs(k)], im: Math.sign(k) * factors[2 * Math.abs(k) + 1] }));
  const same = (a: ComplexNumber, b: ComplexNumber) =>
    Math.hypot(a.re - b.re, a.im - b.im) <= tolerance * Math.hypot(a.re, a.im);
  return own.filter((a, i) => !own.slice(0, i).some((b) => same(a, b))).length;
}

/**
 * The factor by which a stencil multiplies a wave that turns by `angle` from one point to the next. `weights` maps each
 * offset to its weight.
 *
 * @example
 * ```ts
 * import { stencilSymbol } from "@sextant/sextant";
 * stencilSymbol({ [-1]: 1, 0: -2, 1: 1 }, Math.PI).re; // -4
 * ```
 */
export function stencilSymbol(weights: Readonly<Record<number, number>>, angle: number): ComplexNumber {
  const terms = Object.entries(weights).map(([offset, weight]) => polar(weight, Number(offset) * angle));
  return { re: sum(terms.map(({ re }) => re)), im: sum(terms.map(({ im }) => im)) };
}

/**
 * The factor by which the operator Σ `coefficients[m]` dᵐ/dxᵐ multiplies exp(i `wavenumber` x).
 *
 * @example
 * ```ts
 * import { derivativeSymbol } from "@sextant/sextant";
 * derivativeSymbol([0, -1, 0.5], 2); // -2 - 2i
 * ```
 */
export function derivativeSymbol(coefficients: readonly number[], wavenumber: number): ComplexNumber {
  return coefficients.reduceRight((higher: ComplexNumber, coefficient) => {
    const { re, im } = complexProduct(higher, { re: 0, im: wavenumber });
    return { re: re + coefficient, im };
  }, { re: 0, im: 0 });
}
