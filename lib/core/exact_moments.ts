/** Models that know the mean and covariance of their own forecast from a Gaussian start. */
import { InputError, shown } from "../errors.ts";
import type { Matrix } from "../math/matrix.ts";
import type { Interval, Model } from "./model.ts";

/** A Gaussian distribution. */
export interface Gaussian {
  /** Its mean. */
  mean: Float64Array;
  /** Its covariance. */
  covariance: Matrix;
}

/** The mean and covariance at the end of an interval, which may be empty, of a state that is Gaussian at its start. */
export type MomentForecast = (gaussian: Gaussian, interval: Interval) => Gaussian;

/** Keyed on `advance`, so that a wrapper that changes the steps or the noise does not inherit moments that no longer fit. */
const forecasts = new WeakMap<Model["advance"], MomentForecast>();

/**
 * The model, offering `forecast` as its exact moments.
 *
 * @example
 * ```ts
 * import { addToDiagonal, copyOf, stepModel, withExactMoments } from "@sextant/sextant";
 * const walk = stepModel({ size: 1, noiseStd: 1, step: (x) => x });
 * withExactMoments(walk, ({ mean, covariance }, { start, end }) => ({
 *   mean,
 *   covariance: addToDiagonal(copyOf(covariance), end - start),
 * }));
 * ```
 */
export function withExactMoments(model: Model, forecast: MomentForecast): Model {
  if (typeof forecast !== "function") {
    throw new InputError(`Cannot give a model exact moments: wanted a function, received ${shown(forecast)}.`);
  }
  const advance: Model["advance"] = (states, span, noise) => model.advance(states, span, noise);
  forecasts.set(advance, forecast);
  return { ...model, advance };
}

/**
 * The exact moments that a model offers, if it does.
 *
 * @example
 * ```ts
 * import { exactMomentsOf, identity, slowFastTriad } from "@sextant/sextant";
 * exactMomentsOf(slowFastTriad())!({ mean: Float64Array.of(1, 2, 0), covariance: identity(3) }, { start: 0, end: 5 });
 * ```
 */
export function exactMomentsOf(model: Model): MomentForecast | undefined {
  return forecasts.get(model.advance);
}
