/** The runs of sections 11.1 to 11.3, on Lorenz-96. */
import * as S from "@sextant/sextant";
import { correlationAbout, densityOf, type EnsembleMethod, ensembleMethod, scoreRun } from "./scoring.ts";

const DT = 1 / 64;
const MEMBERS = 80;
const INFLATION = 0.05;
/** The time between the samples of a climate, and the longest lag of its autocorrelation. */
const SAMPLING = 4 * DT, LONGEST_LAG = 5;

const modelOf = (forcing: number) => S.lorenz96({ forcing, dt: DT });

/** The states of a free run, a row each. */
function freeRun(forcing: number, duration: number, seed: number): S.Matrix {
  const model = modelOf(forcing), state = model.spinUp!(new S.Random(seed));
  const states = S.matrix(Math.round(duration / SAMPLING), model.size);
  for (let k = 0; k < states.rows; k++) S.row(states, k).set(S.integrate(model, state, { start: 0, end: SAMPLING }));
  return states;
}

/** The mean and variance of any one variable. */
export function lorenz96Moments({ forcing, seed }: { forcing: number; seed: number }) {
  const { data } = freeRun(forcing, 500, seed);
  return { mean: S.mean(data), variance: S.variance(data) };
}

export function lorenz96Climate(job: { forcing: number; duration: number; lyapunovTime: number; seed: number }) {
  const { forcing, seed } = job, states = freeRun(forcing, job.duration, seed);
  const mean = S.mean(states.data), variance = S.variance(states.data);
  const everyFifth = S.selectColumns(states, [0, 5, 10, 15, 20, 25, 30, 35]);
  const sizes = S.pooledAutocorrelation(everyFifth, LONGEST_LAG / SAMPLING).map(Math.abs);
  const integral = SAMPLING * (S.sum(sizes) - (sizes[0] + sizes.at(-1)!) / 2);
  const steps = Math.round(job.lyapunovTime / DT);
  return {
    mean,
    variance,
    correlationTime: Math.sqrt(states.columns * variance / 2) * integral,
    exponents: Array.from(S.lyapunovExponents(modelOf(forcing), { steps, seed, orthogonalizeEvery: 8 })),
    density: densityOf(S.column(states, 6), mean, 4 * Math.sqrt(variance)),
    history: Array.from({ length: 160 }, (_, k) => ({ time: 2 * k * SAMPLING, state: [...S.row(states, 2 * k)] })),
  };
}

export interface Lorenz96Run {
  method: EnsembleMethod;
  forcing: number;
  /** P: every this many variables are observed. */
  stride: number;
  /** The steps of 1/64 between observations. */
  steps: number;
  errorVariance: number;
  climate: { mean: number; variance: number };
  cycles: number;
  seed: number;
}

function scored(run: Lorenz96Run, watch?: (step: S.Step) => void) {
  const { stride, steps, errorVariance, climate, cycles, seed } = run;
  const experiment = S.twin({
    model: modelOf(run.forcing),
    observations: S.observe({ stride, everySteps: steps, errorStd: Math.sqrt(errorVariance) }),
    initialStd: Math.sqrt(climate.variance),
    cycles,
    seed,
  });
  return scoreRun(experiment, ensembleMethod(run.method, MEMBERS, INFLATION), { centre: climate.mean, watch });
}

export function lorenz96Scores(run: Lorenz96Run) {
  return scored(run);
}

/** A run with the states of the cycles `at`, counted from 1, and of the last two that it finished. */
export function lorenz96Snapshots({ at, shownMembers, ...run }: Lorenz96Run & { at: number[]; shownMembers: number }) {
  let kept: S.Step[] = [];
  const scores = scored(run, (step) => {
    kept = [...kept.filter(({ index }) => at.includes(index + 1) || index === step.index - 1), step];
  });
  const stageOf = ({ mean, members }: S.Estimate, truth: Float64Array) => ({
    mean: [...mean],
    members: Array.from({ length: shownMembers }, (_, j) => [...S.column(members!, j)]),
    correlation: correlationAbout(run.climate.mean, mean, truth),
  });
  const snapshots = kept.map(({ index, truth, batch, forecast, analysis }) => ({
    cycle: index + 1,
    truth: [...truth!],
    observed: [...batch.values],
    prior: stageOf(forecast, truth!),
    posterior: stageOf(analysis, truth!),
  }));
  return { ...scores, snapshots };
}
