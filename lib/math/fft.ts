/** Discrete Fourier transforms of any length, down the columns of a matrix: one transform for each member. */
import { fftKernels } from "../wasm/built/fft.ts";
import { inout, input, reserve, scoped } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";
import {
  asColumn,
  copyOf,
  type Matrix,
  matrix,
  requireLength,
  requireShape,
  row,
  rowRange,
  scale,
  temporary,
} from "./matrix.ts";

/** A complex matrix, as two real ones of the same shape. */
export interface ComplexMatrix {
  /** The real part. */
  re: Matrix;
  /** The imaginary part. */
  im: Matrix;
}

/** A length with a larger prime factor than this is faster by Bluestein's convolution. */
const LARGEST_RADIX = 67;

/** Remembers the tables of the last few lengths. */
function remembered<T>(make: (length: number) => T): (length: number) => T {
  const tables = new Map<number, T>();
  return (length) => {
    if (tables.size > 64) tables.clear();
    if (!tables.has(length)) tables.set(length, make(length));
    return tables.get(length)!;
  };
}

/** The table that asm/fft/stockham.ts takes for a length: cos and -sin of 2 pi k / length, interleaved. */
export const rootsOfUnity: (length: number) => Float64Array = remembered((length) =>
  new Float64Array(2 * length).map((_, i) => (i & 1 ? Math.sin : Math.cos)(-2 * Math.PI * (i >> 1) / length))
);

/** Bluestein's chirp, and the transform of its conjugate wrapped to a power of two. */
const chirps = remembered((length) => {
  const padded = 2 ** Math.ceil(Math.log2(2 * length - 1));
  const angles = new Float64Array(length).map((_, k) => -Math.PI * (k * k % (2 * length)) / length);
  const chirp = { re: asColumn(angles.map(Math.cos)), im: asColumn(angles.map(Math.sin)) };
  const wrapped = { re: matrix(padded, 1), im: matrix(padded, 1) };
  for (let k = 0; k < length; k++) {
    wrapped.re.data[k] = wrapped.re.data[(padded - k) % padded] = chirp.re.data[k] / padded;
    wrapped.im.data[k] = wrapped.im.data[(padded - k) % padded] = -chirp.im.data[k] / padded;
  }
  return { padded, chirp, response: fft(wrapped) };
});

function hasOnlySmallFactors(length: number): boolean {
  let left = length;
  for (let factor = 2; factor <= LARGEST_RADIX && left > 1; factor++) while (left % factor === 0) left /= factor;
  return left <= 1;
}

/** The transform of `x` padded with zeros to `length` rows, in kernel memory. */
function direct(x: ComplexMatrix, length: number, factors?: ComplexMatrix): ComplexMatrix {
  const { columns } = x.re, both = temporary(2 * length, columns);
  const result = { re: rowRange(both, 0, length), im: rowRange(both, length, 2 * length) };
  if (length > x.re.rows) both.data.fill(0);
  result.re.data.set(x.re.data);
  result.im.data.set(x.im.data);
  if (factors) multiplyRows(result, factors);
  fftKernels().fft(length, columns, input(both.data), input(rootsOfUnity(length)), reserve(2 * length * columns));
  return result;
}

function multiplyRows({ re, im }: ComplexMatrix, factors: ComplexMatrix): void {
  const kernel = fftKernels().multiplyRows;
  kernel(factors.re.rows, re.columns, input(factors.re.data), input(factors.im.data), input(re.data), input(im.data));
}

/** Swapping the parts before and after a forward transform makes it a backward one. */
const swapped = ({ re, im }: ComplexMatrix): ComplexMatrix => ({ re: im, im: re });

function byConvolution(x: ComplexMatrix): ComplexMatrix {
  const length = x.re.rows, { padded, chirp, response } = chirps(length);
  const spectrum = direct(x, padded, chirp);
  multiplyRows(spectrum, response);
  const result = swapped(direct(swapped(spectrum), padded));
  multiplyRows(result, chirp);
  return { re: rowRange(result.re, 0, length), im: rowRange(result.im, 0, length) };
}

/** The transform of each column: row k of the result is the sum over j of x[j] exp(-2 pi i j k / n). */
export function fft(x: ComplexMatrix): ComplexMatrix {
  requireShape(x.im, x.re.rows, x.re.columns, "pair real and imaginary parts");
  requireShape(x.re, x.im.rows, x.im.columns, "pair real and imaginary parts");
  return scoped(() => {
    const { re, im } = hasOnlySmallFactors(x.re.rows) ? direct(x, x.re.rows) : byConvolution(x);
    return { re: copyOf(re), im: copyOf(im) };
  });
}

/** The inverse of {@linkcode fft}, with its factor 1 / n. */
export function inverseFft(spectrum: ComplexMatrix): ComplexMatrix {
  const { re, im } = swapped(fft(swapped(spectrum)));
  return { re: scale(re, 1 / re.rows), im: scale(im, 1 / re.rows) };
}

/**
 * Wavenumbers 0 to n / 2 of the transform of real columns.
 *
 * @example
 * ```ts
 * import { matrixOf, realFft } from "@sextant/sextant";
 * realFft(matrixOf([[1], [0], [-1], [0]])).re.data; // 0, 2, 0
 * ```
 */
export function realFft(x: Matrix): ComplexMatrix {
  const { re, im } = fft({ re: x, im: matrix(x.rows, x.columns) }), kept = Math.min(x.rows, (x.rows >> 1) + 1);
  return { re: rowRange(re, 0, kept), im: rowRange(im, 0, kept) };
}

/** The real columns of `length` rows that have this {@linkcode realFft}. */
export function inverseRealFft(half: ComplexMatrix, length: number): Matrix {
  const { columns } = half.re, re = matrix(length, columns), im = matrix(length, columns);
  for (const part of [half.re, half.im]) requireShape(part, (length >> 1) + 1, columns, "invert a real transform");
  re.data.set(half.re.data);
  im.data.set(half.im.data);
  for (let k = half.re.rows; k < length; k++) {
    row(re, k).set(row(re, length - k));
    row(im, k).set(row(im, length - k).map((value) => -value));
  }
  return inverseFft({ re, im }).re;
}

/** The signed wavenumber of each row of a transform: 0, 1, 2 and so on, and then the negative ones up to -1. */
export function signedWavenumbers(length: number): Float64Array {
  return new Float64Array(length).map((_, k) => 2 * k <= length ? k : k - length);
}

/** The most complex columns in a tile of {@linkcode multiplySpectrum}. */
const TILE_WIDTH = 8;

/**
 * Multiplies row k of the transform of each real column by `re[k] + i im[k]`, in place: a circular convolution. The
 * caller sees to it that the result is real, so that the factors of k and of -k are conjugates.
 */
export function multiplySpectrum(x: Matrix, re: Float64Array, im: Float64Array = new Float64Array(re.length)): Matrix {
  const length = re.length, { columns } = x;
  requireShape(x, length, columns, "filter columns in Fourier space");
  requireLength(im, length, "pair real and imaginary parts");
  if (x.data.length === 0) return x;
  const response = { re: scale(asColumn(re.slice()), 1 / length), im: scale(asColumn(im.slice()), 1 / length) };
  scoped(() => {
    if (!hasOnlySmallFactors(length)) {
      const spectrum = byConvolution({ re: x, im: matrix(length, columns) });
      multiplyRows(spectrum, response);
      x.data.set(byConvolution(swapped(spectrum)).im.data);
      return;
    }
    const width = Math.min(TILE_WIDTH, Math.ceil(columns / 2));
    const task = { items: Math.ceil(columns / (2 * width)), cost: 10 * length * width, work: 4 * length * width };
    const tables = [input(response.re.data), input(response.im.data), input(rootsOfUnity(length))] as const;
    parallel(fftKernels().multiplySpectrum, task, length, columns, width, inout(x.data), ...tables);
  });
  return x;
}
