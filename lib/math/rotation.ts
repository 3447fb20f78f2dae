/** Random rotations. */
import { scoped } from "../wasm/memory.ts";
import { solveLower } from "./cholesky.ts";
import { qr } from "./decompositions.ts";
import {
  asColumn,
  identity,
  type Matrix,
  row,
  rowRange,
  scale,
  scaleRows,
  tabulate,
  temporary,
  transpose,
} from "./matrix.ts";
import { multiply, rowGram } from "./product.ts";
import type { Random } from "./random.ts";
import { dot } from "./vector.ts";

/** An orthogonal matrix from the uniform (Haar) distribution. */
export function randomOrthogonal(size: number, random: Random): Matrix {
  return qr(random.normals(size, size)).q;
}

/** Helmert's orthonormal basis, as rows. The first is constant, so the others span the anomalies of an ensemble. */
export function helmertBasis(size: number): Matrix {
  return tabulate(size, size, (i, j) => {
    if (i === 0) return 1 / Math.sqrt(size);
    return (j < i ? 1 : j === i ? -i : 0) / Math.sqrt(i * (i + 1));
  });
}

/** A random orthogonal matrix that keeps the mean and covariance of an ensemble that it multiplies from the right. */
export function meanPreservingRotation(members: number, random: Random): Matrix {
  const inner = randomOrthogonal(members - 1, random), block = identity(members), basis = helmertBasis(members);
  for (let i = 1; i < members; i++) row(block, i).set(row(inner, i - 1), 1);
  return multiply(basis, multiply(block, basis), { transposeA: true });
}

/** The reflections that are applied at once, as matrix products. */
const REFLECTIONS_AT_ONCE = 48;

/** Applies I - v vᵀ to the columns of `x` for each row v of `vectors` in turn. Each has squared length 2. */
function reflect(x: Matrix, vectors: Matrix): void {
  scoped(() => {
    const count = vectors.rows, overlaps = rowGram(vectors, 1, temporary(count, count));
    for (let k = 0; k < count; k++) overlaps.data[k * (count + 1)] = 1;
    const amounts = solveLower(overlaps, multiply(vectors, x, { out: temporary(count, x.columns) }));
    multiply(vectors, amounts, { transposeA: true, factor: -1, out: x, keep: 1 });
  });
}

/** Turns `x` into the v whose reflection takes it onto the first axis, and returns the sign with which it lands. */
function makeReflector(x: Float64Array): number {
  const sign = x[0] < 0 ? 1 : -1, length = Math.sqrt(dot(x, x));
  x[0] -= sign * length;
  scale(asColumn(x), 1 / Math.sqrt(length * Math.abs(x[0])));
  return sign;
}

/** Multiplies `x` from the left by a Haar matrix, as reflections of ever shorter normal vectors (Stewart 1980). */
function rotateRows(x: Matrix, random: Random): void {
  const signs = new Float64Array(x.rows);
  for (let first = 0; first < x.rows; first += REFLECTIONS_AT_ONCE) {
    scoped(() => {
      const vectors = temporary(Math.min(REFLECTIONS_AT_ONCE, x.rows - first), x.rows - first);
      vectors.data.fill(0);
      for (let k = 0; k < vectors.rows; k++) {
        signs[first + k] = makeReflector(random.fillNormal(row(vectors, k).subarray(k)));
      }
      reflect(rowRange(x, first, x.rows), vectors);
    });
  }
  scaleRows(x, signs);
}

/**
 * Rotates an ensemble in place, keeping its mean and covariance. The rotation has the distribution of
 * {@linkcode meanPreservingRotation} but is never formed, so the cost has no term in the cube of the members.
 *
 * @example
 * ```ts
 * import { matrixOf, Random, rotateMembers } from "@sextant/sextant";
 * rotateMembers(matrixOf([[1, 1, 4]]), new Random(1)); // three different values, of mean 2 and variance 3
 * ```
 */
export function rotateMembers(members: Matrix, random: Random): Matrix {
  const count = members.columns;
  if (count < 2) return members;
  scoped(() => {
    const x = transpose(members, temporary(count, members.rows)), meanToFirstRow = tabulate(1, count, () => 1);
    makeReflector(meanToFirstRow.data);
    reflect(x, meanToFirstRow);
    rotateRows(rowRange(x, 1, count), random);
    reflect(x, meanToFirstRow);
    transpose(x, members);
  });
  return members;
}
