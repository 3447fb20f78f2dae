/** Band matrices as plain data: storage, products, the Cholesky factorisation and its solves. */
import { InputError, shown } from "../errors.ts";
import { bandKernels } from "../wasm/built/band.ts";
import { inout, input, output, scoped } from "../wasm/memory.ts";
import { checked, checkedIndices, type Matrix, matrix, requireShape } from "./matrix.ts";
import { argsort, broadcast } from "./vector.ts";

/** A symmetric matrix, or a lower triangular factor, that is zero beyond `halfWidth` places from the diagonal. */
export interface BandMatrix {
  /** The number of rows and of columns. */
  readonly size: number;
  /** The number of diagonals below the main one. */
  readonly halfWidth: number;
  /** Element (i, j), for i - halfWidth ≤ j ≤ i, is at `(i + 1) * halfWidth + j`. Places left of column 0 hold 0. */
  readonly data: Float64Array;
}

/** The main diagonal and then those beside it, each as one number for its whole length or as a list. */
export type BandDiagonals = readonly (number | ArrayLike<number>)[];

/** A band of zeros. A half-width that the size has no room for is cut to fit. */
export function zeroBand(size: number, halfWidth: number): BandMatrix {
  if (![size, halfWidth].every((count) => Number.isInteger(count) && count >= 0)) {
    throw new InputError(
      `Cannot make a band matrix: its size and half-width must be whole numbers, received ${size} and ${halfWidth}.`,
    );
  }
  const width = Math.min(halfWidth, Math.max(0, size - 1));
  return { size, halfWidth: width, data: matrix(size, width + 1).data };
}

/** `a`, after a check that its data is as long as it says. Kernels trust that. */
export function checkedBand(a: BandMatrix): BandMatrix {
  const whole = Number.isInteger(a?.size) && Number.isInteger(a.halfWidth) && a.halfWidth >= 0;
  if (whole && a.data instanceof Float64Array && a.data.length === a.size * (a.halfWidth + 1)) return a;
  throw new InputError(
    `Cannot use ${shown(a)} as a band matrix: it needs size, halfWidth and size * (halfWidth + 1) values as data.`,
  );
}

/** Where element (i, j) lies in the data, for j ≤ i. */
export function bandIndex(a: BandMatrix, i: number, j: number): number {
  return (i + 1) * a.halfWidth + j;
}

/** Calls `visit` for each element of the band on and below the diagonal, with its place in the data. */
export function forEachInBand(a: BandMatrix, visit: (i: number, j: number, index: number) => void): void {
  for (let i = 0; i < a.size; i++) {
    for (let j = Math.max(0, i - a.halfWidth); j <= i; j++) visit(i, j, bandIndex(a, i, j));
  }
}

/** A band whose element (i, j), for j ≤ i, is `element(i, j)`. */
export function tabulateBand(size: number, halfWidth: number, element: (i: number, j: number) => number): BandMatrix {
  const result = zeroBand(size, halfWidth);
  forEachInBand(result, (i, j, index) => result.data[index] = element(i, j));
  return result;
}

/**
 * A symmetric band matrix from its diagonals. It does not wrap around.
 *
 * @example
 * ```ts
 * import { bandMatrix, denseOfBand } from "@sextant/sextant";
 * denseOfBand(bandMatrix(3, [2, [-1, 0.5]])).data; // 2, -1, 0, -1, 2, 0.5, 0, 0.5, 2
 * ```
 */
export function bandMatrix(size: number, diagonals: BandDiagonals): BandMatrix {
  if (!Array.isArray(diagonals) || diagonals.length < 1 || diagonals.length > Math.max(1, size)) {
    throw new InputError(
      `Cannot make a band matrix of size ${size}: wanted a list of 1 to ${size} diagonals, received ${
        shown(diagonals)
      }.`,
    );
  }
  const lists = diagonals.map((values, k) => broadcast(values, size - k, `fill diagonal ${k} of a band matrix`));
  return tabulateBand(size, lists.length - 1, (i, j) => lists[i - j][j]);
}

/** The diagonals, as {@linkcode bandMatrix} takes them. */
export function diagonalsOfBand(a: BandMatrix): number[][] {
  const diagonals = Array.from({ length: checkedBand(a).halfWidth + 1 }, (): number[] => []);
  forEachInBand(a, (i, j, index) => diagonals[i - j].push(a.data[index]));
  return diagonals;
}

/** Element (i, j) of a symmetric band matrix, which is 0 outside the band. */
export function bandElement(a: BandMatrix, i: number, j: number): number {
  return Math.abs(i - j) > a.halfWidth ? 0 : a.data[bandIndex(a, Math.max(i, j), Math.min(i, j))];
}

/** A symmetric band matrix in full. */
export function denseOfBand(a: BandMatrix): Matrix {
  const { size } = checkedBand(a), result = matrix(size, size);
  forEachInBand(a, (i, j, index) => result.data[i * size + j] = result.data[j * size + i] = a.data[index]);
  return result;
}

/** `a + factor b`, as wide as the wider of them. */
export function addBands(a: BandMatrix, b: BandMatrix, factor = 1): BandMatrix {
  if (checkedBand(a).size !== checkedBand(b).size) {
    throw new InputError(`Cannot add band matrices of sizes ${a.size} and ${b.size}.`);
  }
  const halfWidth = Math.max(a.halfWidth, b.halfWidth);
  return tabulateBand(a.size, halfWidth, (i, j) => bandElement(a, i, j) + factor * bandElement(b, i, j));
}

/** The listed rows and columns of a symmetric band. A list that is out of order makes the band wider. */
export function selectBand(a: BandMatrix, indices: ArrayLike<number>): BandMatrix {
  const list = checkedIndices(indices, checkedBand(a).size, "select from a band matrix"), order = argsort(list);
  let halfWidth = 0;
  for (let p = 0; p < order.length; p++) {
    for (let q = p + 1; q < order.length && list[order[q]] - list[order[p]] <= a.halfWidth; q++) {
      halfWidth = Math.max(halfWidth, Math.abs(order[q] - order[p]));
    }
  }
  return tabulateBand(list.length, halfWidth, (i, j) => bandElement(a, list[i], list[j]));
}

/** The product of a symmetric band matrix and `x`. `out` must not be `x`. */
export function multiplyBand(a: BandMatrix, x: Matrix, out: Matrix = matrix(x.rows, x.columns)): Matrix {
  requireShape(x, checkedBand(a).size, x.columns, "multiply by a band matrix");
  requireShape(out, x.rows, x.columns, "store a product");
  if (out.data === x.data) throw new InputError("Cannot store a product over its own operand.");
  scoped(() => bandKernels().multiply(a.size, a.halfWidth, x.columns, input(a.data), input(x.data), output(out.data)));
  return out;
}

/**
 * Adds the band of `factor (x yᵀ + y xᵀ) / 2` to `a` in place. With anomalies for both `x` and `y` and 1 / (N - 1)
 * for `factor`, that is the band of their sample covariance.
 */
export function addBandProducts(a: BandMatrix, x: Matrix, y: Matrix, factor = 1): BandMatrix {
  requireShape(x, checkedBand(a).size, checked(x).columns, "add products to a band matrix");
  requireShape(y, x.rows, x.columns, "add products to a band matrix");
  scoped(() => {
    const left = input(x.data), right = y === x ? left : input(y.data);
    bandKernels().addProducts(a.size, a.halfWidth, x.columns, factor, left, right, inout(a.data));
  });
  return a;
}

/** The moving average of `points` along each diagonal, shortened at the ends. An even count reaches further back. */
export function smoothBand(a: BandMatrix, points: number): BandMatrix {
  if (!(Number.isInteger(points) && points >= 1)) {
    throw new InputError(`Cannot smooth a band matrix: the points must be a whole number above 0, received ${points}.`);
  }
  const { size, halfWidth } = checkedBand(a), result = { size, halfWidth, data: new Float64Array(a.data.length) };
  const before = Math.min(size, Math.floor(points / 2)), after = Math.min(size, Math.floor((points - 1) / 2));
  scoped(() => bandKernels().smooth(size, halfWidth, before, after, input(a.data), inout(result.data)));
  return result;
}

/**
 * The lower factor L of a symmetric `a` = L Lᵀ, or `undefined` if `a` is not positive definite to working precision.
 *
 * @example
 * ```ts
 * import { bandMatrix, matrixOf, solveBandCholesky, tryBandCholesky } from "@sextant/sextant";
 * solveBandCholesky(tryBandCholesky(bandMatrix(2, [[4, 3], 2]))!, matrixOf([[6], [5]])).data; // 1, 1
 * ```
 */
export function tryBandCholesky(a: BandMatrix): BandMatrix | undefined {
  const { size, halfWidth } = checkedBand(a), data = a.data.slice();
  const failedRow = scoped(() => bandKernels().cholesky(size, halfWidth, inout(data), 4 * Number.EPSILON));
  return failedRow < 0 ? { size, halfWidth, data } : undefined;
}

function applyFactor(name: "solveLower" | "solveLowerTransposed" | "multiplyLower", lower: BandMatrix, b: Matrix) {
  requireShape(b, checkedBand(lower).size, b.columns, "apply a band factor");
  scoped(() => bandKernels()[name](lower.size, lower.halfWidth, b.columns, input(lower.data), inout(b.data)));
  return b;
}

/** Overwrites `b` with L b, for a Cholesky factor L. */
export function multiplyBandLower(lower: BandMatrix, b: Matrix): Matrix {
  return applyFactor("multiplyLower", lower, b);
}

/** Overwrites `b` with L⁻¹ b, or with L⁻ᵀ b. */
export function solveBandLower(lower: BandMatrix, b: Matrix, options: { transpose?: boolean } = {}): Matrix {
  return applyFactor(options.transpose ? "solveLowerTransposed" : "solveLower", lower, b);
}

/** Overwrites `b` with (L Lᵀ)⁻¹ b. */
export function solveBandCholesky(lower: BandMatrix, b: Matrix): Matrix {
  return solveBandLower(lower, solveBandLower(lower, b), { transpose: true });
}

/** The logarithm of the determinant of L Lᵀ. */
export function bandCholeskyLogDeterminant(lower: BandMatrix): number {
  let total = 0;
  for (let i = 0; i < checkedBand(lower).size; i++) total += Math.log(lower.data[bandIndex(lower, i, i)]);
  return 2 * total;
}
