/** The jobs of chapter 15 of Majda and Harlim (2012). */
import {
  batchEakf,
  DivergenceError,
  eakf,
  type Experiment,
  type Filter,
  lorenz63,
  lorenz96,
  mepf,
  observe,
  quadraticOperator,
  rhf,
  rmse,
  row,
  selectionOperator,
  type Step,
  twin,
} from "@sextant/sextant";

export type Method = "MEPF" | "RHF" | "EAKF";

/** A run on Lorenz-63. */
export interface Trial {
  method: Method;
  members: number;
  /** The observed variables, such as "yz". */
  network: string;
  /** The coefficients of the quadratic of them that is observed, if one is. */
  quadratic?: number[];
  everySteps: number;
  errorVariance: number;
  regression?: boolean;
  cycles: number;
  seed: number;
}

/** A run on Lorenz-96. `extraVariance` is the book's inflation r. */
export interface RingTrial {
  method: Method;
  extraVariance: number;
  cycles: number;
  seed: number;
}

/** One cycle, with a list of members for each variable. */
export interface Scene {
  time: number;
  truth: number[];
  observed: number[];
  prior: number[][];
  posterior: number[][];
}

/** What the filters record of remedies A, B and C. */
const REMEDIES = ["fallbackShare", "gaussianPriorShare", "failedFitShare"];
const FALLBACK = { fallbackBelow: 1e-4 };
export const RING_STRIDE = 4;

type Setup = { experiment: Experiment; filter: Filter };

function butterfly(trial: Trial): Setup {
  const { method, members, network, quadratic, everySteps, regression = false, cycles, seed } = trial;
  const errorStd = Math.sqrt(trial.errorVariance);
  const picked = selectionOperator([...network].map((name) => "xyz".indexOf(name)));
  const operator = quadratic ? quadraticOperator(picked, quadratic) : picked;
  const observations = observe({ operator, everySteps, errorStd });
  const truthStart = [1.5089, -1.5313, 25.4609];
  return {
    experiment: twin({ model: lorenz63(), observations, truthStart, initialStd: errorStd, cycles, seed }),
    filter: method === "EAKF"
      ? batchEakf({ members, inflation: Math.sqrt(1.05) })
      : (method === "RHF" ? rhf : mepf)({ members, regression, ...FALLBACK }),
  };
}

function ring({ method, extraVariance, cycles, seed }: RingTrial): Setup {
  const observations = observe({ stride: RING_STRIDE, everySteps: 16, errorStd: 0.1 });
  const localization = { taper: "boxcar", support: 3 } as const;
  const options = { members: 100, inflation: Math.sqrt(1 + extraVariance), localization };
  return {
    experiment: twin({ model: lorenz96({ dt: 1 / 64 }), observations, initialStd: 0.1, cycles, seed }),
    filter: method === "EAKF" ? eakf(options) : (method === "RHF" ? rhf : mepf)({ ...options, ...FALLBACK }),
  };
}

/** The cycles of a run, up to any overflow. */
function* finiteSteps({ experiment, filter }: Setup): Generator<Step> {
  try {
    yield* experiment.steps(filter);
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
  }
}

function sceneOf({ time, truth, batch, forecast, analysis }: Step): Scene {
  const [prior, posterior] = [forecast, analysis].map(({ members }) =>
    Array.from(truth!, (_, i) => [...row(members!, i)])
  );
  return { time, truth: [...truth!], observed: [...batch.values], prior, posterior };
}

/** The root of the time-mean squared error of each variable, over the cycles finished, and the remedies' rates. */
export interface Scores {
  prior: number[];
  posterior: number[];
  remedies: number[];
  overflowed: boolean;
}

export function scores(trial: Trial): Scores {
  const prior = [0, 0, 0], posterior = [0, 0, 0], remedies = [0, 0, 0];
  let count = 0;
  for (const { truth, forecast, analysis, diagnostics } of finiteSteps(butterfly(trial))) {
    count++;
    for (let i = 0; i < 3; i++) {
      prior[i] += (forecast.mean[i] - truth![i]) ** 2;
      posterior[i] += (analysis.mean[i] - truth![i]) ** 2;
      remedies[i] += diagnostics[REMEDIES[i]] as number ?? 0;
    }
  }
  const rootMean = (sum: number) => Math.sqrt(sum / count);
  return {
    prior: prior.map(rootMean),
    posterior: posterior.map(rootMean),
    remedies: remedies.map((sum) => sum / count),
    overflowed: count < trial.cycles,
  };
}

/** The truth and the two means, a row for each cycle. */
export interface History {
  time: number[];
  truth: number[][];
  prior: number[][];
  posterior: number[][];
}

export function history(trial: Trial): History {
  const steps = [...finiteSteps(butterfly(trial))];
  return {
    time: steps.map(({ time }) => time),
    truth: steps.map(({ truth }) => [...truth!]),
    prior: steps.map(({ forecast }) => [...forecast.mean]),
    posterior: steps.map(({ analysis }) => [...analysis.mean]),
  };
}

/** The last `count` cycles of a run, or of those before its overflow. */
export function lastScenes({ trial, count }: { trial: Trial | RingTrial; count: number }): Scene[] {
  const last: Step[] = [];
  for (const step of finiteSteps("network" in trial ? butterfly(trial) : ring(trial))) {
    if (last.push(step) > count) last.shift();
  }
  return last.map(sceneOf);
}

/** The first cycle in which each remedy, and no other, acts on a single observation; null if there is none. */
export function firstRemedies(trial: Trial): (Scene | null)[] {
  const found: (Scene | null)[] = REMEDIES.map(() => null);
  for (const step of finiteSteps(butterfly(trial))) {
    const acting = REMEDIES.filter((name) => step.diagnostics[name]);
    if (acting.length === 1) found[REMEDIES.indexOf(acting[0])] ??= sceneOf(step);
    if (found.every(Boolean)) break;
  }
  return found;
}

/** The analysis's spatial RMS error in each cycle before any overflow. */
export interface RingErrors {
  all: number[];
  observed: number[];
  unobserved: number[];
}

export function ringErrors(trial: RingTrial): RingErrors {
  const errors: RingErrors = { all: [], observed: [], unobserved: [] };
  for (const { truth, analysis: { mean } } of finiteSteps(ring(trial))) {
    const squares = [0, 0], observedCount = mean.length / RING_STRIDE;
    for (let i = 0; i < mean.length; i++) squares[i % RING_STRIDE ? 1 : 0] += (mean[i] - truth![i]) ** 2;
    errors.all.push(rmse(mean, truth!));
    errors.observed.push(Math.sqrt(squares[0] / observedCount));
    errors.unobserved.push(Math.sqrt(squares[1] / (mean.length - observedCount)));
  }
  return errors;
}
