/**
 * The adaptive inflation of Anderson (2007) as it is often run: the variance of the factor is held fixed, the factor has
 * a floor, and what one batch teaches inflates the next forecast.
 */
import { moments } from "../../lib/core/ensemble.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import type { InflationScheme } from "../ensemble/inflation.ts";
import { andersonUpdate } from "./anderson_inflation.ts";
import { type InflationBelief, reportBelief } from "./belief.ts";

/** The declaration of {@linkcode flooredAndersonInflation}. */
export const FLOORED_ANDERSON_INFLATION = {
  kind: "inflation",
  name: "floored-anderson",
  summary: "Bayesian adaptive inflation with a fixed variance and a floor. It records covarianceInflation.",
  reference: "Anderson (2007)",
  create: flooredAndersonInflation,
  options: {
    std: { type: "number", positive: true, default: 0.6, about: "The fixed standard deviation of the factor." },
    floor: { type: "number", positive: true, default: 1, about: "The first and least factor on the covariance." },
    ceiling: {
      type: "number",
      positive: true,
      about: "The greatest. Without one, observations that no spread can explain raise the factor without end.",
    },
  },
} as const;

/**
 * Anderson's adaptive inflation with a fixed variance and a floor, for the `inflation` option.
 *
 * @example
 * ```ts
 * import { flooredAndersonInflation, serialEnkf } from "@sextant/sextant";
 * const filter = serialEnkf({ members: 20, inflation: flooredAndersonInflation({ std: 0.1 }) });
 * ```
 */
export function flooredAndersonInflation(
  options: Options<typeof FLOORED_ANDERSON_INFLATION> = {},
): InflationScheme<InflationBelief> {
  const resolved = resolveOptions(FLOORED_ANDERSON_INFLATION, options), { std, floor, ceiling = Infinity } = resolved;
  if (ceiling < floor) {
    throw new InputError(`Cannot set up floored-anderson: "ceiling" is ${ceiling}, below the "floor" of ${floor}.`);
  }
  return {
    settings: settingsOf(FLOORED_ANDERSON_INFLATION, resolved),
    start: () => ({ mean: floor, variance: std * std }),
    estimate(members, _space, context, belief): number {
      const { values, operator, error } = context.batch, predicted = moments(operator.apply(members));
      const factor = reportBelief(belief, context);
      values.forEach((value, k) => {
        const { mean } = andersonUpdate(
          belief,
          value - predicted.mean[k],
          predicted.variance[k],
          error.covariance.variances[k],
        );
        belief.mean = Math.min(ceiling, Math.max(floor, mean));
      });
      return factor;
    },
  };
}
