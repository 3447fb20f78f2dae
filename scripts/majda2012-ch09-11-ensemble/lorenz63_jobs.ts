/** The runs of section 9.4, on Lorenz-63. */
import * as S from "@sextant/sextant";
import { type EnsembleMethod, ensembleMethod, scoreRun } from "./scoring.ts";

export const TRUE_START = [1.5089, -1.5313, 25.4609];
const DURATION = 40;
const ERROR_STD = Math.SQRT2;

export interface Lorenz63Run {
  method: EnsembleMethod | "EKF" | "EKF, exact tangent";
  members?: number;
  r: number;
  /** The greatest draw that the EKF adds to a posterior variance. */
  mu?: number;
  /** The steps of 0.01 between observations. */
  steps: number;
  /** Such as "xz". */
  observed: string;
}

/** The tangent of (9.39): that of an Euler step from the state. */
const eulerTangent: S.StepDerivative = (state, { columns, data }, _time, dt) => {
  const x = state[0], y = state[1], z = state[2];
  for (let j = 0; j < columns; j++) {
    const a = data[j], b = data[columns + j], c = data[2 * columns + j];
    data[j] += dt * 10 * (b - a);
    data[columns + j] += dt * ((28 - z) * a - b - x * c);
    data[2 * columns + j] += dt * (y * a + x * b - 8 / 3 * c);
  }
};

function scored(run: Lorenz63Run, seed: number, watch?: (step: S.Step) => void) {
  const { method, members, r, mu, steps, observed } = run, random = new S.Random(seed).fork("first guess");
  const extended = method === "EKF" || method === "EKF, exact tangent";
  const experiment = S.twin({
    model: method === "EKF" ? { ...S.lorenz63(), tangent: eulerTangent } : S.lorenz63(),
    truthStart: TRUE_START,
    observations: S.observe({ variables: [...observed], everySteps: steps, errorStd: ERROR_STD }),
    initial: { mean: TRUE_START.map((value) => value + (extended ? ERROR_STD * random.normal() : 0)), std: ERROR_STD },
    cycles: Math.round(DURATION / (0.01 * steps)),
    seed,
  });
  const filter = extended
    ? S.ekf({ inflation: Math.sqrt(1 + r), randomInflation: mu })
    : ensembleMethod(method, members!, r);
  return scoreRun(experiment, filter, { watch });
}

/** The scores of one set-up for each seed. */
export function lorenz63Scores({ seeds, ...run }: Lorenz63Run & { seeds: number[] }) {
  return seeds.map((seed) => scored(run, seed));
}

/** One run's history of x. */
export function lorenz63History({ seed, ...run }: Lorenz63Run & { seed: number }) {
  const time: number[] = [], truth: number[] = [], observed: number[] = [], estimate: number[] = [];
  const { rms } = scored(run, seed, (step) => {
    time.push(step.time);
    truth.push(step.truth![0]);
    observed.push(step.batch.values[0]);
    estimate.push(step.analysis.mean[0]);
  });
  return { time, truth, observed, estimate, rms };
}

/** The Lyapunov exponents, and the standard deviation of each variable. */
export function lorenz63Climate({ steps }: { steps: number }) {
  const model = S.lorenz63(), state = Float64Array.from(TRUE_START), samples = S.matrix(3, Math.floor(steps / 5));
  for (let j = 0; j < samples.columns; j++) S.setColumn(samples, j, S.integrate(model, state, { start: 0, end: 0.05 }));
  return {
    exponents: Array.from(S.lyapunovExponents(model, { steps, start: TRUE_START, orthogonalizeEvery: 10 })),
    deviations: Array.from(S.moments(samples).variance, Math.sqrt),
  };
}
