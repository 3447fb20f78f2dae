/** An ensemble's view of a batch, in the units that Kalman-type analyses work in. */
import { NumericalError } from "../errors.ts";
import { cholesky, choleskyLogDeterminant, solveLower } from "../math/cholesky.ts";
import { addToDiagonal, asColumn, type Matrix, matrix, temporary } from "../math/matrix.ts";
import { columnGram, multiplyVector, rowGram } from "../math/product.ts";
import { dot, firstNonFinite } from "../math/vector.ts";
import { scoped } from "../wasm/memory.ts";
import type { Covariance } from "./covariance.ts";
import { anomaliesOf } from "./ensemble.ts";
import type { Batch } from "./observations.ts";

/** With R = F Fᵀ and N members, the predicted observations' anomalies and the innovation, times F⁻¹ / √(N - 1). */
export interface Whitened {
  /** S: a row for each observation, a column for each member. */
  readonly anomalies: Matrix;
  /** d: the observed values minus the mean predicted ones. */
  readonly innovation: Float64Array;
}

/** The predicted observations' anomalies and the innovation, both over √(N - 1) but not yet whitened. */
export function departures(
  members: Matrix,
  batch: Batch,
  out: Matrix = matrix(batch.values.length, members.columns),
): Whitened {
  const factor = 1 / Math.sqrt(members.columns - 1);
  const { mean, anomalies } = anomaliesOf(batch.operator.apply(members, out), factor, out), bad = firstNonFinite(mean);
  if (bad >= 0) throw new NumericalError(`The observation operator gave ${mean[bad]} for observation ${bad + 1}.`);
  for (let i = 0; i < mean.length; i++) mean[i] = factor * (batch.values[i] - mean[i]);
  return { anomalies, innovation: mean };
}

/** Applies the batch's operator to the members and whitens the result. The anomalies go to `out` if it is given. */
export function whitened(members: Matrix, batch: Batch, out?: Matrix): Whitened {
  const result = departures(members, batch, out);
  batch.error.covariance.whiten(result.anomalies);
  batch.error.covariance.whiten(asColumn(result.innovation));
  return result;
}

/**
 * The log density of an innovation under N(0, Y Yᵀ + R), from S = F⁻¹ Y and d = F⁻¹ innovation / √`divisor`. What
 * {@linkcode whitened} returns has the divisor N - 1.
 */
export function whitenedLogLikelihood({ anomalies, innovation }: Whitened, errors: Covariance, divisor = 1): number {
  return scoped(() => {
    const { rows: count, columns } = anomalies, size = Math.min(count, columns), gram = temporary(size, size);
    // det(I + S Sᵀ) = det(I + Sᵀ S), and Woodbury's identity moves the quadratic form to the smaller space too.
    const direct = count <= columns;
    const lower = cholesky(addToDiagonal((direct ? rowGram : columnGram)(anomalies, 1, gram), 1), gram);
    const { data } = solveLower(
      lower,
      asColumn(direct ? innovation.slice() : multiplyVector(anomalies, innovation, { transpose: true })),
    );
    const distance = divisor * (direct ? dot(data, data) : dot(innovation, innovation) - dot(data, data));
    const logDeterminant = choleskyLogDeterminant(lower) + errors.logDeterminant();
    return -(distance + logDeterminant + count * Math.log(2 * Math.PI)) / 2;
  });
}

/** The log density of the batch under a Gaussian with the members' predicted mean and covariance, plus R. */
export function ensembleLogLikelihood(members: Matrix, batch: Batch): number {
  return scoped(() => {
    const seen = whitened(members, batch, temporary(batch.values.length, members.columns));
    return whitenedLogLikelihood(seen, batch.error.covariance, members.columns - 1);
  });
}
