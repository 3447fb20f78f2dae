/** The models and runs of chapters 5 to 7. */
import {
  DivergenceError,
  dot,
  etkf,
  type Experiment,
  type Filter,
  fourierKalman,
  integrate,
  mean,
  type Model,
  moments,
  observe,
  type OuField,
  Random,
  rfdkf,
  rmse,
  rossbyWaves,
  row,
  sampleGaussian,
  sdaf,
  selectRows,
  stochasticAdvection,
  twin,
  type TwinOptions,
  vsdaf,
} from "@sextant/sextant";

export type Spectrum = "flat" | "-5/3";
export type Method = "FDKF" | "VSDAF" | "SDAF" | "RFDKF" | "ETKF" | "unfiltered";

/** A way to estimate the truth. For all but the ETKF, `members` are realizations, and none means the exact mean. */
export interface Estimator {
  method: Method;
  members?: number;
  /** The share by which the ETKF inflates its covariance, in place of the chapter's. */
  inflation?: number;
  /** The cycles, from 1, whose fields to keep. Giving any keeps the series of errors too. */
  snapshots?: number[];
}

export interface Snapshot {
  time: number;
  truth: number[];
  estimate: number[];
  observed: number[];
}

export interface Outcome {
  /** Time means, which are NaN if the run blew up. */
  rms: number;
  correlation: number;
  /** The mean square of a member's error. */
  memberError: number;
  errors: number[];
  snapshots: Snapshot[];
}

const SLOPES = { "flat": 0, "-5/3": 5 / 3 }, BLOWN_UP = 100;
const FOURIER_FILTERS = { FDKF: fourierKalman, VSDAF: vsdaf, SDAF: sdaf, RFDKF: rfdkf };

/** No filter: one run of the model, with its noise or without. */
function unfiltered(noisy: boolean): Filter<Float64Array> {
  const estimate = (state: Float64Array) => ({ mean: state.slice(), variance: new Float64Array(state.length) });
  return {
    settings: { name: "unfiltered" },
    start: ({ prior }) => prior.mean.slice(),
    forecast: (state, cycle) => estimate(integrate(cycle.model, state, cycle, noisy ? cycle.random : undefined)),
    analyze: estimate,
  };
}

function filterOf(estimator: Estimator, stride: number, usualInflation: number): Filter {
  const { method, members, inflation = usualInflation } = estimator;
  if (method === "unfiltered") return unfiltered(members !== undefined);
  if (method === "ETKF") return etkf({ members: members!, inflation: Math.sqrt(1 + inflation) });
  return FOURIER_FILTERS[method]({ stride, realizations: members });
}

function outcomeOf(
  experiment: Experiment,
  filter: Filter,
  keptCycles: number[] | undefined,
  errorStd: number,
): Outcome {
  const errors: number[] = [], correlations: number[] = [], memberErrors: number[] = [], snapshots: Snapshot[] = [];
  let blownUp = false;
  try {
    for (const { index, time, analysis: { mean: estimate }, truth, batch, diagnostics } of experiment.steps(filter)) {
      errors.push(rmse(estimate, truth!));
      correlations.push(dot(estimate, truth!) / Math.sqrt(dot(estimate, estimate) * dot(truth!, truth!)));
      memberErrors.push(errors[index] ** 2 + Number(diagnostics.realizationVariance ?? 0));
      if (keptCycles?.includes(index + 1)) {
        snapshots.push({ time, truth: [...truth!], estimate: [...estimate], observed: [...batch.values] });
      }
    }
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    blownUp = true;
  }
  blownUp ||= mean(errors.slice(experiment.burnIn)) > BLOWN_UP * errorStd;
  const scored = (values: number[]) => blownUp ? NaN : mean(values.slice(experiment.burnIn));
  const means = { rms: scored(errors), correlation: scored(correlations), memberError: scored(memberErrors) };
  return { ...means, errors: keptCycles ? errors : [], snapshots };
}

/** Gives the experiment for each named model that filters may assume, all on one truth. */
function experimentsOn<Name>(
  truth: OuField,
  modelOf: (name: Name) => Model,
  options: Pick<TwinOptions, "observations" | "cycles" | "burnIn" | "truthStart"> & { seed: number },
): (name: Name) => Experiment {
  const initial = { mean: truth.spinUp!(new Random(options.seed).fork("guess")), covariance: truth.climate };
  const made = new Map<Name, Experiment>();
  return (name) => {
    if (!made.has(name)) made.set(name, twin({ ...options, truth, model: modelOf(name), initial }).stored());
    return made.get(name)!;
  };
}

/** A problem of chapter 6, in which every point is observed. */
export interface Plentiful {
  damping: "uniform" | "selective";
  spectrum: Spectrum;
  /** The highest wavenumber, N. */
  modes: number;
}

export const APPROXIMATIONS = ["true", "FE fd", "FE info", "BE fd", "BE info", "TR fd", "TR info"] as const;
export type Approximation = typeof APPROXIMATIONS[number];
export const PLENTIFUL_ERROR = { uniform: Math.sqrt(1000), selective: Math.sqrt(60) };
const SCHEMES = { FE: "forward-euler", BE: "backward-euler", TR: "trapezoidal" } as const;

export function plentifulModel({ damping, spectrum, modes }: Plentiful, approximation: Approximation): OuField {
  const dynamics = damping === "uniform"
    ? { damping: 0.01, diffusivity: 0, dt: 50, energy: spectrum === "flat" ? 100 : 1000 }
    : { damping: 0, diffusivity: 0.1, dt: 1, energy: 1 };
  const [scheme, noise] = approximation.split(" ");
  return stochasticAdvection({
    ...dynamics,
    size: 2 * modes + 1,
    speed: 1,
    slope: SLOPES[spectrum],
    upwind: approximation !== "true",
    scheme: SCHEMES[scheme as keyof typeof SCHEMES],
    informationErrorStd: noise === "info" ? PLENTIFUL_ERROR[damping] : undefined,
  });
}

export function plentifulRuns(
  job: Plentiful & { estimators: (Estimator & { model: Approximation })[]; seed: number },
): Outcome[] {
  const truth = plentifulModel(job, "true"), errorStd = PLENTIFUL_ERROR[job.damping];
  const hump = truth.geometry!.places.x.map((x) => 100 * Math.exp(-2 * (x - Math.PI) ** 2)), level = mean(hump);
  const experimentOf = experimentsOn(truth, (name: Approximation) => plentifulModel(job, name), {
    observations: observe({ errorStd }),
    truthStart: hump.map((value) => value - level),
    cycles: 100,
    burnIn: 49,
    seed: job.seed,
  });
  return job.estimators.map((one) =>
    outcomeOf(experimentOf(one.model), filterOf(one, 1, 0.1), one.snapshots, errorStd)
  );
}

/** A problem of chapter 7, in which every third point is observed. */
export interface Sparse {
  damping: "diffusive" | "weak";
  spectrum: Spectrum;
  dt: number;
  forcing?: "resonant" | "non-resonant";
  cycles?: number;
}

export type Remedy = "increased noise" | "artificial diffusion";
export type SparseEstimator = Estimator & { remedy?: Remedy };
export const SPARSE_GRID = { size: 123, stride: 3 }, SPARSE_ERROR = Math.sqrt(2.05);

export function sparseModel({ damping, spectrum, dt, forcing }: Sparse, remedy?: Remedy): OuField {
  return stochasticAdvection({
    size: SPARSE_GRID.size,
    speed: 1,
    damping: damping === "weak" ? 0.01 : 0,
    diffusivity: damping === "diffusive" || remedy === "artificial diffusion" ? 0.01 : 0,
    energy: 1,
    slope: SLOPES[spectrum],
    forcing: forcing && 0.1,
    forcedModes: 20,
    detuning: forcing === "non-resonant" ? 0.5 : 0,
    extraNoiseVariance: remedy === "increased noise"
      ? Array.from({ length: 62 }, (_, k) => k >= 5 && k <= 20 ? 0.01 : 0)
      : 0,
    dt,
  });
}

export function sparseRuns(job: Sparse & { estimators: SparseEstimator[]; seed: number }): Outcome[] {
  const { stride } = SPARSE_GRID,
    { cycles = 1000, seed } = job,
    observations = observe({ stride, errorStd: SPARSE_ERROR });
  const modelOf = (remedy?: Remedy) => sparseModel(job, remedy);
  const experimentOf = experimentsOn(modelOf(), modelOf, { observations, cycles, seed });
  return job.estimators.map((one) =>
    outcomeOf(experimentOf(one.remedy), filterOf(one, stride, 0.4), one.snapshots, SPARSE_ERROR)
  );
}

export const ROSSBY = { size: 41, dt: 0.01 }, ROSSBY_SAMPLING = 0.02;

/** The statistics of 100 members over 100 days. Lags and times are multiples of `ROSSBY_SAMPLING`. */
export function rossbyStatistics(
  { seed }: { seed: number },
): Record<"mean" | "variance" | "inTime" | "inSpace", number[]> {
  const model = rossbyWaves(ROSSBY),
    { size } = model,
    random = new Random(seed),
    samples = 5000,
    lags = 150,
    every = 25;
  const members = sampleGaussian(model.climate, 100, random), origins: Float64Array[] = [], variance: number[] = [];
  const centre = new Array(size).fill(0), inSpace = new Array(size).fill(0);
  const products: number[][] = Array.from({ length: lags }, () => []), { data } = members;
  for (let t = 0; t < samples; t++) {
    integrate(model, members, { start: t * ROSSBY_SAMPLING, end: (t + 1) * ROSSBY_SAMPLING }, random);
    variance.push(mean(moments(members).variance));
    if (t % every === 0) {
      origins.push(data.slice());
      for (let j = 0; j < size; j++) {
        const shifted = selectRows(members, centre.map((_, i) => (i + j) % size));
        centre[j] += mean(row(members, j)) * every / samples;
        inSpace[j] += dot(data, shifted.data) / data.length * every / samples;
      }
    }
    for (let lag = t % every; lag < lags && lag <= t; lag += every) {
      products[lag].push(dot(origins[(t - lag) / every], data) / data.length);
    }
  }
  return { mean: centre, variance, inTime: products.map(mean), inSpace };
}
