/**
 * Direct insertion, the simplest baseline: one forecast, in which each observed variable is replaced by its observation.
 * It does not forecast its error. A variable's variance is that of its last observation, or else the initial one.
 */
import type { Moments } from "../../lib/core/ensemble.ts";
import type { Filter } from "../../lib/core/filter.ts";
import { integrate } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { keepBounds } from "../kalman/gaussian_filter.ts";

/** The declaration of {@linkcode directInsertion}. */
export const DIRECT_INSERTION = {
  kind: "filter",
  name: "direct-insertion",
  summary: "One forecast whose observed variables are replaced by their observations: a baseline.",
  reference: "Harlim (2006)",
  create: directInsertion,
  options: {},
} as const;

/**
 * Direct insertion. A variable that a batch observes more than once gets the mean, weighted by precision.
 *
 * @example
 * ```ts
 * import { directInsertion, lorenz63, observe, twin } from "@sextant/sextant";
 * twin({ model: lorenz63(), observations: observe({ errorStd: 2 }), cycles: 100 }).run(directInsertion());
 * ```
 */
export function directInsertion(options: Options<typeof DIRECT_INSERTION> = {}): Filter<{ estimate: Moments }> {
  return {
    settings: settingsOf(DIRECT_INSERTION, resolveOptions(DIRECT_INSERTION, options)),
    start: ({ prior }) => ({ estimate: { mean: prior.mean.slice(), variance: prior.covariance().variances.slice() } }),
    forecast: (state, cycle) =>
      state.estimate = { ...state.estimate, mean: integrate(cycle.model, state.estimate.mean.slice(), cycle) },
    analyze(state, { batch: { operator, values, error }, model }): Moments {
      if (values.length && !operator.indices) {
        throw new InputError("Cannot insert observations directly: each must be of one state variable as it stands.");
      }
      const mean = state.estimate.mean.slice(), variance = state.estimate.variance.slice(), seen = new Set<number>();
      operator.indices?.forEach((i, k) => {
        const own = error.covariance.variances[k], share = seen.has(i) ? variance[i] / (variance[i] + own) : 1;
        mean[i] = (1 - share) * mean[i] + share * values[k];
        variance[i] = share * own;
        seen.add(i);
      });
      return state.estimate = { mean: keepBounds(mean, model), variance };
    },
  };
}
