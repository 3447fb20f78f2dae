/** The filter's runs, scored in the velocity's norm. */
import * as S from "@sextant/sextant";
import { type Packed, rowAt, scored, stationsOf, TURNOVER, unpacked, velocityOf } from "./fields.ts";

/** The places of the trajectories, and those of the rank histograms. */
export const TRACED = [[0.25, 0.5], [0.5, 0.5], [0.75, 0.5], [0.5, 0.75]];
export const RANKED = [0.25, 0.5, 0.75].flatMap((y) => [0.25, 0.5, 0.75].map((x) => [x, y]));
const TRACED_MEMBERS = 15;
/** The least observation error, as a share of the mean one. */
const ERROR_FLOOR = 0.01;
const JITTER = { correlation: 0.9995, moves: 5, moved: "duplicates" } as const;

export interface Job {
  noiseModes: Packed;
  velocityStd: Packed;
  members: Packed;
  /** The first state of a stochastic truth, or else the truth at the end of each window, a row each. */
  truth: { start: Packed } | { path: Packed };
  stations: number;
  /** The paper's λ. */
  errorFactor: number;
  windowSteps: number;
  cycles: number;
  resampling: S.ResamplingName;
  /** Free forecasts: the cycle whose analysis each starts from, and its number of windows. The first is the prior. */
  free: { from: number; windows: number }[];
  seed: number;
}

export interface Scores {
  rmse: number[];
  spread: number[];
}

export interface Outcome {
  /** The end of each cycle, in turnover times. */
  time: number[];
  analysis: Scores;
  forecast: Scores;
  free: Scores[];
  /** The rms over the stations of the observed minus the forecast velocity. */
  noisyRmse: number[];
  diagnostics: Record<string, number[]>;
  schedules: S.TemperingStage[][];
  /** For each traced place and cycle, the values of v. */
  traces: { truth: number; observed: number; posterior: number; prior: number; members: number[] }[][];
  /** For each ranked place and cycle, the forecast members at or below the true u. */
  ranks: number[][];
  diverged?: string;
}

/** The model, and the observations and truths at the given times. */
function problemOf(job: Job, times: number[]) {
  const members = unpacked(job.members), cells = Math.sqrt(members.rows), random = new S.Random(job.seed);
  const model = S.saltEuler({ cells, noiseModes: unpacked(job.noiseModes) }), at = stationsOf(job.stations);
  const rows = [0, 1].flatMap((component) => at.x.map((x, k) => rowAt(model.flow, component, x, at.y[k])));
  const std = S.pick(unpacked(job.velocityStd).data, rows), floor = ERROR_FLOOR * S.mean(std);
  const error = S.gaussianErrors(S.diagonalCovariance(std.map((value) => job.errorFactor * Math.max(floor, value))));
  const given = unpacked("start" in job.truth ? job.truth.start : job.truth.path), noise = random.fork("truth");
  const truths = times.map((end, k) =>
    "path" in job.truth
      ? S.row(given, k)
      : S.integrate(model, given, { start: times[k - 1] ?? 0, end }, noise).data.slice()
  );
  const { operator } = model.flow.velocityAt(at), errors = random.fork("errors");
  const observations = times.map((time, k) => {
    const values = S.addScaled(operator.apply(S.asColumn(truths[k])), error.sample(1, errors)).data;
    return { time, values, operator, error };
  });
  return { model, members, rows, observations, truths };
}

function windowOf(job: Job): number {
  return job.windowSteps * S.saltEuler({ cells: Math.sqrt(job.members.rows) }).dt;
}

function append(scores: Scores, { rmse, spread }: { rmse: number; spread: number }): void {
  scores.rmse.push(rmse);
  scores.spread.push(spread);
}

export function assimilate(job: Job): Outcome {
  const window = windowOf(job), times = Array.from({ length: job.cycles }, (_, k) => (k + 1) * window);
  const { model, members, rows, observations, truths } = problemOf(job, times), { flow } = model;
  const noScores = (): Scores => ({ rmse: [], spread: [] }), noise = new S.Random(job.seed).fork("free forecasts");
  const outcome: Outcome = {
    time: [],
    analysis: noScores(),
    forecast: noScores(),
    free: job.free.map(noScores),
    noisyRmse: [],
    diagnostics: {},
    schedules: [],
    traces: TRACED.map(() => []),
    ranks: RANKED.map(() => []),
  };
  const free = job.free.map(() => S.copyOf(members));

  /** Moves the free forecasts that are under way, and returns their velocities. */
  function advanceFree({ index, time, analysis }: S.Step, truth: Float64Array): (S.Matrix | undefined)[] {
    return job.free.map(({ from, windows }, k) => {
      if (index + 1 === from) free[k] = S.copyOf(analysis.members!);
      if (index < from || index >= from + windows) return undefined;
      const velocities = velocityOf(flow, S.integrate(model, free[k], { start: time - window, end: time }, noise));
      append(outcome.free[k], scored(flow, velocities, truth));
      return velocities;
    });
  }

  function watch(step: S.Step): void {
    const truth = velocityOf(flow, S.asColumn(step.truth!)).data,
      [prior] = advanceFree(step, truth),
      { values } = step.batch;
    const [forecast, analysis] = [step.forecast, step.analysis].map(({ members }) => velocityOf(flow, members!));
    outcome.time.push(step.time / TURNOVER);
    append(outcome.forecast, scored(flow, forecast, truth));
    append(outcome.analysis, scored(flow, analysis, truth));
    outcome.noisyRmse.push(Math.SQRT2 * S.rmse(step.predicted.mean, values));
    outcome.schedules.push(step.diagnostics.schedule as S.TemperingStage[]);
    RANKED.forEach(([x, y], k) => {
      const at = rowAt(flow, 0, x, y);
      outcome.ranks[k].push(S.row(forecast, at).filter((u) => u <= truth[at]).length);
    });
    TRACED.forEach(([x, y], k) => {
      const at = rowAt(flow, 1, x, y), posterior = S.row(analysis, at);
      outcome.traces[k].push({
        truth: truth[at],
        observed: values[rows.indexOf(at)],
        posterior: S.mean(posterior),
        prior: prior ? S.mean(S.row(prior, at)) : NaN,
        members: Array.from(posterior.subarray(0, TRACED_MEMBERS)),
      });
    });
  }

  const { series, diverged } = S.assimilation({
    model,
    observations,
    truths,
    initial: { members, time: 0 },
    seed: job.seed,
  })
    .run(S.temperedSir({ members: members.columns, resampling: job.resampling, ...JITTER }), {
      scores: [],
      onStep: watch,
    });
  return { ...outcome, diagnostics: series.diagnostics, diverged: diverged?.cause };
}

/** A free forecast over one turnover time, and then one batch: for the plain filter, and for the tempered one. */
export function weighOnce(job: Job): { logLikelihoods: Float64Array; effectiveSize: number; stages: number } {
  const time = TURNOVER - windowOf(job), { model, members, observations } = problemOf(job, [TURNOVER]);
  S.integrate(model, members, { start: 0, end: time }, new S.Random(job.seed).fork("free forecasts"));
  const experiment = S.assimilation({ model, observations, initial: { members, time }, seed: job.seed });
  const [plain] = experiment.steps(S.jitteredSir({ members: members.columns, moves: 0 }));
  const [tempered] = experiment.steps(S.temperedSir({ members: members.columns, ...JITTER }));
  const whitened = plain.batch.error.covariance.whiten(S.residualsOf(plain.forecast.members!, plain.batch));
  return {
    logLikelihoods: S.columnSquares(whitened).map((squares) => -squares / 2),
    effectiveSize: plain.diagnostics.effectiveSize as number,
    stages: tempered.diagnostics.stages as number,
  };
}
