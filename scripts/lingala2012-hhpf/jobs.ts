/** The twin experiment of Lingala et al. (2012). */
import {
  enkf,
  type Filter,
  gaspariCohn,
  homogenizedSir,
  mean,
  type Model,
  nudgedSir,
  observe,
  Random,
  range,
  twin,
  twoScaleLorenz96,
} from "@sextant/sextant";

export type Method = "optimized" | "direct" | "control" | "nudged" | "enkf";

export interface Setup {
  method: Method;
  members: number;
  /** Whether only the slow variables of odd number are observed. */
  sparse?: boolean;
  /** Departures from the homogenized filter's usual settings. */
  variant?: { ownNoise?: boolean; scheme?: "euler"; transientSteps?: number; averagingSteps?: number };
  /** What the paper's EnKF does without. */
  remedy?: { inflation?: number; support?: number };
}

/** Error norms: over all slow variables, the observed ones and the hidden ones, and of the observations themselves. */
export type Norms<T> = Record<"all" | "observed" | "hidden" | "observations", T>;

export interface Outcome extends Norms<number> {
  diverged: boolean;
  seconds: number;
  /** The micro steps of one member in one cycle. */
  microSteps: number;
  /** The share of cycles that warned of collapsed weights. */
  collapsed: number;
  /** The root mean square error of the hidden variables, and the standard deviation of the slow truth. */
  hiddenRms: number;
  climateStd: number;
  /** The estimate and the truth are those of the first two slow variables. */
  series: Norms<number[]> & { time: number[]; estimate: number[][]; truth: number[][] };
}

export const BURN_IN = 40;
const SLOW = 36, SIZE = 396, DT = 2 ** -11, EPSILON = 1 / 128, EVERY = 128;
const SLOW_VARIABLES = range(SLOW);

/** On each scale the noise has 1 on its diagonal and 0.5 beside it, per unit of that scale's time. */
function paperModel(): Model {
  const variances = Array.from({ length: SIZE }, (_, i) => i < SLOW ? DT : DT / EPSILON);
  const beside = variances.slice(1).map((variance, i) => i === SLOW - 1 ? 0 : variance / 2);
  return twoScaleLorenz96({
    timeRatio: 1 / EPSILON,
    amplitudeRatio: 1,
    feedback: -0.08,
    dt: DT,
    noiseCovariance: { diagonals: [variances, beside] },
  });
}

/** The model, telling `count` of every micro step of every member. */
function counting(model: Model, count: (steps: number) => void): Model {
  const split = model.slowFast!;
  return {
    ...model,
    advance(states, span, noise): void {
      count(span.steps * states.columns);
      model.advance(states, span, noise);
    },
    slowFast: {
      ...split,
      averageTendency(states, burst) {
        count((burst.transientSteps + burst.averagingSteps) * states.columns);
        return split.averageTendency!(states, burst);
      },
    },
  };
}

function filterOf({ method, members, variant, remedy: { inflation, support } = {} }: Setup): Filter {
  if (method === "enkf") {
    const localization = support ? gaspariCohn({ support }) : undefined;
    return enkf({ members, perturbations: "independent", inflation, localization });
  }
  if (method === "nudged") return nudgedSir({ members, resampleBelow: 1 });
  const { ownNoise, ...averaging } = variant ?? {};
  return homogenizedSir({
    members,
    proposal: method === "optimized" ? "optimal" : method,
    slowNoiseCovariance: ownNoise ? undefined : { diagonals: [1, 0.5] },
    ...averaging,
  });
}

export function trial(job: Setup & { cycles: number; seed: number }): Outcome {
  const { members, sparse, cycles, seed } = job, truth = paperModel();
  const seen = SLOW_VARIABLES.filter((i) => !sparse || i % 2 === 0),
    hidden = SLOW_VARIABLES.filter((i) => !seen.includes(i));
  const std = Float64Array.from({ length: SIZE }, (_, i) => Math.sqrt(i < SLOW ? 3 : 5));
  let steps = 0;
  const result = twin({
    model: counting(truth, (more) => steps += more),
    truth,
    truthStart: new Random(seed).fork("start").normals(SIZE, 1).data.map((draw, i) => draw * std[i]),
    initial: { mean: 0, std },
    observations: observe({ everySteps: EVERY, variables: seen, errorStd: 1 }),
    cycles,
    burnIn: BURN_IN,
    seed,
  }).stored().run(filterOf(job), { keep: SLOW_VARIABLES });

  const path = result.trajectory!, diverged = result.diverged !== undefined;
  const norms = (rows: number[][], variables: number[]) =>
    rows.map((values, t) => Math.hypot(...variables.map((i) => values[i] - path.truth[t][i])));
  const scored = (values: number[]) => diverged ? NaN : mean(values.slice(BURN_IN));
  const series = {
    time: result.series.time,
    all: norms(path.mean, SLOW_VARIABLES),
    observed: norms(path.mean, seen),
    hidden: norms(path.mean, hidden),
    observations: norms(path.observed, seen),
    estimate: [0, 1].map((i) => path.mean.map((values) => values[i])),
    truth: [0, 1].map((i) => path.truth.map((values) => values[i])),
  };
  const climate = path.truth.slice(BURN_IN).flat(), centre = mean(climate);
  const collapses = result.warnings.find(({ message }) => message.includes("collapsed"))?.count ?? 0;
  return {
    all: scored(series.all),
    observed: scored(series.observed),
    hidden: scored(series.hidden),
    observations: scored(series.observations),
    diverged,
    seconds: result.seconds,
    microSteps: steps / members / cycles,
    collapsed: collapses / result.cycles,
    hiddenRms: Math.sqrt(scored(series.hidden.map((norm) => norm ** 2)) / hidden.length),
    climateStd: Math.sqrt(mean(climate.map((value) => (value - centre) ** 2))),
    series,
  };
}
