/** The twin experiments of Zhu et al. (2018). */
import {
  addGaussian,
  addScaled,
  asColumn,
  bandCovariance,
  bandedNoise,
  type BandedNoiseOptions,
  bandedNoiseSample,
  bandMatrix,
  copyOf,
  type Covariance,
  denseOfBand,
  estimating,
  type Estimator,
  iewpf,
  integrate,
  lorenz96,
  matrix,
  observe,
  Random,
  range,
  row,
  twin,
  withNoise,
} from "@sextant/sextant";

export interface Setup {
  size: number;
  members: number;
  /** The variance of the observation errors, and the one that the filter and the estimator assume. */
  r: number;
  assumedR?: number;
  /** The first guess is this times B. */
  s: number;
  cycles: number;
  warmUpSpreadFactor?: number;
  from?: BandedNoiseOptions["from"];
  unbiased?: boolean;
  upperRootShare?: number;
  /** Whether the truth starts on the background, and not a draw of B away from it. */
  centred?: boolean;
  /** Whether to keep the entries of the final estimate. */
  pictures?: boolean;
}

export interface Outcome {
  /** The means of the main diagonal and of the one beside it, after each cycle. */
  q0: number[];
  q1: number[];
  rmse: number;
  spread: number;
  repairs: number;
  weightResidual: number;
  pictures?: Record<"raw" | "smoothed", { variances: number[]; corner: number[][] }>;
}

export const WARM_UP = 150;
const CORNER = 50, SPIN_UP = 25;

const timesB = (factor: number, size: number): Covariance => bandCovariance(bandMatrix(size, [factor, factor / 4]));

/** The estimator, also averaging a corner of its one-cycle estimates with no diagonal left out. */
function withCorner(estimator: Estimator, size: number, cycles: number) {
  const corner = matrix(size, size), rows = range(size);
  const afterAnalysis: Estimator["afterAnalysis"] = (state, estimates, cycle) => {
    const sample = bandedNoiseSample({ ...estimates, noiseless: estimates.noiseless! }, cycle, {
      rows,
      halfWidth: size,
    });
    addScaled(corner, denseOfBand(sample), 1 / cycles);
    estimator.afterAnalysis!(state, estimates, cycle);
  };
  return { estimator: { ...estimator, afterAnalysis }, corner: () => rows.map((i) => Array.from(row(corner, i))) };
}

function cornerOf(diagonals: number[][], size: number): number[][] {
  const indices = range(size);
  return indices.map((i) => indices.map((j) => diagonals[Math.abs(i - j)]?.[Math.min(i, j)] ?? 0));
}

export function trial(job: Setup & { seed: number }): Outcome {
  const { size, members, r, assumedR = r, s, cycles, warmUpSpreadFactor, from, unbiased, upperRootShare, seed } = job;
  const model = lorenz96({ size }), b = timesB(1, size), random = new Random(seed).fork("start");
  const background = random.normals(size, 1).data.map((draw) => 8 + draw);
  integrate(model, background, { start: 0, end: SPIN_UP });
  const first = copyOf(asColumn(background));
  if (!job.centred) addGaussian(first, b, random);

  const initialCovariance = timesB(s, size), cornerSize = Math.min(CORNER, size);
  const plain = bandedNoise({
    initialCovariance,
    warmUp: WARM_UP,
    smoothing: 10,
    warmUpSpreadFactor,
    from,
    unbiased,
  });
  const watched = job.pictures ? withCorner(plain, cornerSize, cycles) : undefined;
  const result = twin({
    model,
    truth: withNoise(model, timesB(0.2, size)),
    truthStart: first.data,
    initial: { mean: background, covariance: b },
    observations: observe({ errorStd: Math.sqrt(r), assumedErrorStd: Math.sqrt(assumedR) }),
    cycles,
    burnIn: Math.min(WARM_UP, cycles - 1),
    seed,
  }).run(estimating({ filter: iewpf({ members, upperRootShare }), estimator: watched?.estimator ?? plain }));
  if (result.diverged) throw new Error(`The run diverged in cycle ${result.diverged.cycle}. ${result.diverged.cause}`);

  const series = result.series.diagnostics;
  const raw = result.last.rawNoiseDiagonals as number[][], smoothed = result.last.modelNoiseDiagonals as number[][];
  return {
    q0: series.meanNoiseVariance,
    q1: series.meanNoiseNeighbourCovariance,
    rmse: result.rmse.analysis,
    spread: result.spread.analysis,
    repairs: result.warnings.find(({ message }) => message.includes("repaired"))?.count ?? 0,
    weightResidual: Math.max(...series.weightResidual),
    pictures: watched && {
      raw: { variances: raw[0], corner: watched.corner() },
      smoothed: { variances: smoothed[0], corner: cornerOf(smoothed, cornerSize) },
    },
  };
}
