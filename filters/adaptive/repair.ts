/** The one place where an estimate that is no longer a valid covariance is repaired with a warning, or refused. */
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { NumericalError } from "../../lib/errors.ts";
import { tryCholesky } from "../../lib/math/cholesky.ts";
import { mapEigenvalues, symmetricEigen } from "../../lib/math/decompositions.ts";
import { addScaled, addToDiagonal, copyOf, type Matrix, scale, transpose } from "../../lib/math/matrix.ts";
import { firstNonFinite } from "../../lib/math/vector.ts";

/** The `onInvalid` option of every estimator whose estimate can turn invalid. */
export const ON_INVALID = {
  type: "text",
  choices: ["repair", "refuse"],
  default: "repair",
  about: "Whether an estimate that is no valid covariance is repaired with a warning, or ends the run.",
} as const;

/** How to treat an invalid estimate. */
export interface RepairPolicy {
  /** Its name in messages, such as `"the model noise"`. */
  readonly what: string;
  /** The least eigenvalue allowed; for {@linkcode repairByDiagonal}, the first shift that is tried. */
  readonly floor: number;
  /** Whether to repair it, as by default, or to end the run. */
  readonly onInvalid?: "repair" | "refuse";
}

/** The factor between shifts, and how many are tried. */
const GROWTH = 2, MOST_SHIFTS = 100;
/** An eigenvalue that was put on the floor may come back this far under it, as a share of the largest. */
const ROUNDING = 1e-13;

function announce(policy: RepairPolicy, fault: string, mend: string, context: Pick<AnalysisContext, "warn">): void {
  const finding = `The estimate of ${policy.what} ${fault}`;
  if (policy.onInvalid !== "refuse") return context.warn(`${finding}, and was repaired by ${mend}.`);
  throw new NumericalError(`${finding}. Average over more cycles, or set "onInvalid" to "repair".`);
}

/**
 * The symmetric matrix nearest to `estimate`, in the Frobenius norm, that has no eigenvalue under the floor. A repair
 * is warned of. An estimate that is not finite is always refused.
 *
 * @example
 * ```ts
 * import { matrixOf, repairCovariance } from "@sextant/sextant";
 * repairCovariance(matrixOf([[1, 2], [2, 1]]), { what: "Q", floor: 0 }, console).data; // all 1.5
 * ```
 */
export function repairCovariance(
  estimate: Matrix,
  policy: RepairPolicy,
  context: Pick<AnalysisContext, "warn">,
): Matrix {
  const { what, floor } = policy, bad = firstNonFinite(estimate.data);
  if (bad >= 0) throw new NumericalError(`The estimate of ${what} holds ${estimate.data[bad]}.`);
  const symmetric = scale(addScaled(transpose(estimate), estimate), 1 / 2);
  if (tryCholesky(addToDiagonal(copyOf(symmetric), -floor))) return symmetric;
  const eigen = symmetricEigen(symmetric);
  if (eigen.values.at(-1)! >= floor - ROUNDING * Math.abs(eigen.values[0])) return symmetric;
  announce(policy, `had an eigenvalue under ${+floor.toPrecision(3)}`, "raising such eigenvalues to that", context);
  return mapEigenvalues(eigen, (value) => Math.max(value, floor));
}

/**
 * The repair for storage that eigenvectors would destroy, such as a band. `factorize` is tried on the estimate plus
 * `shift` times the identity, with no shift and then with growing ones, until it returns something.
 */
export function repairByDiagonal<Factored>(
  factorize: (shift: number) => Factored | undefined,
  policy: RepairPolicy,
  context: Pick<AnalysisContext, "warn">,
): Factored {
  const untouched = factorize(0);
  if (untouched !== undefined) return untouched;
  announce(policy, "was not positive definite", "raising its diagonal", context);
  for (let attempt = 0; attempt < MOST_SHIFTS; attempt++) {
    const factored = factorize(policy.floor * GROWTH ** attempt);
    if (factored !== undefined) return factored;
  }
  throw new NumericalError(`The estimate of ${policy.what} is not positive definite, whatever its diagonal.`);
}
