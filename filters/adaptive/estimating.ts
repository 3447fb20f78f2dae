/**
 * The wrapper that runs an estimator of Q or R around any filter. The filter is not changed: each cycle it is handed
 * a model and a batch that carry the current estimate. An estimator that wants the forecast before its noise doubles
 * the forecast, except that members are not stepped twice through a window of one step with the model's own parameters.
 */
import type { Covariance } from "../../lib/core/covariance.ts";
import { gaussianErrors } from "../../lib/core/error_laws.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { withNoise } from "../../lib/core/model_noise.ts";
import { resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError, NumericalError, shown } from "../../lib/errors.ts";
import { mean } from "../../lib/math/vector.ts";
import { checkFilter } from "../../lib/run/cycle.ts";
import type { AssumingCycle, CycleEstimates, ErrorAssumptions, Estimator } from "./estimator.ts";
import { noiselessForecast, remembering, type Sample } from "./noiseless.ts";
import { retuned } from "./retuning.ts";

/** The declaration of {@linkcode estimating}. */
export const ESTIMATING = {
  kind: "filter",
  name: "estimating",
  summary: "Runs another filter with model or observation error covariances that an estimator learns on the way.",
  create: estimating,
  options: {
    filter: { type: "part", of: "filter", required: true, about: "It is the filter that uses the estimate." },
    estimator: { type: "part", of: "estimator", required: true, about: "It learns the covariances." },
  },
} as const;

interface State {
  filter: unknown;
  estimator: unknown;
  /** This cycle's forecasts, until its analysis. */
  forecasts?: Omit<CycleEstimates, "analysis">;
  /** The last analysis, where the noiseless forecast is made from it. */
  previous?: Sample;
}

function requireUsable(covariance: Covariance, size: number, what: string): void {
  if (covariance.size !== size) {
    throw new InputError(`Cannot use the estimate of ${what}: wanted ${size} variables, received ${covariance.size}.`);
  }
  const bad = covariance.variances.find((variance) => !(variance >= 0 && variance < Infinity));
  if (bad !== undefined) throw new NumericalError(`The estimate of ${what} has the variance ${bad}.`);
}

/** The cycle with the estimated covariances in place of the given ones. */
function assuming(cycle: Cycle, { modelNoise, observationError }: ErrorAssumptions, name: string): Cycle {
  let { model, batch } = cycle;
  if (modelNoise) {
    requireUsable(modelNoise, model.size, "the model noise");
    if (model.noise && !model.noise.covariance) {
      throw new InputError(`Cannot run ${name}: the noise of ${model.settings.name} is not additive.`);
    }
    model = withNoise(model, modelNoise);
  }
  if (observationError && batch.values.length > 0) {
    requireUsable(observationError, batch.values.length, "the observation errors");
    if (!observationError.invertible) throw new NumericalError("The estimate of the observation errors is singular.");
    if (batch.error.name !== "gaussian") {
      throw new InputError(`Cannot run ${name}: it estimates Gaussian errors, and these are ${batch.error.name}.`);
    }
    batch = { ...batch, error: gaussianErrors(observationError) };
  }
  return { ...cycle, model, batch };
}

/**
 * A filter that learns its error covariances. The result's `last` holds the estimator's report, and its diagnostics
 * hold `modelNoiseStd` or `observationErrorStd`, the root of the mean estimated variance.
 *
 * @example
 * ```ts
 * import { estimating, etkf, innovationNoise, lorenz96, observe, twin } from "@sextant/sextant";
 * const truth = lorenz96({ noiseStd: 0.5 }), observations = observe({ errorStd: 0.5 });
 * const estimator = innovationNoise({ initialStd: 0.3, structure: "diagonal", rate: 0.01 });
 * const result = twin({ model: lorenz96(), truth, observations, cycles: 300 })
 *   .run(estimating({ filter: etkf({ members: 60 }), estimator }));
 * result.last.modelNoiseCovariance; // the rows of the estimate of Q
 * ```
 */
export function estimating(options: { filter: Filter; estimator: Estimator }): Filter {
  const resolved = resolveOptions(ESTIMATING, options), { filter, estimator } = options;
  checkFilter(filter);
  if ((["start", "assumptions", "report"] as const).some((method) => typeof estimator?.[method] !== "function")) {
    throw new InputError(`Cannot set up estimating: ${shown(estimator)} is no estimator, such as innovationNoise().`);
  }
  const { name } = estimator.settings, wantsNoiseless = estimator.needsNoiseless || estimator.beforeNoise;

  function current(state: State, given: Cycle): { inner: Filter; cycle: AssumingCycle } {
    const assumptions = estimator.assumptions(state.estimator, given.batch);
    const { tuning, alternatives } = assumptions, inner = assumptions.filter ?? filter;
    const cycle = assuming(given, assumptions, name);
    return {
      inner: tuning ? retuned(inner, tuning, name) : inner,
      cycle: alternatives ? { ...cycle, alternatives } : cycle,
    };
  }

  function hookCycle(state: State, given: Cycle, hook: string): Cycle {
    return { ...current(state, given).cycle, random: given.random.fork("estimator", name, hook) };
  }

  function rehearse(state: State, given: Cycle): CycleEstimates["noiseless"] {
    const { inner, cycle } = current(state, given);
    const noiseless = noiselessForecast(inner, state.filter, state.previous, cycle);
    if (!noiseless) return undefined;
    if (!noiseless.members && !noiseless.covariance) {
      throw new InputError(`Cannot run ${name} around ${filter.settings.name}: it has no members and no covariance.`);
    }
    // A forecast that blew up is left to the loop, which names the cause.
    if (!noiseless.variance.every(Number.isFinite)) return undefined;
    estimator.beforeNoise?.(state.estimator, noiseless, hookCycle(state, given, "noise"));
    return noiseless;
  }

  function report(state: State, cycle: Cycle): void {
    const { modelNoise, observationError } = estimator.assumptions(state.estimator, cycle.batch);
    if (modelNoise) cycle.record("modelNoiseStd", Math.sqrt(mean(modelNoise.variances)));
    if (observationError?.size) cycle.record("observationErrorStd", Math.sqrt(mean(observationError.variances)));
    for (const [key, value] of Object.entries(estimator.report(state.estimator))) cycle.record(key, value);
  }

  const wrapper: Filter<State> = {
    settings: settingsOf(ESTIMATING, resolved),
    looksAhead: filter.looksAhead || estimator.beforeNoise !== undefined,
    start(start): State {
      const state = estimator.start({ ...start, random: start.random.fork("estimator", name) }, filter);
      const { modelNoise, tuning } = estimator.assumptions(state);
      const model = modelNoise ? withNoise(start.model, modelNoise) : start.model;
      return { estimator: state, filter: (tuning ? retuned(filter, tuning, name) : filter).start({ ...start, model }) };
    },
    forecast(state, given): Estimate {
      const rehearses = wantsNoiseless && given.batch.values.length > 0;
      const shared = rehearses ? { ...given, model: remembering(given.model) } : given;
      const noiseless = rehearses ? rehearse(state, shared) : undefined;
      const { inner, cycle } = current(state, shared), forecast = inner.forecast(state.filter, cycle);
      state.forecasts = { noiseless, forecast: { ...forecast, assumedError: undefined } };
      return { assumedError: cycle.batch.error, ...forecast };
    },
    analyze(state, given): Estimate {
      const forecasts = state.forecasts!, informed = given.batch.values.length > 0;
      state.forecasts = undefined;
      if (informed) estimator.beforeAnalysis?.(state.estimator, forecasts, hookCycle(state, given, "before"));
      const { inner, cycle } = current(state, given), analysis = inner.analyze(state.filter, cycle);
      if (informed) {
        estimator.afterAnalysis?.(state.estimator, { ...forecasts, analysis }, hookCycle(state, given, "after"));
      }
      if (wantsNoiseless && filter.looksAhead) {
        if (!analysis.members) {
          throw new InputError(`Cannot run ${name} around ${filter.settings.name}: it has no members.`);
        }
        state.previous = { members: analysis.members, weights: analysis.weights };
      }
      report(state, given);
      return analysis;
    },
  };
  return wrapper;
}
