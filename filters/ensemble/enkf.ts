/**
 * The stochastic ensemble Kalman filter (Evensen 1994; Burgers et al. 1998), in which each member sees its own perturbed
 * observations, with the Schur-product localization of Houtekamer and Mitchell (2001). Perturbations are Gaussian with
 * the errors' covariance, and are centred unless that is switched off.
 */
import { addCovariance } from "../../lib/core/covariance.ts";
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { type Localization, requireGeometry, requirePlaces, taperMatrix } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Options } from "../../lib/core/options.ts";
import { departures, type Whitened, whitened } from "../../lib/core/whitening.ts";
import { cholesky, solveCholesky } from "../../lib/math/cholesky.ts";
import {
  addScaled,
  addToDiagonal,
  type Matrix,
  multiplyElements,
  scale,
  shiftRows,
  temporary,
} from "../../lib/math/matrix.ts";
import { columnGram, multiply, rowGram } from "../../lib/math/product.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import {
  ENSEMBLE_KALMAN,
  ensembleKalmanFilter,
  type EnsembleKalmanOptions,
  inPieces,
  LOCALIZED,
} from "./ensemble_kalman.ts";
import { GAIN_INFLATION } from "./inflation.ts";
import { factorTapered, type Perturbations, standardPerturbations } from "./perturbations.ts";

/** The declaration of {@linkcode enkf}. */
export const ENKF = {
  kind: "filter",
  name: "enkf",
  summary: "The stochastic ensemble Kalman filter, with optional covariance localization.",
  reference: "Burgers et al. (1998)",
  create: enkf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: LOCALIZED,
    gainInflation: GAIN_INFLATION,
    perturbations: {
      type: "text",
      choices: ["centred", "independent", "none"],
      default: "centred",
      about: "The observations' perturbations: with their mean removed, as drawn, or left out as in Evensen (1994).",
    },
  },
} as const;

/** Turns perturbations into each member's innovation, over √(N - 1). */
function memberInnovations(perturbations: Matrix, { anomalies, innovation }: Whitened): Matrix {
  return addScaled(shiftRows(perturbations, innovation, 1 / Math.sqrt(anomalies.columns - 1)), anomalies, -1);
}

/** Adds X Sᵀ (I + S Sᵀ)⁻¹ D, which is also X (I + Sᵀ S)⁻¹ Sᵀ D, solving in the smaller space. */
function updateGlobally(members: Matrix, { batch, random }: AnalysisContext, kind: Perturbations, gain: number): void {
  const { rows: size, columns: n } = members, count = batch.values.length;
  const seen = whitened(members, batch, temporary(count, n)), s = seen.anomalies;
  const innovations = memberInnovations(standardPerturbations(s, kind, random), seen);
  if (gain !== 1) scale(s, gain);
  const x = anomaliesOf(members, gain, temporary(size, n)).anomalies;
  if (count < n) {
    const gram = addToDiagonal(rowGram(s, 1, temporary(count, count)), 1);
    const cross = multiply(x, s, { transposeB: true, out: temporary(size, count) });
    multiply(cross, solveCholesky(cholesky(gram, gram), innovations), { out: members, keep: 1 });
  } else {
    const gram = addToDiagonal(columnGram(s, 1, temporary(n, n)), 1);
    const projected = multiply(s, innovations, { transposeA: true, out: temporary(n, n) });
    multiply(x, solveCholesky(cholesky(gram, gram), projected), { out: members, keep: 1 });
  }
}

function updateLocalized(
  members: Matrix,
  space: Space,
  context: AnalysisContext,
  kind: Perturbations,
  gain: number,
  taper: Localization,
): void {
  const { batch, random } = context, { rows: size, columns: n } = members, count = batch.values.length;
  const geometry = requireGeometry(space, "enkf"),
    places = requirePlaces(batch, "enkf"),
    errors = batch.error.covariance;
  const seen = departures(members, batch, temporary(count, n)), y = seen.anomalies;
  const innovations = memberInnovations(errors.colour(standardPerturbations(y, kind, random)), seen);
  if (gain !== 1) scale(y, gain);
  const gram = rowGram(y, 1, temporary(count, count));
  multiplyElements(gram, taperMatrix(geometry, places, places, taper, temporary(count, count)));
  factorTapered(addCovariance(gram, errors));
  const x = anomaliesOf(members, gain, temporary(size, n)).anomalies;
  const cross = multiply(x, y, { transposeB: true, out: temporary(size, count) });
  multiplyElements(cross, taperMatrix(geometry, geometry.places, places, taper, temporary(size, count)));
  multiply(cross, solveCholesky(gram, innovations), { out: members, keep: 1 });
}

/**
 * The stochastic ensemble Kalman filter.
 *
 * @example
 * ```ts
 * import { enkf, gaspariCohn } from "@sextant/sextant";
 * const filter = enkf({ members: 20, inflation: 1.05, localization: gaspariCohn({ support: 10 }) });
 * ```
 */
export function enkf(
  options: Options<typeof ENKF> & EnsembleKalmanOptions & { localization?: Localization },
): EnsembleFilter {
  const filter = ensembleKalmanFilter(ENKF, options, (resolved) => (members, space, context) => {
    const { localization, perturbations, gainInflation = 1 } = resolved;
    if (localization) updateLocalized(members, space, context, perturbations!, gainInflation, localization);
    else updateGlobally(members, context, perturbations!, gainInflation);
  });
  return options.localization ? filter : inPieces(filter);
}
