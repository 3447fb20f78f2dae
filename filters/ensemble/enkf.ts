/**
 * The stochastic ensemble Kalman filter (Evensen 1994; Burgers et al. 1998), in which each member sees its own perturbed
 * observations, with the Schur-product localization of Houtekamer and Mitchell (2001). Perturbations are Gaussian with
 * the errors' covariance, and are centred unless that is switched off. For thousands of observations, the localized
 * form can keep its covariances sparse and solve by conjugate gradients.
 */
import { addCovariance } from "../../lib/core/covariance.ts";
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import {
  type Localization,
  neighboursInScope,
  requireGeometry,
  requirePlaces,
  taperMatrix,
} from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Options } from "../../lib/core/options.ts";
import { departures, type Whitened, whitened } from "../../lib/core/whitening.ts";
import { InputError, NumericalError } from "../../lib/errors.ts";
import { cholesky, solveCholesky, tryCholesky } from "../../lib/math/cholesky.ts";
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
import { OBSERVE_MEAN, whitenedInScope } from "./observed_mean.ts";
import { factorTapered, type Perturbations, standardPerturbations } from "./perturbations.ts";
import { multiplyTapered, solveTapered, taperedProducts } from "./tapered_covariance.ts";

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
      choices: ["centred", "whitened", "independent", "none"],
      default: "centred",
      about:
        "The observations' perturbations: with their mean removed; also scaled so that their sample covariance is " +
        "R, as far as their rank allows; as drawn; or left out as in Evensen (1994).",
    },
    observeMean: OBSERVE_MEAN,
    sampledErrors: {
      type: "boolean",
      about: "Whether the gain takes the perturbations' sample covariance for R. It needs more than half as many " +
        "members as observations, and no localization.",
    },
    solverTolerance: {
      type: "number",
      positive: true,
      max: 0.1,
      about: "With localization, keeps the covariances sparse and solves by conjugate gradients to this relative " +
        "residual. That pays from about a thousand observations. By default the solve is dense and direct.",
    },
  },
} as const;

/** Turns perturbations into each member's innovation, over √(N - 1). */
function memberInnovations(perturbations: Matrix, { anomalies, innovation }: Whitened): Matrix {
  return addScaled(shiftRows(perturbations, innovation, 1 / Math.sqrt(anomalies.columns - 1)), anomalies, -1);
}

/** Adds X Sᵀ (I + S Sᵀ)⁻¹ D, which is also X (I + Sᵀ S)⁻¹ Sᵀ D, solving in the smaller space. */
function updateGlobally(
  members: Matrix,
  { batch, random }: AnalysisContext,
  kind: Perturbations,
  gain: number,
  observeMean?: boolean,
): void {
  const { rows: size, columns: n } = members, count = batch.values.length;
  const seen = whitenedInScope(members, batch, observeMean), s = seen.anomalies;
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

/** Adds X Sᵀ (S Sᵀ + E Eᵀ)⁻¹ D, where E holds the anomalies of the whitened perturbations. */
function updateWithSampledErrors(members: Matrix, context: AnalysisContext, kind: Perturbations, gain: number): void {
  const { batch, random } = context, { rows: size, columns: n } = members, count = batch.values.length;
  if (count > 2 * (n - 1)) {
    throw new InputError(
      `Cannot use "sampledErrors": ${count} observations need at least ${Math.ceil(count / 2) + 1} members, ` +
        `received ${n}.`,
    );
  }
  const seen = whitened(members, batch, temporary(count, n)), s = seen.anomalies;
  const draws = standardPerturbations(s, kind, random);
  const gram = rowGram(anomaliesOf(draws, 1, temporary(count, n)).anomalies, 1 / (n - 1), temporary(count, count));
  const innovations = memberInnovations(draws, seen);
  addScaled(gram, rowGram(scale(s, gain), 1, temporary(count, count)));
  if (!tryCholesky(gram, gram)) {
    throw new NumericalError('The innovation covariance is singular with "sampledErrors": use more members.');
  }
  const x = anomaliesOf(members, gain, temporary(size, n)).anomalies;
  const cross = multiply(x, s, { transposeB: true, out: temporary(size, count) });
  multiply(cross, solveCholesky(gram, innovations), { out: members, keep: 1 });
}

function updateLocalized(
  members: Matrix,
  space: Space,
  context: AnalysisContext,
  kind: Perturbations,
  gain: number,
  taper: Localization,
  tolerance?: number,
): void {
  const { batch, random } = context, { rows: size, columns: n } = members, count = batch.values.length;
  const geometry = requireGeometry(space, "enkf"),
    places = requirePlaces(batch, "enkf"),
    errors = batch.error.covariance;
  const seen = departures(members, batch, temporary(count, n)), y = seen.anomalies;
  const innovations = memberInnovations(errors.colour(standardPerturbations(y, kind, random)), seen);
  if (gain !== 1) scale(y, gain);
  const x = anomaliesOf(members, gain, temporary(size, n)).anomalies;
  if (tolerance) {
    const between = taperedProducts(y, y, neighboursInScope(geometry, places, places, taper));
    const solution = solveTapered(between, errors, innovations, tolerance);
    const across = taperedProducts(x, y, neighboursInScope(geometry, geometry.places, places, taper));
    return void addScaled(members, multiplyTapered(across, solution, x));
  }
  const gram = rowGram(y, 1, temporary(count, count));
  multiplyElements(gram, taperMatrix(geometry, places, places, taper, temporary(count, count)));
  factorTapered(addCovariance(gram, errors));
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
    const { localization, perturbations, gainInflation = 1, sampledErrors, solverTolerance } = resolved;
    if (localization) {
      updateLocalized(members, space, context, perturbations!, gainInflation, localization, solverTolerance);
    } else if (sampledErrors) updateWithSampledErrors(members, context, perturbations!, gainInflation);
    else updateGlobally(members, context, perturbations!, gainInflation, resolved.observeMean);
  });
  if (options.sampledErrors && (options.localization || options.perturbations === "none")) {
    throw new InputError('Cannot set up enkf: "sampledErrors" needs perturbations, and no localization.');
  }
  if (options.solverTolerance && !options.localization) {
    throw new InputError('Cannot set up enkf: "solverTolerance" goes with "localization".');
  }
  if (options.observeMean && (options.localization || options.sampledErrors)) {
    throw new InputError('Cannot set up enkf: "observeMean" goes with neither "localization" nor "sampledErrors".');
  }
  return options.localization || options.observeMean ? filter : inPieces(filter);
}
