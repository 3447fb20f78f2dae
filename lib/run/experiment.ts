/** An experiment: a problem on which any number of filters can be run and scored. */
import { InputError } from "../errors.ts";
import type { Filter } from "../core/filter.ts";
import { allowRecycling, mayKeepSteps } from "../core/recycling.ts";
import { type Options, resolveOptions } from "../core/options.ts";
import { pooled } from "../math/allocation.ts";
import { displayable } from "../plot/display.ts";
import { VERSION } from "../version.ts";
import { DivergenceError, type Position, type Problem, type Step, type StepOptions, stepThrough } from "./cycle.ts";
import { type OptionalScore, record, type Recording, startRecording, summarize } from "./recorder.ts";
import { type ObservationCounts, type Result, RESULT_FORMAT } from "./result.ts";

/** The options of every experiment. */
export const EXPERIMENT = {
  name: "experiment",
  options: {
    burnIn: { type: "integer", min: 0, default: 0, about: "The first cycles, which time means leave out." },
    seed: { type: "integer", default: 1, about: "The seed from which all random streams derive." },
    window: {
      type: "integer",
      min: 1,
      default: 1,
      about: "The batches in one cycle. More than 1 needs an asynchronous filter.",
    },
    rejectBeyond: {
      type: "number",
      positive: true,
      about:
        "Rejects an observation that is more standard deviations than this from the forecast, counting spread and error.",
    },
  },
} as const;

/** The options of every experiment. */
export type ExperimentOptions = Options<typeof EXPERIMENT>;

/** A run so far, as plain data. A run that resumes from it gives the same bits as one that never stopped. */
export interface Snapshot {
  /** Where the filter stands. */
  position: Position;
  /** What has been recorded. */
  recording: Recording;
  /** The wall time so far. */
  seconds: number;
}

/** What to record in a run, and how to watch it. */
export interface RunOptions {
  /** Another seed for the filter's draws. The truth and the observations stay the same. */
  seed?: number;
  /** The optional scores to take. By default a twin experiment takes none, and any other the likelihood. */
  scores?: readonly OptionalScore[];
  /** Whether to keep each cycle's estimates: of all variables, or of those listed. */
  keep?: boolean | ArrayLike<number>;
  /** Keeps the estimates of only this many cycles, the last. */
  keepLast?: number;
  /** Called after each cycle. `snapshot` makes a copy of the run so far. */
  onStep?: (step: Step, snapshot: () => Snapshot) => void;
  /** Go on from a snapshot of the same experiment and filter, with the scores and variables that it keeps. */
  resume?: Snapshot;
}

const RUN = {
  name: "the run",
  options: {
    seed: { type: "integer", about: "The filter's seed." },
    scores: { type: "texts", choices: ["crps", "ranks", "likelihood"], about: "The optional scores." },
    keep: { type: "data", default: false, about: "The estimates to keep." },
    keepLast: { type: "integer", min: 1, about: "The cycles to keep." },
    onStep: { type: "function", about: "The watcher." },
    resume: { type: "data", about: "The snapshot." },
  },
} as const;

/** What describes an experiment beyond its problem. */
export interface Design extends Problem {
  /** The number of cycles. */
  readonly cycles: number;
  /** The number that time means leave out. */
  readonly burnIn: number;
  /** Whether the truth is known. */
  readonly hasTruth: boolean;
  /** The settings that results record. */
  readonly settings: Record<string, unknown>;
  /** The observations that were dropped while they were read. */
  readonly skipped?: ObservationCounts;
}

/** A problem on which filters can be run. */
export interface Experiment<R extends Result = Result> extends Design {
  /** Runs a filter through all cycles and scores it. In a notebook the result draws itself. */
  run(filter: Filter, options?: RunOptions): R;
  /** The filter's cycles, one at a time, with nothing recorded. */
  steps(filter: Filter, options?: StepOptions): Generator<Step>;
  /** The same experiment with its truth and observations held in memory, so that further runs do not make them again. */
  stored(): Experiment<R>;
}

function run(design: Design, filter: Filter, options: RunOptions): Result {
  const { seed = design.seed, keep, keepLast, onStep, resume } = resolveOptions(RUN, options),
    { burnIn, skipped } = design;
  const scores = options.scores ?? (design.hasTruth ? [] : ["likelihood" as const]);
  const recording = structuredClone(resume?.recording) ??
    startRecording(design.model, { burnIn, scores, keep: keep as boolean, keepLast, skipped });
  if (design.hasTruth) recording.series.rmse ??= { analysis: [], forecast: [] };
  const steps = stepThrough(design, filter, {
    seed,
    likelihood: recording.scores.includes("likelihood"),
    after: resume?.position,
  });
  const began = performance.now(), seconds = () => (resume?.seconds ?? 0) + (performance.now() - began) / 1000;
  let diverged: Result["diverged"];
  const watched = mayKeepSteps(onStep);
  function goThrough(): void {
    for (const step of steps) {
      record(recording, step);
      const { index, time, state } = step;
      if (!watched) allowRecycling(filter, state);
      onStep?.(step, () => structuredClone({ position: { index, time, state }, recording, seconds: seconds() }));
    }
  }
  try {
    // A watcher may keep any vector of a step, and with it a whole slab.
    watched ? goThrough() : pooled(goThrough);
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    diverged = { cycle: error.cycle, time: error.time, cause: error.cause };
  }
  const settings = { ...design.settings, filter: filter.settings };
  const result = {
    format: RESULT_FORMAT,
    version: VERSION,
    seed,
    settings,
    seconds: seconds(),
    ...filter.looksAhead && { looksAhead: true },
    diverged,
    ...summarize(recording, !!diverged),
  };
  return displayable(result, async () => (await import("../plot/results.ts")).plotResult(result));
}

/** Makes an experiment of a design. */
export function experimentOf<R extends Result>(design: Design): Experiment<R> {
  if (design.burnIn >= design.cycles) {
    throw new InputError(
      `Cannot score the run: "burnIn" is ${design.burnIn}, which leaves none of its ${design.cycles} cycles.`,
    );
  }
  return {
    ...design,
    run: (filter, options = {}) => run(design, filter, options) as R,
    steps: (filter, options) => stepThrough(design, filter, options),
    stored(): Experiment<R> {
      const observed = [...design.observed()];
      return experimentOf({ ...design, observed: () => observed });
    },
  };
}
