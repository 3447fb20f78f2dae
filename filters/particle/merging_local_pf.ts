/** The local particle filter of Poterjoy (2016): vector weights and merging, on the forecast itself. */
import type { EnsembleFilter } from "../ensemble/ensemble_filter.ts";
import { ensembleKalmanFilter } from "../ensemble/ensemble_kalman.ts";
import {
  requireIndependentErrors,
  updateByVectorWeights,
  VECTOR_WEIGHTS,
  type VectorWeightOptions,
} from "./vector_weights.ts";

/** The declaration of {@linkcode mergingLocalPf}. */
export const MERGING_LOCAL_PF = {
  kind: "filter",
  name: "merging-local-pf",
  summary: "The serial local particle filter, which merges resampled and prior particles near each observation.",
  reference: "Poterjoy (2016)",
  create: mergingLocalPf,
  options: VECTOR_WEIGHTS.options,
} as const;

/**
 * Poterjoy's local particle filter, for independent errors of any law. It records the mean `effectiveSize` of the places
 * that observations reach, and `leastEffectiveSize`. Its log-likelihood is the Gaussian one of the forecast.
 *
 * @example
 * ```ts
 * import { gaspariCohn, mergingLocalPf } from "@sextant/sextant";
 * const filter = mergingLocalPf({ members: 40, likelihoodShare: 0.99, localization: gaspariCohn({ support: 6 }) });
 * ```
 */
export function mergingLocalPf(options: VectorWeightOptions): EnsembleFilter {
  return ensembleKalmanFilter(MERGING_LOCAL_PF, options, (resolved) => (members, space, context) => {
    requireIndependentErrors(context.batch, MERGING_LOCAL_PF.name);
    updateByVectorWeights(members, space, context, resolved);
  });
}
