/**
 * An ETKF that updates its mean and its anomalies apart (Mitchell and Carrassi 2015, section 4). The mean takes the gain
 * of a covariance that may be inflated, tapered and added to; the anomalies take the plain symmetric transform, which
 * none of that reaches. The paper drops one null vector from the transform; here all are kept, which preserves the mean.
 */
import { NumericalError } from "../../lib/errors.ts";
import { addCovariance } from "../../lib/core/covariance.ts";
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { type Localization, requireGeometry, requirePlaces, taperMatrix } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import { resolveOptions, type Schema } from "../../lib/core/options.ts";
import { departures } from "../../lib/core/whitening.ts";
import { choleskyLogDeterminant, solveCholesky, tryCholesky } from "../../lib/math/cholesky.ts";
import { addScaled, asColumn, type Matrix, multiplyElements, shiftRows, temporary } from "../../lib/math/matrix.ts";
import { multiply, multiplyVector, rowGram } from "../../lib/math/product.ts";
import { dot } from "../../lib/math/vector.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { ENSEMBLE_KALMAN, ensembleKalmanFilter, type EnsembleKalmanOptions, LOCALIZED } from "./ensemble_kalman.ts";
import { etkfUpdate } from "./etkf.ts";
import { GAIN_INFLATION } from "./inflation.ts";

/** The declaration of {@linkcode splitEtkf}. */
export const SPLIT_ETKF = {
  kind: "filter",
  name: "split-etkf",
  summary: "An ETKF whose mean takes a tapered and inflated gain, while its anomalies take the plain transform.",
  reference: "Mitchell and Carrassi (2015)",
  create: splitEtkf,
  options: { ...ENSEMBLE_KALMAN.options, gainInflation: GAIN_INFLATION, localization: LOCALIZED },
} as const;

/** The options of {@linkcode splitEtkf}. */
export type SplitEtkfOptions = EnsembleKalmanOptions & { gainInflation?: number; localization?: Localization };

/** Multiplies a covariance that is added to the ensemble's by the transpose of the operator's Jacobian. */
export type AddedCovariance = (jacobian: Matrix, context: AnalysisContext) => Matrix;

/** Updates the members, and returns the log density of the batch under the covariance that the mean's gain uses. */
function update(
  members: Matrix,
  space: Space,
  context: AnalysisContext,
  { gainInflation = 1, localization }: SplitEtkfOptions,
  added?: AddedCovariance,
): number {
  const { batch } = context, { rows: size, columns: n } = members, count = batch.values.length;
  const errors = batch.error.covariance, factor = gainInflation ** 2, root = Math.sqrt(n - 1);
  const seen = departures(members, batch, temporary(count, n)), y = seen.anomalies;
  const { mean, anomalies } = anomaliesOf(members, 1 / root, temporary(size, n));
  const gram = rowGram(y, factor, temporary(count, count));
  const cross = multiply(anomalies, y, { transposeB: true, factor, out: temporary(size, count) });
  if (localization) {
    const geometry = requireGeometry(space, "the ETKF's gain"), places = requirePlaces(batch, "the ETKF's gain");
    multiplyElements(gram, taperMatrix(geometry, places, places, localization, temporary(count, count)));
    multiplyElements(cross, taperMatrix(geometry, geometry.places, places, localization, temporary(size, count)));
  }
  if (added) {
    const jacobian = batch.operator.jacobian(mean), addedCross = added(jacobian, context);
    addScaled(cross, addedCross);
    multiply(jacobian, addedCross, { out: gram, keep: 1 });
  }
  if (!tryCholesky(addCovariance(gram, errors), gram)) {
    throw new NumericalError(
      "The innovation covariance of the mean is not positive definite: the members have blown up, or the taper is no " +
        "valid correlation here.",
    );
  }
  const innovation = seen.innovation.map((value) => root * value);
  const weights = solveCholesky(gram, asColumn(innovation.slice())).data;
  etkfUpdate(members, { anomalies: errors.whiten(y), innovation: new Float64Array(count) });
  shiftRows(members, multiplyVector(cross, weights));
  return -(dot(innovation, weights) + choleskyLogDeterminant(gram) + count * Math.log(2 * Math.PI)) / 2;
}

/** Makes a split ETKF under the name of `schema`, from options that have been checked. */
export function splitFilter(schema: Schema, resolved: SplitEtkfOptions, added?: AddedCovariance): EnsembleFilter {
  return ensembleKalmanFilter(
    schema,
    resolved,
    (options) => (members, space, context) => update(members, space, context, options, added),
    { ownLikelihood: true },
  );
}

/**
 * The ETKF with a taper and `gainInflation` in the update of its mean alone. `inflation` widens the members as usual.
 *
 * @example
 * ```ts
 * import { gaspariCohn, splitEtkf } from "@sextant/sextant";
 * const filter = splitEtkf({ members: 72, gainInflation: Math.sqrt(1.9), localization: gaspariCohn({ support: 6 }) });
 * ```
 */
export function splitEtkf(options: SplitEtkfOptions): EnsembleFilter {
  return splitFilter(SPLIT_ETKF, resolveOptions(SPLIT_ETKF, options));
}
