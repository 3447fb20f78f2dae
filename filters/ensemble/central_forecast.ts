/**
 * The central forecast of Evensen (1994): one more state beside an ensemble, which starts at the best guess, runs
 * without noise, and is updated with the ensemble's gain. It takes no part in the statistics. Unlike the ensemble mean,
 * it is a solution of the model between analyses.
 *
 * No gain is formed. A Kalman analysis is affine in the observed values, so shifting them by the central innovation
 * shifts the analysis mean by the gain times that innovation, whatever the localization or square root. The analysis
 * is repeated with the shift both ways, which also shows whether it is affine; so it costs four times as much.
 */
import { moments } from "../../lib/core/ensemble.ts";
import type { Analysis, Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds, integrate } from "../../lib/core/model.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { asColumn, temporaryCopy } from "../../lib/math/matrix.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import type { EnsembleFilter, EnsembleState } from "./ensemble_filter.ts";

/** The declaration of {@linkcode centralForecast}. */
export const CENTRAL_FORECAST = {
  kind: "filter",
  name: "central-forecast",
  summary: "An ensemble Kalman filter whose estimate is one noise-free run that takes the ensemble's gain.",
  reference: "Evensen (1994)",
  create: centralForecast,
  options: {
    filter: {
      type: "part",
      of: "filter",
      required: true,
      about: "It is the ensemble Kalman filter that gives the gain. Its inflation must not adapt.",
    },
  },
} as const;

/** What rounding and iterative solvers may leave of a second difference, as a share of the prior spread and the change. */
const SLACK = 1e-4;

function refusal(name: string, cause: string): InputError {
  return new InputError(
    `Cannot carry a central forecast beside ${name}: ${cause}. Use an ensemble Kalman filter, such as enkf or letkf, ` +
      "with a fixed inflation.",
  );
}

/** The analysis mean for other observed values, with the draws that the true analysis will take. It changes nothing. */
function trialMean(analysis: Analysis, state: EnsembleState, cycle: Cycle, values: Float64Array): Float64Array {
  const quiet = { wantsLikelihood: false, record(): void {}, warn(): void {} };
  const context = { ...cycle, ...quiet, batch: { ...cycle.batch, values }, random: cycle.random.clone() };
  return scoped(() => {
    const members = temporaryCopy(state.members);
    analysis.update(members, cycle.model, context, structuredClone(state.carried));
    return moments(members).mean;
  });
}

/** The ensemble's gain times an innovation. */
function gainTimes(filter: EnsembleFilter, state: EnsembleState, cycle: Cycle, innovation: Float64Array): Float64Array {
  const [below, middle, above] = [-1, 0, 1].map((sign) =>
    trialMean(filter.analysis, state, cycle, cycle.batch.values.map((value, k) => value + sign * innovation[k]))
  );
  const { variance } = moments(state.members);
  return middle.map((mean, i) => {
    const change = (above[i] - below[i]) / 2, bend = Math.abs(above[i] + below[i] - 2 * mean);
    if (bend > SLACK * (Math.sqrt(variance[i]) + Math.abs(change)) + 1e-12 * Math.abs(mean)) {
      throw refusal(filter.settings.name, "its analysis is not linear in the observations, so it has no gain");
    }
    return change;
  });
}

/**
 * Reports the central forecast as the estimate's `mean`. The variance and the members are the inner filter's own, and
 * the same as without it.
 *
 * @example
 * ```ts
 * import { centralForecast, enkf, lorenz63, observe, twin } from "@sextant/sextant";
 * const experiment = twin({ model: lorenz63(), observations: observe({ errorStd: 1 }), cycles: 100 });
 * experiment.run(centralForecast({ filter: enkf({ members: 30, perturbations: "none" }) }));
 * ```
 */
export function centralForecast(
  options: Options<typeof CENTRAL_FORECAST> & { filter: EnsembleFilter },
): Filter<EnsembleState & { central: Float64Array }> {
  const resolved = resolveOptions(CENTRAL_FORECAST, options), { filter } = options;
  const name = filter.settings?.name ?? "this filter";
  if (!filter.analysis || filter.asynchronous) throw refusal(name, "it is not an analysis after the ordinary forecast");
  if (typeof filter.settings.inflation === "object") throw refusal(name, "its gain depends on the observed values");

  return {
    settings: settingsOf(CENTRAL_FORECAST, resolved),
    start(start): EnsembleState & { central: Float64Array } {
      const state = filter.start(start);
      if (!("members" in state && "carried" in state)) throw refusal(name, "its state is not a plain ensemble");
      return { ...state, central: applyBounds(asColumn(start.prior.mean.slice()), start.model.bounds).data };
    },
    forecast(state, cycle): Estimate {
      state.central = integrate(cycle.model, state.central.slice(), cycle);
      return { ...filter.forecast(state, cycle), mean: state.central };
    },
    analyze(state, cycle): Estimate {
      if (cycle.batch.values.length > 0) {
        const change = gainTimes(filter, state, cycle, residualsOf(asColumn(state.central), cycle.batch).data);
        const moved = state.central.map((value, i) => value + change[i]);
        state.central = applyBounds(asColumn(moved), cycle.model.bounds).data;
      }
      return { ...filter.analyze(state, cycle), mean: state.central };
    },
  };
}
