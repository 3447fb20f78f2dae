/** The free runs and the filters of chapter 14. */
import * as S from "@sextant/sextant";
import { type Density, densityOf } from "../majda2012-ch09-11-ensemble/scoring.ts";

export const FIELDS = ["v", "T"] as const, FOLLOWED = 10;
const LONGEST_LAG = 60;

export type Field = typeof FIELDS[number];

export interface Tracer {
  waves: "rossby" | "non-dispersive";
  modes: number;
  seed: number;
}

function modelOf({ waves, modes, seed }: Tracer, forcing?: number): S.Model {
  return S.turbulentTracer({ waves, modes, flatModes: modes > 10 ? 10 : 5, forcing, forcingSeed: seed });
}

function fieldOf(state: Float64Array, field: Field): Float64Array {
  const points = (state.length - 2) / 2, first = field === "v" ? 2 : 2 + points;
  return state.subarray(first, first + points);
}

function byField<T>(value: (field: Field) => T): Record<Field, T> {
  return { v: value("v"), T: value("T") };
}

/** Adds `share` of the squared modulus of each mode from 1. */
function addPower(spectrum: number[], modes: Float64Array, share: number): void {
  for (let k = 1; k <= spectrum.length; k++) spectrum[k - 1] += share * (modes[2 * k] ** 2 + modes[2 * k + 1] ** 2);
}

/** A histogram within 6 standard deviations of zero. */
export type Shape = Density & { std: number };

function shapeOf(values: ArrayLike<number>): Shape {
  const std = Math.sqrt(S.variance(values));
  return { ...densityOf(values, 0, 6 * std, 80), std };
}

/** The spectra of a free run, and its series: the sweep, each field's first modes, and the tracer at each point in turn. */
function freeRun(tracer: Tracer, time: number, forcing?: number) {
  const model = modelOf(tracer, forcing),
    random = new S.Random(tracer.seed).fork("free"),
    state = model.spinUp!(random);
  const count = Math.round(time / model.dt), spectra = byField(() => new Array<number>(tracer.modes).fill(0));
  const parts = byField(() => S.matrix(2 * FOLLOWED, count)), sweep = new Float64Array(count), point = sweep.slice();
  for (let t = 0; t < count; t++) {
    S.integrate(model, state, { start: t * model.dt, end: (t + 1) * model.dt }, random);
    for (const field of FIELDS) {
      const modes = S.modesOfField(fieldOf(state, field));
      addPower(spectra[field], modes, 1 / count);
      for (let i = 0; i < 2 * FOLLOWED; i++) parts[field].data[i * count + t] = modes[i + 2];
    }
    sweep[t] = state[0];
    point[t] = fieldOf(state, "T")[t % (2 * tracer.modes + 1)];
  }
  return { spectra, parts, sweep, point, interval: model.dt };
}

/** The statistics of the model without forced waves. A correlation time integrates the modulus (equation 14.33). */
export function tracerStatistics(job: Tracer & { time: number }) {
  const { spectra, parts, sweep, point, interval } = freeRun(job, job.time, 0);
  function memoryOf(re: Float64Array, im?: Float64Array) {
    const { autocorrelation } = S.seriesStatistics({ re, im }, { interval, longestLag: LONGEST_LAG });
    const moduli = autocorrelation.re.map((value, lag) => Math.hypot(value, autocorrelation.im[lag]));
    return { real: autocorrelation.re, time: interval * (S.sum(moduli) - 0.5) };
  }
  const followed = S.range(FOLLOWED);
  return {
    spectra,
    interval,
    sweep: memoryOf(sweep),
    memories: byField((field) =>
      followed.map((k) => memoryOf(S.row(parts[field], 2 * k), S.row(parts[field], 2 * k + 1)))
    ),
    shapes: [...followed.slice(0, 4).map((k) => S.row(parts.T, 2 * k)), point].map((values) => shapeOf(values)),
    kurtosis: 3 + S.sampleExcessKurtosis(point),
  };
}

/** The forced model's mean squared modulus of each mode. */
export function tracerClimate(job: Tracer & { time: number }): { spectra: Record<Field, number[]> } {
  return { spectra: freeRun(job, job.time).spectra };
}

export interface TracerRun extends Tracer {
  spectra: Record<Field, number[]>;
  /** Some of the letters U, v and T. */
  observed: string;
  stride: number;
  /** The errors' standard deviation over that of the climate. */
  share: number;
  cycles: number;
  /** The first cycles of which to keep the history. */
  traced?: number;
}

const SWEEP_STD = 0.75;

function experimentOf(run: TracerRun): S.Experiment {
  const model = modelOf(run), points = 2 * run.modes + 1;
  const climates = byField((field) => S.covarianceOfModes([0, ...run.spectra[field]], points).dense());
  const covariance = S.matrix(model.size, model.size);
  covariance.data[0] = covariance.data[model.size + 1] = SWEEP_STD ** 2;
  FIELDS.forEach((field, f) => {
    for (let j = 0; j < points; j++) {
      S.row(covariance, 2 + f * points + j).set(S.row(climates[field], j), 2 + f * points);
    }
  });
  const sites = Array.from({ length: Math.ceil(points / run.stride) }, (_, j) => 2 + j * run.stride);
  const rows = { U: [0], v: sites, T: sites.map((site) => site + points) };
  const variables = [...run.observed].flatMap((letter) => rows[letter as keyof typeof rows]);
  const errorStd = variables.map((i) => run.share * Math.sqrt(covariance.data[i * (model.size + 1)]));
  const observations = S.observe({ variables, errorStd });
  return S.twin({ model, observations, initial: { mean: 0, covariance }, cycles: run.cycles, seed: run.seed });
}

/** The skill at each point (equation 14.39) and the spectra of one field, from matrices with a column for each cycle. */
function skillOf(truth: S.Matrix, estimate: S.Matrix) {
  const points = Array.from({ length: truth.rows }, (_, j) => [S.row(truth, j), S.row(estimate, j)]);
  function spectrumOf(fields: S.Matrix): number[] {
    const spectrum = new Array<number>(fields.rows >> 1).fill(0);
    for (let t = 0; t < fields.columns; t++) {
      addPower(spectrum, S.modesOfField(S.column(fields, t)), 1 / fields.columns);
    }
    return spectrum;
  }
  return {
    correlations: points.map(([exact, found]) => S.uncentredCorrelation(exact, found)),
    errors: points.map(([exact, found]) => S.rmse(exact, found) / Math.sqrt(S.variance(exact))),
    spectrum: spectrumOf(estimate),
    trueSpectrum: spectrumOf(truth),
    shape: shapeOf(estimate.data),
    trueShape: shapeOf(truth.data),
  };
}

/** One cycle's states. What was not observed is null. */
export interface Traced {
  time: number;
  truth: number[];
  prior: number[];
  posterior: number[];
  observed: (number | null)[];
}

function tracedOf({ time, truth, forecast, analysis, batch }: S.Step): Traced {
  const observed = new Array<number | null>(truth!.length).fill(null);
  batch.values.forEach((value, k) => observed[batch.operator.indices![k]] = value);
  return { time, truth: [...truth!], prior: [...forecast.mean], posterior: [...analysis.mean], observed };
}

export function tracerFiltered(run: TracerRun) {
  const burnIn = Math.floor(run.cycles / 10), history: Traced[] = [];
  const kept = () => byField(() => S.matrix(2 * run.modes + 1, run.cycles - burnIn)),
    truths = kept(),
    estimates = kept();
  for (const step of experimentOf(run).steps(S.momentKalman())) {
    if (step.index < (run.traced ?? 0)) history.push(tracedOf(step));
    if (step.index < burnIn) continue;
    for (const field of FIELDS) {
      S.setColumn(truths[field], step.index - burnIn, fieldOf(step.truth!, field));
      S.setColumn(estimates[field], step.index - burnIn, fieldOf(step.analysis.mean, field));
    }
  }
  return { ...byField((field) => skillOf(truths[field], estimates[field])), history: history.slice(-60) };
}
