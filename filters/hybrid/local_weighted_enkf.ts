/**
 * The localized weighted ensemble Kalman filter of Chen et al. (2020): a localized stochastic EnKF proposes particles,
 * and the vector weights and merging of Poterjoy (2016) then weigh them by the same observations. The repairs to the
 * printed steps are listed in filters/particle/vector_weights.ts.
 *
 * The proposal weights are what would keep the observations from counting twice. They are not local, so they collapse in
 * all but small problems, and the paper gives them a floor without saying on what scale. Left as they are, they mostly
 * lie far below that floor and come out equal. The filter is then a heuristic in which `errorInflation` and
 * `likelihoodShare` share the observations between the two steps.
 */
import type { AnalysisContext, Cycle, Filter } from "../../lib/core/filter.ts";
import { applyBounds, type Space } from "../../lib/core/model.ts";
import type { Options } from "../../lib/core/options.ts";
import { effectiveSize, hasCollapsed, normalizeLogWeights } from "../../lib/core/weights.ts";
import type { Matrix } from "../../lib/math/matrix.ts";
import { type EnsembleState, replaceMembers } from "../ensemble/ensemble_filter.ts";
import { ensembleKalmanFilter } from "../ensemble/ensemble_kalman.ts";
import {
  requireIndependentErrors,
  updateByVectorWeights,
  VECTOR_WEIGHTS,
  type VectorWeightOptions,
} from "../particle/vector_weights.ts";
import {
  ERROR_INFLATION,
  forecastKeepingTransition,
  proposeByKalmanStep,
  requireTransitionDensity,
  takeKalmanStep,
  type Transition,
} from "./enkf_proposal.ts";

/** The declaration of {@linkcode localWeightedEnkf}. */
export const LOCAL_WEIGHTED_ENKF = {
  kind: "filter",
  name: "local-weighted-enkf",
  summary: "A localized stochastic EnKF whose members are then weighted and merged place by place.",
  reference: "Chen et al. (2020)",
  create: localWeightedEnkf,
  options: {
    ...VECTOR_WEIGHTS.options,
    likelihoodShare: { ...VECTOR_WEIGHTS.options.likelihoodShare, default: 0.8 },
    errorInflation: ERROR_INFLATION,
    proposalWeights: {
      type: "text",
      choices: ["raw", "largest", "mean", "none"],
      default: "raw",
      about: "Their scale before the floor: as they are but at most 1, which nearly always leaves them equal; with a " +
        'largest or a mean of 1; or "none", which skips them and needs neither a model nor its noise.',
    },
  },
} as const;

/** The options of {@linkcode localWeightedEnkf}. */
export type LocalWeightedEnkfOptions = VectorWeightOptions & Options<typeof LOCAL_WEIGHTED_ENKF>;

type State = EnsembleState & { transition?: Transition };
const NAME = LOCAL_WEIGHTED_ENKF.name;

/** The proposal weights, scaled and floored, with a sum of 1. */
function floored(logWeights: Float64Array, options: LocalWeightedEnkfOptions, context: AnalysisContext): Float64Array {
  const share = options.likelihoodShare!, n = logWeights.length, bare = normalizeLogWeights(logWeights);
  const largest = logWeights.reduce((a, b) => Math.max(a, b)), scale = options.proposalWeights;
  const scaled = logWeights.map((value) =>
    scale === "raw" ? Math.min(value, 0) : value - (scale === "largest" ? largest : bare.logTotal - Math.log(n))
  );
  const { weights } = normalizeLogWeights(
    share === 1 ? scaled : scaled.map((value) => Math.log(share * Math.exp(value) + (1 - share))),
  );
  context.record("unflooredProposalSize", effectiveSize(bare.weights));
  context.record("proposalSize", effectiveSize(weights));
  if (hasCollapsed(effectiveSize(weights), n)) {
    context.warn(
      'The proposal weights collapsed onto one particle. Lower "likelihoodShare", or change "proposalWeights".',
    );
  }
  return weights;
}

function update(members: Matrix, space: Space, context: AnalysisContext, options: LocalWeightedEnkfOptions): void {
  requireIndependentErrors(context.batch, NAME);
  // There is no transition if the weights are skipped, or if the window has no length.
  const cycle = context as Cycle & { transition?: Transition }, { transition } = cycle;
  const proposal = transition && proposeByKalmanStep(members, transition, cycle, options);
  if (!proposal) takeKalmanStep(members, space, context, options);
  const weights = proposal && floored(proposal.logWeights, options, context);
  updateByVectorWeights(applyBounds(members, space.bounds), space, context, options, weights);
}

/**
 * The localized weighted ensemble Kalman filter. Besides the sizes that {@linkcode mergingLocalPf} records, it records
 * the effective size of the proposal weights as `proposalSize`, and before their floor as `unflooredProposalSize`. They
 * make no allowance for `inflation`. Its log-likelihood is the Gaussian one of the forecast.
 *
 * @example
 * ```ts
 * import { gaspariCohn, localWeightedEnkf } from "@sextant/sextant";
 * const filter = localWeightedEnkf({ members: 20, errorInflation: 1.5, localization: gaspariCohn({ support: 8 }) });
 * ```
 */
export function localWeightedEnkf(options: LocalWeightedEnkfOptions): Filter<EnsembleState> {
  const inner = ensembleKalmanFilter(
    LOCAL_WEIGHTED_ENKF,
    options,
    (resolved) => (members, space, context) => update(members, space, context, resolved),
  );
  if (options.proposalWeights === "none") return inner;
  return {
    settings: inner.settings,
    start(start): State {
      requireTransitionDensity(start.model, `${NAME} with proposal weights`);
      return inner.start(start);
    },
    forecast: (state: State, cycle) =>
      replaceMembers(state, (members) => {
        state.transition = forecastKeepingTransition(members, cycle, NAME);
      }),
    analyze(state: State, cycle) {
      const informed = { ...cycle, transition: state.transition };
      delete state.transition;
      return inner.analyze(state, informed);
    },
  };
}
