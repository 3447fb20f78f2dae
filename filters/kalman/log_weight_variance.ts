/** How hard a Gaussian forecast and its observations are for a particle filter. */
import type { Gaussian } from "../../lib/core/exact_moments.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { diagonalOf } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { dot, sum } from "../../lib/math/vector.ts";

/**
 * The variance tau² of a bootstrap filter's log weights, for a Gaussian forecast and Gaussian errors. It needs about
 * exp(tau² / 2) particles not to collapse (Snyder et al. 2008).
 *
 * @example
 * ```ts
 * import { diagonalCovariance, gaussianErrors, identity, logWeightVariance, selectionOperator } from "@sextant/sextant";
 * const gauges = { operator: selectionOperator([0, 1]), error: gaussianErrors(diagonalCovariance(1, 2)) };
 * logWeightVariance({ mean: new Float64Array(2), covariance: identity(2) }, gauges); // 5
 * ```
 */
export function logWeightVariance(forecast: Gaussian, { operator, error }: Pick<Batch, "operator" | "error">): number {
  const h = error.covariance.whiten(operator.jacobian(forecast.mean));
  const seen = multiply(multiply(h, forecast.covariance), h, { transposeB: true, symmetric: true });
  return sum(diagonalOf(seen)) + 1.5 * dot(seen.data, seen.data);
}
