/**
 * The adaptive inflation of Anderson (2007), one factor for the whole state. The factor on the covariance has a Gaussian
 * distribution, which each observation in turn moves to the mode of its posterior. As in the comparison by Ait-El-Fquih
 * and Hoteit (2019), every innovation and spread comes from the forecast, and there is no floor at 1 or on the variance.
 */
import { moments } from "../../lib/core/ensemble.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import type { InflationScheme } from "../ensemble/inflation.ts";
import { type InflationBelief, reportBelief } from "./belief.ts";

/** The declaration of {@linkcode andersonInflation}. */
export const ANDERSON_INFLATION = {
  kind: "inflation",
  name: "anderson",
  summary: "Bayesian adaptive inflation with a Gaussian prior. It records covarianceInflation and its variance.",
  reference: "Anderson (2007)",
  create: andersonInflation,
  options: {
    mean: { type: "number", positive: true, default: 1.5, about: "The first mean of the factor on the covariance." },
    variance: { type: "number", positive: true, default: 0.028, about: "Its first variance." },
  },
} as const;

/** The real root of u³ - a u² + b u - b d that is nearest to a. It lies between a and d, where the sign changes. */
function nearestRoot(a: number, b: number, d: number): number {
  let low = Math.min(a, d), high = Math.max(a, d), u = a;
  for (let k = 0; k < 100; k++) {
    const value = u * u * (u - a) + b * (u - d), newton = u - value / (u * (3 * u - 2 * a) + b);
    if (value > 0) high = u;
    else low = u;
    const next = newton >= low && newton <= high ? newton : (low + high) / 2;
    if (Math.abs(next - u) <= 1e-15 * u) return next;
    u = next;
  }
  return u;
}

/** The belief after one observation, given its innovation, the forecast's variance there, and its error variance. */
export function andersonUpdate(
  belief: InflationBelief,
  innovation: number,
  spread: number,
  error: number,
): InflationBelief {
  const { mean, variance } = belief, square = innovation * innovation, a = mean * spread + error;
  if (!(spread > 0)) return belief;
  const u = nearestRoot(a, variance * spread * spread / 2, square);
  // The mode is (u - error) / spread. This form of it keeps its digits when the spread is tiny.
  const mode = mean + variance * spread * (square - u) / (2 * u * u);
  if (!(mode > 0)) return belief;
  // The new variance makes a Gaussian fall as far as the posterior does over one old standard deviation.
  const step = Math.sqrt(variance), rise = step * spread;
  const fall = Math.log1p(rise / u) - square * rise / (u * (u + rise)) + 1 + 2 * (mode - mean) / step;
  return { mean: mode, variance: fall > 0 ? variance / fall : variance };
}

/**
 * Anderson's adaptive inflation, for the `inflation` option of any ensemble Kalman filter.
 *
 * @example
 * ```ts
 * import { andersonInflation, etkf } from "@sextant/sextant";
 * const filter = etkf({ members: 20, inflation: andersonInflation({ mean: 1.1 }) });
 * ```
 */
export function andersonInflation(options: Options<typeof ANDERSON_INFLATION> = {}): InflationScheme<InflationBelief> {
  const resolved = resolveOptions(ANDERSON_INFLATION, options);
  return {
    settings: settingsOf(ANDERSON_INFLATION, resolved),
    start: () => ({ mean: resolved.mean, variance: resolved.variance }),
    estimate(members, _space, context, state): number {
      const { values, operator, error } = context.batch, { mean, variance } = moments(operator.apply(members));
      let belief = state;
      for (let k = 0; k < values.length; k++) {
        belief = andersonUpdate(belief, values[k] - mean[k], variance[k], error.covariance.variances[k]);
      }
      return reportBelief(Object.assign(state, belief), context);
    },
  };
}
