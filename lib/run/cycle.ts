/** The one cycle loop. Scores, progress and checkpoints watch it from outside. */
import { InputError, NumericalError, shown } from "../errors.ts";
import type { Moments } from "../core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../core/filter.ts";
import { type Model, variableName } from "../core/model.ts";
import { type Batch, checkBatch, selectObservations } from "../core/observations.ts";
import type { Prior } from "../core/prior.ts";
import { pooledSparingly } from "../math/allocation.ts";
import { requireLength } from "../math/matrix.ts";
import { Random } from "../math/random.ts";
import { firstNonFinite, indicesUpTo } from "../math/vector.ts";
import { predictedMoments, withinLimit } from "../scores/innovations.ts";

/** A batch, with the true state at its time if that is known. */
export interface Observed {
  /** The observations. */
  readonly batch: Batch;
  /** The true state, in the variables of the filter's model. */
  readonly truth?: Float64Array;
}

/** Everything that a run needs but the filter. */
export interface Problem {
  /** The model that filters assume. */
  readonly model: Model;
  /** The initial distribution. */
  readonly prior: Prior;
  /** The time at which that holds. */
  readonly startTime: number;
  /** The seed of the filter's draws. */
  readonly seed: number;
  /** The number of batches in a cycle. More than 1 needs an asynchronous filter. */
  readonly window: number;
  /** Observations farther than this many standard deviations from the forecast are rejected. */
  readonly rejectBeyond?: number;
  /** The batches in order of time; the same ones at each call. */
  observed(): Iterable<Observed>;
}

/** One finished cycle. */
export interface Step extends Observed {
  /** Its number, from 0. */
  readonly index: number;
  /** The time at its end. */
  readonly time: number;
  /** The estimate before the observations, and before inflation. */
  readonly forecast: Estimate;
  /** The estimate after them. */
  readonly analysis: Estimate;
  /** What the forecast predicts of the observations in `batch`, which holds only those that were used. */
  readonly predicted: Moments;
  /** How many observations of the whole window were used, were missing, and failed the gross-error check. */
  readonly counts: { used: number; missing: number; rejected: number };
  /** What the filter recorded. */
  readonly diagnostics: Record<string, unknown>;
  /** What it warned of. */
  readonly warnings: string[];
  /** The filter's state itself, which the next cycle changes. */
  readonly state: unknown;
}

/** Where a run stands after a cycle. A {@linkcode Step} will do. */
export type Position = Pick<Step, "index" | "time" | "state">;

/** How to go through the cycles. */
export interface StepOptions {
  /** Another seed for the filter's draws. The truth and the observations stay the same. */
  seed?: number;
  /** Whether ensemble Kalman filters should work out the log-likelihood. */
  likelihood?: boolean;
  /** Go on after this position, which is left as it is. */
  after?: Position;
}

/** A run that broke down. Iterating over steps throws this; `run` turns it into the result's `diverged`. */
export class DivergenceError extends NumericalError {
  /** The cycle, from 1. */
  readonly cycle: number;
  /** The time at its end. */
  readonly time: number;
  /** What went wrong. */
  override readonly cause: string;

  /** Describes a breakdown. */
  constructor(cycle: number, time: number, cause: string) {
    super(`The run diverged in cycle ${cycle}, at time ${+time.toPrecision(12)}. ${cause}`);
    this.cycle = cycle, this.time = time, this.cause = cause;
  }
}

function requireFinite(estimate: Estimate, model: Model, stage: "forecast" | "analysis"): Estimate {
  for (const moment of ["mean", "variance"] as const) {
    const values = estimate?.[moment];
    if (values?.length !== model.size) requireLength(values, model.size, `use the ${moment} of the filter's ${stage}`);
    const bad = firstNonFinite(values);
    if (bad < 0) continue;
    const hint = stage === "forecast"
      ? ` The model ${model.settings.name} blew up; a shorter dt or less inflation may help.`
      : "";
    throw new NumericalError(`The ${stage} ${moment} of ${variableName(model, bad)} is ${values[bad]}.${hint}`);
  }
  return estimate;
}

/** The batch with only the observations that pass. */
function keeping(batch: Batch, passes: (index: number) => boolean): Batch {
  const kept = indicesUpTo(batch.values.length).filter(passes);
  return kept.length === batch.values.length ? batch : selectObservations(batch, kept);
}

function withoutMissing(batch: Batch, counts: Step["counts"]): Batch {
  const { time, values } = batch, complete = firstNonFinite(values) < 0;
  if (!complete && values.some((value) => Math.abs(value) === Infinity)) {
    throw new InputError(`Cannot use the observations at time ${time}: one is infinite. Mark a missing one with NaN.`);
  }
  const present = complete ? batch : keeping(batch, (k) => !Number.isNaN(values[k]));
  counts.used += present.values.length;
  counts.missing += values.length - present.values.length;
  return present;
}

/** The observations that pass the gross-error check: as they were `given`, and with the errors that the filter assumes. */
function screened(
  given: Batch,
  forecast: Estimate,
  limit?: number,
): { given: Batch; batch: Batch; predicted: Moments } {
  const batch = forecast.assumedError ? { ...given, error: forecast.assumedError } : given;
  const predicted = predictedMoments(forecast, batch.operator);
  if (!limit) return { given, batch, predicted };
  const passes = withinLimit(batch, predicted, limit), kept = keeping(batch, passes);
  return { given: keeping(given, passes), batch: kept, predicted: predictedMoments(forecast, kept.operator) };
}

function* windows(problem: Problem): Generator<Observed[]> {
  let window: Observed[] = [], previous = problem.startTime;
  for (const observed of problem.observed()) {
    const { time } = observed.batch;
    checkBatch(observed.batch);
    if (time < previous) {
      throw new InputError(`Cannot use the observations at time ${time}: the run has reached ${previous}.`);
    }
    previous = time;
    if (window.push(observed) < problem.window) continue;
    yield window;
    window = [];
  }
  if (window.length) yield window;
}

function* loop(
  problem: Problem,
  filter: Filter,
  from: Position,
  streams: Random,
  wantsLikelihood: boolean,
): Generator<Step> {
  const { model, rejectBeyond } = problem, { state } = from;
  let index = -1, start = from.time;
  for (const window of windows(problem)) {
    if (++index <= from.index) continue;
    const counts = { used: 0, missing: 0, rejected: 0 }, diagnostics: Step["diagnostics"] = {}, warnings: string[] = [];
    const earlier = window.map(({ batch }) => withoutMissing(batch, counts)),
      present = earlier.pop()!,
      time = present.time;
    const cycle: Cycle = {
      index,
      start,
      end: time,
      model,
      batch: present,
      earlier,
      random: streams.fork(index),
      wantsLikelihood,
      record: (name, value) => void (diagnostics[name] = value),
      warn: (message) => void (warnings.includes(message) || warnings.push(message)),
    };
    let step: Step;
    try {
      const forecast = requireFinite(filter.forecast(state, cycle), model, "forecast");
      const { given, batch, predicted } = screened(present, forecast, rejectBeyond);
      counts.rejected = present.values.length - batch.values.length;
      counts.used -= counts.rejected;
      const analysis = requireFinite(
        filter.analyze(state, given === present ? cycle : { ...cycle, batch: given }),
        model,
        "analysis",
      );
      step = {
        index,
        time,
        batch,
        truth: window.at(-1)!.truth,
        forecast,
        analysis,
        predicted,
        counts,
        diagnostics,
        warnings,
        state,
      };
    } catch (error) {
      throw error instanceof NumericalError ? new DivergenceError(index + 1, time, error.message) : error;
    }
    yield step;
    start = time;
  }
}

/** The same steps, each worked out with its short vectors from a pool. */
function* pooling(steps: Generator<Step>): Generator<Step> {
  const next = () => steps.next();
  try {
    for (let item = pooledSparingly(next); !item.done; item = pooledSparingly(next)) yield item.value;
  } finally {
    steps.return(undefined);
  }
}

/** Refuses what is not a filter. */
export function checkFilter(filter: Filter): void {
  const lacking = (["start", "forecast", "analyze"] as const).find((method) => typeof filter?.[method] !== "function");
  if (lacking || typeof filter.settings?.name !== "string") {
    throw new InputError(`Cannot run ${shown(filter)} as a filter: it has no ${lacking ?? "settings.name"}.`);
  }
}

/** Starts the filter, which may refuse the problem at once, and returns its cycles as they are asked for. */
export function stepThrough(problem: Problem, filter: Filter, options: StepOptions = {}): Generator<Step> {
  checkFilter(filter);
  const { model, prior, startTime: time } = problem, { name } = filter.settings, { after } = options;
  if (problem.window > 1 && !filter.asynchronous) {
    throw new InputError(
      `Cannot run ${name} with ${problem.window} batches in a window: it takes only those at its end.`,
    );
  }
  if (problem.rejectBeyond && (filter.looksAhead || problem.window > 1)) {
    throw new InputError(`Cannot check for gross errors with ${name}: it uses observations before the forecast ends.`);
  }
  const random = new Random(options.seed ?? problem.seed);
  const from = after
    ? { index: after.index, time: after.time, state: structuredClone(after.state) }
    : { index: -1, time, state: filter.start({ model, prior, time, random: random.fork("initial") }) };
  return pooling(loop(problem, filter, from, random.fork("filter"), options.likelihood ?? false));
}
