/** The Lorenz-63 experiments. */
import {
  enkf,
  type Filter,
  functionOperator,
  lorenz63,
  type Matrix,
  type Network,
  observe,
  Random,
  row,
  sir,
  sum,
  tabulate,
  twin,
} from "@sextant/sextant";
import { freeEnsemble, papersFilter, recordedTruth, type Track, track } from "./tracking.ts";

/** Which of x, y and z are observed as their squares. */
export const OPERATORS = {
  "(x, y, z)": [false, false, false],
  "(x², y², z²)": [true, true, true],
  "(x², y, z)": [true, false, false],
};
export type OperatorName = keyof typeof OPERATORS;

export interface LorenzJob {
  method: "free" | "tempered" | "bootstrap" | "enkf";
  operator: OperatorName;
  members: number;
  seed: number;
}
export type LorenzCurve = "rmse" | "spread" | `${"x" | "z"}${"" | "Std" | "Truth"}`;

const START = Float64Array.of(1.508870, -1.531271, 25.46091), WINDOW = 20, CYCLES = 25, CORRELATION = 0.99;
/** A diffusion of 0.1, over steps of 0.01. */
const model = lorenz63({ noiseStd: 0.1 * Math.sqrt(0.01) });

const FILTERS: Record<LorenzJob["method"], (members: number) => Filter> = {
  free: freeEnsemble,
  tempered: (members) => papersFilter(members, CORRELATION),
  bootstrap: (members) => sir({ members, resampleBelow: 1, resampling: "multinomial" }),
  enkf: (members) => enkf({ members }),
};

function network(name: OperatorName): Network {
  const squared = OPERATORS[name];
  const operator = functionOperator(3, (state) => state.map((value, i) => squared[i] ? value * value : value));
  return observe({ operator, everySteps: WINDOW, errorStd: 0.1 });
}

/** One run. Its RMSE and spread are Euclidean norms over the three variables. */
export function lorenzRun({ method, operator, members, seed }: LorenzJob): Track<LorenzCurve> {
  const { truth, path } = recordedTruth(model, START, 0), observations = network(operator);
  const experiment = twin({ model, truth, observations, cycles: CYCLES, truthStart: START, initialStd: 1, seed });
  return track(experiment, FILTERS[method](members), path, {
    first: 0,
    score: ({ mean, variance }, state) => ({
      rmse: Math.hypot(...mean.map((value, i) => value - state[i])),
      spread: Math.sqrt(sum(variance)),
      x: mean[0],
      xStd: Math.sqrt(variance[0]),
      xTruth: state[0],
      z: mean[2],
      zStd: Math.sqrt(variance[2]),
      zTruth: state[2],
    }),
  });
}

/** At each analysis: the true x, the x of a sample of members, and the weight of those on the truth's side of x = 0. */
export type Wings = { step: number; truth: number; sample: number[]; share: number }[];

/** The usual prior, with every other member replaced by the mirror image of the one before. */
function mirroredPrior(members: number, random: Random): Matrix {
  const draws = random.normals(3, members);
  return tabulate(3, members, (i, j) => (j % 2 && i < 2 ? -1 : 1) * (START[i] + row(draws, i)[j - j % 2]));
}

/** A run from a mirror-symmetric prior with all three variables squared, whose exact posterior has two equal wings. */
export function mirroredRun({ method, members, seed }: Omit<LorenzJob, "operator">): Wings {
  const initial = { members: mirroredPrior(members, new Random(seed).fork("prior")) }, wings: Wings = [];
  const experiment = twin({
    model,
    observations: network("(x², y², z²)"),
    cycles: CYCLES,
    truthStart: START,
    initial,
    seed,
  });
  experiment.run(FILTERS[method](members), {
    onStep({ analysis: { members: cloud, weights }, truth, index }): void {
      const x = row(cloud!, 0), stride = Math.ceil(members / 40) | 1;
      wings.push({
        step: (index + 1) * WINDOW,
        truth: truth![0],
        sample: Array.from(x).filter((_, j) => j % stride === 0),
        share: sum(x.map((value, j) => value * truth![0] > 0 ? weights?.[j] ?? 1 / members : 0)),
      });
    },
  });
  return wings;
}
