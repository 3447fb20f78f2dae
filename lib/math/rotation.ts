/** Random rotations. */
import { qr } from "./decompositions.ts";
import { identity, type Matrix, row, tabulate } from "./matrix.ts";
import { multiply } from "./product.ts";
import type { Random } from "./random.ts";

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
