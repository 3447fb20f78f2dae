/** A linear twin experiment as matrices, for the tests that need no run (Majda and Harlim 2012, chapters 2 and 3). */
import { InputError } from "../../lib/errors.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import { type Interval, type Model, stepsOf } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { nearlyEqual } from "../../lib/math/linear_stability.ts";
import { addToDiagonal, identity, type Matrix, matrix, transpose } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { Random } from "../../lib/math/random.ts";
import type { Network, Sensors } from "../../lib/run/network.ts";
import { checkModel } from "../../lib/run/twin.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { kalmanUpdate } from "./gaussian_update.ts";
import { kalmanForecast } from "./kalman.ts";

/** A linear model and a fixed linear network, as `twin` takes them. */
export interface OfflineProblem {
  /** The model that the filter assumes. */
  readonly model: Model;
  /** The model of the truth, if it differs. */
  readonly truth?: Model;
  /** What is observed, and how often. */
  readonly observations: Network;
}

/** The step from one batch to the next, less any forcing. */
export interface Transition {
  step: Matrix;
  noise: Matrix;
}

/** A checked problem. */
export interface OfflineSystem {
  model: Model;
  truth: Model;
  sensors: Sensors;
  /** The observation operator. */
  h: Matrix;
  intervalOf(cycle: number): Interval;
  refuse(cause: string): InputError;
}

/** Checks a problem, and refuses it in the words "Cannot `attempt`". */
export function offlineSystem({ model, truth = model, observations }: OfflineProblem, attempt: string): OfflineSystem {
  const refuse = (cause: string) => new InputError(`Cannot ${attempt}: ${cause}.`);
  for (const each of [model, truth]) {
    checkModel(each);
    if (each.linear && !each.bounds && (!each.noise || each.noise.covariance)) continue;
    throw refuse(`${each.settings.name} must be linear, unbounded, and additive in its noise`);
  }
  if (truth.size !== model.size) throw refuse(`the truth has ${truth.size} variables, and the model ${model.size}`);
  if (typeof observations?.sensors !== "function") throw refuse('make "observations" with observe()');
  requireMemory(24 * model.size ** 2, attempt);
  const sensorsAt = observations.sensors(model), random = new Random(0), sensors = sensorsAt(0, random);
  if (sensorsAt(1, random) !== sensors || sensors.truthOperator || !sensors.operator.linear) {
    throw refuse("the observations must be linear, and the same in every batch and for truth and model");
  }
  const length = observations.everySteps * model.dt, h = sensors.operator.jacobian(new Float64Array(model.size));
  if (h.columns !== model.size) throw refuse(`the operator reads ${h.columns} variables, of ${model.size}`);
  const intervalOf = (cycle: number) => ({ start: cycle * length, end: (cycle + 1) * length });
  return { model, truth, sensors, h, intervalOf, refuse };
}

/** What a linear model does across an interval. */
export function transitionOf(model: Model, interval: Interval): Transition {
  const { size } = model, mean = new Float64Array(size), step = identity(size), { tangent } = derivativesOf(model);
  for (const { time, dt } of stepsOf(model, interval)) tangent(mean, step, time, dt);
  return { step, noise: kalmanForecast({ mean, covariance: matrix(size, size) }, model, interval).covariance };
}

/** The transition of the first cycle, after a check that the second has the same. */
export function steadyTransition(model: Model, { intervalOf, refuse }: OfflineSystem): Transition {
  const [first, second] = [0, 1].map((cycle) => transitionOf(model, intervalOf(cycle)));
  if (nearlyEqual(first.step, second.step, 1e-8)) return first;
  throw refuse(`the step of ${model.settings.name} changes with time`);
}

/** What an analysis does with a forecast covariance: the new covariance, the gain K, and I - K H. */
export interface Correction {
  covariance: Matrix;
  gain: Matrix;
  keep: Matrix;
}

/** The Kalman filter's analysis of a forecast covariance. */
export function correctionOf(forecast: Matrix, { sensors: { operator, assumedError }, h }: OfflineSystem): Correction {
  const batch: Batch = { time: 0, values: new Float64Array(operator.size), operator, error: assumedError };
  const { covariance } = kalmanUpdate({ mean: new Float64Array(forecast.rows), covariance: forecast }, batch);
  // The gain is the analysis covariance times Hᵀ R⁻¹.
  const whitener = assumedError.covariance.whiten(identity(operator.size));
  const gain = multiply(multiply(covariance, transpose(multiply(whitener, h))), whitener);
  return { covariance, gain, keep: addToDiagonal(multiply(gain, h, { factor: -1 }), 1) };
}
