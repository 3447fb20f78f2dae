/**
 * The weighted ensemble Kalman filter (Papadakis et al. 2010): a particle filter whose proposal is the stochastic EnKF.
 * Its weights include the ratio of the transition to the proposal density, as van Leeuwen (2009) requires, so it
 * collapses unless the problem is small.
 */
import type { Filter } from "../../lib/core/filter.ts";
import { LOCALIZATION, type Localization, requireGeometry } from "../../lib/core/localization.ts";
import { applyBounds } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { LOCALIZED } from "../ensemble/ensemble_kalman.ts";
import {
  particleFilter,
  type ParticleOptions,
  PARTICLES,
  type ParticleState,
  type Proposal,
} from "../particle/particle_filter.ts";
import {
  ERROR_INFLATION,
  forecastKeepingTransition,
  proposeByKalmanStep,
  requireTransitionDensity,
} from "./enkf_proposal.ts";

/** The options of {@linkcode enkfProposal}. */
export const ENKF_PROPOSAL = {
  name: "the EnKF proposal",
  options: { localization: LOCALIZED, errorInflation: ERROR_INFLATION },
} as const;

/** The options of {@linkcode enkfProposal}. */
export type EnkfProposalOptions = Options<typeof ENKF_PROPOSAL> & { localization?: Localization };

/** The declaration of {@linkcode weightedEnkf}. */
export const WEIGHTED_ENKF = {
  kind: "filter",
  name: "weighted-enkf",
  summary:
    "The particle filter whose proposal is the stochastic EnKF, for small problems with additive Gaussian noise.",
  reference: "Papadakis et al. (2010)",
  create: weightedEnkf,
  options: { ...PARTICLES.options, ...ENKF_PROPOSAL.options },
} as const;

/**
 * The serial stochastic EnKF as the proposal of the window's last step, for {@linkcode particleFilter}. With nonlinear
 * observations, its density is that of their linearisation at the mean.
 *
 * @example
 * ```ts
 * import { enkfProposal, particleFilter } from "@sextant/sextant";
 * particleFilter({ name: "guided" }, { members: 100, proposal: enkfProposal({ errorInflation: 2 }) });
 * ```
 */
export function enkfProposal(options: EnkfProposalOptions = {}): Proposal {
  const { errorInflation, localization: given } = resolveOptions(ENKF_PROPOSAL, options), { name } = ENKF_PROPOSAL;
  const localization = given === undefined ? undefined : resolveOptions(LOCALIZATION, given);
  return {
    check(model): void {
      requireTransitionDensity(model, name);
      if (localization) requireGeometry(model, name);
    },
    move(particles, cycle): Float64Array {
      const transition = forecastKeepingTransition(particles, cycle, name);
      if (!transition || cycle.batch.values.length === 0) return new Float64Array(particles.columns);
      const { logWeights, logConstant } = proposeByKalmanStep(particles, transition, cycle, {
        localization,
        errorInflation,
      });
      applyBounds(particles, cycle.model.bounds);
      return logWeights.map((logWeight) => logWeight + logConstant);
    },
  };
}

/**
 * The weighted ensemble Kalman filter. Its forecast has already seen the observations.
 *
 * @example
 * ```ts
 * import { weightedEnkf } from "@sextant/sextant";
 * const filter = weightedEnkf({ members: 200, resampleBelow: 1 });
 * ```
 */
export function weightedEnkf(options: ParticleOptions & EnkfProposalOptions): Filter<ParticleState> {
  const resolved = resolveOptions(WEIGHTED_ENKF, options), { localization, errorInflation } = resolved;
  const proposal = enkfProposal({ localization, errorInflation });
  return particleFilter(settingsOf(WEIGHTED_ENKF, resolved), { ...resolved, proposal });
}
