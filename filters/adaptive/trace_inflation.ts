/**
 * Inflation from the size of the innovations, after Desroziers et al. (2005), as Guillot et al. (2025) use it. Each cycle
 * gives (dᵀ d - tr R) / tr H P Hᵀ, with P not inflated, and an exponential average of those serves the next cycle.
 */
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { sum } from "../../lib/math/vector.ts";
import type { Estimator } from "./estimator.ts";
import { forecastMoments } from "./innovation_density.ts";
import { INFLATES } from "./retuning.ts";

/** The declaration of {@linkcode innovationTraceInflation}. */
export const INNOVATION_TRACE_INFLATION = {
  kind: "estimator",
  name: "innovation-trace-inflation",
  summary: "Estimates the inflation that matches the forecast variance to the squared innovations, less R.",
  reference: "Desroziers et al. (2005)",
  create: innovationTraceInflation,
  options: {
    rate: { type: "number", min: 0, max: 1, default: 0.05, about: "The weight of each cycle in the average." },
    covarianceInflation: {
      type: "number",
      positive: true,
      default: 1,
      about: "The factor on the covariance to start from.",
    },
    floor: { type: "number", positive: true, default: 1e-4, about: "The least factor. Reaching it is warned of." },
    inflates: INFLATES,
  },
} as const;

/**
 * Estimates the inflation by moments, and records `covarianceInflation`. The host keeps its own localization. It sums
 * over observations, so they should share one unit.
 *
 * @example
 * ```ts
 * import { enkf, estimating, gaspariCohn, innovationTraceInflation } from "@sextant/sextant";
 * const filter = enkf({ members: 10, localization: gaspariCohn({ support: 4 }) });
 * estimating({ filter, estimator: innovationTraceInflation() });
 * ```
 */
export function innovationTraceInflation(options: Options<typeof INNOVATION_TRACE_INFLATION> = {}): Estimator {
  const resolved = resolveOptions(INNOVATION_TRACE_INFLATION, options), { rate, floor, inflates } = resolved;
  const estimator: Estimator<{ covarianceInflation: number }> = {
    settings: settingsOf(INNOVATION_TRACE_INFLATION, resolved),
    start: () => ({ covarianceInflation: resolved.covarianceInflation }),
    assumptions: ({ covarianceInflation }) => ({ tuning: { covarianceInflation, inflates } }),
    afterAnalysis(state, { forecast }, { batch, warn }): void {
      const { mean, variance } = forecastMoments(forecast, batch.operator), spread = sum(variance);
      if (!(spread > 0)) return warn("The forecast has no spread at the observations, so the inflation was kept.");
      const excess = sum(batch.values.map((value, i) => (value - mean[i]) ** 2)) -
        sum(batch.error.covariance.variances);
      const average = rate * excess / spread + (1 - rate) * state.covarianceInflation;
      if (average < floor) warn("The estimate of the inflation fell under its floor, and was raised to that.");
      state.covarianceInflation = Math.max(average, floor);
    },
    report: (state) => ({ ...state }),
  };
  return estimator;
}
