/** The experiments of Mitchell and Carrassi (2015). */
import {
  analysisIncrements,
  column,
  constantModelErrorEtkf,
  DivergenceError,
  ensrf,
  etkf,
  type Experiment,
  type Filter,
  gaspariCohn,
  integrate,
  lorenz96,
  lyapunovExponents,
  type Matrix,
  matrix,
  mean,
  modelErrorFromIncrements,
  type ModelErrorMoments,
  observe,
  Random,
  sampledModelError,
  shiftRows,
  splitEtkf,
  type SplitEtkfOptions,
  transpose,
  twin,
  type TwinResult,
  twoScaleLorenz96,
  variance,
} from "@sextant/sextant";

export type Method = "ETKF" | "ETKF-TC" | "ETKF-TV" | "Additive" | "EnSRF" | "Control";
export type Reanalysis = "continuous" | "restarted";

export interface Setup {
  method: Method;
  /** Absent for the methods that use none. */
  reanalysis?: Reanalysis;
  delta: number;
  radius: number;
  alpha: number;
  members: number;
  errorVariance: number;
  coupling: number;
}

/** What fixes a reanalysis, besides its kind and the coupling. */
export interface Archive {
  years: number;
  seed: number;
}

/** Errors in units of the climate's standard deviation, of each repetition; NaN where it blew up. */
export interface Scores {
  all: number[];
  observed: number[];
  late: number[];
}

export const STANDARD = { delta: 0.9, radius: 3, alpha: 1, members: 72, errorVariance: 0.5, coupling: 1 } as const;
export const CLIMATE_STD = 3.54, DT = 0.005, OBSERVED_SITE = 0, HIDDEN_SITE = 1;
const SIZE = 36, STRIDE = 3, EVERY_STEPS = 5, MONTH = 240, YEAR = 2920, LATE_CYCLES = 60;
const MODEL = lorenz96({ size: SIZE, forcing: 10, dt: DT });

/** A new stretch of truth, with a first guess that is off by N(0, I). */
function stretch(
  { coupling, errorVariance }: Pick<Setup, "coupling" | "errorVariance">,
  cycles: number,
  random: Random,
  everySteps = EVERY_STEPS,
): Experiment<TwinResult> {
  const truth = twoScaleLorenz96({ coupling }), truthStart = truth.spinUp!(random);
  return twin({
    model: MODEL,
    truth,
    truthStart,
    observations: observe({ everySteps, stride: STRIDE, errorStd: Math.sqrt(errorVariance) }),
    initial: { mean: truthStart.slice(0, SIZE).map((value) => value + random.normal()), std: 1 },
    cycles,
    seed: random.integer(2 ** 48),
  });
}

/** Keeps the last value made, for the jobs that follow on the same thread. */
function lastOf<P, R>(make: (parameters: P) => R): (parameters: P) => R {
  let last: { key: string; value: R } | undefined;
  return (parameters) => {
    const key = JSON.stringify(parameters);
    if (last?.key !== key) last = { key, value: make(parameters) };
    return last.value;
  };
}

/** The increments of one run of the baseline. If it blows up they end a month earlier, before it ran away. */
function soundIncrements(coupling: number, cycles: number, random: Random): Float64Array {
  const setup = { ...STANDARD, method: "ETKF", coupling } as const;
  try {
    return analysisIncrements(stretch(setup, cycles, random.clone()), splitEtkf(gainOptions(setup))).data;
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    return error.cycle > MONTH ? soundIncrements(coupling, error.cycle - MONTH, random) : new Float64Array(0);
  }
}

function reanalyse(
  kind: Reanalysis,
  coupling: number,
  archive: Archive,
): ModelErrorMoments & { increments: Matrix; blowUps: number } {
  const increments = matrix(archive.years * YEAR, SIZE), random = new Random(archive.seed).fork(kind);
  let blowUps = 0;
  for (let run = 0, done = 0; done < increments.rows; run++) {
    const cycles = Math.min(increments.rows - done, kind === "continuous" ? Infinity : MONTH);
    const part = soundIncrements(coupling, cycles, random.fork(run));
    increments.data.set(part, done * SIZE);
    done += part.length / SIZE;
    if (part.length < cycles * SIZE) blowUps++;
  }
  const { bias, covariance } = modelErrorFromIncrements(increments);
  if (kind === "restarted") return { increments, covariance, bias, blowUps };
  // The paper finds the bias negligible, so it is left out of the Gaussian draws and of the archive alike.
  const centred = transpose(shiftRows(transpose(increments), bias));
  return { increments: centred, covariance, bias: new Float64Array(SIZE), blowUps };
}

const REANALYSES = {
  continuous: lastOf((job: Archive & { coupling: number }) => reanalyse("continuous", job.coupling, job)),
  restarted: lastOf((job: Archive & { coupling: number }) => reanalyse("restarted", job.coupling, job)),
};

/** How often a reanalysis blew up, and the size of its increments. */
export function describeReanalysis(
  job: { kind: Reanalysis; archive: Archive },
): { blowUps: number; std: number; largest: number } {
  const { blowUps, increments: { data } } = REANALYSES[job.kind]({ ...job.archive, coupling: STANDARD.coupling });
  return { blowUps, std: Math.sqrt(variance(data)), largest: data.reduce((a, b) => Math.max(a, Math.abs(b))) };
}

function gainOptions({ members, delta, radius }: Setup): SplitEtkfOptions {
  return { members, localization: gaspariCohn({ support: 2 * radius }), gainInflation: Math.sqrt(1 + delta) };
}

function filterOf(setup: Setup, archive: Archive): Filter {
  const { method, coupling, alpha: amplitude } = setup, shared = gainOptions(setup);
  if (method === "ETKF") return splitEtkf(shared);
  if (method === "EnSRF") return ensrf(shared);
  if (method === "Control") return splitEtkf({ ...shared, gainInflation: 1, inflation: shared.gainInflation });
  const { bias, covariance, increments } = REANALYSES[setup.reanalysis!]({ ...archive, coupling });
  if (method === "ETKF-TC") return constantModelErrorEtkf({ ...shared, bias, covariance, amplitude });
  const error = method === "Additive" ? { increments } : { bias, covariance };
  return sampledModelError({ filter: splitEtkf(shared), amplitude, ...error });
}

/** The error over every `stride`-th variable. */
function errorOf(estimate: Float64Array, truth: Float64Array, stride: number): number {
  let squares = 0;
  for (let i = 0; i < SIZE; i += stride) squares += (estimate[i] - truth[i]) ** 2;
  return Math.sqrt(squares * stride / SIZE) / CLIMATE_STD;
}

function scoreRun(experiment: Experiment, filter: Filter): Record<keyof Scores, number> {
  const all: number[] = [], observed: number[] = [];
  try {
    for (const { analysis, truth } of experiment.steps(filter)) {
      all.push(errorOf(analysis.mean, truth!, 1));
      observed.push(errorOf(analysis.mean, truth!, STRIDE));
    }
  } catch (error) {
    if (error instanceof DivergenceError) return { all: NaN, observed: NaN, late: NaN };
    throw error;
  }
  return { all: mean(all), observed: mean(observed), late: mean(all.slice(-LATE_CYCLES)) };
}

const months = lastOf((job: Pick<Setup, "coupling" | "errorVariance"> & { count: number; seed: number }) =>
  Array.from({ length: job.count }, (_, k) => stretch(job, MONTH, new Random(job.seed).fork(k)).stored())
);

/** One set-up over `count` months, which all set-ups with the same seed share. */
export function score(job: { setup: Setup; archive: Archive; count: number; seed: number }): Scores {
  const { setup, count, seed } = job, { coupling, errorVariance } = setup, filter = filterOf(setup, job.archive);
  const runs = months({ coupling, errorVariance, count, seed }).map((month) => scoreRun(month, filter));
  return {
    all: runs.map(({ all }) => all),
    observed: runs.map(({ observed }) => observed),
    late: runs.map(({ late }) => late),
  };
}

/** One run of 300 cycles, with the estimates and the truth at an observed and a hidden site. */
export function history(
  job: { setup: Setup; archive: Archive; seed: number },
): { rmse: number[]; mean: number[][]; truth: number[][] } {
  const { series, trajectory } = stretch(job.setup, 300, new Random(job.seed))
    .run(filterOf(job.setup, job.archive), { keep: [OBSERVED_SITE, HIDDEN_SITE] });
  const rmse = series.rmse.analysis.map((value) => value / CLIMATE_STD);
  return { rmse, mean: trajectory!.mean, truth: trajectory!.truth };
}

/** The Lyapunov exponents of the slow variables, along the coupled trajectory. */
export function spectrum(job: { coupling: number; steps: number; seed: number }): number[] {
  const { coupling, steps, seed } = job;
  return [
    ...lyapunovExponents(twoScaleLorenz96({ coupling }), { steps, seed, subsystem: MODEL, orthogonalizeEvery: 50 }),
  ];
}

export interface ErrorSamples {
  /** The standard deviation of the true slow variables. */
  climateStd: number;
  /** The moments of the true model error, over all sites. */
  mean: number;
  variance: number;
  /** The true error at one site, and minus the increments at an observed and a hidden one. */
  samples: { actual: Float64Array; observed: Float64Array; hidden: Float64Array };
  covariances: { actual: Matrix; estimated: Matrix };
}

/** The true error of forecasts of `everySteps`, and its estimate by an ETKF with no inflation or localization. */
export function modelErrors(job: Archive & { everySteps: number }): ErrorSamples {
  const { everySteps } = job, cycles = Math.round(job.years * YEAR * EVERY_STEPS / everySteps);
  const experiment = stretch(STANDARD, cycles, new Random(job.seed), everySteps);
  // Increments that would restore the truth exactly; the model's error is their negative.
  const exact = matrix(cycles - 1, SIZE), states = new Float64Array(cycles * SIZE);
  let cycle = 0;
  for (const { truth } of experiment.observed()) states.set(truth!, SIZE * cycle++);
  for (let at = 0; at < exact.data.length; at += SIZE) {
    const forecast = integrate(MODEL, states.slice(at, at + SIZE), { start: 0, end: everySteps * DT });
    exact.data.set(forecast.map((value, i) => states[at + SIZE + i] - value), at);
  }
  const increments = analysisIncrements(experiment, etkf({ members: STANDARD.members }));
  const errorsAt = (rows: Matrix, site: number) => column(rows, site).map((value) => -value);
  return {
    climateStd: Math.sqrt(variance(states)),
    mean: -mean(exact.data),
    variance: variance(exact.data),
    samples: {
      actual: errorsAt(exact, HIDDEN_SITE),
      observed: errorsAt(increments, OBSERVED_SITE),
      hidden: errorsAt(increments, HIDDEN_SITE),
    },
    covariances: {
      actual: modelErrorFromIncrements(exact).covariance,
      estimated: modelErrorFromIncrements(increments).covariance,
    },
  };
}
