/** What the jobs share: filters from plain data, and scores against observations. */
import {
  adaptiveLetkf,
  crpsByVariable,
  type EnsembleFilter,
  type GridTransformOptions,
  type JitterRamp,
  lapf,
  lmcpf,
  type LmcpfOptions,
  type Matrix,
  moments,
} from "@sextant/sextant";

const FILTERS = { letkf: adaptiveLetkf, lapf, lmcpf };

/** A filter, and the options in which it differs from the experiment's frame. */
export type Method = { name: keyof typeof FILTERS } & Partial<LmcpfOptions & JitterRamp>;

export function filterOf({ name, ...own }: Method, frame: GridTransformOptions): EnsembleFilter {
  return FILTERS[name]({ ...frame, ...own });
}

/** Sums over some errors, each of them observation minus ensemble mean. */
export interface Tally {
  count: number;
  sum: number;
  squares: number;
  crps: number;
}

export const emptyTally = (): Tally => ({ count: 0, sum: 0, squares: 0, crps: 0 });

export function addError(tally: Tally, error: number, crps = 0): void {
  tally.count++;
  tally.sum += error;
  tally.squares += error * error;
  tally.crps += crps;
}

/** Scores each row of `predicted` against its value, in the tally that `tallyOf` names. */
export function addForecast(predicted: Matrix, values: Float64Array, tallyOf: (row: number) => Tally): void {
  const estimate = { ...moments(predicted), members: predicted }, crps = crpsByVariable(estimate, values);
  values.forEach((value, k) => addError(tallyOf(k), value - estimate.mean[k], crps[k]));
}

/** The mean, least and greatest spread of a field in each cycle. */
export interface SpreadSeries {
  mean: number[];
  least: number[];
  greatest: number[];
}

/** Appends one cycle. `shares` sum to 1. */
export function addSpread(series: SpreadSeries, variances: Float64Array, shares?: Float64Array): void {
  const spreads = variances.map(Math.sqrt);
  series.mean.push(spreads.reduce((total, spread, k) => total + spread * (shares?.[k] ?? 1 / spreads.length), 0));
  series.least.push(spreads.reduce((a, b) => Math.min(a, b)));
  series.greatest.push(spreads.reduce((a, b) => Math.max(a, b)));
}
