/**
 * The serial stochastic ensemble Kalman filter (Houtekamer and Mitchell 2001; Anderson 2003): each member moves toward
 * its own perturbed copy of one observation at a time. The perturbations are Gaussian and centred.
 */
import type { Localization } from "../../lib/core/localization.ts";
import type { Matrix } from "../../lib/math/matrix.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import {
  ENSEMBLE_KALMAN,
  ensembleKalmanFilter,
  type EnsembleKalmanOptions,
  inPieces,
  LOCALIZED,
} from "./ensemble_kalman.ts";
import { standardPerturbations } from "./perturbations.ts";
import { type ScalarProblem, type ScalarUpdate, updateSerially } from "./serial.ts";

/** The declaration of {@linkcode serialEnkf}. */
export const SERIAL_ENKF = {
  kind: "filter",
  name: "serial-enkf",
  summary: "The stochastic ensemble Kalman filter, one observation at a time, with optional covariance localization.",
  reference: "Anderson (2003)",
  create: serialEnkf,
  options: { ...ENSEMBLE_KALMAN.options, localization: LOCALIZED },
} as const;

/** The Kalman gain of an observation on its own predicted value, with a factor on its error variance. */
export function scalarGain({ variance, errorVariance }: ScalarProblem, errorFactor: number): number {
  return variance / (variance + errorFactor * errorVariance);
}

/** The stochastic rule. `draws` has a standard normal row for each observation; `errorFactor` acts on the gain alone. */
export function perturbedUpdate(draws: Matrix, errorFactor = 1): ScalarUpdate {
  const { columns, data } = draws;
  return (problem, increments) => {
    const { index, value, predicted } = problem;
    const gain = scalarGain(problem, errorFactor), std = Math.sqrt(problem.errorVariance);
    for (let j = 0; j < columns; j++) increments[j] = gain * (value + std * data[index * columns + j] - predicted[j]);
  };
}

/**
 * The serial stochastic ensemble Kalman filter.
 *
 * @example
 * ```ts
 * import { gaspariCohn, serialEnkf } from "@sextant/sextant";
 * const filter = serialEnkf({ members: 20, inflation: 1.05, localization: gaspariCohn({ support: 10 }) });
 * ```
 */
export function serialEnkf(options: EnsembleKalmanOptions & { localization?: Localization }): EnsembleFilter {
  return inPieces(
    ensembleKalmanFilter(SERIAL_ENKF, options, ({ localization }) => (members, space, context) =>
      scoped(() => {
        const shape = { rows: context.batch.values.length, columns: members.columns };
        const update = perturbedUpdate(standardPerturbations(shape, "centred", context.random));
        updateSerially(members, space, context, update, localization);
      })),
  );
}
