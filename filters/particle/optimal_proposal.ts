/**
 * The optimal proposal for additive Gaussian noise and linear observations (Doucet et al. 2000). Each particle is drawn
 * from its distribution given its last state and the batch, so its weight does not depend on the draw. In a window of
 * several steps, all but the last are the model's own. Errors that are not Gaussian guide the particles by their
 * covariance; the proposal is then no longer optimal, but the weights stay exact.
 */
import { gaussianErrors } from "../../lib/core/error_laws.ts";
import type { Filter } from "../../lib/core/filter.ts";
import { applyBounds, integrate } from "../../lib/core/model.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { addScaled, temporary } from "../../lib/math/matrix.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { additiveNoiseOf, advanceToLastNoise, conditionNoise } from "./conditioned_noise.ts";
import {
  particleFilter,
  type ParticleOptions,
  PARTICLES,
  type ParticleState,
  type Proposal,
} from "./particle_filter.ts";

/** The declaration of {@linkcode optimalSir}. */
export const OPTIMAL_SIR = {
  kind: "filter",
  name: "optimal-sir",
  summary: "The particle filter with the optimal proposal, for additive Gaussian noise and linear observations.",
  reference: "Doucet et al. (2000)",
  create: optimalSir,
  options: PARTICLES.options,
} as const;

const METHOD = "the optimal proposal";

/**
 * The optimal proposal of the window's last step, for {@linkcode particleFilter}.
 *
 * @example
 * ```ts
 * import { gaussianJitter, optimalProposal, particleFilter } from "@sextant/sextant";
 * particleFilter({ name: "guided" }, { members: 100, proposal: optimalProposal(), rejuvenation: gaussianJitter(0.01) });
 * ```
 */
export function optimalProposal(): Proposal {
  return {
    conditionsNoise: true,
    check: (model) => void additiveNoiseOf(model, METHOD),
    move(particles, cycle): Float64Array {
      const { model, batch, random } = cycle, { rows, columns } = particles;
      if (batch.values.length === 0) {
        integrate(model, particles, cycle, random);
        return new Float64Array(columns);
      }
      const share = advanceToLastNoise(particles, cycle);
      if (share === 0) return new Float64Array(columns);
      return scoped(() => {
        const noise = conditionNoise(model, batch, share, METHOD);
        const residuals = temporary(batch.values.length, columns), draws = temporary(rows, columns);
        const misfits = noise.pull(particles, residualsOf(particles, batch, residuals));
        noise.draw(draws, random);
        addScaled(particles, draws);
        // By Bayes's rule, transition over proposal is p(y | last state) / p(y | new state). It is taken before the
        // bounds act, as the model too applies them after its noise.
        const fits = gaussianErrors(batch.error.covariance).logDensity(residualsOf(particles, batch, residuals));
        applyBounds(particles, model.bounds);
        return misfits.map((misfit, j) => noise.logDensity(misfit) - fits[j]);
      });
    },
  };
}

/**
 * Sampling importance resampling with the optimal proposal. Its forecast has already seen the observations.
 *
 * @example
 * ```ts
 * import { lorenz63, observe, optimalSir, twin } from "@sextant/sextant";
 * twin({ model: lorenz63({ noiseStd: 0.5 }), observations: observe({ errorStd: 0.1 }), cycles: 100 })
 *   .run(optimalSir({ members: 50 }));
 * ```
 */
export function optimalSir(options: ParticleOptions): Filter<ParticleState> {
  const resolved = resolveOptions(OPTIMAL_SIR, options);
  return particleFilter(settingsOf(OPTIMAL_SIR, resolved), { ...resolved, proposal: optimalProposal() });
}
