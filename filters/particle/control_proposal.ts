/**
 * The optimal-control proposal (Lingala et al. 2012, section 4.2.3). The last step gets the control u = K d, which is the
 * optimal proposal's shift, and then the model's whole noise e. The paper prints no weight. Transition over proposal
 * is exp(-uᵀ Q⁻¹ (e + u / 2)), and Q⁻¹ u = Hᵀ R⁻¹ (d - H u), so Q may be singular.
 */
import { addGaussian } from "../../lib/core/covariance.ts";
import { applyBounds, integrate } from "../../lib/core/model.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { addScaled, columnSquares, copyOf } from "../../lib/math/matrix.ts";
import { additiveNoiseOf, advanceToLastNoise, conditionNoise } from "./conditioned_noise.ts";
import type { Proposal } from "./particle_filter.ts";

const METHOD = "the optimal-control proposal";

/**
 * Steers the window's last step as the optimal proposal does, but leaves its noise unreduced. For `particleFilter`.
 *
 * @example
 * ```ts
 * import { optimalControlProposal, particleFilter } from "@sextant/sextant";
 * particleFilter({ name: "steered" }, { members: 100, proposal: optimalControlProposal() });
 * ```
 */
export function optimalControlProposal(): Proposal {
  return {
    conditionsNoise: true,
    check: (model) => void additiveNoiseOf(model, METHOD),
    move(particles, cycle): Float64Array {
      const { model, batch, random } = cycle, unchanged = new Float64Array(particles.columns);
      if (batch.values.length === 0) {
        integrate(model, particles, cycle, random);
        return unchanged;
      }
      const share = advanceToLastNoise(particles, cycle);
      if (share === 0) return unchanged;
      const whitenedResiduals = () => batch.error.covariance.whiten(residualsOf(particles, batch));
      const before = whitenedResiduals();
      conditionNoise(model, batch, share, METHOD).pull(particles, residualsOf(particles, batch));
      const steered = whitenedResiduals();
      addGaussian(particles, additiveNoiseOf(model, METHOD), random, Math.sqrt(share));
      // Whitened, H (e + u / 2) is (before + steered) / 2 - after. Its product with `steered` comes from two squares.
      const move = addScaled(addScaled(whitenedResiduals(), before, -0.5), steered, -0.5);
      const ofSum = columnSquares(addScaled(copyOf(steered), move));
      const ofDifference = columnSquares(addScaled(steered, move, -1));
      applyBounds(particles, model.bounds);
      return ofSum.map((square, j) => (square - ofDifference[j]) / 4);
    },
  };
}
