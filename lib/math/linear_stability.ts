/** The stability of a linear step x' = F x: its spectral radius, stationary covariance and growing subspace. */
import { InputError, NumericalError } from "../errors.ts";
import { solveLower } from "./cholesky.ts";
import { qr, svd } from "./decompositions.ts";
import {
  addScaled,
  addToDiagonal,
  copyOf,
  diagonalOf,
  type Matrix,
  type MatrixLike,
  matrixOf,
  requireShape,
  scale,
  selectColumns,
  transpose,
} from "./matrix.ts";
import { multiply } from "./product.ts";
import { firstNonFinite, indicesUpTo, sum } from "./vector.ts";

/** The greatest modulus of an element. */
export function largestElement({ data }: Matrix): number {
  return data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

/** Whether two matrices agree to `tolerance` times the largest element of the second. */
export function nearlyEqual(a: Matrix, b: Matrix, tolerance: number): boolean {
  return largestElement(addScaled(copyOf(a), b, -1)) <= tolerance * largestElement(b);
}

/** The covariance a c aᵀ of a x, where x has the covariance c. */
export function mappedCovariance(a: Matrix, c: Matrix): Matrix {
  return multiply(multiply(a, c), a, { transposeB: true, symmetric: true });
}

function squareCopy(values: MatrixLike, attempt: string): Matrix {
  const a = copyOf(matrixOf(values)), bad = firstNonFinite(a.data);
  requireShape(a, a.rows, a.rows, attempt);
  if (bad >= 0) throw new InputError(`Cannot ${attempt}: the matrix holds ${a.data[bad]}.`);
  return a;
}

/**
 * The greatest modulus of the eigenvalues of a square matrix, as the limit of the k-th root of the norm of its k-th power.
 *
 * @example
 * ```ts
 * import { spectralRadius } from "@sextant/sextant";
 * spectralRadius([[0.95, 1e4], [0, 0.97]]); // 0.97
 * ```
 */
export function spectralRadius(values: MatrixLike): number {
  let power = squareCopy(values, "find a spectral radius"), logarithm = 0;
  for (let squarings = 0; squarings < 56; squarings++) {
    const norm = largestElement(power);
    if (norm === 0) return 0;
    logarithm += Math.log(norm) / 2 ** squarings;
    power = multiply(scale(power, 1 / norm), power);
  }
  return Math.exp(logarithm);
}

/**
 * The stationary covariance S = F S Fᵀ + Q of a stable step with noise of covariance Q, by doubling.
 *
 * @example
 * ```ts
 * import { solveDiscreteLyapunov } from "@sextant/sextant";
 * solveDiscreteLyapunov([[0.5]], [[3]]).data; // 4
 * ```
 */
export function solveDiscreteLyapunov(step: MatrixLike, noise: MatrixLike): Matrix {
  const attempt = "find a stationary covariance", total = squareCopy(noise, attempt);
  let power = squareCopy(step, attempt);
  requireShape(total, power.rows, power.rows, attempt);
  if (!nearlyEqual(transpose(total), total, 1e-9)) {
    throw new InputError(`Cannot ${attempt}: the covariance of the noise must be symmetric.`);
  }
  for (let doubling = 0; doubling < 46; doubling++) {
    if (largestElement(power) < 1e-30) return total;
    addScaled(total, mappedCovariance(power, total));
    power = multiply(power, power);
  }
  throw new InputError(
    `Cannot ${attempt}: the step's spectral radius is ${spectralRadius(step)}, and must be below 1.`,
  );
}

function inverse(a: Matrix): Matrix {
  const { q, r } = qr(a);
  return solveLower(transpose(r), transpose(q), { transpose: true });
}

/** The sign function of a matrix by Newton's iteration, or `undefined` if an eigenvalue is too near the imaginary axis. */
function matrixSign(a: Matrix): Matrix | undefined {
  const newton = (z: Matrix) => scale(addScaled(inverse(z), z), 1 / 2);
  // Each step halves a distance from the axis at worst, so more steps than these would let rounding choose the side.
  for (let iteration = 0; iteration < 40; iteration++) {
    if (firstNonFinite(a.data) >= 0) return undefined;
    const next = newton(a);
    if (firstNonFinite(next.data) < 0 && nearlyEqual(a, next, 1e-8)) return newton(next);
    a = next;
  }
}

/** A subspace, with the projection onto it along a complement. */
export interface ProjectedSubspace {
  /** Its orthonormal basis, as columns. */
  basis: Matrix;
  /** The map from a state to its coordinates in that basis, which is zero on the complement. */
  coordinates: Matrix;
}

/** The invariant subspace of the eigenvalues with modulus above `threshold`, projected along that of the others. */
export function growingSubspace(step: Matrix, threshold: number): ProjectedSubspace {
  const shifted = (by: number) => addToDiagonal(squareCopy(step, "find the growing modes"), by);
  // Cayley's transform takes the outside of the circle to the right half-plane.
  const sign = matrixSign(multiply(shifted(threshold), inverse(shifted(-threshold))));
  if (!sign) throw new NumericalError(`An eigenvalue's modulus is too near ${threshold} to tell on which side it is.`);
  const projector = scale(addToDiagonal(sign, 1), 1 / 2), dimension = Math.round(sum(diagonalOf(projector)));
  const basis = selectColumns(svd(projector).u, indicesUpTo(Math.max(0, dimension)));
  return { basis, coordinates: multiply(basis, projector, { transposeA: true }) };
}
