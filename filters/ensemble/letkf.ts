/**
 * The local ensemble transform Kalman filter (Hunt et al. 2007): an ETKF at each place, with the inverse error variance
 * of each observation multiplied by its taper. The result is the paper's, but a domain with few rows never forms its
 * transform; see asm/analysis/local.ts.
 */
import { domainsOf } from "../../lib/core/domains.ts";
import {
  type Localization,
  neighboursInScope,
  reachOf,
  requireGeometry,
  requirePlaces,
} from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Whitened, whitened } from "../../lib/core/whitening.ts";
import { type Matrix, temporary } from "../../lib/math/matrix.ts";
import { transformLocally } from "../../lib/wasm/analysis.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import {
  ENSEMBLE_KALMAN,
  ensembleKalmanFilter,
  type EnsembleKalmanOptions,
  inPieces,
  LOCALIZED,
} from "./ensemble_kalman.ts";
import { eigenvectorTransform } from "./eigenvector_root.ts";
import { ensembleTransform, ETKF } from "./etkf.ts";
import { transformEachDomain } from "./local.ts";

/** The declaration of {@linkcode letkf}. */
export const LETKF = {
  kind: "filter",
  name: "letkf",
  summary: "The local ETKF: an analysis at each place from the observations near it.",
  reference: "Hunt et al. (2007)",
  create: letkf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: { ...LOCALIZED, required: true },
    squareRoot: ETKF.options.squareRoot,
  },
} as const;

/** The LETKF's update in place, inside a scope. The batch's operator reads `observed`. */
export function letkfUpdate(
  members: Matrix,
  space: Space,
  batch: Batch,
  localization: Localization,
  observed = members,
): void {
  const { columns } = members;
  if (!batch.error.covariance.diagonal) {
    const transform = (domain: Whitened) => ensembleTransform(domain, temporary(columns, columns));
    return transformEachDomain(members, space, batch, localization, transform, observed);
  }
  const geometry = requireGeometry(space, "letkf"), domains = domainsOf(geometry.places, localization);
  const near = neighboursInScope(geometry, domains.places, requirePlaces(batch, "letkf"), localization);
  transformLocally(members, domains, near, whitened(observed, batch, temporary(batch.values.length, columns)));
}

/**
 * The local ensemble transform Kalman filter.
 *
 * @example
 * ```ts
 * import { gaspariCohn, letkf } from "@sextant/sextant";
 * const filter = letkf({ members: 20, inflation: 1.02, localization: gaspariCohn({ support: 15 }) });
 * ```
 */
export function letkf(
  options: EnsembleKalmanOptions & {
    localization: Localization;
    squareRoot?: "symmetric" | "eigenvectors" | "centred-eigenvectors";
  },
): EnsembleFilter {
  const filter = ensembleKalmanFilter(LETKF, options, (resolved) => (members, space, { batch }) => {
    const { localization, squareRoot = "symmetric" } = resolved, recentre = squareRoot === "centred-eigenvectors";
    if (squareRoot === "symmetric") letkfUpdate(members, space, batch, localization);
    else transformEachDomain(members, space, batch, localization, (domain) => eigenvectorTransform(domain, recentre));
  });
  return inPieces(filter, reachOf(options.localization));
}
