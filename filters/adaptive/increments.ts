/** A model's error, estimated from the analysis increments of an earlier run (Leith 1978; Mitchell and Carrassi 2015). */
import { InputError, shown } from "../../lib/errors.ts";
import { moments, sampleCovariance } from "../../lib/core/ensemble.ts";
import type { Filter } from "../../lib/core/filter.ts";
import { type Matrix, type MatrixLike, matrixOf, transpose } from "../../lib/math/matrix.ts";
import { firstNonFinite } from "../../lib/math/vector.ts";
import type { Experiment } from "../../lib/run/experiment.ts";

/** The error that a model makes over one interval: the model minus the truth. */
export interface ModelErrorMoments {
  /** Its mean. */
  bias: Float64Array;
  /** Its covariance. */
  covariance: Matrix;
}

/**
 * Runs a filter and returns its analysis mean minus its forecast mean, a row for each cycle after the burn-in. Cycles
 * without observations are left out, as they say nothing of the error. A run that breaks down throws.
 *
 * @example
 * ```ts
 * import { analysisIncrements, etkf, lorenz96, modelErrorFromIncrements, observe, twin } from "@sextant/sextant";
 * const experiment = twin({ model: lorenz96(), observations: observe({ errorStd: 1 }), cycles: 100 });
 * const { bias, covariance } = modelErrorFromIncrements(analysisIncrements(experiment, etkf({ members: 30 })));
 * ```
 */
export function analysisIncrements(experiment: Experiment, filter: Filter): Matrix {
  const rows: Float64Array[] = [];
  for (const { index, counts, forecast, analysis } of experiment.steps(filter)) {
    if (index >= experiment.burnIn && counts.used > 0) rows.push(analysis.mean.map((x, i) => x - forecast.mean[i]));
  }
  return matrixOf(rows);
}

/** Increments as a matrix, after a check that they are finite and fill at least `least` rows. */
export function checkedIncrements(increments: MatrixLike, least: number): Matrix {
  if (typeof increments !== "object") {
    throw new InputError(`Cannot use the increments: wanted a row for each cycle, received ${shown(increments)}.`);
  }
  const archive = matrixOf(increments), bad = firstNonFinite(archive.data);
  if (archive.rows < least) {
    throw new InputError(`Cannot use the increments: wanted at least ${least} rows, received ${archive.rows}.`);
  }
  if (bad < 0) return archive;
  const row = Math.floor(bad / archive.columns) + 1;
  throw new InputError(`Cannot use the increments: row ${row} holds ${archive.data[bad]}.`);
}

/**
 * The model's error over the interval between two analyses, from their increments, a row each. The bias is minus their
 * mean: equation 24 of Mitchell and Carrassi (2015) prints a plus, which would double a drift instead of removing it.
 * Increments also hold the error of the analyses themselves, so the covariance is usually too large.
 */
export function modelErrorFromIncrements(increments: MatrixLike): ModelErrorMoments {
  const samples = transpose(checkedIncrements(increments, 2));
  return { bias: moments(samples).mean.map((value) => -value), covariance: sampleCovariance(samples) };
}
