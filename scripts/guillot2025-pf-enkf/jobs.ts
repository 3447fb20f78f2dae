/** The twin experiments of Guillot et al. (2025). Parameters are in the paper's units here, and converted for the library. */
import {
  type Covariance,
  enkf,
  ensembleFilter,
  estimating,
  type Estimator,
  exactNoiseEnkf,
  type Experiment,
  type Filter,
  gaspariCohn,
  gaussianRing,
  innovationTraceInflation,
  lorenz96,
  mean,
  type Model,
  observe,
  type ObserveOptions,
  particleModelNoise,
  particleObservationError,
  particleTuning,
  prescribedModelNoise,
  Random,
  ring,
  row,
  scoreTuningGrid,
  shrinkageObservationError,
  squaredExponentialCovariance,
  type Step,
  twin,
  withNoise,
} from "@sextant/sextant";

/** What is unknown: Q, R, or inflation and localization, the last also with a network or errors that change. */
export type Case = "noise" | "errors" | "tuning" | "changing-network" | "changing-errors";

export interface Setup {
  case: Case;
  method: "particles" | "known" | "shrinkage" | "moments";
  /** Every k-th variable is observed; by default every second, or every fourth where R is unknown. */
  stride?: number;
  members?: number;
  particles?: number;
  /** The parameters to start from, where R is unknown. */
  start?: number[];
  /** The standard deviations of the random walk, where Q is unknown. */
  walk?: number[];
  /** The fixed half-width that goes with inflation by moments. */
  halfWidth?: number;
  variant?: "per-member" | "sampled" | "exact-noise";
}

export interface Job extends Setup {
  times: number;
  truthSeed: number;
  seed: number;
}

/** A parameter's estimate in each cycle, with its 95% band. */
export type Track = Record<"y" | "lower" | "upper", number[]>;
export type Score = "rmseSite" | "rmsePrinted" | "rmseMean" | "coverObserved" | "coverAll";

export interface Outcome extends Record<Score, number> {
  /** The first of those errors in each cycle. */
  errors: number[];
  lambda: Track;
  length: Track;
  /** The first variable. */
  first: Record<"mean" | "std" | "truth", number[]>;
}

const SIZE = 40, DT = 0.05, Z_95 = 1.96, ERROR_STRIDE = 4;
export const TRUE_ERRORS = [2, Math.SQRT2], STRIDES_IN_THIRDS = [1, 2, 4], VARIANCES_IN_THIRDS = [0.1, 1, 10];
export const GRID_INFLATIONS = [1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3], GRID_WIDTHS = [2, 3, 4, 5, 6, 7, 8, 9, 10];

/** The true parameters of Q. The paper counts time from 1, and first assimilates at 2. */
export const trueNoise = (t: number): number[] => [1 + 0.5 * Math.sin(t / 10), Math.sqrt(3 + 2 * Math.cos(t / 20))];

const GEOMETRY = ring(SIZE), noises: Covariance[] = [];
const noiseOf = ([std, length]: number[]) => squaredExponentialCovariance(GEOMETRY, { std, length });

function noiseAt(time: number): Covariance {
  const t = Math.round(time / DT) + 1;
  return noises[t] ??= noiseOf(trueNoise(t));
}

/** Observations come at every step, so each span is one step. */
function withChangingNoise(model: Model): Model {
  return {
    ...withNoise(model, noiseAt(0)),
    advance: (states, span, source) => withNoise(model, noiseAt(span.time + span.dt)).advance(states, span, source),
  };
}

function networkOf({ case: unknown, stride = 2, times }: Job): ObserveOptions {
  const third = (batch: number) => Math.floor(3 * batch / (times - 1)), [std, length] = TRUE_ERRORS;
  switch (unknown) {
    case "noise":
      return { stride, errorStd: Math.sqrt(0.1) };
    case "errors":
      return {
        stride: ERROR_STRIDE,
        errorCovariance: squaredExponentialCovariance(ring(SIZE / ERROR_STRIDE), { std, length }),
      };
    case "tuning":
      return { stride, errorStd: 1 };
    case "changing-network":
      return { errorStd: 1, vary: (batch) => ({ stride: STRIDES_IN_THIRDS[third(batch)] }) };
    case "changing-errors":
      return { vary: (batch) => ({ errorStd: Math.sqrt(VARIANCES_IN_THIRDS[third(batch)]) }) };
  }
}

function experimentOf(job: Job): Experiment {
  const start = new Random(job.truthSeed).fork("start").normals(SIZE, 1).data, changing = job.case === "noise";
  const firstNoise = job.method === "known" ? noiseAt(0) : noiseOf([0.5, 0.5]);
  return twin({
    model: lorenz96({ noiseStd: 1 }),
    truth: changing ? withChangingNoise(lorenz96()) : undefined,
    truthStart: start,
    initial: changing ? { mean: start, covariance: firstNoise } : { mean: start, std: 1 },
    observations: observe(networkOf(job)),
    cycles: job.times - 1,
    seed: job.truthSeed,
  });
}

function estimatorOf(job: Job): Estimator | undefined {
  const { method, particles } = job;
  if (job.case === "noise") {
    if (method === "known") return prescribedModelNoise({ covarianceAt: noiseAt });
    const [stdStep, lengthStep] = job.walk ?? [0.1, 0.1], weights = job.variant === "sampled" ? "sampled" : "exact";
    return particleModelNoise({ std: 0.5, length: 0.5, stdStep, lengthStep, particles, weights });
  }
  if (job.case === "errors") {
    if (method === "known") return undefined;
    const start = { std: job.start![0], length: ERROR_STRIDE * job.start![1] };
    if (method === "shrinkage") return shrinkageObservationError(start);
    return particleObservationError({ ...start, stdStep: 0.05, lengthStep: ERROR_STRIDE * 0.05 });
  }
  if (method === "moments") return innovationTraceInflation();
  const inflation = job.case === "tuning"
    ? { covarianceInflation: 0.5, covarianceInflationStep: Math.sqrt(0.001) }
    : { covarianceInflation: 1, covarianceInflationStep: 0, initialSpread: [0, 1] };
  return particleTuning({ ...inflation, support: 2 * 2.5, supportStep: 2 * Math.sqrt(0.1), particles });
}

function filterOf(job: Job): Filter {
  const tuned = job.case !== "noise" && job.case !== "errors", estimator = estimatorOf(job);
  const options = {
    members: job.members ?? (tuned ? 10 : 100),
    perturbations: "independent",
    localization: job.halfWidth ? gaspariCohn({ support: 2 * job.halfWidth }) : undefined,
  } as const;
  const filter = tuned && job.variant !== "exact-noise"
    ? enkf(options)
    : exactNoiseEnkf({ ...options, gains: job.variant === "per-member" ? "per-member" : "one" });
  return estimator ? estimating({ filter, estimator }) : filter;
}

function scoresOf({ analysis, truth, batch }: Step): Record<Score, number> {
  const { variance, members } = analysis, share = 1 - 1 / members!.columns;
  const squares = analysis.mean.map((value, k) => (value - truth![k]) ** 2);
  const overMembers = squares.map((square, k) => square + share * variance[k]);
  const covered = squares.map((square, k) => +(square <= Z_95 ** 2 * variance[k]));
  return {
    rmseSite: mean(overMembers.map(Math.sqrt)),
    rmsePrinted: Math.sqrt(mean(overMembers)),
    rmseMean: Math.sqrt(mean(squares)),
    coverObserved: mean(Array.from(batch.operator.indices!, (k) => covered[k])),
    coverAll: mean(covered),
  };
}

/** The names under which the two parameters are recorded, and the library's length for each of the paper's. */
function recordedAs(unknown: Case): [string, string, number] {
  if (unknown === "noise") return ["modelNoiseStd", "modelNoiseLength", 1];
  if (unknown === "errors") return ["observationErrorStd", "observationErrorLength", ERROR_STRIDE];
  return ["covarianceInflation", "support", 2];
}

export function trial(job: Job): Outcome {
  const scores: Record<Score, number>[] = [], [lambda, length, unit] = recordedAs(job.case);
  const onStep = (step: Step) => void scores.push(scoresOf(step));
  const result = experimentOf(job).run(filterOf(job), { seed: job.seed, keep: [0], onStep });
  const score = (key: Score) => result.diverged ? NaN : mean(scores.map((each) => each[key]));
  function track(name: string, unit = 1): Track {
    const of = (key: string) => (result.series.diagnostics[key] ?? []).map((value) => value / unit);
    return { y: of(name), lower: of(`${name}Lower`), upper: of(`${name}Upper`) };
  }
  const kept = result.trajectory!;
  return {
    rmseSite: score("rmseSite"),
    rmsePrinted: score("rmsePrinted"),
    rmseMean: score("rmseMean"),
    coverObserved: score("coverObserved"),
    coverAll: score("coverAll"),
    errors: scores.map(({ rmseSite }) => rmseSite),
    lambda: track(lambda),
    length: track(length, unit),
    first: { mean: kept.mean.flat(), std: kept.std.flat(), truth: kept.truth.flat() },
  };
}

/** The truth and its observations, a row for each time. */
export function fields(job: Job): { truth: number[][]; observed: number[][] } {
  const all = [...experimentOf(job).observed()];
  return { truth: all.map(({ truth }) => [...truth!]), observed: all.map(({ batch }) => [...batch.values]) };
}

/** The static study: members have half the truth's variance. Rows are half-widths and columns inflations. */
export function staticGrid(job: { draws: number; seed: number }): Record<"logLikelihood" | "rmse", number[][]> {
  const model = gaussianRing(), observations = observe({ stride: 2, errorStd: 1 });
  const steps = twin({
    model,
    truth: gaussianRing({ std: Math.SQRT2 }),
    observations,
    cycles: job.draws,
    seed: job.seed,
  })
    .steps(ensembleFilter({ name: "free", members: 20 }, { update() {} }));
  const supports = GRID_WIDTHS.map((width) => 2 * width);
  const { logLikelihood, rmse } = scoreTuningGrid(steps, model, { covarianceInflations: GRID_INFLATIONS, supports });
  return {
    logLikelihood: supports.map((_, s) => [...row(logLikelihood, s)]),
    rmse: supports.map((_, s) => [...row(rmse, s)]),
  };
}
