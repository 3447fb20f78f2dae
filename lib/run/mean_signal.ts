/**
 * The off-line test of mean model error (Majda and Harlim 2012, section 10.5). The signal is the truth's exact mean,
 * and the data are the means of its observations, so nothing is random.
 */
import { InputError } from "../errors.ts";
import { exactMomentsOf } from "../core/exact_moments.ts";
import { resolveOptions, settingsOf } from "../core/options.ts";
import { priorOf, type PriorOptions } from "../core/prior.ts";
import type { Model } from "../core/model.ts";
import { asColumn, copyOf, requireLength } from "../math/matrix.ts";
import { Random } from "../math/random.ts";
import type { Observed } from "./cycle.ts";
import { type Experiment, experimentOf } from "./experiment.ts";
import type { Network } from "./network.ts";
import type { TwinResult } from "./result.ts";
import { checkModel, TWIN } from "./twin.ts";

const MEAN_SIGNAL = {
  name: "mean signal",
  options: {
    model: TWIN.options.model,
    truth: { type: "part", of: "model", required: true, about: "It is the model whose exact mean is the signal." },
    observations: TWIN.options.observations,
    initial: {
      type: "data",
      required: true,
      about: "It is the distribution of the truth, and the filter's, at time 0.",
    },
    cycles: TWIN.options.cycles,
  },
} as const;

/** The options of {@linkcode meanSignalTwin}. */
export interface MeanSignalOptions {
  /** The model that the filter assumes. */
  model: Model;
  /** The model whose mean is the signal. It must offer exact moments, of the same variables. */
  truth: Model;
  /** What is observed, which must be linear. The filter assumes its errors, and none are added. */
  observations: Network;
  /** The Gaussian of the truth, and the filter's, at time 0. */
  initial: PriorOptions;
  /** The number of analyses. */
  cycles: number;
}

/**
 * An experiment whose truth is the exact mean of a model. A linear filter's error in it is its bias over all paths.
 *
 * @example
 * ```ts
 * import { meanSignalTwin, momentKalman, slowFastTriad, triadObservations } from "@sextant/sextant";
 * meanSignalTwin({
 *   model: slowFastTriad({ coupling: 0 }),
 *   truth: slowFastTriad(),
 *   observations: triadObservations({ type: 1, errorStd: Math.sqrt(2) }),
 *   initial: { mean: [1, 2, 0], std: 0.3 },
 *   cycles: 300,
 * }).run(momentKalman()).rmse;
 * ```
 */
export function meanSignalTwin(options: MeanSignalOptions): Experiment<TwinResult> {
  const resolved = resolveOptions(MEAN_SIGNAL, options), { model, truth, observations, cycles } = resolved;
  const refuse = (cause: string) => new InputError(`Cannot set up mean signal: ${cause}.`);
  checkModel(model);
  checkModel(truth);
  const forecast = exactMomentsOf(truth);
  if (!forecast) throw refuse(`the truth ${truth.settings.name} offers no exact moments`);
  if (typeof observations?.sensors !== "function") throw refuse('make "observations" with observe()');
  const prior = priorOf(options.initial, model.size), covariance = prior.covariance().dense();
  requireLength(prior.mean, truth.size, "start the truth from the model's variables");
  const sensorsAt = observations.sensors(model), seed = 1;

  function* observed(): Generator<Observed> {
    const layouts = new Random(seed).fork("network");
    for (let k = 0; k < cycles; k++) {
      // Each mean comes from time 0 in one forecast, since the state is Gaussian only then.
      const time = (k + 1) * observations.everySteps * model.dt;
      const { mean } = forecast!({ mean: prior.mean.slice(), covariance: copyOf(covariance) }, { start: 0, end: time });
      const { operator, truthOperator = operator, assumedError: error, places } = sensorsAt(k, layouts);
      if (!truthOperator.linear) throw refuse("the observation operator is not linear");
      const values = truthOperator.apply(asColumn(mean)).data;
      yield { batch: { time, values, operator, error, places }, truth: mean.slice() };
    }
  }

  const { name: _, ...settings } = settingsOf(MEAN_SIGNAL, resolved);
  return experimentOf({
    model,
    prior,
    startTime: 0,
    seed,
    window: 1,
    observed,
    cycles,
    burnIn: 0,
    hasTruth: true,
    settings,
  });
}
