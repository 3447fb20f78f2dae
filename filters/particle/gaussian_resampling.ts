/** Gaussian resampling (Xiong et al. 2006): fresh draws with the weighted mean and covariance, in place of copies. */
import { denseCovariance, sampleGaussian } from "../../lib/core/covariance.ts";
import { weightedAnomalies } from "../../lib/core/ensemble.ts";
import { type Matrix, shiftRows } from "../../lib/math/matrix.ts";
import { multiply, rowGram } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import type { Rejuvenation } from "./particle_filter.ts";

/** As many draws as there are members, from the Gaussian with their weighted mean and covariance. */
export function drawFromWeightedGaussian(members: Matrix, weights: Float64Array, random: Random): Matrix {
  const { rows, columns } = members, { mean, anomalies } = weightedAnomalies(members, weights);
  // Both have the same distribution. The first needs no square matrix as wide as the ensemble.
  const draws = rows < columns
    ? sampleGaussian(denseCovariance(rowGram(anomalies)), columns, random)
    : multiply(anomalies, random.normals(columns, columns));
  return shiftRows(draws, mean);
}

/**
 * A `Rejuvenation` that replaces the resampled particles by draws from the Gaussian with the weighted mean and
 * covariance. It leaves no copies, and loses any skew or second mode. In a local filter, which has no one set of
 * weights, it takes the moments of the resampled particles.
 *
 * @example
 * ```ts
 * import { gaussianResampling, particleFilter } from "@sextant/sextant";
 * const filter = particleFilter({ name: "gaussian-pf" }, { members: 500, rejuvenation: gaussianResampling() });
 * ```
 */
export function gaussianResampling(): Rejuvenation {
  return (particles, { members, weights }, _space, { random }) => {
    const fresh = members && weights
      ? drawFromWeightedGaussian(members, weights, random)
      : drawFromWeightedGaussian(particles, new Float64Array(particles.columns).fill(1 / particles.columns), random);
    particles.data.set(fresh.data);
  };
}
