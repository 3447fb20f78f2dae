/** The Lorenz experiments of chapters 3 to 5 of Harlim (2006). */
import {
  asColumn,
  asynchronousEtkf,
  directInsertion,
  DivergenceError,
  etkf,
  type Filter,
  fourDVar,
  integrate,
  lekf,
  letkf,
  lorenz63,
  lorenz96,
  type Matrix,
  matrix,
  mean,
  type Model,
  observe,
  Random,
  range,
  row,
  sampleCovariance,
  scale,
  shiftRows,
  twin,
  variance,
  variationalEtkf,
} from "@sextant/sextant";
import { rootMeanSquare } from "./common.ts";

const REGION = { taper: "boxcar", support: 6 } as const;

export interface RingJob {
  method: "letkf" | "lekf" | "etkf" | "4d-letkf" | "4dvar";
  /** The inflation of the covariance; for 4D-Var, the background's share of the climate's covariance. */
  rho: number;
  members: number;
  size: number;
  /** The steps from one analysis to the next. */
  steps: number;
  squareRoot: "symmetric" | "eigenvectors" | "centred-eigenvectors";
  cycles: number;
  seed: number;
}

function climateCovariance(model: Model, random: Random): Matrix {
  const states = shiftRows(random.normals(model.size, 2000), model.spinUp!(random));
  return sampleCovariance(integrate(model, states, { start: 0, end: 10 }));
}

function ringFilter({ method, rho, members, squareRoot, seed }: RingJob, model: Model): Filter {
  const options = { members, inflation: Math.sqrt(rho) }, local = { ...options, localization: REGION };
  if (method === "4dvar") {
    return fourDVar({ backgroundCovariance: scale(climateCovariance(model, new Random(seed)), rho) });
  }
  if (method === "4d-letkf") return asynchronousEtkf(local);
  if (method === "lekf") return lekf(local);
  return method === "etkf" ? etkf({ ...options, squareRoot }) : letkf({ ...local, squareRoot });
}

/** The root mean square, the mean and the standard deviation over time of the spatial error. All are infinite after a blow-up. */
export function ringRun(job: RingJob): { rmse: number; mean: number; deviation: number } {
  const { steps, cycles, seed } = job, model = lorenz96({ size: job.size }), windowed = job.method.startsWith("4d");
  const observations = observe({ errorStd: 1, everySteps: windowed ? 1 : steps });
  const { series, diverged } = twin({ model, observations, window: windowed ? steps : 1, cycles, seed }).run(
    ringFilter(job, model),
  );
  if (diverged) return { rmse: Infinity, mean: Infinity, deviation: Infinity };
  const errors = series.rmse.analysis.slice(Math.min(200, cycles >> 1));
  return { rmse: rootMeanSquare(errors), mean: mean(errors), deviation: Math.sqrt(variance(errors)) };
}

/** The two systems of chapter 4, with the steps between the leads that are scored. */
export const CHAPTER4 = {
  lorenz63: {
    create: (rho = 28) => lorenz63({ rho }),
    everySteps: 50,
    errorStd: 2,
    cycles: 1000,
    leadSteps: 10,
    leads: 20,
  },
  lorenz96: {
    create: (forcing = 8) => lorenz96({ forcing }),
    everySteps: 6,
    errorStd: 1,
    cycles: 3333,
    leadSteps: 2,
    leads: 10,
  },
};

export interface ForecastJob {
  system: keyof typeof CHAPTER4;
  /** The filter's r of Lorenz-63, or its F. */
  parameter: number;
  method: "gaussian" | "tails" | "insertion";
  /** The inflation r, or α. */
  tuning: number;
  tailExponent?: number;
  /** Whether to forecast from the analyses. */
  ahead: boolean;
  seed: number;
}

/** For each variable, or each lead: the mean square and the variance over time of the error's size. */
export interface Spread {
  square: number[];
  variance: number[];
}

function chapter4Filter({ system, method, tuning, tailExponent }: ForecastJob): Filter {
  const localization = system === "lorenz96" ? REGION : undefined, members = 10, inflation = Math.sqrt(1 + tuning);
  if (method === "insertion") return directInsertion();
  if (method === "tails") return variationalEtkf({ members, localization, tailWeight: tuning, tailExponent });
  return localization ? letkf({ members, localization, inflation }) : etkf({ members, inflation });
}

/** The matrices side by side. */
function beside(parts: Matrix[]): Matrix {
  const { rows, columns } = parts[0], all = matrix(rows, columns * parts.length);
  parts.forEach((part, k) => range(rows).forEach((i) => row(all, i).set(row(part, i), k * columns)));
  return all;
}

/** The error of each ensemble's mean, with a row for each variable and a column for each truth. */
function errorsOf(members: Matrix, truths: Matrix): Matrix {
  const count = members.columns / truths.columns, errors = matrix(truths.rows, truths.columns);
  for (let k = 0; k < errors.data.length; k++) {
    let total = 0;
    for (let j = k * count; j < (k + 1) * count; j++) total += members.data[j];
    errors.data[k] = total / count - truths.data[k];
  }
  return errors;
}

function spreadOf(series: ArrayLike<number>[]): Spread {
  return {
    square: series.map((sizes) => rootMeanSquare(sizes) ** 2),
    variance: series.map((sizes) => variance(sizes)),
  };
}

function normsOf({ rows, columns, data }: Matrix): Float64Array {
  const squares = new Float64Array(columns);
  data.forEach((value, k) => squares[k % columns] += value * value);
  return squares.map((square) => Math.sqrt(square / rows));
}

/** One run of chapter 4. It gives nothing if the filter blew up. */
export function forecasts(job: ForecastJob): { byVariable: Spread; byLead: Spread } | undefined {
  const { create, everySteps, errorStd, cycles, leadSteps, leads } = CHAPTER4[job.system];
  const model = create(job.parameter), truth = create(), analyses: Matrix[] = [], states: Matrix[] = [];
  const experiment = twin({ model, truth, observations: observe({ everySteps, errorStd }), cycles, seed: job.seed });
  try {
    for (const step of experiment.steps(chapter4Filter(job))) {
      analyses.push(step.analysis.members ?? asColumn(step.analysis.mean));
      states.push(asColumn(step.truth!));
    }
  } catch (error) {
    if (error instanceof DivergenceError) return undefined;
    throw error;
  }
  const members = beside(analyses),
    truths = beside(states),
    first = errorsOf(members, truths),
    norms = [normsOf(first)];
  const lead = { start: 0, end: leadSteps * model.dt };
  for (let k = 0; k < leads && job.ahead; k++) {
    norms.push(normsOf(errorsOf(integrate(model, members, lead), integrate(truth, truths, lead))));
  }
  return { byVariable: spreadOf(range(first.rows).map((i) => row(first, i).map(Math.abs))), byLead: spreadOf(norms) };
}
