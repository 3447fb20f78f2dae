/** The contract that all estimators of the model noise Q and the observation errors R share. */
import type { Covariance } from "../../lib/core/covariance.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { AnalysisContext, Cycle, Estimate, Filter, Start } from "../../lib/core/filter.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { matrixOperator, type Operator } from "../../lib/core/operators.ts";
import type { Settings } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { type Matrix, multiplyElements, shiftRows, tabulate, transpose } from "../../lib/math/matrix.ts";
import { rowGram } from "../../lib/math/product.ts";

/** What the wrapped filter is to assume. Whatever is left out stays as the experiment gives it. */
export interface ErrorAssumptions {
  /** Q: the covariance of the noise added after each model step. It replaces the model's own noise. */
  readonly modelNoise?: Covariance;
  /** R: the covariance of the Gaussian errors of this cycle's batch. */
  readonly observationError?: Covariance;
  /** The wrapped filter with other tuning, such as inflation or localization. It must take the same state. */
  readonly filter?: Filter;
  /** The inflation and localization that the wrapped filter is to use, in place of its own. */
  readonly tuning?: FilterTuning;
  /** Equally likely assumptions, such as those of particles, for a filter that gives each member its own. */
  readonly alternatives?: (context: Pick<AnalysisContext, "warn">) => readonly ErrorAssumptions[];
}

/** An estimate of inflation and localization. */
export interface FilterTuning {
  /** The factor on the forecast covariance. */
  readonly covarianceInflation: number;
  /** Whether it acts in the gain alone or widens the members. By default the first, if the filter can. */
  readonly inflates?: "gain" | "members";
  /** The support of a Gaspari-Cohn taper. Without it the filter keeps its localization. */
  readonly support?: number;
}

/** A filter of one's own that takes a {@linkcode FilterTuning}. The library's ensemble Kalman filters need no such method. */
export interface TunableFilter extends Filter {
  /** The same filter with this tuning. It must take the same state. */
  retuned(tuning: FilterTuning): Filter;
}

/** The cycle that {@linkcode estimating} hands to its filter. */
export interface AssumingCycle extends Cycle {
  /** The estimator's equally likely assumptions, if it has any. The model and the batch hold its best estimate. */
  readonly alternatives?: ErrorAssumptions["alternatives"];
}

/** The forecast as it stands before the noise of the window's last step. Earlier steps have had theirs. */
export interface NoiselessForecast extends Estimate {
  /** The multiple of Q that is still to be added: 1, or less after a short step. */
  readonly noiseShare: number;
}

/** The estimates of one cycle. */
export interface CycleEstimates {
  /**
   * Present if the estimator asks for it and the window has a step. A filter with a general proposal has none in its
   * first cycle, as it is then made from the last analysis.
   */
  readonly noiseless?: NoiselessForecast;
  /** The filter's forecast. */
  readonly forecast: Estimate;
  /** Its analysis. */
  readonly analysis: Estimate;
}

/**
 * An estimator of error covariances, for {@linkcode estimating}. Like a filter it holds only settings, and its `State`
 * is plain data. It learns in any of three hooks, which are skipped when the batch is empty. Their `cycle` has the Q and
 * R in force and a random stream of the hook's own. An estimate that can turn invalid must pass through
 * {@linkcode repairCovariance} or {@linkcode repairByDiagonal}.
 */
export interface Estimator<State = unknown> {
  /** Its name and options. */
  readonly settings: Settings;
  /** Whether `beforeAnalysis` or `afterAnalysis` wants the noiseless forecast. */
  readonly needsNoiseless?: boolean;
  /** Makes the first state, after refusing a model or a filter that does not fit. */
  start(start: Start, filter: Filter): State;
  /**
   * The estimate as it stands, with R for `batch`; at the start of a run there is no batch. It is asked for several
   * times a cycle, so keep what is costly to make.
   */
  assumptions(state: State, batch?: Batch): ErrorAssumptions;
  /** Learns in time for this cycle's noise. The forecast then depends on the coming observations. */
  beforeNoise?(state: State, noiseless: NoiselessForecast, cycle: Cycle): void;
  /** Learns in time for this cycle's analysis. */
  beforeAnalysis?(state: State, estimates: Omit<CycleEstimates, "analysis">, cycle: Cycle): void;
  /** Learns for the next cycle. */
  afterAnalysis?(state: State, estimates: CycleEstimates, cycle: Cycle): void;
  /** The estimate as plain data that JSON can hold. A result keeps each entry in `last`, and numbers as series too. */
  report(state: State): Record<string, unknown>;
}

/**
 * H P Hᵀ: the covariance of what an estimate predicts of some observations, from its members or its covariance.
 *
 * @example
 * ```ts
 * import { matrixOf, moments, predictedCovariance, selectionOperator } from "@sextant/sextant";
 * const members = matrixOf([[1, 2, 3], [0, 2, 4]]);
 * predictedCovariance({ ...moments(members), members }, selectionOperator([1])).data; // 4
 * ```
 */
export function predictedCovariance({ mean, members, weights, covariance }: Estimate, operator: Operator): Matrix {
  if (covariance) {
    const h = operator.linear ? operator : matrixOperator(operator.jacobian(mean));
    return h.apply(transpose(h.apply(covariance)));
  }
  if (!members) throw new InputError("Cannot predict a covariance: the estimate has neither members nor a covariance.");
  const predicted = operator.apply(members), { rows, columns } = predicted;
  const anomalies = shiftRows(predicted, moments(predicted, weights).mean.map((value) => -value));
  if (weights) multiplyElements(anomalies, tabulate(rows, columns, (_, j) => Math.sqrt(columns * weights[j])));
  return rowGram(anomalies, 1 / (columns - 1));
}
