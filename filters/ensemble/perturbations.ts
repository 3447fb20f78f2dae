/** What the stochastic ensemble Kalman filters share: their perturbations, and inflation of the gain alone. */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import { NumericalError } from "../../lib/errors.ts";
import { tryCholesky } from "../../lib/math/cholesky.ts";
import { type Matrix, temporary } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";

/** How perturbations are drawn. */
export type Perturbations = "centred" | "independent" | "none";

/** Standard normal draws in the given shape. They lie in kernel memory, so they must not outlive the scope. */
export function standardPerturbations(
  { rows, columns }: Pick<Matrix, "rows" | "columns">,
  kind: Perturbations,
  random: Random,
): Matrix {
  const draws = temporary(rows, columns);
  if (kind === "none") draws.data.fill(0);
  else random.fillNormal(draws.data);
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
