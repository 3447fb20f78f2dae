/** The climates, forecasts and twin experiments of chapter 12. */
import * as S from "@sextant/sextant";
import { ensembleMethod, scoreRun, type Scores } from "../majda2012-ch09-11-ensemble/scoring.ts";

export const SIZE = 40, STEP = 1 / 64;
const SAMPLING = 4 * STEP, LONGEST_LAG = 10, INFLATION = 0.05;

/** The rate and the frequency of a mode of Lorenz-96, linearised about a uniform state (equations 12.7 and 12.8). */
export function linearSymbol(level: number, wavenumber: number): S.ComplexNumber {
  return S.stencilSymbol({ [-2]: -level, 0: -1, 1: level }, 2 * Math.PI * wavenumber / SIZE);
}

/** Lorenz-96. Without forcing it has no damping either, and keeps the energy of its start. */
export function truthModel(forcing: number): S.Model {
  if (forcing !== 0) return S.lorenz96({ forcing, dt: STEP });
  function tendency(u: Float64Array, _time: number, out: Float64Array): void {
    for (let j = 0; j < SIZE; j++) out[j] = (u[(j + 1) % SIZE] - u[(j + SIZE - 2) % SIZE]) * u[(j + SIZE - 1) % SIZE];
  }
  const spinUp = (random: S.Random) => S.anomaliesOf(random.normals(1, SIZE)).anomalies.data;
  return { ...S.odeModel({ size: SIZE, dt: STEP, tendency }), spinUp };
}

/** A climate in the model's own units. */
export interface Climate {
  forcing: number;
  mean: number;
  variance: number;
  energies: number[];
  correlationTimes: number[];
  /** The rates of each fitted model. */
  fits: Record<string, { damping: number[]; frequency: number[] }>;
}

function ratesOf({ processes }: S.OuField): Climate["fits"][string] {
  return { damping: processes.map((one) => one.damping), frequency: processes.map((one) => one.frequency) };
}

export function climate({ forcing, time, seed }: { forcing: number; time: number; seed: number }): Climate {
  const model = truthModel(forcing), state = model.spinUp!(new S.Random(seed));
  const series = S.matrix(Math.round(time / SAMPLING), SIZE);
  for (let t = 0; t < series.rows; t++) S.row(series, t).set(S.integrate(model, state, { start: 0, end: SAMPLING }));
  const statistics = S.fieldStatistics(series, { interval: SAMPLING, longestLag: LONGEST_LAG }), { modes } = statistics;
  const mean = modes[0].mean.re, energies = modes.map(({ energy }) => energy);
  const frequency = modes.map((_, k) => linearSymbol(mean, k).im);
  const fits: Climate["fits"] = {};
  if (forcing !== 0) {
    fits.MSM1 = ratesOf(S.meanStochasticModel(statistics));
    fits.MSM2 = ratesOf(S.meanStochasticModel(statistics, { frequency }));
    fits.MSM2s = ratesOf(S.meanStochasticModel(statistics, { frequency, root: "smaller" }));
  }
  const variance = S.covarianceOfModes(energies, SIZE).variances[0];
  return { forcing, mean, variance, energies, correlationTimes: modes.map((mode) => mode.correlationTime), fits };
}

/** A damping under which nothing is left of a forecast's start. */
const FORGETFUL = { damping: 1e9, frequency: 0 };

/** "MSM1", "MSM2", "MSM2s" or "CLIMATE", with one step from each observation to the next. */
export function linearModel(climate: Climate, name: string, steps: number, forced = false): S.OuField {
  const { mean, energies: energy } = climate, rates = name === "CLIMATE" ? FORGETFUL : climate.fits[name];
  const forcing = energy.map((_, k) => forced && k === 0 ? climate.forcing - mean : 0);
  return S.ouField({ size: SIZE, dt: steps * STEP, mean, energy, ...rates, forcing });
}

/** The mean RMS distance from the truth of one noisy forecast that starts on it (section 12.1.3). */
export function modelError(job: { climate: Climate; name: string; steps: number; seed: number }): number {
  const truth = truthModel(job.climate.forcing), model = linearModel(job.climate, job.name, job.steps);
  const random = new S.Random(job.seed), state = truth.spinUp!(random), interval = { start: 0, end: model.dt };
  return S.mean(Array.from({ length: 500 }, () => {
    const forecast = S.integrate(model, state.slice(), interval, random);
    return S.rmse(forecast, S.integrate(truth, state, interval));
  }));
}

export interface Run {
  climate: Climate;
  /** A filter, a model and perhaps "forced", as in "FDKF MSM1 forced" or "EAKF true". */
  scheme: string;
  stride: number;
  steps: number;
  errorVariance: number;
  members: number;
  cycles: number;
  seed: number;
  /** Whether to keep each cycle's error. */
  history?: boolean;
}

/** The scores, with the last cycle's fields. */
export type Outcome = Scores & Record<"errors" | "estimate" | "truth" | "observed", number[]>;

export function filtered(run: Run): Outcome {
  const { climate, stride, steps, cycles, seed } = run, [method, name, forced] = run.scheme.split(" ");
  const truth = truthModel(climate.forcing);
  const model = name === "true" ? truth : linearModel(climate, name, steps, forced !== undefined);
  const start = method === "EAKF"
    ? { initialStd: Math.sqrt(climate.variance) }
    : { initial: { mean: climate.mean, covariance: S.covarianceOfModes(climate.energies, SIZE) } };
  const errorStd = Math.sqrt(run.errorVariance);
  const observations = S.observe({ stride, errorStd, everySteps: name === "true" ? steps : 1 });
  const filter = method === "EAKF"
    ? ensembleMethod("EAKF", run.members, INFLATION)
    : method === "FDKF"
    ? S.fourierKalman({ stride })
    : S.rfdkf({ stride, primary: "energetic" });
  const errors: number[] = [];
  let last: S.Step | undefined;
  const scores = scoreRun(S.twin({ model, truth, observations, cycles, seed, ...start }), filter, {
    centre: climate.mean,
    watch(step): void {
      last = step;
      if (run.history) errors.push(S.rmse(step.analysis.mean, step.truth!));
    },
  });
  const [estimate, state, observed] = [last?.analysis.mean, last?.truth, last?.batch.values].map((x) => [...x ?? []]);
  return { ...scores, errors, estimate, truth: state, observed };
}
