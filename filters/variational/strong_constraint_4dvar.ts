/**
 * Cycled strong-constraint 4D-Var (Le Dimet and Talagrand 1986): the model's path that best fits a window's observations
 * and a background at its start, whose covariance is the same in every window. The model's noise is ignored. The
 * variance that it reports is that of the linearised analysis at the window's end, and is not carried on.
 */
import type { Filter } from "../../lib/core/filter.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { backgroundOf, type BackgroundOptions, OPTIMAL_INTERPOLATION } from "./fixed_background.ts";
import {
  crossWindow,
  estimateOf,
  type FourDVarState,
  type WEAK_CONSTRAINT_FOUR_D_VAR,
} from "./weak_constraint_4dvar.ts";
import { WINDOW_SEARCH } from "./window_cost.ts";

/** The declaration of {@linkcode fourDVar}. */
export const FOUR_D_VAR = {
  kind: "filter",
  name: "4dvar",
  summary: "The model's path that best fits each window, from a background with a fixed covariance.",
  reference: "Le Dimet and Talagrand (1986)",
  create: fourDVar,
  options: { ...OPTIMAL_INTERPOLATION.options, ...WINDOW_SEARCH },
} as const;

/**
 * Strong-constraint 4D-Var over the experiment's `window`. Its forecast has already seen the observations. A model
 * without an adjoint is differenced. Each cycle records `failedMinimizations` and `minimizerSteps`.
 *
 * @example
 * ```ts
 * import { fourDVar, lorenz96, observe, twin } from "@sextant/sextant";
 * twin({ model: lorenz96(), observations: observe({ errorStd: 1 }), window: 4, cycles: 20 })
 *   .run(fourDVar({ backgroundStd: 0.4 }));
 * ```
 */
export function fourDVar(
  options: BackgroundOptions & Options<typeof WEAK_CONSTRAINT_FOUR_D_VAR>,
): Filter<FourDVarState> {
  const resolved = resolveOptions(FOUR_D_VAR, options), backgroundFor = backgroundOf(FOUR_D_VAR.name, resolved);
  return {
    settings: settingsOf(FOUR_D_VAR, resolved),
    asynchronous: true,
    looksAhead: true,
    start: ({ model, prior }) => ({ mean: prior.mean.slice(), covariance: backgroundFor(model.size).dense }),
    forecast(state, cycle) {
      state.covariance = backgroundFor(cycle.model.size).dense;
      return crossWindow(state, { ...cycle, model: { ...cycle.model, noise: undefined } }, resolved);
    },
    analyze: estimateOf,
  };
}
