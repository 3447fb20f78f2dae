/**
 * The variational ETKF and its non-Gaussian form (Harlim 2006, chapter 4; Harlim and Hunt 2007). The analysis mean
 * minimises a cost over the members' weights w, and the anomalies come from the inverse Hessian there. The prior term is
 * (N - 1) |w|² / 2 (1 + α |w|^2β). With α = 0 this is the ETKF. Otherwise the prior has long tails: it gives way to
 * observations that are far from the forecast, which takes the place of inflation. The dissertation's γ is the square of
 * `inflation`, with α scaled to match.
 *
 * The dissertation minimises by conjugate gradients. Here one eigendecomposition leaves a scalar equation for |w|.
 */
import { type Localization, reachOf } from "../../lib/core/localization.ts";
import type { Options } from "../../lib/core/options.ts";
import { type Whitened, whitened } from "../../lib/core/whitening.ts";
import { type Matrix, temporary } from "../../lib/math/matrix.ts";
import { localVariantsKernels } from "../../lib/wasm/built/local_variants.ts";
import { input, reserve } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import {
  ENSEMBLE_KALMAN,
  ensembleKalmanFilter,
  type EnsembleKalmanOptions,
  inPieces,
  LOCALIZED,
} from "./ensemble_kalman.ts";
import { applyTransform } from "./etkf.ts";
import { transformEachDomain } from "./local.ts";
import { localTask } from "./local_task.ts";

/** The declaration of {@linkcode variationalEtkf}. */
export const VARIATIONAL_ETKF = {
  kind: "filter",
  name: "variational-etkf",
  summary: "The ETKF as a minimisation, global or local, with a long-tailed prior that takes the place of inflation.",
  reference: "Harlim (2006)",
  create: variationalEtkf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: LOCALIZED,
    tailWeight: {
      type: "number",
      min: 0,
      default: 0,
      about: "α. At 0 the prior is Gaussian; more lengthens its tails.",
    },
    tailExponent: { type: "number", min: 0, max: 0.5, default: 0.5, about: "β. At 0.5 the tails are exponential." },
  },
} as const;

/** The transform, in kernel memory. */
function transformOf({ anomalies, innovation }: Whitened, tail: readonly [weight: number, exponent: number]): Matrix {
  const { heavyTailedMatrix, variantWork } = localVariantsKernels(), { rows, columns } = anomalies;
  const transform = temporary(columns, columns), work = reserve(variantWork(columns, 0, 0));
  heavyTailedMatrix(rows, columns, input(anomalies.data), input(innovation), ...tail, input(transform.data), work);
  return transform;
}

/**
 * The variational ensemble transform filter.
 *
 * @example
 * ```ts
 * import { lorenz63, observe, twin, variationalEtkf } from "@sextant/sextant";
 * const experiment = twin({ model: lorenz63(), observations: observe({ everySteps: 50, errorStd: 2 }), cycles: 100 });
 * experiment.run(variationalEtkf({ members: 10, tailWeight: 2 }));
 * ```
 */
export function variationalEtkf(
  options: Options<typeof VARIATIONAL_ETKF> & EnsembleKalmanOptions & { localization?: Localization },
): EnsembleFilter {
  const filter = ensembleKalmanFilter(VARIATIONAL_ETKF, options, (resolved) => (members, space, { batch }) => {
    const { localization } = resolved, tail = [resolved.tailWeight!, resolved.tailExponent!] as const;
    if (!localization) {
      applyTransform(
        members,
        transformOf(whitened(members, batch, temporary(batch.values.length, members.columns)), tail),
      );
    } else if (!batch.error.covariance.diagonal) {
      transformEachDomain(members, space, batch, localization, (domain) => transformOf(domain, tail));
    } else {
      const { task, state, observations } = localTask(VARIATIONAL_ETKF.name, members, space, batch, localization);
      parallel(localVariantsKernels().heavyTailedDomains, task(0), ...state, ...observations, ...tail);
    }
  });
  return inPieces(filter, options.localization && reachOf(options.localization));
}
