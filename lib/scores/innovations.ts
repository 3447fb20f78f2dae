/** How an estimate compares with the observations, which needs no truth. */
import { type Moments, moments } from "../core/ensemble.ts";
import type { Estimate } from "../core/filter.ts";
import type { Batch } from "../core/observations.ts";
import type { Operator } from "../core/operators.ts";
import { zeros } from "../math/allocation.ts";
import { asColumn, columnSquares, row, scaleRows, temporary, transpose } from "../math/matrix.ts";
import { multiply } from "../math/product.ts";
import { dot } from "../math/vector.ts";
import { scoped } from "../wasm/memory.ts";

/**
 * The mean and variance of the observations that an estimate predicts, without their errors. An estimate with neither
 * members nor a covariance is taken to have independent variables.
 */
export function predictedMoments(estimate: Estimate, operator: Operator): Moments {
  const { mean, variance, members, weights, covariance } = estimate, { indices } = operator;
  if (indices) {
    const count = indices.length, both = zeros(2 * count);
    for (let k = 0; k < count; k++) both[k] = mean[indices[k]], both[count + k] = variance[indices[k]];
    return { mean: both.subarray(0, count), variance: both.subarray(count) };
  }
  if (members) {
    return scoped(() => moments(operator.apply(members, temporary(operator.size, members.columns)), weights));
  }
  const h = operator.jacobian(mean), centre = operator.apply(asColumn(mean)).data;
  if (!covariance) return { mean: centre, variance: columnSquares(scaleRows(transpose(h), variance.map(Math.sqrt))) };
  const hp = multiply(h, covariance);
  return { mean: centre, variance: centre.map((_, i) => dot(row(hp, i), row(h, i))) };
}

/** Statistics of the innovations, observation minus forecast, over all observations used. */
export interface InnovationStatistics {
  /** How many there are. */
  count: number;
  /** Their mean: the forecast's bias, with the sign reversed. */
  mean: number;
  /** Their root mean square. */
  rms: number;
  /** The root-mean-square spread of the forecast at the observations. */
  forecastSpread: number;
  /** The root-mean-square standard deviation of the observations' errors. */
  errorStd: number;
  /** The mean of innovation² / (spread² + error²). It is near 1 when the spread and the errors are right. */
  consistency: number;
  /** The root mean square of observation minus analysis. */
  analysisRms: number;
}

/** Running sums for {@linkcode InnovationStatistics}, under the same keys. */
export type InnovationSums = InnovationStatistics;

/** Sums over no observations. */
export function emptySums(): InnovationSums {
  return { count: 0, mean: 0, rms: 0, forecastSpread: 0, errorStd: 0, consistency: 0, analysisRms: 0 };
}

/** Adds a batch to the sums, and returns the batch's own consistency. */
export function addInnovations(sums: InnovationSums, batch: Batch, forecast: Moments, analysis: Moments): number {
  const { values } = batch, errors = batch.error.covariance.variances;
  let total = 0, squares = 0, spreads = 0, noise = 0, normalized = 0, residuals = 0;
  for (let k = 0; k < values.length; k++) {
    const innovation = values[k] - forecast.mean[k], residual = values[k] - analysis.mean[k];
    total += innovation, squares += innovation * innovation, residuals += residual * residual;
    spreads += forecast.variance[k], noise += errors[k];
    normalized += innovation * innovation / (forecast.variance[k] + errors[k]);
  }
  sums.count += values.length, sums.mean += total, sums.rms += squares, sums.forecastSpread += spreads;
  sums.errorStd += noise, sums.consistency += normalized, sums.analysisRms += residuals;
  return normalized / values.length;
}

/** The statistics of the sums; NaN if there were no observations. */
export function innovationStatistics(sums: InnovationSums): InnovationStatistics {
  const { count } = sums, root = (total: number) => Math.sqrt(total / count);
  return {
    count,
    mean: sums.mean / count,
    rms: root(sums.rms),
    forecastSpread: root(sums.forecastSpread),
    errorStd: root(sums.errorStd),
    consistency: sums.consistency / count,
    analysisRms: root(sums.analysisRms),
  };
}

/** Whether each observation lies within `limit` standard deviations of the forecast, counting spread and error. */
export function withinLimit(batch: Batch, forecast: Moments, limit: number): (index: number) => boolean {
  const errors = batch.error.covariance.variances;
  return (k) => !(Math.abs(batch.values[k] - forecast.mean[k]) > limit * Math.sqrt(forecast.variance[k] + errors[k]));
}
