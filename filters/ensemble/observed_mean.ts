/** Linearising a nonlinear operator about the members' mean, as Majda and Harlim (2012) offer in (9.20). */
import { moments } from "../../lib/core/ensemble.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Whitened, whitened } from "../../lib/core/whitening.ts";
import { NumericalError } from "../../lib/errors.ts";
import { asColumn, type Matrix, scale, shiftRows, temporary } from "../../lib/math/matrix.ts";
import { firstNonFinite } from "../../lib/math/vector.ts";

/** The `observeMean` option. */
export const OBSERVE_MEAN = {
  type: "boolean",
  about: "Whether departures are taken from the observations of the members' mean, and not from the mean of their " +
    "observations. Only a nonlinear operator tells the two apart.",
} as const;

/** The members' whitened view of a batch, about either centre. It must not outlive the scope. */
export function whitenedInScope(members: Matrix, batch: Batch, observeMean = false): Whitened {
  const seen = whitened(members, batch, temporary(batch.values.length, members.columns));
  if (!observeMean) return seen;
  const residual = residualsOf(asColumn(moments(members).mean), batch), bad = firstNonFinite(residual.data);
  if (bad >= 0) throw new NumericalError(`The members' mean gives no finite value for observation ${bad + 1}.`);
  const innovation = scale(batch.error.covariance.whiten(residual), 1 / Math.sqrt(members.columns - 1)).data;
  return { anomalies: shiftRows(seen.anomalies, innovation.map((value, i) => value - seen.innovation[i])), innovation };
}
