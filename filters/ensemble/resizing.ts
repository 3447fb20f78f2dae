/** Square roots of covariances with a chosen number of columns (Sakov and Bocquet 2018, section 4.4). */
import { InputError } from "../../lib/errors.ts";
import type { Covariance } from "../../lib/core/covariance.ts";
import { svd } from "../../lib/math/decompositions.ts";
import {
  copyOf,
  identity,
  type Matrix,
  matrix,
  rowRange,
  scaleRows,
  selectColumns,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { helmertBasis } from "../../lib/math/rotation.ts";
import { indicesUpTo } from "../../lib/math/vector.ts";

/** The bases in use. A run needs only a few sizes, over and over. */
const bases = new Map<number, Matrix>(), MOST_BASES = 8;

/** `count` orthonormal rows of `columns` values that each sum to zero. They must not be changed. */
export function zeroSumRows(count: number, columns: number): Matrix {
  if (!bases.has(columns)) {
    if (bases.size >= MOST_BASES) bases.clear();
    bases.set(columns, helmertBasis(columns));
  }
  return rowRange(bases.get(columns)!, 1, count + 1);
}

function requireColumns(columns: number): void {
  if (Number.isInteger(columns) && columns >= 2) return;
  throw new InputError(`Cannot make centred anomalies: they need at least 2 columns, received ${columns}.`);
}

/**
 * Anomalies of `columns` columns that sum to zero, and whose product A Aᵀ is that of the given ones, cut to its leading
 * `columns - 1` components.
 *
 * @example
 * ```ts
 * import { Random, resizeAnomalies } from "@sextant/sextant";
 * resizeAnomalies(new Random(1).normals(3, 20), 4); // 3 x 4, with the same covariance
 * ```
 */
export function resizeAnomalies(anomalies: Matrix, columns: number): Matrix {
  requireColumns(columns);
  const { u, values } = svd(anomalies), kept = Math.min(columns - 1, values.length);
  const rows = scaleRows(copyOf(zeroSumRows(kept, columns)), values.subarray(0, kept));
  return multiply(selectColumns(u, indicesUpTo(kept)), rows);
}

/**
 * Anomalies that sum to zero and whose product A Aᵀ is the covariance. With no more columns than its rank, they hold
 * its leading components.
 */
export function covarianceAnomalies(covariance: Covariance, columns: number = covariance.size + 1): Matrix {
  requireColumns(columns);
  const { size } = covariance;
  if (columns > size) return covariance.colour(copyOf(zeroSumRows(size, columns)));
  return resizeAnomalies(covariance.colour(identity(size)), columns);
}

/** A copy of `a` with column j multiplied by `factors[j]`. */
export function scaledColumns(a: Matrix, factors: Float64Array): Matrix {
  return transpose(scaleRows(transpose(a), factors));
}

/** A copy of `a` with zero columns on its right, to make `columns` in all. */
export function padded(a: Matrix, columns: number): Matrix {
  return pasted(matrix(a.rows, columns), a, 0);
}

/** Overwrites the columns of `target` from `first` on with those of `block`. */
export function pasted(target: Matrix, { rows, columns, data }: Matrix, first: number): Matrix {
  for (let i = 0; i < rows; i++) {
    target.data.set(data.subarray(i * columns, (i + 1) * columns), i * target.columns + first);
  }
  return target;
}
