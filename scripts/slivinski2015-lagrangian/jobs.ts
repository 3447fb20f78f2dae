/** The two scenarios of Slivinski et al. (2015). */
import * as S from "@sextant/sextant";

export type Frequency = "high" | "low";

export interface Method {
  filter: "pf" | "enkf" | "hybrid";
  members: number;
  /** The hybrid's particles in each flow. */
  particles?: number;
  resampling?: "metropolis" | "systematic";
  gaussianFlows?: boolean;
  covariance?: "averaged" | "full";
}

export interface Outcome {
  drifter: number;
  flow: number;
  diverged: boolean;
  /** The number of cycles in which the weights collapsed, and in which the hybrid redrew its drifters. */
  collapses: number;
  redraws: number;
  fullCovarianceNorm: number;
  withinFlowCovarianceNorm: number;
}

export interface Density {
  x: number[];
  y: number[];
}

export interface Trial {
  method: Method;
  frequency: Frequency;
  truthSeed: number;
  seed: number;
}

export const STEPS = 600, EVERY: Record<Frequency, number> = { high: 1, low: 10 }, SNAPSHOT_TIME = 6;
const DT = 1 / 60, ERROR_STD = 0.1;

function filterOf({ filter, members, resampling = "metropolis", ...hybrid }: Method, resampleBelow = 0.5): S.Filter {
  if (filter === "enkf") return S.enkf({ members, perturbations: "independent" });
  if (filter === "hybrid") return S.drifterHybrid({ members, resampling, resampleBelow, ...hybrid });
  return S.sir({
    members,
    resampleBelow,
    resampling: resampling === "metropolis" ? S.metropolisResampling : resampling,
  });
}

/** Scenario 2. Both frequencies observe one true path. */
export function longTrajectory(frequency: Frequency, truthSeed: number): S.Experiment<S.TwinResult> {
  return S.twin({
    model: S.shallowWaterDrifters({ dt: DT, noiseStd: [0.05, 0.1, 0.1, 0, 0].map((rate) => Math.sqrt(rate * DT)) }),
    observations: S.observe({ variables: ["x", "y"], everySteps: EVERY[frequency], errorStd: ERROR_STD }),
    truthStart: [0.5, 0.9, 1, Math.PI / 2, Math.PI],
    initial: { mean: [0.7, 1.4, 1.5, Math.PI / 2 + 0.1, Math.PI + 0.1], std: [1, 1, 1, 0.1, 0.1].map(Math.sqrt) },
    cycles: STEPS / EVERY[frequency],
    seed: truthSeed,
  });
}

/** The two errors of each cycle. */
function errorsOf({ mean, truth }: S.Trajectory): { flow: number[]; drifter: number[] } {
  const distances = (rows: number[]) => mean.map((state, t) => Math.hypot(...rows.map((i) => state[i] - truth[t][i])));
  return { flow: distances([0, 1, 2]), drifter: distances([3, 4]).map((distance) => distance / ERROR_STD) };
}

export function trial({ method, frequency, truthSeed, seed }: Trial): Outcome {
  const result = longTrajectory(frequency, truthSeed).run(filterOf(method), { seed, keep: true });
  const errors = errorsOf(result.trajectory!), diverged = result.diverged !== undefined;
  const collapses = result.warnings.filter(({ message }) => message.includes("collapsed")).map(({ count }) => count);
  return {
    drifter: diverged ? NaN : S.mean(errors.drifter),
    flow: diverged ? NaN : S.mean(errors.flow),
    diverged,
    collapses: Math.max(0, ...collapses),
    redraws: S.sum(result.series.diagnostics.redrawn ?? []),
    fullCovarianceNorm: result.diagnostics.fullCovarianceNorm ?? NaN,
    withinFlowCovarianceNorm: result.diagnostics.withinFlowCovarianceNorm ?? NaN,
  };
}

/** The sample of each variable that a filter holds after a cycle, and so after any resampling. */
function marginalsOf(method: Method, state: unknown): S.WeightedSample[] {
  const nest = state as S.NestedEnsemble, flat = state as S.ParticleState;
  const members = method.filter === "hybrid" ? S.flattenNestedEnsemble(nest) : flat.members;
  const weights = method.filter === "hybrid" ? nest.weights : flat.logWeights && S.expEach(flat.logWeights);
  return Array.from({ length: members.rows }, (_, i) => ({ values: S.row(members, i), weights }));
}

/** A histogram over four standard deviations either side of the mean, as a density at the bins' centres. */
function densityOf({ values, weights }: S.WeightedSample): Density {
  const n = values.length, shares = weights ? Float64Array.from(weights) : new Float64Array(n).fill(1 / n);
  const { mean, variance } = S.moments(S.matrixOf([values]), shares), bins = n < 1000 ? 12 : 32;
  const width = 8 * Math.sqrt(variance[0]) / bins, least = mean[0] - width * bins / 2, y = new Array(bins).fill(0);
  shares.forEach((share, j) => {
    const bin = Math.floor((values[j] - least) / width);
    if (bin >= 0 && bin < bins) y[bin] += share / width;
  });
  return { x: y.map((_, bin) => least + (bin + 0.5) * width), y };
}

export interface History {
  time: number[];
  errors: { flow: number[]; drifter: number[] };
  mean: number[][];
  truth: number[][];
  kalmanSteps: number[];
  /** The densities of x and y at the snapshot's time. */
  densities: Density[];
}

export function history({ method, frequency, truthSeed, seed }: Trial): History {
  let densities: Density[] = [];
  const { trajectory, series } = longTrajectory(frequency, truthSeed).run(filterOf(method), {
    seed,
    keep: true,
    onStep({ time, state }) {
      if (Math.abs(time - SNAPSHOT_TIME) < DT / 2) densities = marginalsOf(method, state).slice(3).map(densityOf);
    },
  });
  const { mean, truth } = trajectory!, kalmanSteps = series.diagnostics.kalmanStep ?? [];
  return { time: series.time, errors: errorsOf(trajectory!), mean, truth, kalmanSteps, densities };
}

/** A stand-in for the prior of scenario 1: Gaussian but for y, which has two modes. */
function bimodalPrior(): S.Prior {
  const mean = Float64Array.of(1, 0.5, 0.9, 1, Math.PI / 2, Math.PI), std = 0.1, offset = 0.3;
  return {
    mean,
    covariance: () => S.diagonalCovariance([std, std, std, std, std, Math.hypot(std, offset)]),
    sample(count, random) {
      const members = S.shiftRows(random.normals(6, count), mean, std), y = S.row(members, 5);
      for (let j = 0; j < count; j++) y[j] += random.uniform() < 0.5 ? -offset : offset;
      return members;
    },
  };
}

/** Scenario 1: each method's marginals after one forced update, and their distances from the first method's. */
export function singleStep(job: { methods: Method[]; seed: number }): { densities: Density[]; distances: number[] }[] {
  const prior = bimodalPrior(), error = S.gaussianErrors(S.diagonalCovariance(0.3, 2));
  const experiment = S.assimilation({
    model: S.shallowWaterDrifters({ k: 1, l: 1, m: 1, unknownCells: true, dt: DT }),
    observations: [{ time: 0.1, values: Float64Array.of(1.65, 3.15), operator: S.selectionOperator([4, 5]), error }],
    initial: { mean: prior.mean, covariance: prior.covariance(), time: 0 },
  });
  const posteriors = job.methods.map((method, k) => {
    const filter = filterOf(method, 1), start = (given: S.Start) => filter.start({ ...given, prior });
    const [{ state }] = experiment.steps({ ...filter, start }, { seed: job.seed + k });
    return marginalsOf(method, state);
  });
  return posteriors.map((marginals) => ({
    densities: marginals.map(densityOf),
    distances: marginals.map((sample, i) => S.kolmogorovSmirnovDistance(sample, posteriors[0][i])),
  }));
}
