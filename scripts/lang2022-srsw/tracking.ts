/** Runs a filter and scores its ensemble after every step of the model, as the paper's figures do. */
import {
  type Cycle,
  ensembleFilter,
  type Experiment,
  type Filter,
  type Matrix,
  type Model,
  type Moments,
  moments,
  normalizeLogWeights,
  type ParticleState,
  Random,
  rowRange,
  temperedSir,
  type TwinResult,
} from "@sextant/sextant";

/** Named series. They have a point at the start, one after each step, and a second one after each analysis. */
export type Curves<Name extends string> = Record<Name | "step", number[]>;

/** A run. */
export interface Track<Name extends string> {
  curves: Curves<Name>;
  /** The points of the curves that are analyses. */
  analyses: number[];
  /** What the filter recorded in each cycle. */
  cycles: Record<string, number[]>;
  /** The temperature that each cycle's last stage reached. */
  temperatures: number[];
  diverged?: string;
}

/** What to score: the variables from `first` on, whose moments and true values `score` is given. */
export interface Scoring<Name extends string> {
  first: number;
  score(estimate: Moments, truth: Float64Array): Record<Name, number>;
}

/** The paper's filter. */
export function papersFilter(members: number, correlation: number): Filter {
  return temperedSir({ members, correlation, resampleBelow: 0.8, moves: 5, moved: "duplicates", carryWeights: true });
}

/** An ensemble that ignores the observations. */
export function freeEnsemble(members: number): Filter {
  return ensembleFilter({ name: "free", members }, { update(): void {} });
}

/** The model, stopping after each step to show its states. Its draws and results are the same. */
function watched(model: Model, watch: (states: Matrix, step: number) => void): Model {
  const size = model.noise?.size ?? 0;
  return {
    ...model,
    advance(states, { time, steps, dt }, source): void {
      for (let k = 0; k < steps; k++) {
        const noise = !source || source instanceof Random ? source : rowRange(source, k * size, (k + 1) * size);
        model.advance(states, { time: time + k * dt, steps: 1, dt }, noise);
        watch(states, Math.round(time / dt) + k + 1);
      }
    },
  };
}

/** A model for the truth that keeps its path: the scored variables of `start`, and of the state after each step. */
export function recordedTruth(
  model: Model,
  start: Float64Array,
  first: number,
): { truth: Model; path: Float64Array[] } {
  const path = [start.slice(first)];
  return { truth: watched(model, ({ data }, step) => void (path[step] = data.slice(first))), path };
}

/** Runs the filter. Between analyses the scores are the forecast's, under the weights that were carried into it. */
export function track<Name extends string>(
  experiment: Experiment<TwinResult>,
  filter: Filter,
  path: Float64Array[],
  { first, score }: Scoring<Name>,
): Track<Name> {
  const curves: Record<string, number[]> = {}, analyses: number[] = [], temperatures: number[] = [];

  function note(members: Matrix, weights: Float64Array | undefined, step: number): void {
    const scores = score(moments(rowRange(members, first, members.rows), weights), path[step]);
    for (const [name, value] of Object.entries({ step, ...scores })) (curves[name] ??= []).push(value);
  }

  function forecast(state: ParticleState, cycle: Cycle) {
    const weights = state.logWeights && normalizeLogWeights(state.logWeights).weights;
    if (cycle.index === 0) note(state.members, weights, 0);
    const model = watched(cycle.model, (states, step) => note(states, weights, step));
    return filter.forecast(state, { ...cycle, model });
  }

  const { series, diverged } = experiment.run({ ...filter, forecast }, {
    onStep({ analysis, time, diagnostics }): void {
      analyses.push(curves.step.length);
      note(analysis.members!, analysis.weights, Math.round(time / experiment.model.dt));
      const schedule = diagnostics.schedule as { temperature: number }[] | undefined;
      if (schedule) temperatures.push(schedule.at(-1)!.temperature);
    },
  });
  return {
    curves: curves as Curves<Name>,
    analyses,
    cycles: series.diagnostics,
    temperatures,
    diverged: diverged?.cause,
  };
}
