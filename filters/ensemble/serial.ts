/**
 * Serial filters (Anderson 2003): each observation updates its own predicted values by a scalar rule, and regression
 * carries the increments to the state and to the predicted values of the observations still to come. The ensemble
 * square-root filter (Whitaker and Hamill 2002) and the serial ensemble adjustment filter are the same scalar rule.
 */
import { InputError, NumericalError } from "../../lib/errors.ts";
import type { Analysis, AnalysisContext } from "../../lib/core/filter.ts";
import { type Localization, neighbours, requireGeometry, requirePlaces } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import { asColumn, type Matrix, row, temporary, updating } from "../../lib/math/matrix.ts";
import { mean as meanOf } from "../../lib/math/vector.ts";
import { regression } from "../../lib/wasm/analysis.ts";
import { scratch } from "../../lib/wasm/memory.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import {
  ENSEMBLE_KALMAN,
  ensembleKalmanFilter,
  type EnsembleKalmanOptions,
  inPieces,
  LOCALIZED,
} from "./ensemble_kalman.ts";
import { GAIN_INFLATION } from "./inflation.ts";

/** One observation and the members' predictions of it. */
export interface ScalarProblem {
  /** Its place in the batch. */
  readonly index: number;
  /** The observed value. */
  readonly value: number;
  /** Its error variance. */
  readonly errorVariance: number;
  /** What each member predicts. Do not change or keep it. */
  readonly predicted: Float64Array;
  /** Their mean. */
  readonly mean: number;
  /** Their variance, above zero. */
  readonly variance: number;
}

/** Writes the change in each member's predicted value to `increments`. */
export type ScalarUpdate = (problem: ScalarProblem, increments: Float64Array, context: AnalysisContext) => void;

/** Shifts and shrinks the predicted values to the Kalman filter's mean and variance. */
export function adjustmentUpdate(problem: ScalarProblem, increments: Float64Array): void {
  const { value, errorVariance, predicted, mean, variance } = problem;
  const gain = variance / (variance + errorVariance),
    shrink = gain / (1 + Math.sqrt(errorVariance / (variance + errorVariance)));
  for (let j = 0; j < predicted.length; j++) increments[j] = gain * (value - mean) - shrink * (predicted[j] - mean);
}

/**
 * Sees each regression before it is made. A row of `members`, or of `predicted` after the observation's own, moves by
 * its taper times its inner product with `slope`, times the increments. Do not change or keep the arrays.
 */
export type SerialWatcher = (problem: ScalarProblem, slope: Float64Array, members: Matrix, predicted: Matrix) => void;

/** Takes in a batch one observation at a time, in place. Correlated errors are whitened first, which rules out a taper. */
export function updateSerially(
  members: Matrix,
  space: Space,
  context: AnalysisContext,
  update: ScalarUpdate,
  localization?: Localization,
  watch?: SerialWatcher,
): void {
  const { batch } = context, errors = batch.error.covariance, count = batch.values.length, n = members.columns;
  if (localization && !errors.diagonal) {
    throw new InputError("Cannot localize a serial filter whose observation errors are correlated. Use letkf or enkf.");
  }
  updating(members, (x) => {
    const y = batch.operator.apply(x, temporary(count, n)), values = batch.values.slice();
    if (!errors.diagonal) errors.whiten(y), errors.whiten(asColumn(values));
    const geometry = localization && requireGeometry(space, "a serial filter");
    const places = localization && requirePlaces(batch, "a serial filter");
    const slope = scratch(n), increments = scratch(n);
    const toState = regression(
      x,
      geometry && neighbours(geometry, places!, geometry.places, localization),
      slope,
      increments,
    );
    const toLater = regression(y, geometry && neighbours(geometry, places!, places!, localization), slope, increments);
    for (let index = 0; index < count; index++) {
      const predicted = row(y, index), mean = meanOf(predicted);
      if (!Number.isFinite(mean)) {
        throw new NumericalError(`The observation operator gave ${mean} for observation ${index + 1}.`);
      }
      let squares = 0;
      for (let j = 0; j < n; j++) squares += (slope[j] = predicted[j] - mean) * slope[j];
      // Members that agree to rounding carry no direction to regress on.
      if (squares <= n * (n * Number.EPSILON * mean) ** 2) continue;
      const drift = meanOf(slope), errorVariance = errors.diagonal ? errors.variances[index] : 1;
      for (let j = 0; j < n; j++) slope[j] = (slope[j] - drift) / squares;
      const problem = { index, value: values[index], errorVariance, predicted, mean, variance: squares / (n - 1) };
      update(problem, increments, context);
      watch?.(problem, slope, x, y);
      toState(index, 0);
      toLater(index, index + 1);
    }
  });
}

/** The options of a serial square-root filter. */
export type SerialOptions = EnsembleKalmanOptions & { gainInflation?: number; localization?: Localization };

/** The declaration of {@linkcode ensrf}. */
export const ENSRF = {
  kind: "filter",
  name: "ensrf",
  summary: "The serial ensemble square-root filter, with optional covariance localization.",
  reference: "Whitaker and Hamill (2002)",
  create: ensrf,
  options: { ...ENSEMBLE_KALMAN.options, gainInflation: GAIN_INFLATION, localization: LOCALIZED },
} as const;

/** The declaration of {@linkcode eakf}. */
export const EAKF = {
  kind: "filter",
  name: "eakf",
  summary: "The serial ensemble adjustment Kalman filter. It gives the same members as ensrf.",
  reference: "Anderson (2003)",
  create: eakf,
  options: ENSRF.options,
} as const;

function serialSquareRoot({ gainInflation = 1, localization }: SerialOptions): Analysis["update"] {
  // The factor cancels in the regression, so only the scalar rule sees it.
  const inflated: ScalarUpdate = (problem, increments) =>
    adjustmentUpdate({ ...problem, variance: gainInflation ** 2 * problem.variance }, increments);
  const update = gainInflation === 1 ? adjustmentUpdate : inflated;
  return (members, space, context) => updateSerially(members, space, context, update, localization);
}

/**
 * The serial ensemble square-root filter.
 *
 * @example
 * ```ts
 * import { ensrf, gaspariCohn } from "@sextant/sextant";
 * const filter = ensrf({ members: 20, inflation: 1.02, localization: gaspariCohn({ support: 15 }) });
 * ```
 */
export function ensrf(options: SerialOptions): EnsembleFilter {
  return inPieces(ensembleKalmanFilter(ENSRF, options, serialSquareRoot));
}

/** The serial ensemble adjustment Kalman filter: {@linkcode ensrf} under the name that DART's users know. */
export function eakf(options: SerialOptions): EnsembleFilter {
  return inPieces(ensembleKalmanFilter(EAKF, options, serialSquareRoot));
}
