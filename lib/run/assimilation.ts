/** Experiments on given observations, which need no truth. */
import { InputError } from "../errors.ts";
import { type Model, spansOf } from "../core/model.ts";
import { type Batch, checkBatch } from "../core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../core/options.ts";
import { priorOf, type PriorOptions } from "../core/prior.ts";
import { requireLength } from "../math/matrix.ts";
import { EXPERIMENT, type Experiment, experimentOf, type ExperimentOptions } from "./experiment.ts";
import type { ObservationCounts } from "./result.ts";
import { checkModel } from "./twin.ts";

/** Batches that were read from somewhere, with an account of the reading. */
export interface ObservationRecord {
  /** The batches, in order of time. */
  readonly batches: readonly Batch[];
  /** Where they came from, for the result's settings. */
  readonly settings?: object;
  /** The observations that were dropped on the way. */
  readonly skipped?: ObservationCounts;
}

/** The options of {@linkcode assimilation}. */
export const ASSIMILATION = {
  name: "assimilation",
  options: {
    model: { type: "part", of: "model", required: true, about: "It is the model that the filter assumes." },
    observations: { type: "data", required: true, about: "It holds the observations." },
    initial: {
      type: "data",
      required: true,
      about: "It is the initial distribution, which holds at its time or else at the first observation's.",
    },
    truths: { type: "data", about: "From code, the true state at each batch's time, if that is known." },
    ...EXPERIMENT.options,
  },
} as const;

/** The options of {@linkcode assimilation}. */
export type AssimilationOptions = Options<typeof ASSIMILATION> & ExperimentOptions & {
  model: Model;
  observations: readonly Batch[] | ObservationRecord;
  initial: PriorOptions & { time?: number };
  truths?: readonly Float64Array[];
};

/**
 * An experiment on given observations. Every time is checked against the model's steps before anything runs.
 *
 * @example
 * ```ts
 * import { assimilation, diagonalCovariance, gaussianErrors, kalman, linear, selectionOperator } from "@sextant/sextant";
 * const gauge = { operator: selectionOperator([0]), error: gaussianErrors(diagonalCovariance(0.5)) };
 * const observations = [1.2, 0.7, 1.1].map((value, time) => ({ time, values: Float64Array.of(value), ...gauge }));
 * const model = linear({ matrix: [[1]], noiseStd: 0.1 });
 * assimilation({ model, observations, initial: { mean: 0, std: 2 } }).run(kalman()).final;
 * ```
 */
export function assimilation(options: AssimilationOptions): Experiment {
  const resolved = resolveOptions(ASSIMILATION, options),
    { model, truths, seed, window, rejectBeyond, burnIn } = resolved;
  const source =
    (Array.isArray(options.observations)
      ? { batches: options.observations }
      : options.observations) as ObservationRecord;
  const { batches, skipped } = source;
  checkModel(model);
  if (!batches?.length) throw new InputError("Cannot set up assimilation: there are no batches of observations.");
  if (truths && truths.length !== batches.length) {
    throw new InputError(
      `Cannot use "truths": wanted one for each of ${batches.length} batches, received ${truths.length}.`,
    );
  }
  const { time: startTime = batches[0].time, ...initial } = options.initial;
  batches.forEach((batch, k) => {
    const start = k ? batches[k - 1].time : startTime;
    checkBatch(batch);
    if (!(batch.time >= start)) {
      throw new InputError(
        `Cannot use the observations at time ${batch.time}: they are earlier than ${
          k ? "the batch before" : "the initial time"
        }, ${start}.`,
      );
    }
    spansOf(model, { start, end: batch.time });
    if (truths) requireLength(truths[k], model.size, `use the truth at time ${batch.time}`);
  });
  const observed = batches.map((batch, k) => ({ batch, truth: truths?.[k] }));
  const { name: _, ...settings } = settingsOf(ASSIMILATION, {
    ...resolved,
    observations: source.settings ?? { batches: batches.length },
    initial: { ...initial, time: startTime },
    truths: undefined,
  });
  return experimentOf({
    model,
    prior: priorOf(initial, model.size),
    startTime,
    seed,
    window,
    rejectBeyond,
    observed: () => observed,
    cycles: Math.ceil(batches.length / window),
    burnIn,
    hasTruth: truths !== undefined,
    settings,
    skipped,
  });
}
