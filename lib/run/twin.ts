/** Twin experiments: a simulated truth, observed with simulated errors. */
import { InputError, NumericalError, shown } from "../errors.ts";
import { integrate, type Model, spansOf } from "../core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../core/options.ts";
import { priorOf, type PriorOptions } from "../core/prior.ts";
import { duplicate, pooled } from "../math/allocation.ts";
import { asColumn, requireLength } from "../math/matrix.ts";
import { Random } from "../math/random.ts";
import { broadcast, firstNonFinite } from "../math/vector.ts";
import type { Observed } from "./cycle.ts";
import { EXPERIMENT, type Experiment, experimentOf, type ExperimentOptions } from "./experiment.ts";
import type { Network } from "./network.ts";
import type { TwinResult } from "./result.ts";

/** The options of {@linkcode twin}. */
export const TWIN = {
  name: "twin",
  options: {
    model: { type: "part", of: "model", required: true, about: "It is the model that the filter assumes." },
    truth: {
      type: "part",
      of: "model",
      about: "The model of the truth, if it differs. In a file, it is merged over model.",
    },
    project: {
      type: "function",
      about: "From code, maps the truth's state to the model's. By default a larger truth gives its first variables.",
    },
    observations: { type: "data", required: true, about: "It says what is observed." },
    cycles: { type: "integer", min: 1, required: true, about: "It is the number of analyses." },
    initialStd: {
      type: "numbers",
      min: 0,
      about: "The members start at the truth plus noise of this standard deviation; 1 by default.",
    },
    initial: { type: "data", about: "Any other initial distribution: mean with std or covariance, or members." },
    truthStart: { type: "numbers", about: "The truth's first state. By default it is spun up onto the attractor." },
    truthSeed: { type: "integer", about: "A seed for the truth alone, to repeat an experiment on one truth." },
    ...EXPERIMENT.options,
  },
} as const;

/** The options of {@linkcode twin}. */
export type TwinOptions = Options<typeof TWIN> & ExperimentOptions & {
  model: Model;
  truth?: Model;
  project?: (truth: Float64Array) => Float64Array;
  observations: Network;
  initial?: PriorOptions;
};

/** Refuses what is not a model. */
export function checkModel(model: Model): void {
  if (typeof model?.advance === "function" && model.size >= 1 && model.dt > 0 && model.settings) return;
  throw new InputError(
    `Cannot use ${shown(model)} as a model: it needs settings, size, dt and advance. See stepModel.`,
  );
}

/** A truth that breaks down is a fault of the experiment, whatever the filter. */
function guarded(truth: Model, when: string | number, simulate: () => Float64Array): Float64Array {
  let cause: string;
  try {
    const state = simulate(), bad = firstNonFinite(state);
    if (bad < 0) return state;
    cause = `The model ${truth.settings.name} gave ${state[bad]}; a shorter "dt" than ${truth.dt} may help.`;
  } catch (error) {
    if (!(error instanceof NumericalError)) throw error;
    cause = error.message;
  }
  throw new InputError(
    `Cannot simulate the truth ${typeof when === "number" ? `up to time ${+when.toPrecision(12)}` : when}. ${cause}`,
  );
}

function firstState(truth: Model, given: TwinOptions["truthStart"], random: Random): Float64Array {
  if (given !== undefined) return broadcast(given, truth.size, 'use "truthStart"');
  if (truth.spinUp) return guarded(truth, "in its spin-up", () => truth.spinUp!(random));
  throw new InputError(
    `Cannot start the truth: give "truthStart", or give the model ${truth.settings.name} a "start".`,
  );
}

/**
 * A twin experiment. The truth and its observations depend on the seed alone, never on the filter.
 *
 * @example
 * ```ts
 * import { etkf, lorenz96, observe, twin } from "@sextant/sextant";
 * const experiment = twin({ model: lorenz96(), observations: observe({ errorStd: 1 }), cycles: 200, burnIn: 50 });
 * experiment.run(etkf({ members: 30, inflation: 1.02 })).rmse.analysis; // about 0.2
 * ```
 */
export function twin(options: TwinOptions): Experiment<TwinResult> {
  const resolved = resolveOptions(TWIN, options),
    { model, truth = model, observations, cycles, seed, window } = resolved;
  checkModel(model), checkModel(truth);
  if (typeof observations?.sensors !== "function") {
    throw new InputError('Cannot set up twin: make "observations" with observe().');
  }
  if (options.initial && options.initialStd !== undefined) {
    throw new InputError('Cannot use both "initial" and "initialStd".');
  }
  const project = (state: Float64Array) =>
    options.project
      ? options.project(state.slice())
      : duplicate(truth.size > model.size ? state.subarray(0, model.size) : state);
  const truthStreams = new Random(options.truthSeed ?? seed).fork("truth"),
    interval = observations.everySteps * model.dt;
  spansOf(truth, { start: 0, end: interval });
  const sensorsAt = observations.sensors(model),
    first = firstState(truth, options.truthStart, truthStreams.fork("spin-up"));
  requireLength(project(first), model.size, "map the truth to the model's variables");
  const initialStd = options.initial ? undefined : options.initialStd ?? 1;

  function* observed(): Generator<Observed> {
    const state = first.slice(), forcing = truthStreams.fork("noise");
    const errors = new Random(seed).fork("observation errors"), layouts = new Random(seed).fork("network");
    for (let k = 0; k < cycles * window; k++) {
      const time = (k + 1) * interval;
      guarded(truth, time, () => integrate(truth, state, { start: k * interval, end: time }, forcing));
      const { operator, truthOperator, error, assumedError, places } = sensorsAt(k, layouts),
        seen = project(state);
      const values = (truthOperator ? truthOperator.apply(asColumn(state)) : operator.apply(asColumn(seen))).data;
      const bad = firstNonFinite(values), noise = pooled(() => error?.sample(1, errors).data);
      if (bad >= 0) throw new InputError(`Cannot observe the truth at time ${time}: the operator gave ${values[bad]}.`);
      if (noise) requireLength(noise, values.length, "add observation errors");
      for (let i = 0; noise && i < noise.length; i++) values[i] += noise[i];
      yield { batch: { time, values, operator, error: assumedError, places }, truth: seen };
    }
  }

  const { name: _, ...settings } = settingsOf(TWIN, { ...resolved, initialStd });
  const prior = priorOf(options.initial ?? { mean: project(first), std: initialStd }, model.size);
  const { burnIn, rejectBeyond } = resolved;
  return experimentOf({
    model,
    prior,
    startTime: 0,
    seed,
    window,
    rejectBeyond,
    observed,
    cycles,
    burnIn,
    hasTruth: true,
    settings,
  });
}
