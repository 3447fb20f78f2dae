/** The experiments, and the runs that take time. */
import * as S from "@sextant/sextant";

/** The book's scalar problem, and the variance of its complex observation error. */
export const PROCESS = { damping: 0.5, frequency: 10, dt: 2 }, SCALAR_ERROR = 0.25, SCALAR_CYCLES = 400;

/** The filters of table 2.1, in its order. */
export const SCALAR_FILTERS = {
  "true": { scheme: "exact", informed: false },
  "FE": { scheme: "forward-euler", informed: false },
  "BE": { scheme: "backward-euler", informed: false },
  "TR": { scheme: "trapezoidal", informed: false },
  "FE info": { scheme: "forward-euler", informed: true },
  "BE info": { scheme: "backward-euler", informed: true },
  "TR info": { scheme: "trapezoidal", informed: true },
} as const;
export type ScalarFilter = keyof typeof SCALAR_FILTERS;

/** `count` independent copies of the scalar problem. */
export function scalarProblem(filter: ScalarFilter, count = 1) {
  const { scheme, informed } = SCALAR_FILTERS[filter], errorStd = Math.sqrt(SCALAR_ERROR / 2);
  return {
    model: S.ouProcesses({ ...PROCESS, count, scheme, informationErrorStd: informed ? errorStd : undefined }),
    truth: S.ouProcesses({ ...PROCESS, count }),
    observations: S.observe({ errorStd }),
  };
}

/** A twin experiment whose filter starts from the climate. */
export function fromClimate(problem: S.OfflineProblem & { truth: S.OuProcesses }, cycles: number, seed: number) {
  return S.twin({ ...problem, cycles, seed, initial: { mean: 0, covariance: problem.truth.climate } });
}

/** The mean squared error of each run. One seed gives all filters the same truths. */
export function scalarRuns({ filter, runs, seed }: { filter: ScalarFilter; runs: number; seed: number }): number[] {
  const squares = new Float64Array(runs), experiment = fromClimate(scalarProblem(filter, runs), SCALAR_CYCLES, seed);
  for (const { truth, analysis: { mean } } of experiment.steps(S.complexKalman())) {
    for (let i = 0; i < mean.length; i++) squares[i >> 1] += (mean[i] - truth![i]) ** 2 / SCALAR_CYCLES;
  }
  return Array.from(squares);
}

export const OPERATORS = { G: [1, 1, 1], G1: [0.01, 1, 1], G2: [1, 0.01, 1], G3: [1, 1, 0.01] };
export type OperatorName = keyof typeof OPERATORS;

/** The three real processes of chapter 3, and the filter's scheme. */
export interface Variant {
  scheme: S.OuScheme;
  /** Whether the second has a hundredth of the others' energy. */
  weak?: boolean;
  /** Whether all have the same damping, which makes them unobservable. */
  equal?: boolean;
}

export interface VectorSetting extends Variant {
  operator: OperatorName;
  errorVariance: number;
}

export function vectorProblem({ scheme, weak, equal, operator, errorVariance }: VectorSetting) {
  const process = { damping: equal ? 0.5 : [0.5, 1, 5], energy: [1, weak ? 0.01 : 1, 1], dt: 0.5 };
  return {
    model: S.ouProcesses({ ...process, scheme }),
    truth: S.ouProcesses(process),
    observations: S.observe({ operator: [OPERATORS[operator]], errorStd: Math.sqrt(errorVariance) }),
  };
}

/** The book's 1000 cycles of a setting. */
export function vectorSteps(setting: VectorSetting, seed: number): Generator<S.Step> {
  return fromClimate(vectorProblem(setting), 1000, seed).steps(S.kalman());
}

/** The RMS of a run from each seed. */
export function vectorRuns({ setting, seeds }: { setting: VectorSetting; seeds: number[] }): number[] {
  const squared = ({ analysis, truth }: S.Step) => S.rmse(analysis.mean, truth!) ** 2;
  return seeds.map((seed) => Math.sqrt(S.mean(Array.from(vectorSteps(setting, seed), squared))));
}

/** The states of Lorenz-96 on its attractor, a row each `spacing` of time. */
export function lorenzHistory(forcing: number, rows: number, spacing: number, seed: number): S.Matrix {
  const model = S.lorenz96({ forcing, dt: 0.01 }), state = model.spinUp!(new S.Random(seed));
  const history = S.matrix(rows, model.size);
  for (let t = 0; t < rows; t++) S.row(history, t).set(S.integrate(model, state, { start: 0, end: spacing }));
  return history;
}

/** The measures of table 1.1. The exponents are per unit of the model's own time. */
export function lorenzChaos({ forcing, time, seed }: { forcing: number; time: number; seed: number }) {
  const model = S.lorenz96({ forcing, dt: 0.01 }), spacing = 0.02;
  const exponents = Array.from(
    S.lyapunovExponents(model, { steps: Math.round(100 * time), orthogonalizeEvery: 10, seed }),
  );
  // One exponent of a flow is zero, and its estimate may have either sign.
  const neutral = S.argsort(exponents.map(Math.abs))[0],
    growing = exponents.filter((rate, k) => rate > 0 && k !== neutral);
  const history = lorenzHistory(forcing, Math.round(time / spacing), spacing, seed);
  const timeScale = Math.sqrt(model.size * S.variance(history.data) / 2), lag = spacing * timeScale;
  const correlations = S.pooledAutocorrelation(history, Math.round(50 / lag));
  const integral = (values: Float64Array) => lag * (S.sum(values) - (values[0] + values.at(-1)!) / 2);
  return {
    leading: exponents[0],
    growing: growing.length,
    entropy: S.sum(growing),
    timeScale,
    correlationTime: integral(correlations.map(Math.abs)),
    signedTime: integral(correlations),
  };
}
