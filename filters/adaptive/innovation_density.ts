/** A forecast's innovation, and its Gaussian density under one covariance. */
import type { Moments } from "../../lib/core/ensemble.ts";
import type { Estimate } from "../../lib/core/filter.ts";
import type { Batch } from "../../lib/core/observations.ts";
import type { Operator } from "../../lib/core/operators.ts";
import { choleskyLogDeterminant, solveLower } from "../../lib/math/cholesky.ts";
import { asColumn, type Matrix, matrix } from "../../lib/math/matrix.ts";
import { dot } from "../../lib/math/vector.ts";
import { predictedMoments } from "../../lib/scores/innovations.ts";

/** The moments of what a forecast predicts. As in `predictedCovariance`, a full covariance comes before members. */
export function forecastMoments(forecast: Estimate, operator: Operator): Moments {
  return predictedMoments(forecast.covariance ? { ...forecast, members: undefined } : forecast, operator);
}

/** The observed values minus those that the forecast predicts, as one row. */
export function innovationOf(forecast: Estimate, { operator, values }: Batch): Matrix {
  const { mean } = forecastMoments(forecast, operator);
  return matrix(1, values.length, values.map((value, i) => value - mean[i]));
}

/** The log density of an innovation under N(0, L Lᵀ). */
export function innovationLogDensity(lower: Matrix, innovation: Float64Array): number {
  const { data } = solveLower(lower, asColumn(innovation.slice()));
  return -(choleskyLogDeterminant(lower) + dot(data, data) + data.length * Math.log(2 * Math.PI)) / 2;
}
