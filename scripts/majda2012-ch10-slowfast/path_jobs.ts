/** The triad without a filter: its schemes on one Brownian path, and its moments against sampled paths. */
import {
  asColumn,
  average,
  denseCovariance,
  exactMomentsOf,
  type Gaussian,
  identity,
  integrate,
  type Matrix,
  matrix,
  matrixOf,
  moments,
  Random,
  row,
  sampleCovariance,
  sampleExcessKurtosis,
  sampleGaussian,
  sampleSkewness,
  scale,
  shiftRows,
  slowFastTriad,
} from "@sextant/sextant";

export type TriadOptions = NonNullable<Parameters<typeof slowFastTriad>[0]>;

export const STRONG = { slowDamping: 1, slowNoise: 1, fastDamping: 1.5, fastNoise: 1 };
export const START = { mean: [1, 2, 0], std: Math.sqrt(0.1) };

const FIRST: Gaussian = { mean: Float64Array.from(START.mean), covariance: scale(identity(3), START.std ** 2) };
/** A start with every covariance in play. */
const DENSE: Gaussian = {
  mean: Float64Array.of(0.5, 1, -0.7),
  covariance: matrixOf([[0.2, 0.05, -0.03], [0.05, 0.3, 0.04], [-0.03, 0.04, 0.25]]),
};

/** The exact moments at a time, from {@linkcode START}. */
export function exactAt(model: TriadOptions, time: number): Gaussian {
  return exactMomentsOf(slowFastTriad(model))!(FIRST, { start: 0, end: time });
}

function sampled({ mean, covariance }: Gaussian, count: number, random: Random): Matrix {
  return shiftRows(sampleGaussian(denseCovariance(covariance), count, random), mean);
}

export interface Statistics {
  time: number;
  mean: number[];
  covariance: number[];
  /** Of Re u2. */
  skewness: number;
  kurtosis: number;
}

/** The statistics of sampled paths after each step. */
export function sampledStatistics(
  job: { model: TriadOptions; steps: number; paths: number; seed: number },
): Statistics[] {
  const model = slowFastTriad(job.model), random = new Random(job.seed), paths = sampled(FIRST, job.paths, random);
  return Array.from({ length: job.steps }, (_, k) => {
    const time = (k + 1) * model.dt;
    integrate(model, paths, { start: k * model.dt, end: time }, random);
    return {
      time,
      mean: [...moments(paths).mean],
      covariance: [...sampleCovariance(paths).data],
      skewness: sampleSkewness(row(paths, 1)),
      kurtosis: sampleExcessKurtosis(row(paths, 1)),
    };
  });
}

/** The gaps between the formulas and sampled paths, in standard errors: of all nine moments, and of (10.24) as printed. */
export function momentErrors(
  job: { model: TriadOptions; length: number; paths: number; seed: number },
): { exact: number[]; printed: number[] } {
  const model = slowFastTriad(job.model),
    random = new Random(job.seed),
    interval = { start: 0.3, end: 0.3 + job.length };
  const { mean, covariance: { data } } = exactMomentsOf(model)!(DENSE, interval);
  const paths = integrate(model, sampled(DENSE, job.paths, random), interval, random);
  shiftRows(paths, mean.map((value) => -value));
  function gap(values: Float64Array, expected: number): number {
    const found = average(values);
    return Math.abs(found.mean - expected) / found.standardError;
  }
  const products = (i: number, j: number) => row(paths, i).map((value, k) => value * paths.data[j * job.paths + k]);
  const pairs = [[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [2, 2]];
  // The printed formula lacks i <u2> times the covariance of the phase with the noise in u1.
  const { slowDamping, slowNoise, coupling } = model.settings as unknown as Required<TriadOptions>;
  const omitted = coupling * (slowNoise * Math.expm1(-slowDamping * job.length) / slowDamping) ** 2 / 2;
  return {
    exact: [
      ...[0, 1, 2].map((i) => gap(row(paths, i), 0)),
      ...pairs.map(([i, j]) => gap(products(i, j), data[3 * i + j])),
    ],
    printed: [gap(products(0, 1), data[1] + omitted * mean[2]), gap(products(0, 2), data[2] - omitted * mean[1])],
  };
}

/** The states at each time: exact, and by Euler-Maruyama with steps of 1e-5 and of the book's 1e-3. */
export type SchemePaths = Record<"exact" | "fine" | "coarse", number[][]> & { time: number[] };

/** The schemes on one Brownian path. */
export function schemePaths(job: { model: TriadOptions; length: number; seed: number }): SchemePaths {
  const random = new Random(job.seed), between = 0.02, coarseSteps = 20, ratio = 100, draws = 4;
  const found: SchemePaths = { time: [], exact: [], fine: [], coarse: [] };
  const runs = (["exact", "fine", "coarse"] as const).map((name) => {
    const steps = name === "coarse" ? coarseSteps : coarseSteps * ratio;
    const scheme = name === "exact" ? "exact" : "euler-maruyama";
    return {
      name,
      steps,
      model: slowFastTriad({ ...job.model, dt: between / steps, scheme }),
      state: FIRST.mean.slice(),
    };
  });
  for (let k = 0; k < Math.round(job.length / between); k++) {
    const fine = random.normals(draws * coarseSteps * ratio, 1), coarse = matrix(draws * coarseSteps, 1);
    for (let i = 0; i < fine.rows; i++) {
      coarse.data[draws * Math.floor(i / (draws * ratio)) + i % draws] += fine.data[i] / Math.sqrt(ratio);
    }
    for (const { name, steps, model, state } of runs) {
      model.advance(asColumn(state), { time: k * between, steps, dt: model.dt }, name === "coarse" ? coarse : fine);
      found[name].push([...state]);
    }
    found.time.push((k + 1) * between);
  }
  return found;
}
