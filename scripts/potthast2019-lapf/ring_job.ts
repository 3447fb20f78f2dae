/** Stand-in L: Lorenz-96 with the wrong forcing, from identical members. */
import {
  type AnalysisPoints,
  asColumn,
  copyOf,
  DivergenceError,
  gaspariCohn,
  integrate,
  lorenz96,
  type Matrix,
  mean,
  observe,
  Random,
  range,
  rmse,
  spread,
  type Step,
  twin,
} from "@sextant/sextant";
import {
  addError,
  addForecast,
  addSpread,
  emptyTally,
  filterOf,
  type Method,
  type SpreadSeries,
  type Tally,
} from "./methods.ts";
import { compare, type Comparison } from "./reanalysis.ts";

export const RING_MEMBERS = 40;
/** The leads of the forecasts, in model steps. */
export const RING_LEADS = range(7).map((k) => 4 * (k + 1));
const ERROR_STD = 0.5, FORECAST_EVERY = 10;
/** A Daley length of 2 points. */
const LOCALIZATION = gaspariCohn({ support: 2 * Math.sqrt(10 / 3) * 2 });
const model = lorenz96({ forcing: 8 }), truth = lorenz96({ forcing: 9 });

export interface RingTask {
  seed: number;
  cycles: number;
  method: Method;
  everySteps: number;
  stride: number;
  /** The number of forecast ensembles, evenly spaced in time, that are analysed again by other filters. */
  compared: number;
}

/** Means leave out the first tenth of the cycles. */
export interface RingResult {
  diverged: boolean;
  rmse: { forecast: number; analysis: number };
  spread: number;
  spreadRatio: number;
  innovations: { forecast: Tally; analysis: Tally };
  spreads: SpreadSeries;
  /** How often each number of members survived. */
  survivors: number[];
  /** The last transform of the first point. */
  transform?: Matrix;
  /** At each lead, against new observations and against the truth. */
  forecasts: { observed: Tally; truth: Tally }[];
  comparisons: Comparison[];
}

function experimentOf({ seed, cycles, everySteps, stride }: RingTask) {
  const random = new Random(seed), truthStart = truth.spinUp!(random.fork("truth")), errors = random.fork("start");
  const initial = { mean: truthStart.map((value) => value + errors.normal()), std: 0 };
  const observations = observe({ everySteps, stride, errorStd: ERROR_STD });
  return twin({ model, truth, truthStart, initial, observations, cycles, seed });
}

/** Forecasts from an analysis. The truth has no noise, so it can be run on beside them. */
function addForecasts(scores: RingResult["forecasts"], step: Step, random: Random): void {
  const members = copyOf(step.analysis.members!), state = step.truth!.slice(), { operator } = step.batch;
  const stretch = { start: 0, end: RING_LEADS[0] * model.dt };
  for (const score of scores) {
    integrate(model, members, stretch);
    integrate(truth, state, stretch);
    const values = operator.apply(asColumn(state)).data.map((value) => value + ERROR_STD * random.normal());
    addForecast(operator.apply(members), values, () => score.observed);
    addForecast(members, state, () => score.truth);
  }
}

export function ringRun(task: RingTask): RingResult {
  const { seed, cycles, compared } = task, burnIn = Math.floor(cycles / 10), random = new Random(seed);
  const errors = { forecast: [] as number[], analysis: [] as number[], spread: [] as number[], ratio: [] as number[] };
  const innovations = { forecast: emptyTally(), analysis: emptyTally() };
  const spreads: SpreadSeries = { mean: [], least: [], greatest: [] }, survivors = range(RING_MEMBERS + 1).fill(0);
  const forecasts = RING_LEADS.map(() => ({ observed: emptyTally(), truth: emptyTally() }));
  const comparedAt = range(compared).map((k) => cycles - 1 - Math.floor(k * (cycles - burnIn) / compared));
  const comparisons: Comparison[] = [];
  let transform: Matrix | undefined, diverged = false;

  function inspect(points: AnalysisPoints): void {
    const index = spreads.mean.length;
    if (index >= burnIn) points.survivors.forEach((count) => survivors[count]++);
    if (index === cycles - 1) transform = points.at(0).transform;
  }

  function score(step: Step): void {
    const { index, batch, forecast } = step;
    for (const stage of ["forecast", "analysis"] as const) {
      errors[stage].push(rmse(step[stage].mean, step.truth!));
      const predicted = batch.operator.apply(asColumn(step[stage].mean)).data;
      batch.values.forEach((value, k) => addError(innovations[stage], value - predicted[k]));
    }
    errors.spread.push(spread(forecast));
    errors.ratio.push(step.diagnostics.spreadRatio as number);
    if (index % FORECAST_EVERY === 0) addForecasts(forecasts, step, random.fork("verify", index));
    if (!comparedAt.includes(index)) return;
    const scene = { members: forecast.members!, batch, geometry: model.geometry!, localization: LOCALIZATION };
    comparisons.push(compare({ ...scene, seed: seed + index }, 0));
  }

  const frame = { members: RING_MEMBERS, localization: LOCALIZATION, additiveStd: 0.1, additiveAfter: true, inspect };
  try {
    for (const step of experimentOf(task).steps(filterOf(task.method, frame))) {
      addSpread(spreads, step.forecast.variance);
      if (step.index >= burnIn) score(step);
    }
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    diverged = true;
  }
  const average = (values: number[]) => diverged ? NaN : mean(values);
  return {
    diverged,
    rmse: { forecast: average(errors.forecast), analysis: average(errors.analysis) },
    spread: average(errors.spread),
    spreadRatio: average(errors.ratio),
    innovations,
    spreads,
    survivors,
    transform,
    forecasts,
    comparisons,
  };
}
