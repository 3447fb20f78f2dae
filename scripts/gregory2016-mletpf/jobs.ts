/** The twin experiments of Gregory, Cotter and Reich (2016). */
import {
  copyOf,
  DivergenceError,
  doubleWell,
  etpf,
  type Experiment,
  mean,
  type Model,
  moments,
  type MultilevelEnsemble,
  multilevelEtpf,
  multilevelMean,
  multilevelSizes,
  multiplyElements,
  observe,
  scalarGridFilter,
  stochasticLorenz63,
  stochasticLorenz96,
  sum,
  twin,
} from "@sextant/sextant";

/** Each has its observation interval, and the halvings of that which give the step of level 0. */
const SYSTEMS = {
  lorenz63: {
    model: (dt: number) => stochasticLorenz63({ dt, noiseAmplitude: 0.4, scheme: "euler-maruyama", sharedNoise: true }),
    interval: 2 ** -7,
    halvings: 0,
    errorVariance: 2,
    truthStart: [1.5, -1.5, 25],
    localization: undefined,
  },
  well: {
    model: (dt: number) => doubleWell({ dt }),
    interval: 1 / 16,
    halvings: 0,
    errorVariance: 0.6,
    truthStart: 0,
    localization: undefined,
  },
  lorenz96: {
    model: (dt: number) => stochasticLorenz96({ dt, advection: -4 / 3 }),
    interval: 1 / 16,
    halvings: 1,
    errorVariance: 6,
    truthStart: undefined,
    localization: { taper: "triangular", support: 2 },
  },
} as const;

/** The truth's steps between observations. */
const TRUTH_STEPS = 128;

export interface Problem {
  system: keyof typeof SYSTEMS;
  cycles: number;
  seed: number;
}

/** The truth and the observations are the same whatever step the filter's model takes. */
function experimentOf({ system, cycles, seed }: Problem, halvings: number, count?: (n: number) => void): Experiment {
  const { model: make, interval, errorVariance, truthStart } = SYSTEMS[system], plain = make(interval / 2 ** halvings);
  const model: Model = {
    ...plain,
    advance(states, span, noise): void {
      count?.(span.steps * states.data.length);
      plain.advance(states, span, noise);
    },
  };
  const observations = observe({ everySteps: 2 ** halvings, errorStd: Math.sqrt(errorVariance) });
  return twin({ model, truth: make(interval / TRUTH_STEPS), truthStart, observations, cycles, seed });
}

export interface LevelsJob extends Problem {
  members: number;
  levels: number;
  leastMembers: number;
  /** Another size for level 0 alone. The finer levels are independent of it, and stay as `members` makes them. */
  baseMembers?: number;
  /** Whether level 0 steps from one observation to the next, as printed, even where that is barely stable. */
  printedSteps?: boolean;
  transportSupport?: number;
  pairing?: "random";
}

/** Time means on one level: tr V, the summed |X̂|, and the root mean square error norm of each half. */
export interface Level {
  members: number;
  variance: number;
  correction: number;
  fineError: number;
  coarseError: number;
}

export type Curve = "estimate" | "observations" | "estimateSquared" | "observationsSquared";

export interface Hierarchy {
  /** Levels 1 and up. All values are NaN if the run diverged. */
  levels: Level[];
  baseError: number;
  /** Running root mean square error norms, up to any divergence. */
  curves: Record<Curve | "time", number[]>;
  diverged?: string;
}

const squaredGap = (a: ArrayLike<number>, b: ArrayLike<number>) => sum(Array.from(a, (x, i) => (x - b[i]) ** 2));
const squares = (values: Float64Array) => values.map((value) => value * value);

function runningRoot(values: number[]): number[] {
  let total = 0;
  return values.map((value, k) => Math.sqrt((total += value) / (k + 1)));
}

/** One multilevel run, watched level by level. */
export function hierarchy(job: LevelsJob): Hierarchy {
  const { transportSupport, pairing } = job, members = multilevelSizes(job).with(0, job.baseMembers ?? job.members);
  const { halvings, localization } = SYSTEMS[job.system];
  const filter = multilevelEtpf({ members, transportSupport, pairing, localization });
  const series: Record<string, number[]> = {}, add = (name: string, value: number) => (series[name] ??= []).push(value);
  let diverged: string | undefined;
  try {
    for (const step of experimentOf(job, job.printedSteps ? 0 : halvings).steps(filter)) {
      const state = step.state as MultilevelEnsemble, truth = step.truth!;
      add("time", step.time);
      add("estimate", squaredGap(step.analysis.mean, truth));
      add("observations", squaredGap(step.batch.values, truth));
      const second = multilevelMean(state, (x) => multiplyElements(copyOf(x), x)).mean;
      add("estimateSquared", squaredGap(second, squares(truth)));
      add("observationsSquared", squaredGap(squares(step.batch.values), squares(truth)));
      add("base", squaredGap(moments(state.base).mean, truth));
      state.pairs.forEach(({ fine, coarse }, k) => {
        add(`variance${k}`, Number(step.diagnostics[`pairVariance${k + 1}`]));
        add(`correction${k}`, Number(step.diagnostics[`correction${k + 1}`]));
        add(`fine${k}`, squaredGap(moments(fine).mean, truth));
        add(`coarse${k}`, squaredGap(moments(coarse).mean, truth));
      });
    }
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    diverged = error.message;
  }
  const overTime = (name: string) => diverged ? NaN : mean(series[name]);
  const curve = (name: Curve) => runningRoot(series[name] ?? []);
  return {
    levels: members.slice(1).map((size, k) => ({
      members: size,
      variance: overTime(`variance${k}`),
      correction: overTime(`correction${k}`),
      fineError: Math.sqrt(overTime(`fine${k}`)),
      coarseError: Math.sqrt(overTime(`coarse${k}`)),
    })),
    baseError: Math.sqrt(overTime("base")),
    curves: {
      time: series.time ?? [],
      estimate: curve("estimate"),
      observations: curve("observations"),
      estimateSquared: curve("estimateSquared"),
      observationsSquared: curve("observationsSquared"),
    },
    diverged,
  };
}

export interface PathJob extends Problem {
  method: "etpf" | "multilevel" | "grid";
  /** The members, those of level 0, or the nodes of the grid. */
  members: number;
  /** The level of the finest step. */
  levels: number;
  leastMembers: number;
  filterSeed: number;
}

export interface Path {
  /** The analysis means of all cycles, end to end; absent if the run diverged. */
  means?: number[];
  /** Variables updated by the stepper, plus entries swept in transforms and couplings. */
  operations: number;
  /** The N log₂ N comparisons that a comparison sort would add. */
  comparisons: number;
  seconds: number;
}

/** One run's estimates, and what they cost. */
export function path(job: PathJob): Path {
  const { method, members, levels, leastMembers, cycles } = job, { halvings, localization } = SYSTEMS[job.system];
  const multilevel = method === "multilevel";
  let updates = 0;
  const experiment = experimentOf(job, multilevel ? halvings : halvings + levels, (more) => updates += more).stored();
  const filter = {
    etpf: () => etpf({ members, localization }),
    multilevel: () => multilevelEtpf({ members, levels, leastMembers, localization }),
    grid: () => scalarGridFilter({ lower: -5, upper: 5, nodes: members }),
  }[method]();
  const result = experiment.run(filter, { keep: true, seed: job.filterSeed });
  const pairs = multilevel ? multilevelSizes(job).slice(1) : [], rows = experiment.model.size * cycles;
  return {
    means: result.diverged ? undefined : result.trajectory!.mean.flat(),
    // A pair has two transforms and one coupling.
    operations: updates + rows * (members + 3 * sum(pairs)),
    comparisons: rows * sum([members, ...pairs, ...pairs].map((size) => size * Math.log2(size))),
    seconds: result.seconds,
  };
}
