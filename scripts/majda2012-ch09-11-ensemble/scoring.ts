/** The book's ensemble filters, and its scores. */
import * as S from "@sextant/sextant";

export type EnsembleMethod = "EnKF" | "ETKF" | "ETKF, first root" | "EAKF";

/** A filter of chapter 9. The book's `r` inflates variances. */
export function ensembleMethod(method: EnsembleMethod, members: number, r: number): S.Filter {
  const options = { members, inflation: Math.sqrt(1 + r) };
  if (method === "EnKF") return S.enkf({ ...options, perturbations: "whitened" });
  if (method === "EAKF") return S.batchEakf(options);
  return S.etkf({ ...options, squareRoot: method === "ETKF" ? "symmetric" : "eigenvectors" });
}

/** The scores of a run's analyses. After an overflow they cover the cycles before it. */
export interface Scores {
  /** The time mean of each cycle's RMS error. */
  rms: number;
  /** The root of the mean of all squared errors. */
  pooled: number;
  /** The time mean of the spatial correlation about the climatological mean. */
  correlation: number;
  /** The cycle, from 1, in which the run overflowed; 0 if it did not. */
  overflow: number;
}

export interface Scoring {
  /** The first cycles, which are left out. */
  burnIn?: number;
  /** The climatological mean. */
  centre?: number;
  /** The part of a state that is scored. */
  part?: (state: Float64Array) => Float64Array;
  watch?: (step: S.Step) => void;
}

export function scoreRun(experiment: S.Experiment, filter: S.Filter, scoring: Scoring = {}): Scores {
  const { burnIn = 0, centre = 0, part = (state) => state, watch } = scoring;
  const sums = { errors: 0, squares: 0, correlations: 0, cycles: 0 };
  let overflow = 0;
  try {
    for (const step of experiment.steps(filter)) {
      watch?.(step);
      if (step.index < burnIn) continue;
      const estimate = part(step.analysis.mean), truth = part(step.truth!), error = S.rmse(estimate, truth);
      sums.errors += error;
      sums.squares += error * error;
      sums.correlations += correlationAbout(centre, estimate, truth);
      sums.cycles++;
    }
  } catch (error) {
    if (!(error instanceof S.DivergenceError)) throw error;
    overflow = error.cycle;
  }
  const cycles = Math.max(1, sums.cycles), pooled = Math.sqrt(sums.squares / cycles);
  return { rms: sums.errors / cycles, pooled, correlation: sums.correlations / cycles, overflow };
}

/** The correlation of two states' departures from `centre`; 0 if one has none. */
export function correlationAbout(centre: number, a: ArrayLike<number>, b: ArrayLike<number>): number {
  let product = 0, first = 0, second = 0;
  for (let i = 0; i < a.length; i++) {
    product += (a[i] - centre) * (b[i] - centre);
    first += (a[i] - centre) ** 2;
    second += (b[i] - centre) ** 2;
  }
  return product / Math.sqrt(first * second) || 0;
}

/** A histogram as a density, with the middles of its bins. */
export interface Density {
  x: number[];
  y: number[];
}

/** The density of a sample within `reach` of `centre`. */
export function densityOf(values: ArrayLike<number>, centre: number, reach: number, bins = 41): Density {
  const width = 2 * reach / bins, y = new Array<number>(bins).fill(0);
  for (let i = 0; i < values.length; i++) {
    const bin = Math.floor((values[i] - centre + reach) / width);
    if (bin >= 0 && bin < bins) y[bin] += 1 / (values.length * width);
  }
  return { x: y.map((_, bin) => centre - reach + (bin + 0.5) * width), y };
}
