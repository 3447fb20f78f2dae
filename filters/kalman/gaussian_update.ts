/** The Kalman update, in Joseph's form, which keeps the covariance positive semi-definite under rounding. */
import { NumericalError } from "../../lib/errors.ts";
import type { Gaussian } from "../../lib/core/exact_moments.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { duplicate } from "../../lib/math/allocation.ts";
import { cholesky, choleskyLogDeterminant, solveCholesky, solveLower } from "../../lib/math/cholesky.ts";
import { addToDiagonal, asColumn, type Matrix, matrix, requireLength, requireShape } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { dot, firstNonFinite } from "../../lib/math/vector.ts";
import { smallKalmanUpdateKernels } from "../../lib/wasm/built/small_kalman_update.ts";
import { reserve, scoped, scratch } from "../../lib/wasm/memory.ts";

type Posterior = Gaussian & { logLikelihood: number };

/** The most variables, and observations, that are updated in one kernel call. */
const SMALL = 24;

/** The log density of a batch, from its standardised innovation and the factor of the whitened one's covariance. */
function logDensity(standardised: Float64Array, lower: Matrix, { error }: Batch): number {
  const constant = choleskyLogDeterminant(lower) + error.covariance.logDeterminant() +
    standardised.length * Math.log(2 * Math.PI);
  return -(dot(standardised, standardised) + constant) / 2;
}

function generalUpdate({ mean, covariance }: Gaussian, batch: Batch): Posterior {
  const errors = batch.error.covariance, h = errors.whiten(batch.operator.jacobian(mean));
  const innovation = errors.whiten(residualsOf(asColumn(mean), batch)), bad = firstNonFinite(innovation.data);
  if (bad >= 0) throw new NumericalError(`The observation operator gave no finite value for observation ${bad + 1}.`);
  const hp = multiply(h, covariance);
  const lower = cholesky(addToDiagonal(multiply(hp, h, { transposeB: true, symmetric: true }), 1));
  const gainTransposed = solveCholesky(lower, hp);
  const keep = addToDiagonal(multiply(gainTransposed, h, { transposeA: true, factor: -1 }), 1);
  const posterior = multiply(multiply(keep, covariance), keep, { transposeB: true, symmetric: true });
  multiply(gainTransposed, gainTransposed, { transposeA: true, symmetric: true, out: posterior, keep: 1 });
  const shifted = multiply(gainTransposed, innovation, { transposeA: true, out: asColumn(mean.slice()), keep: 1 });
  const logLikelihood = logDensity(solveLower(lower, innovation).data, lower, batch);
  return { mean: shifted.data, covariance: posterior, logLikelihood };
}

/** The same for independent errors, in one kernel call. It leaves a breakdown to the general route, which names it. */
function smallUpdate({ mean, covariance }: Gaussian, batch: Batch): Posterior | undefined {
  const { values, operator } = batch, size = mean.length, count = values.length;
  const h = operator.jacobian(mean), predicted = operator.apply(asColumn(mean)), { variances } = batch.error.covariance;
  requireShape(covariance, size, size, "update a covariance");
  requireShape(h, count, size, "use the observations' Jacobian");
  requireShape(predicted, count, 1, "use the predicted observations");
  requireLength(variances, count, "use the observations' errors");
  const valuesAt = size + size * size, lowerAt = valuesAt + count, hAt = lowerAt + count * count;
  const predictedAt = hAt + count * size;
  return scoped(() => {
    const block = scratch(predictedAt + 2 * count), work = reserve(3 * size * size + 2 * size * count + 3);
    block.set(mean);
    block.set(covariance.data, size);
    block.set(values, valuesAt);
    block.set(h.data, hAt);
    block.set(predicted.data, predictedAt);
    block.set(variances, predictedAt + count);
    if (!smallKalmanUpdateKernels().update(size, count, block.byteOffset, work)) return undefined;
    const lower = matrix(count, count, block.subarray(lowerAt, hAt));
    return {
      mean: duplicate(block.subarray(0, size)),
      covariance: matrix(size, size, duplicate(block.subarray(size, valuesAt))),
      logLikelihood: logDensity(block.subarray(valuesAt, lowerAt), lower, batch),
    };
  });
}

/** Conditions a Gaussian on a batch, linearising the operator about the mean. */
export function kalmanUpdate(gaussian: Gaussian, batch: Batch): Gaussian & { logLikelihood: number } {
  const { diagonal, size: count } = batch.error.covariance;
  const small = diagonal && count > 0 && Math.max(gaussian.mean.length, count) <= SMALL;
  return (small ? smallUpdate(gaussian, batch) : undefined) ?? generalUpdate(gaussian, batch);
}
