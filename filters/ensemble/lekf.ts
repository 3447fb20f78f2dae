/**
 * The local ensemble Kalman filter (Ott et al. 2004; section 3.2.1 of Harlim 2006), the LETKF's forerunner. It analyses a
 * patch around each place in the eigenvectors of the patch's covariance, and keeps the centre.
 *
 * With the patch's anomalies X = Q Σ Vᵀ, the paper's update is the ensemble transform of observation anomalies that are
 * projected onto V, which is how it is computed here. So wherever observations are linear in the patch's variables it
 * gives the LETKF's members, at the price of one more eigenproblem for each place.
 */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import { type Localization, neighbours } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { InputError } from "../../lib/errors.ts";
import { type Matrix, temporary } from "../../lib/math/matrix.ts";
import { localVariantsKernels } from "../../lib/wasm/built/local_variants.ts";
import { input, reserve } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { ENSEMBLE_KALMAN, ensembleKalmanFilter, type EnsembleKalmanOptions, LOCALIZED } from "./ensemble_kalman.ts";
import { localTask } from "./local_task.ts";

/** The declaration of {@linkcode lekf}. */
export const LEKF = {
  kind: "filter",
  name: "lekf",
  summary: "The local ensemble Kalman filter: an analysis of a patch around each place. The LETKF is faster.",
  reference: "Ott et al. (2004)",
  create: lekf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: { ...LOCALIZED, required: true },
    averageWithin: {
      type: "number",
      positive: true,
      about: "Gives each place the mean analysis of the patches centred within this distance, and not its own alone.",
    },
  },
} as const;

function update(members: Matrix, space: Space, batch: Batch, localization: Localization, averageWithin?: number): void {
  if (!batch.error.covariance.diagonal) {
    throw new InputError("Cannot run lekf on observations whose errors are correlated. Use letkf.");
  }
  const { domains, task, state, observations } = localTask(LEKF.name, members, space, batch, localization);
  const { averageTransforms, patchDomains } = localVariantsKernels(), geometry = space.geometry!;
  const patches = neighbours(geometry, domains.places, geometry.places, localization), size = task(patches.most);
  const { anomalies } = anomaliesOf(members, 1, temporary(members.rows, members.columns));
  const transforms = averageWithin ? reserve(size.items * members.columns ** 2) : 0;
  const prior = [input(patches.starts), input(patches.indices), input(anomalies.data)] as const;
  parallel(patchDomains, size, ...state, ...observations, ...prior, transforms);
  if (!averageWithin) return;
  const reach = { ...localization, taper: "boxcar", support: averageWithin } as const;
  const { starts, indices } = neighbours(geometry, domains.places, domains.places, reach);
  parallel(averageTransforms, size, ...state, input(starts), input(indices), transforms);
}

/**
 * The local ensemble Kalman filter. A patch holds the variables under the taper, which in the paper is a boxcar.
 *
 * @example
 * ```ts
 * import { lekf } from "@sextant/sextant";
 * const filter = lekf({ members: 10, inflation: 1.025, localization: { taper: "boxcar", support: 6 } });
 * ```
 */
export function lekf(
  options: EnsembleKalmanOptions & { localization: Localization; averageWithin?: number },
): EnsembleFilter {
  const filter = ensembleKalmanFilter(
    LEKF,
    options,
    ({ localization, averageWithin }) => (members, space, { batch }) => {
      update(members, space, batch, localization, averageWithin);
    },
  );
  if (options.averageWithin! > options.localization.support) {
    throw new InputError(
      'Cannot set up lekf: "averageWithin" must not exceed the support, which is as far as a patch goes.',
    );
  }
  return filter;
}
