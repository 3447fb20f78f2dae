/**
 * The perturbed-observation Kalman update of members that have weights, and keep them (Slivinski et al. 2015,
 * appendix A). The paper's recipe for the perturbations does not give them the moments that it asks for, so they are
 * centred and whitened under the weights instead.
 */
import { addCovariance, type Covariance } from "../../lib/core/covariance.ts";
import { weightedAnomalies } from "../../lib/core/ensemble.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { effectiveSize } from "../../lib/core/weights.ts";
import { cholesky, solveCholesky, solveLower, tryCholesky } from "../../lib/math/cholesky.ts";
import { addScaled, copyOf, type Matrix, shiftRows } from "../../lib/math/matrix.ts";
import { multiply, rowGram } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";

/**
 * One perturbation for each weight, with a weighted mean of exactly zero and exactly the given weighted covariance.
 * With fewer effective members than the number of variables plus two, they are plain draws.
 */
export function weightMatchedPerturbations(covariance: Covariance, weights: Float64Array, random: Random): Matrix {
  const draws = random.normals(covariance.size, weights.length);
  if (effectiveSize(weights) >= covariance.size + 2) {
    const { mean, anomalies } = weightedAnomalies(draws, weights), root = tryCholesky(rowGram(anomalies));
    if (root) solveLower(root, shiftRows(draws, mean.map((value) => -value)));
  }
  return covariance.colour(draws);
}

/** What {@linkcode shiftWeightedMembers} needs besides the members and the observations. */
export interface WeightedShift {
  /** The members' prior weights, which sum to 1. */
  readonly weights: Float64Array;
  /** The observations that each member predicts, as columns. */
  readonly predicted: Matrix;
  /** Each member's perturbation of the observations, as from {@linkcode weightMatchedPerturbations}. */
  readonly perturbations: Matrix;
  /** The covariance of the predictions in the gain; by default the weighted one of `predicted`. */
  readonly predictedCovariance?: Matrix;
}

/**
 * Moves each member, in place, by the Kalman gain of the weighted covariances times its own perturbed innovation.
 * The members must keep their prior weights, or the observations would count twice.
 */
export function shiftWeightedMembers(
  members: Matrix,
  batch: Pick<Batch, "values" | "error">,
  { weights, predicted, perturbations, predictedCovariance }: WeightedShift,
): Matrix {
  const x = weightedAnomalies(members, weights).anomalies, y = weightedAnomalies(predicted, weights).anomalies;
  const spread = predictedCovariance ? copyOf(predictedCovariance) : rowGram(y);
  const innovations = addScaled(shiftRows(copyOf(perturbations), batch.values), predicted, -1);
  solveCholesky(cholesky(addCovariance(spread, batch.error.covariance)), innovations);
  return multiply(multiply(x, y, { transposeB: true }), innovations, { out: members, keep: 1 });
}
