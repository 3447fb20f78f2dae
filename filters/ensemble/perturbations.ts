/** What the stochastic ensemble Kalman filters share: their perturbations, and inflation of the gain alone. */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import { NumericalError } from "../../lib/errors.ts";
import { tryCholesky } from "../../lib/math/cholesky.ts";
import { mapEigenvalues, symmetricEigen } from "../../lib/math/decompositions.ts";
import { type Matrix, temporary } from "../../lib/math/matrix.ts";
import { columnGram, multiply, rowGram } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";

/** How perturbations are drawn. */
export type Perturbations = "centred" | "whitened" | "independent" | "none";

/** Centred draws with all nonzero eigenvalues of their sample covariance set to 1 (Majda and Harlim 2012, section 9.2). */
function withUnitCovariance(draws: Matrix): Matrix {
  const { rows, columns } = draws, wide = rows < columns, out = temporary(rows, columns);
  if (rows === 0) return draws;
  const eigen = symmetricEigen((wide ? rowGram : columnGram)(draws, 1 / (columns - 1)));
  // Centring leaves one fewer dimension than members.
  const least = eigen.values[Math.min(rows, columns - 1) - 1];
  const root = mapEigenvalues(eigen, (value) => value >= least && value > 0 ? 1 / Math.sqrt(value) : 0);
  return wide ? multiply(root, draws, { out }) : multiply(draws, root, { out });
}

/** Standard normal draws in the given shape. They lie in kernel memory, so they must not outlive the scope. */
export function standardPerturbations(
  { rows, columns }: Pick<Matrix, "rows" | "columns">,
  kind: Perturbations,
  random: Random,
): Matrix {
  const draws = temporary(rows, columns);
  if (kind === "none") draws.data.fill(0);
  else random.fillNormal(draws.data);
  if (kind === "whitened") return withUnitCovariance(anomaliesOf(draws, 1, draws).anomalies);
  return kind === "centred" ? anomaliesOf(draws, 1, draws).anomalies : draws;
}

/** Overwrites a tapered innovation covariance with its Cholesky factor. */
export function factorTapered(covariance: Matrix): Matrix {
  if (tryCholesky(covariance, covariance)) return covariance;
  throw new NumericalError(
    "The tapered innovation covariance is not positive definite. Either the members have blown up, or the taper is " +
      "no valid correlation here: use gaspari-cohn, with a support of at most half of any period.",
  );
}
