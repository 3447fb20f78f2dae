/**
 * The Kalman filter (Kalman 1960) and its extension to nonlinear models and observations (Jazwinski 1970), which
 * linearises each model step and each operator about the current mean.
 */
import { InputError } from "../../lib/errors.ts";
import { addCovariance } from "../../lib/core/covariance.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import type { Gaussian } from "../../lib/core/exact_moments.ts";
import type { Filter } from "../../lib/core/filter.ts";
import { type Interval, type Model, stepsOf } from "../../lib/core/model.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import { addScaled, addToDiagonal, asColumn, copyOf, scale, transpose } from "../../lib/math/matrix.ts";
import { gaussianEstimate, gaussianFilter } from "./gaussian_filter.ts";

/** The declaration of {@linkcode kalman}. */
export const KALMAN = {
  kind: "filter",
  name: "kalman",
  summary: "The exact filter for a linear model and linear observations with Gaussian errors.",
  reference: "Kalman (1960)",
  create: kalman,
  options: {},
} as const;

/** The declaration of {@linkcode ekf}. */
export const EKF = {
  kind: "filter",
  name: "ekf",
  summary: "The extended Kalman filter. A model with no tangent is linearised by finite differences.",
  reference: "Jazwinski (1970)",
  create: ekf,
  options: {
    inflation: {
      type: "number",
      positive: true,
      default: 1,
      about: "The factor on the forecast's standard deviations before each analysis.",
    },
    randomInflation: {
      type: "number",
      min: 0,
      about: "After each analysis, every variance gains its own uniform draw from 0 to this, as in Yang et al. (2006).",
    },
  },
} as const;

/** Carries a Gaussian across an interval, linearising each step about the mean and adding the model's noise. */
export function kalmanForecast(gaussian: Gaussian, model: Model, interval: Interval): Gaussian {
  const { tangent } = derivativesOf(model), mean = gaussian.mean.slice(), noise = model.noise?.covariance;
  let covariance = copyOf(gaussian.covariance);
  for (const span of stepsOf(model, interval)) {
    tangent(mean, covariance, span.time, span.dt);
    tangent(mean, covariance = transpose(covariance), span.time, span.dt);
    scale(addScaled(covariance, transpose(covariance)), 1 / 2);
    if (noise) addCovariance(covariance, noise, span.dt / model.dt);
    model.advance(asColumn(mean), span);
  }
  return { mean, covariance };
}

function linearisingFilter(settings: Settings, exact: boolean, inflation: number): Filter<Gaussian> {
  const refuse = (cause: string) => new InputError(`Cannot run ${settings.name}: ${cause}.`);
  return gaussianFilter(settings, {
    check(model): void {
      if (exact && !model.linear) {
        throw refuse(`the model ${model.settings.name} is not linear. Use ekf or an ensemble filter`);
      }
      if (model.noise && !model.noise.covariance) throw refuse(`the noise of ${model.settings.name} is not additive`);
    },
    forecast: (gaussian, cycle) => kalmanForecast(gaussian, cycle.model, cycle),
    inflation,
    linearOnly: exact,
  });
}

/** The filter with a uniform draw from 0 to `most` added to each variance after each analysis. */
function withRandomInflation(filter: Filter<Gaussian>, most: number): Filter<Gaussian> {
  return {
    ...filter,
    analyze(state, cycle) {
      const estimate = filter.analyze(state, cycle);
      if (cycle.batch.values.length === 0) return estimate;
      state.covariance = addToDiagonal(copyOf(state.covariance), state.mean.map(() => most * cycle.random.uniform()));
      return gaussianEstimate(state, estimate.logLikelihood);
    },
  };
}

/**
 * The Kalman filter.
 *
 * @example
 * ```ts
 * import { kalman, linear, observe, twin } from "@sextant/sextant";
 * const model = linear({ matrix: [[0.9]], noiseStd: 1 });
 * twin({ model, observations: observe({ errorStd: 1 }), cycles: 100 }).run(kalman());
 * ```
 */
export function kalman(options: Options<typeof KALMAN> = {}): Filter<Gaussian> {
  return linearisingFilter(settingsOf(KALMAN, resolveOptions(KALMAN, options)), true, 1);
}

/** The extended Kalman filter. */
export function ekf(options: Options<typeof EKF> = {}): Filter<Gaussian> {
  const resolved = resolveOptions(EKF, options);
  const filter = linearisingFilter(settingsOf(EKF, resolved), false, resolved.inflation);
  return resolved.randomInflation ? withRandomInflation(filter, resolved.randomInflation) : filter;
}
