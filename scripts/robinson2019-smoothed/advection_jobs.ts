/** The runs of chapter 2, on the stochastic advection-diffusion model. */
import {
  argsort,
  asColumn,
  circulantCovariance,
  column,
  type Covariance,
  crpsByVariable,
  denseCovariance,
  fourierKalman,
  mean,
  observe,
  quantile,
  randomFieldLikelihood,
  realFft,
  rmse,
  smoothedSir,
  spread,
  type Step,
  stochasticAdvection,
  tabulate,
  twin,
} from "@sextant/sextant";

export interface AdvectionSetup {
  size: number;
  observations: number;
  /** The square of the smoothing length. Without it, the Kalman filter knows the true errors. */
  l2?: number;
  varianceFactor?: number;
  seed: number;
}

export interface AdvectionOutcome {
  /** One value for each cycle. */
  rmse: number[];
  spread: number[];
  /** The root-mean-square error of the first Fourier coefficients of the analysis mean. */
  modeErrors: number[];
}

export interface ParticleOutcome extends AdvectionOutcome {
  effectiveSize: number[];
  /** Over all points and cycles. `shares` holds the share in each bin of width `CRPS_BIN`. */
  crps: { median: number; mean: number; shares: number[] };
  /** The last cycle on a thinned grid, with the heaviest particles. */
  last: Record<"x" | "truth" | "mean" | "places" | "observed" | "weights", number[]> & { particles: number[][] };
}

export const MODES = 50, CRPS_BIN = 0.005;
const CYCLES = 100,
  ERROR_VARIANCE = 0.36,
  ERROR_LENGTH = 0.06,
  CRPS_BINS = 400,
  DRAWN_POINTS = 256,
  DRAWN_PARTICLES = 30;

function trueErrors(count: number): Covariance {
  const apart = (i: number, j: number) => 2 * Math.PI * Math.min(Math.abs(i - j), count - Math.abs(i - j)) / count;
  return denseCovariance(tabulate(count, count, (i, j) => ERROR_VARIANCE * Math.exp(-apart(i, j) / ERROR_LENGTH)));
}

function randomFieldErrors(count: number, l2: number): Covariance {
  const ratio = l2 * (count / (2 * Math.PI)) ** 2;
  return circulantCovariance(
    Array.from({ length: count }, (_, m) => ERROR_VARIANCE * (1 + 4 * ratio * Math.sin(Math.PI * m / count) ** 2)),
  );
}

/** The experiment in which the filter assumes the random field of `assumedL2`, or else the true errors. */
function experimentOf({ size, observations: count, varianceFactor, seed }: AdvectionSetup, assumedL2?: number) {
  const model = stochasticAdvection({ size, varianceFactor });
  const observations = observe({
    stride: size / count,
    errorCovariance: trueErrors(count),
    assumedErrorCovariance: assumedL2 === undefined ? undefined : randomFieldErrors(count, assumedL2),
  });
  return twin({ model, observations, cycles: CYCLES, initial: { mean: 0, covariance: model.climate }, seed });
}

function score(steps: Iterable<Step>, watch: (step: Step) => void): AdvectionOutcome {
  const errors: number[] = [], spreads: number[] = [], squares = new Array<number>(MODES).fill(0);
  for (const step of steps) {
    const { analysis } = step, truth = step.truth!;
    errors.push(rmse(analysis.mean, truth));
    spreads.push(spread(analysis));
    const { re, im } = realFft(asColumn(analysis.mean.map((value, i) => (value - truth[i]) / truth.length)));
    for (let k = 0; k < MODES; k++) squares[k] += re.data[k] ** 2 + im.data[k] ** 2;
    watch(step);
  }
  return { rmse: errors, spread: spreads, modeErrors: squares.map((total) => Math.sqrt(total / CYCLES)) };
}

export function kalmanRun(job: AdvectionSetup): AdvectionOutcome & { tauSquared: number } {
  let tauSquared = NaN;
  const steps = experimentOf(job, job.l2).steps(fourierKalman({ stride: job.size / job.observations }));
  const outcome = score(steps, ({ diagnostics }) => tauSquared = diagnostics.logWeightVariance as number);
  return { ...outcome, tauSquared };
}

function pictureOf({ analysis, truth, batch }: Step): ParticleOutcome["last"] {
  const size = analysis.mean.length, skip = Math.ceil(size / DRAWN_POINTS);
  const thinned = (values: Float64Array) => Array.from(values).filter((_, i) => i % skip === 0);
  const heaviest = Array.from(argsort(analysis.weights!)).slice(-DRAWN_PARTICLES);
  return {
    x: thinned(analysis.mean.map((_, i) => 2 * Math.PI * i / size)),
    truth: thinned(truth!),
    mean: thinned(analysis.mean),
    places: Array.from(batch.places!.x),
    observed: Array.from(batch.values),
    weights: heaviest.map((j) => analysis.weights![j]),
    particles: heaviest.map((j) => thinned(column(analysis.members!, j))),
  };
}

export function particleRun(job: AdvectionSetup & { l2: number; members: number }): ParticleOutcome {
  const likelihood = randomFieldLikelihood({ length: Math.sqrt(job.l2) });
  const filter = smoothedSir({ members: job.members, resampling: "multinomial", likelihood });
  const scores = new Float64Array(CYCLES * job.size), effectiveSize: number[] = [];
  let last: Step | undefined;
  const outcome = score(experimentOf(job, 0).steps(filter), (step) => {
    scores.set(crpsByVariable(step.analysis, step.truth!), step.index * job.size);
    effectiveSize.push(step.diagnostics.effectiveSize as number);
    last = step;
  });
  const shares = new Array<number>(CRPS_BINS).fill(0);
  for (const value of scores) {
    if (value < CRPS_BINS * CRPS_BIN) shares[Math.trunc(value / CRPS_BIN)] += 1 / scores.length;
  }
  const crps = { median: quantile(scores, 0.5), mean: mean(scores), shares };
  return { ...outcome, effectiveSize, crps, last: pictureOf(last!) };
}
