/** What the adaptive inflation schemes report. */
import type { AnalysisContext } from "../../lib/core/filter.ts";

/** What is believed of the inflation factor on the covariance, which is the square of that on the anomalies. */
export interface InflationBelief {
  /** Its mean. */
  mean: number;
  /** Its variance. */
  variance: number;
}

/** Records the belief, and returns the factor on the anomalies. */
export function reportBelief({ mean, variance }: InflationBelief, context: AnalysisContext): number {
  context.record("covarianceInflation", mean);
  context.record("covarianceInflationVariance", variance);
  return Math.sqrt(mean);
}
