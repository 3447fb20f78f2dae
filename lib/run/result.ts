/** What a run returns: plain data that JSON can hold, with NaN as null. */
import type { InnovationStatistics } from "../scores/innovations.ts";

/** The version of the layout below. It changes only when an older result would be misread. */
export const RESULT_FORMAT = 1;

/** One value for the analysis and one for the forecast. */
export interface Staged<T = number> {
  /** After the observations. */
  analysis: T;
  /** Before them, and before inflation. */
  forecast: T;
}

/** How many observations were used, and why the others were not. */
export interface ObservationCounts {
  /** Those that the filter took in. */
  used: number;
  /** Those with no value. */
  missing: number;
  /** Those that had a value and were refused. */
  rejected: number;
  /** The rejected ones, by reason. */
  reasons: Record<string, number>;
}

/** Counts of nothing yet. */
export function noObservations(): ObservationCounts {
  return { used: 0, missing: 0, rejected: 0, reasons: {} };
}

/** Adds rejected observations to the counts. */
export function countRejected(counts: ObservationCounts, reason: string, count = 1): void {
  counts.rejected += count;
  if (count) counts.reasons[reason] = (counts.reasons[reason] ?? 0) + count;
}

/** The estimates of the kept cycles, which end with the last, a row each. */
export interface Trajectory {
  /** The state variables kept, from 0. */
  indices: number[];
  /** Their names. */
  variables: string[];
  /** The analysis mean. */
  mean: number[][];
  /** The analysis standard deviation. */
  std: number[][];
  /** The forecast mean. */
  forecastMean: number[][];
  /** The forecast standard deviation. */
  forecastStd: number[][];
  /** The truth; empty if it is not known. */
  truth: number[][];
  /** The observed value of each variable that was observed directly, and NaN for the others. */
  observed: number[][];
  /** The first 50 innovations, each over the standard deviation that the forecast spread and its error give it. */
  innovations: number[][];
}

/** The outcome of a run. Time means leave out the burn-in, and are NaN if the run diverged. */
export interface Result {
  /** The version of this layout. */
  format: number;
  /** The version of Sextant. */
  version: string;
  /** The seed of the filter's draws. */
  seed: number;
  /** All settings of the experiment and the filter. */
  settings: Record<string, unknown>;
  /** The number of cycles finished. */
  cycles: number;
  /** The number of cycles that time means leave out. */
  burnIn: number;
  /** The wall time of the cycles. */
  seconds: number;
  /** Where and why the run broke down, if it did. */
  diverged?: { cycle: number; time: number; cause: string };
  /** The time mean of the root-mean-square error of the mean. It needs a truth. */
  rmse?: Staged;
  /** The time mean of the root of the mean variance. */
  spread: Staged;
  /** The time mean of the continuous ranked probability score, if it was asked for. It needs a truth. */
  crps?: Staged;
  /** The standard errors of those means, allowing for autocorrelation. */
  standardError: { rmse?: Staged; spread: Staged; crps?: Staged };
  /** How often the truth had each rank, if that was asked for. */
  ranks?: Staged<number[]>;
  /** The statistics of observation minus forecast. */
  innovations: InnovationStatistics;
  /** Whether the forecasts had seen the observations, as a proposal's do. Their errors and innovations are then too small. */
  looksAhead?: boolean;
  /** The log density of all observations, burn-in included, if the filter gave it in every cycle. */
  logLikelihood?: number;
  /** The counts of observations, burn-in included. */
  observations: ObservationCounts;
  /** The last analysis, with its date if the command line read dates. */
  final: { time: number; date?: string; mean: number[]; std: number[] };
  /** The time mean of each number that the filter recorded, such as `effectiveSize`. */
  diagnostics: Record<string, number>;
  /** The last value of everything that it recorded. */
  last: Record<string, unknown>;
  /** Its warnings, each with the first cycle and the number of cycles in which it came. */
  warnings: { message: string; firstCycle: number; count: number }[];
  /** The values of every cycle. A diagnostic is NaN in cycles that did not record it. */
  series: {
    time: number[];
    rmse?: Staged<number[]>;
    spread: Staged<number[]>;
    crps?: Staged<number[]>;
    consistency: number[];
    diagnostics: Record<string, number[]>;
  };
  /** The estimates, if they were kept. */
  trajectory?: Trajectory;
}

/** The outcome of a run that had a truth. */
export type TwinResult = Result & { rmse: Staged; standardError: { rmse: Staged }; series: { rmse: Staged<number[]> } };
