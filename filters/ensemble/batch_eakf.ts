/**
 * The ensemble adjustment Kalman filter that takes a whole batch at once (Anderson 2001; Majda and Harlim 2012, section
 * 9.3.2). With the prior covariance F Σ² Fᵀ and Σ Fᵀ Hᵀ R⁻¹ H F Σ = E D Eᵀ, it multiplies the anomalies from the left by
 * A = F Σ E (I + D)^-1/2 Σ⁻¹ Fᵀ.
 *
 * A is never formed. The anomalies are F Σ Wᵀ, so the same members come from multiplying them from the right by
 * W E (I + D)^-1/2 Wᵀ, which divides by no singular value and needs no threshold on the rank. A nonlinear operator is
 * thereby replaced by its regression on the members. Departures from the book: the mean moves by the gain, since the
 * printed information form is wrong with fewer members than variables; and inflation widens the members themselves.
 * The book leaves the order and signs of the eigenvectors open. Here eigenvalues fall, and E has no negative diagonal.
 */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { whitened } from "../../lib/core/whitening.ts";
import { qr, symmetricEigen } from "../../lib/math/decompositions.ts";
import {
  diagonalOf,
  type Matrix,
  rowRange,
  selectColumns,
  shiftRows,
  temporary,
  transpose,
} from "../../lib/math/matrix.ts";
import { columnGram, multiply, multiplyVector, rowGram } from "../../lib/math/product.ts";
import { sum } from "../../lib/math/vector.ts";
import { eigenvectorRoot } from "./eigenvector_root.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { ENSEMBLE_KALMAN, ensembleKalmanFilter, type EnsembleKalmanOptions } from "./ensemble_kalman.ts";

/** The declaration of {@linkcode batchEakf}. */
export const BATCH_EAKF = {
  kind: "filter",
  name: "batch-eakf",
  summary: "The ensemble adjustment Kalman filter that takes all observations at once: deterministic and global.",
  reference: "Anderson (2001)",
  create: batchEakf,
  options: ENSEMBLE_KALMAN.options,
} as const;

function withoutFirstColumn(a: Matrix): Matrix {
  return selectColumns(a, Int32Array.from({ length: a.columns - 1 }, (_, j) => j + 1));
}

/** W for many variables. A constant added to the inner products makes the vector of ones the leading eigenvector. */
function directionsOfManyVariables(anomalies: Matrix): Matrix {
  const gram = columnGram(anomalies, 1, temporary(anomalies.columns, anomalies.columns));
  const lift = 2 * sum(diagonalOf(gram)) / gram.rows || 1;
  return withoutFirstColumn(symmetricEigen(shiftRows(gram, new Float64Array(gram.rows).fill(lift))).vectors);
}

/** W for few variables: an orthonormal basis of the anomalies' rows, turned onto their principal axes. */
function directionsOfFewVariables(anomalies: Matrix): Matrix {
  const stacked = temporary(anomalies.rows + 1, anomalies.columns);
  stacked.data.fill(1, 0, anomalies.columns).set(anomalies.data, anomalies.columns);
  const { q, r } = qr(transpose(stacked));
  return multiply(withoutFirstColumn(q), symmetricEigen(rowGram(rowRange(r, 1, r.rows))).vectors);
}

function adjust(members: Matrix, batch: Batch): void {
  const { rows: size, columns: count } = members;
  const seen = whitened(members, batch, temporary(batch.values.length, count));
  const { mean, anomalies } = anomaliesOf(members, 1, temporary(size, count));
  const directions = size < count - 1 ? directionsOfFewVariables(anomalies) : directionsOfManyVariables(anomalies);
  const along = (a: Matrix) => multiply(a, directions, { out: temporary(a.rows, directions.columns) });
  const { weights, root } = eigenvectorRoot({ anomalies: along(seen.anomalies), innovation: seen.innovation });
  const axes = along(anomalies);
  const shift = multiplyVector(axes, weights);
  const adjusted = multiply(axes, root, { out: temporary(size, root.columns) });
  multiply(adjusted, directions, { transposeB: true, out: members });
  shiftRows(members, mean.map((value, i) => value + shift[i]));
}

/**
 * The batch ensemble adjustment Kalman filter. For linear observations its mean and covariance are those of `etkf` and
 * of the serial `eakf`, but in general its members are not.
 *
 * @example
 * ```ts
 * import { batchEakf } from "@sextant/sextant";
 * const filter = batchEakf({ members: 40, inflation: 1.02 });
 * ```
 */
export function batchEakf(options: EnsembleKalmanOptions): EnsembleFilter {
  return ensembleKalmanFilter(BATCH_EAKF, options, () => (members, _space, { batch }) => adjust(members, batch));
}
