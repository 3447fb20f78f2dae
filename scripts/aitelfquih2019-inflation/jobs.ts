/** The twin experiment of Ait-El-Fquih and Hoteit (2019). */
import {
  andersonInflation,
  enkf,
  gaspariCohn,
  integrate,
  lorenz96,
  mean,
  type Model,
  observe,
  particleInflation,
  shiftRows,
  twin,
} from "@sextant/sextant";

export type Scheme = "particles" | "uniform-kernel" | "anderson";
export type Scenario = "perfect" | "noisy" | "literal" | "fitted" | "biased";

export interface Setup {
  scheme: Scheme;
  scenario: Scenario;
  members: number;
  everySteps: number;
}

export interface Outcome {
  inflation: number;
  variance: number;
  rmse: number;
  secondHalfRmse: number;
  forecastSpread: number;
  diverged: boolean;
  series?: {
    inflation: number[];
    variance: number[];
    rmse: number[];
    mean: number[][];
    std: number[][];
    truth: number[][];
  };
}

export const SHOWN_VARIABLES = [1, 10, 20, 30];
const SIZE = 40, DT = 0.05, SPIN_UP_STEPS = 30_000, SCORED_CYCLES = 200;
/** The paper's "length scale 2", read as a half-width of 2 sqrt(10/3). */
const SUPPORT = 4 * Math.sqrt(10 / 3);

/** The paper's one truth starts at the fixed point, with a kick. Members start around its time mean. */
function climate(steps: number): { start: Float64Array; mean: Float64Array } {
  const model = lorenz96(), state = new Float64Array(SIZE).fill(8), total = new Float64Array(SIZE);
  state[19] += 0.008;
  const start = integrate(model, state, { start: 0, end: SPIN_UP_STEPS * DT }).slice();
  for (let step = 0; step < steps; step++) {
    integrate(model, state, { start: 0, end: DT }).forEach((x, i) => total[i] += x);
  }
  return { start, mean: total.map((value) => value / steps) };
}

const climates = new Map<number, ReturnType<typeof climate>>();

/** A stand-in for the biased model of Li et al. (2009): a sine wave of forcing, added after each step. */
function biased(): Model {
  const model = lorenz96(), forcing = new Float64Array(SIZE).map((_, j) => 7 * 1.6 * Math.sin(2 * Math.PI * j / SIZE));
  return {
    ...model,
    advance(states, span): void {
      for (let step = 0; step < span.steps; step++) {
        model.advance(states, { ...span, steps: 1 });
        shiftRows(states, forcing.map((value) => value * span.dt));
      }
    },
  };
}

export function trial(job: Setup & { steps: number; seed: number; series: boolean }): Outcome {
  const { scheme, scenario, members, everySteps, steps, seed } = job, cycles = Math.floor(steps / everySteps);
  const truth = climates.get(steps) ?? climates.set(steps, climate(steps)).get(steps)!;
  const errorStd = scenario === "fitted" ? Math.sqrt(6) : 1,
    misjudged = scenario === "fitted" || scenario === "literal";
  const result = twin({
    model: scenario === "biased" ? biased() : lorenz96({ noiseStd: scenario === "noisy" ? 0.1 : 0 }),
    truth: lorenz96(),
    truthStart: truth.start,
    observations: observe({
      everySteps,
      stride: 2,
      errorStd,
      assumedErrorStd: errorStd * Math.sqrt(misjudged ? 1.2 : 1),
    }),
    initial: { mean: truth.mean, std: 1 },
    cycles,
    burnIn: Math.max(0, cycles - SCORED_CYCLES),
    seed,
  }).run(
    enkf({
      members,
      localization: gaspariCohn({ support: SUPPORT }),
      perturbations: "independent",
      inflation: scheme === "anderson"
        ? andersonInflation()
        : particleInflation({ kernel: scheme === "particles" ? "inverse-gamma" : "uniform" }),
    }),
    { keep: job.series && SHOWN_VARIABLES.map((number) => number - 1) },
  );
  const { diagnostics, rmse } = result.series, { trajectory } = result;
  return {
    inflation: result.diagnostics.covarianceInflation,
    variance: result.diagnostics.covarianceInflationVariance,
    rmse: result.rmse.analysis,
    secondHalfRmse: result.diverged ? NaN : mean(rmse.analysis.slice(cycles >> 1)),
    forecastSpread: result.spread.forecast,
    diverged: result.diverged !== undefined,
    series: trajectory && {
      inflation: diagnostics.covarianceInflation,
      variance: diagnostics.covarianceInflationVariance,
      rmse: rmse.analysis,
      mean: trajectory.mean,
      std: trajectory.std,
      truth: trajectory.truth,
    },
  };
}
