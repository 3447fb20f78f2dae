/** The twin experiments of Bach and Ghil (2021). */
import {
  correlation,
  denseCovariance,
  estimating,
  etkf,
  innovationNoise,
  lorenz96,
  lyapunovExponents,
  type Matrix,
  matrixOf,
  mean,
  observe,
  Random,
  rmse,
  rowGram,
  tabulate,
  twin,
  withNoise,
  withSharedError,
} from "@sextant/sextant";

export interface Setup {
  /** The true Q is G Gᵀ over this. */
  divisor: number;
  stride: number;
  blockSize?: number;
  rate: number;
  /** The starting variance, or the true Q. */
  start: number | "truth";
  /** Whether the error is added to all members, as in the paper, or to the truth, as in its equation 1. */
  errorOn: "members" | "truth";
  cycles: number;
}

export interface Outcome {
  /** The error of the estimate at the start and after each cycle. */
  errors: number[];
  crps: number[];
  rmse: number;
  estimate: number[][];
  truth: number[][];
  correlation: number;
  /** The correlation with the means of the true Q over blocks. */
  blockCorrelation: number;
  repairs: number;
}

const SIZE = 40, MEMBERS = 80, HALF_BAND = 20, ERROR_STD = Math.sqrt(0.4), SPIN_UP_STEPS = 2000;
export const BLOCK = 4;

function trueNoise(divisor: number, seed: number): Matrix {
  const random = new Random(seed).fork("band");
  return rowGram(
    tabulate(SIZE, SIZE, (i, j) => (Math.abs(i - j) <= HALF_BAND ? random.uniform() : 0) - 0.4),
    1 / divisor,
  );
}

function blockMeans({ data }: Matrix): Matrix {
  return tabulate(SIZE, SIZE, (i, j) => {
    const corner = (i - i % BLOCK) * SIZE + j - j % BLOCK;
    return mean(tabulate(BLOCK, BLOCK, (a, b) => data[corner + a * SIZE + b]).data);
  });
}

export function trial(job: Setup & { seed: number }): Outcome {
  const { divisor, stride, blockSize, rate, start, errorOn, cycles, seed } = job;
  const q = trueNoise(divisor, seed), noise = denseCovariance(q), plain = lorenz96();
  const first = start === "truth" ? q : tabulate(SIZE, SIZE, (i, j) => i === j ? start : 0);
  const state = new Random(seed).fork("start").normals(SIZE, 1);
  plain.advance(state, { time: 0, steps: SPIN_UP_STEPS, dt: plain.dt });
  const estimator = innovationNoise({ rate, blockSize, initialCovariance: first, floor: 1e-6, sameCycle: true });
  const errors = [rmse(first.data, q.data)];
  const result = twin({
    model: errorOn === "members" ? withSharedError(plain, noise, seed) : plain,
    truth: errorOn === "truth" ? withNoise(plain, noise) : plain,
    truthStart: state.data,
    observations: observe({ stride, errorStd: ERROR_STD }),
    initialStd: ERROR_STD,
    cycles,
    burnIn: Math.max(0, cycles - 500),
    seed,
  }).run(estimating({ filter: etkf({ members: MEMBERS }), estimator }), {
    scores: ["crps"],
    onStep: ({ diagnostics }) =>
      errors.push(rmse(matrixOf(diagnostics.modelNoiseCovariance as number[][]).data, q.data)),
  });
  if (result.diverged) throw new Error(`The run diverged in cycle ${result.diverged.cycle}. ${result.diverged.cause}`);
  const estimate = result.last.modelNoiseCovariance as number[][];
  return {
    errors,
    crps: result.series.crps!.analysis,
    rmse: result.rmse.analysis,
    estimate,
    truth: estimate.map((values, i) => values.map((_, j) => q.data[i * SIZE + j])),
    correlation: correlation(estimate.flat(), q.data),
    blockCorrelation: correlation(estimate.flat(), blockMeans(q).data),
    repairs: result.warnings.find(({ message }) => message.includes("repaired"))?.count ?? 0,
  };
}

export function leadingExponent({ seed }: { seed: number }): number {
  return lyapunovExponents(lorenz96(), { steps: 40_000, count: 1, seed })[0];
}
