/** A model noise that changes in time and is known: the yardstick for the estimators that track one. */
import { covarianceFrom, type CovarianceLike } from "../../lib/core/covariance.ts";
import { resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import type { Estimator } from "./estimator.ts";

/** The declaration of {@linkcode prescribedModelNoise}. */
export const PRESCRIBED_MODEL_NOISE = {
  kind: "estimator",
  name: "prescribed-model-noise",
  summary: "From code, gives the filter a known model noise Q that changes in time. It learns nothing.",
  create: prescribedModelNoise,
  options: {
    covarianceAt: {
      type: "function",
      required: true,
      about: "It gives the Q of each step in the window that ends at a time.",
    },
  },
} as const;

/**
 * Hands the filter a known Q for each window. `covarianceAt` is called several times a cycle.
 *
 * @example
 * ```ts
 * import { diagonalCovariance, estimating, etkf, prescribedModelNoise } from "@sextant/sextant";
 * const estimator = prescribedModelNoise({ covarianceAt: (time) => diagonalCovariance(1 + Math.sin(time) / 2, 40) });
 * estimating({ filter: etkf({ members: 60 }), estimator });
 * ```
 */
export function prescribedModelNoise(options: { covarianceAt: (time: number) => CovarianceLike }): Estimator {
  const resolved = resolveOptions(PRESCRIBED_MODEL_NOISE, options);
  const estimator: Estimator<{ size: number; start: number }> = {
    settings: settingsOf(PRESCRIBED_MODEL_NOISE, resolved),
    start: ({ model, time }) => ({ size: model.size, start: time }),
    assumptions({ size, start }, batch) {
      const time = batch?.time ?? start;
      const modelNoise = covarianceFrom(undefined, resolved.covarianceAt(time), size, ["", "covarianceAt"]);
      if (modelNoise) return { modelNoise };
      throw new InputError(`Cannot use "covarianceAt": it gave nothing for time ${time}.`);
    },
    report: () => ({}),
  };
  return estimator;
}
