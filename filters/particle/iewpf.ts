/**
 * The implicit equal-weights particle filter (Zhu et al. 2016), as Zhu et al. (2018) outline it. Each particle goes to
 * the mode of its optimal proposal, plus a draw from that proposal whose scale √α is chosen to give it the weight of
 * the worst particle. No particle is lost, whatever the number of observations; the price is a bias that more
 * particles do not remove.
 *
 * The weight equation is the one for large states, (α - 1) ξᵀξ - n ln α = max φ - φ with φ = dᵀ S⁻¹ d, which drops a
 * term of the Jacobian. In a window of several steps, all but the last are the model's own. Observations with no step
 * before them leave no noise to steer, so the particles are then weighted and resampled. The forecast that is scored
 * has the model's own noise and has not seen the observations.
 */
import { addGaussian } from "../../lib/core/covariance.ts";
import type { Cycle, Filter } from "../../lib/core/filter.ts";
import { applyBounds } from "../../lib/core/model.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { normalizeLogWeights } from "../../lib/core/weights.ts";
import { InputError } from "../../lib/errors.ts";
import { addScaled, copyOf, type Matrix, temporary } from "../../lib/math/matrix.ts";
import { scaleColumns } from "../../lib/math/scatter.ts";
import { mean } from "../../lib/math/vector.ts";
import { initialMembers, MEMBERS, replaceMembers } from "../ensemble/ensemble_filter.ts";
import { additiveNoiseOf, advanceToLastNoise, conditionNoise } from "./conditioned_noise.ts";
import { equalWeightScale } from "./equal_weight_scale.ts";
import { particleFilter, type Proposal } from "./particle_filter.ts";

/** The declaration of {@linkcode iewpf}. */
export const IEWPF = {
  kind: "filter",
  name: "iewpf",
  summary: "The implicit equal-weights particle filter: it does not collapse in large states, but is not exact.",
  reference: "Zhu et al. (2016, 2018)",
  create: iewpf,
  options: {
    members: MEMBERS,
    upperRootShare: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.5,
      about: "The chance that a particle takes the root of the weight equation that widens its draw, not narrows it.",
    },
  },
} as const;

interface State {
  members: Matrix;
  /** Between a forecast and its analysis: the particles before the last step's noise, and the multiple of Q in that. */
  pending?: { forecasts: Matrix; share: number };
}

/** Moves noiseless forecasts in place to equal weights, and returns the batch's log-likelihood. */
function equalize(particles: Matrix, share: number, upperRootShare: number, cycle: Cycle): number {
  const { model, batch, random } = cycle, { rows: size, columns: count } = particles;
  const noise = conditionNoise(model, batch, share, IEWPF.name), draws = temporary(size, count);
  const misfits = noise.pull(particles, residualsOf(particles, batch, temporary(batch.values.length, count)));
  const { logTotal } = normalizeLogWeights(misfits.map(noise.logDensity));
  const lengths = noise.draw(draws, random), worst = misfits.reduce((a, b) => Math.max(a, b));
  const scales = misfits.map((misfit, j) =>
    equalWeightScale(worst - misfit, lengths[j], size, random.uniform() < upperRootShare)
  );
  addScaled(particles, scaleColumns(draws, scales.map(Math.sqrt)));
  // A scale that underflows leaves the particle on its mode, and has no logarithm to check.
  const residuals = scales.map((alpha, j) =>
    alpha < 1e-300 ? 0 : Math.abs((alpha - 1) * lengths[j] - size * Math.log(alpha) - (worst - misfits[j]))
  );
  cycle.record("meanDrawScale", mean(scales));
  cycle.record("weightResidual", residuals.reduce((a, b) => Math.max(a, b)));
  return logTotal - Math.log(count);
}

/**
 * The implicit equal-weights particle filter, for additive Gaussian noise and linear observations with Gaussian errors.
 * It records `meanDrawScale`, the mean of α, and `weightResidual`, the largest error in the weight equation.
 *
 * @example
 * ```ts
 * import { iewpf, lorenz96, observe, twin } from "@sextant/sextant";
 * const model = lorenz96({ size: 1000, noiseCovariance: { diagonals: [0.2, 0.05] } });
 * twin({ model, observations: observe({ errorStd: 0.2 }), cycles: 20 }).run(iewpf({ members: 20 }));
 * ```
 */
export function iewpf(options: Options<typeof IEWPF>): Filter {
  const resolved = resolveOptions(IEWPF, options), { members, upperRootShare } = resolved;
  const settings = settingsOf(IEWPF, resolved), resampling = particleFilter(settings, { members }).analysis!;
  const filter: Filter<State> & Pick<Proposal, "conditionsNoise"> = {
    settings,
    conditionsNoise: true,
    start(start): State {
      additiveNoiseOf(start.model, IEWPF.name);
      return { members: initialMembers(start, members) };
    },
    forecast: (state, cycle) =>
      replaceMembers(state, (particles) => {
        const { model, random } = cycle, share = advanceToLastNoise(particles, cycle);
        // An estimator rehearses the forecast with the noise taken away.
        if (share === 0 || !model.noise) return;
        state.pending = { forecasts: copyOf(particles), share };
        addGaussian(particles, additiveNoiseOf(model, IEWPF.name), random, Math.sqrt(share));
        applyBounds(particles, model.bounds);
      }),
    analyze: (state, cycle) =>
      replaceMembers(state, (particles) => {
        const { pending } = state, { model, batch: { values, error } } = cycle;
        state.pending = undefined;
        if (values.length === 0) return 0;
        if (error.name !== "gaussian") {
          throw new InputError(`Cannot run ${IEWPF.name}: it needs Gaussian errors, and these are ${error.name}.`);
        }
        if (!pending) return resampling.update(particles, model, cycle, undefined);
        particles.data.set(pending.forecasts.data);
        const logLikelihood = equalize(particles, pending.share, upperRootShare, cycle);
        applyBounds(particles, model.bounds);
        return logLikelihood;
      }),
  };
  return filter;
}
