/** The filtering experiments. */
import {
  addScaled,
  assimilation,
  exactMomentsOf,
  type Experiment,
  type Filter,
  integrate,
  type Matrix,
  matrix,
  meanSignalTwin,
  type Model,
  momentKalman,
  Random,
  rmse,
  row,
  setColumn,
  slowFastTriad,
  transpose,
  triadObservations,
  uncentredCorrelation,
} from "@sextant/sextant";
import { START, type TriadOptions } from "./path_jobs.ts";

/** "mixed" forecasts the mean without coupling, and the covariance with it. */
export type Method = "NEKF" | "LSMF" | "mixed";

export interface Network {
  type: number;
  r0: number;
  noisy?: boolean;
}

export interface Trial {
  model: TriadOptions;
  networks: readonly Network[];
  methods: readonly Method[];
  cycles: number;
  seed: number;
  /** The number of cycles whose paths are returned. */
  shown?: number;
}

export type Wave = "u1" | "u2";
export type ByWave = Record<Wave, number>;
/** The rows u1, Re u2 and Im u2. */
export type Path = number[][];

/** One filter on one network. */
export interface Outcome {
  rmse: ByWave & { modulus: number };
  posterior: ByWave;
  prior: ByWave;
  /** The XC with the first method's analyses. */
  agreement: ByWave;
  /** The last analysis standard deviation of u1. */
  finalStd: number;
  paths: Record<"truth" | "posterior" | "prior", Path>;
}

/** The stand-in for the book's bursts. In a unit of time these rates give the probabilities 0.05 and 0.25. */
export const BURSTS = { fastForcing: 1, burstRates: [1, 5].map((share) => -Math.log(0.7) * share / 6) };

function filterOf(method: Method, options: TriadOptions): Filter {
  if (method === "NEKF") return momentKalman();
  const exact = exactMomentsOf(slowFastTriad(options))!;
  const linear = exactMomentsOf(slowFastTriad({ ...options, coupling: 0 }))!;
  if (method === "LSMF") return momentKalman({ forecast: linear });
  return momentKalman({
    forecast: (from, interval) => ({ mean: linear(from, interval).mean, covariance: exact(from, interval).covariance }),
  });
}

function correlations(a: Matrix, b: Matrix): ByWave {
  const [u1, re, im] = [0, 1, 2].map((i) => uncentredCorrelation(row(a, i), row(b, i)));
  return { u1, u2: (re + im) / 2 };
}

function errors(estimate: Matrix, truth: Matrix): Outcome["rmse"] {
  const [u1, re, im] = [0, 1, 2].map((i) => rmse(row(estimate, i), row(truth, i)));
  const modulus = ({ data, columns }: Matrix) =>
    data.subarray(columns, 2 * columns).map((value, k) => Math.sqrt(value ** 2 + data[2 * columns + k] ** 2));
  return { u1, u2: Math.hypot(re, im), modulus: rmse(modulus(estimate), modulus(truth)) };
}

/** A path from zero, with a column for the end of each step. */
export function truthPath(model: Model, steps: number, seed: number): Matrix {
  const random = new Random(seed).fork("truth"), state = new Float64Array(3), path = matrix(3, steps);
  for (let k = 0; k < steps; k++) {
    setColumn(path, k, integrate(model, state, { start: k * model.dt, end: (k + 1) * model.dt }, random));
  }
  return path;
}

function observing(model: Model, truth: Matrix, { type, r0, noisy }: Network, seed: number): Experiment {
  const random = new Random(seed).fork("errors");
  const { operator, assumedError: error } = triadObservations({ type, errorStd: Math.sqrt(r0) }).sensors(model)(
    0,
    random,
  );
  const read = operator.apply(truth);
  if (noisy) addScaled(read, error.sample(truth.columns, random));
  const byTime = transpose(read);
  const observations = Array.from({ length: truth.columns }, (_, k) => ({
    time: (k + 1) * model.dt,
    values: row(byTime, k),
    operator,
    error,
  }));
  return assimilation({ model, observations, initial: { mean: 0, std: Math.SQRT1_2, time: 0 } });
}

function filtered(experiment: Experiment, filter: Filter): { posterior: Matrix; prior: Matrix; finalStd: number } {
  const posterior = matrix(3, experiment.cycles), prior = matrix(3, experiment.cycles);
  let variance = NaN;
  for (const { index, forecast, analysis } of experiment.steps(filter)) {
    setColumn(prior, index, forecast.mean);
    setColumn(posterior, index, analysis.mean);
    variance = analysis.variance[0];
  }
  return { posterior, prior, finalStd: Math.sqrt(variance) };
}

/** Every method on every network, all on one truth. A run that diverged would stop the job. */
export function trial({ model: options, networks, methods, cycles, seed, shown = 0 }: Trial): Outcome[][] {
  const model = slowFastTriad(options), truth = truthPath(model, cycles, seed);
  const segment = (path: Matrix) => [0, 1, 2].map((i) => Array.from(row(path, i).subarray(0, shown)));
  return networks.map((network) => {
    const experiment = observing(model, truth, network, seed);
    const runs = methods.map((method) => filtered(experiment, filterOf(method, options)));
    return runs.map(({ posterior, prior, finalStd }) => ({
      rmse: errors(posterior, truth),
      posterior: correlations(posterior, truth),
      prior: correlations(prior, truth),
      agreement: correlations(posterior, runs[0].posterior),
      finalStd,
      paths: { truth: segment(truth), posterior: segment(posterior), prior: segment(prior) },
    }));
  });
}

/** The off-line test's XC, and the filter's means and covariances if they are `kept`. */
export interface MeanError extends ByWave {
  moments: { time: number; mean: number[]; covariance: number[] }[];
}

/** The LSMF on the exact mean of the nonlinear triad, up to time 30, for each network. */
export function meanError(job: { dt: number; networks: readonly Network[]; kept?: boolean }): MeanError[] {
  const { dt, networks, kept } = job, cycles = Math.floor(30 / dt);
  return networks.map(({ type, r0 }) => {
    const experiment = meanSignalTwin({
      model: slowFastTriad({ dt, coupling: 0 }),
      truth: slowFastTriad({ dt }),
      observations: triadObservations({ type, errorStd: Math.sqrt(r0) }),
      initial: START,
      cycles,
    });
    const signal = matrix(3, cycles), estimate = matrix(3, cycles), moments: MeanError["moments"] = [];
    for (const { index, time, truth, analysis } of experiment.steps(momentKalman())) {
      setColumn(signal, index, truth!);
      setColumn(estimate, index, analysis.mean);
      if (kept) moments.push({ time, mean: [...analysis.mean], covariance: [...analysis.covariance!.data] });
    }
    return { ...correlations(estimate, signal), moments };
  });
}
