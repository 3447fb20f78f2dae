/**
 * The localized adaptive particle filter (Potthast et al. 2019). Each analysis point weighs the members by the tapered
 * Gaussian likelihood, resamples them, and adds random combinations of the forecast anomalies: W = S + σ N. The jitter σ
 * grows with the point's spread ratio; see ../ensemble/grid_transforms.ts for that and for the analysis grid.
 *
 * The paper weighs the observations' projection on the ensemble, through the inverse of a matrix that is singular. The
 * plain likelihood gives the same weights and is used here. The jitter follows equation 27, so its covariance is
 * σ² (members - 1) times the ensemble's, and its defaults are scaled from the paper's 40 members to keep that the same.
 */
import { resolveOptions } from "../../lib/core/options.ts";
import type { EnsembleFilter } from "../ensemble/ensemble_filter.ts";
import { GRID_TRANSFORM, gridTransformFilter, type GridTransformOptions } from "../ensemble/grid_transforms.ts";
import { type JitterRamp, jitterRamp } from "./adaptive_jitter.ts";

/** The declaration of {@linkcode lapf}. */
export const LAPF = {
  kind: "filter",
  name: "lapf",
  summary: "The localized adaptive particle filter: local resampling, and jitter that grows where spread is short.",
  reference: "Potthast et al. (2019)",
  create: lapf,
  options: {
    ...GRID_TRANSFORM.options,
    leastJitter: {
      type: "number",
      min: 0,
      about: "The least standard deviation of the noise on a transform (c0). By default 0.02 √(39 / (members - 1)).",
    },
    mostJitter: { type: "number", min: 0, about: "The greatest (c1). By default 0.2 √(39 / (members - 1))." },
    jitterFrom: { type: "number", default: 1, about: "The spread ratio at which the jitter starts to rise." },
    jitterUpTo: { type: "number", default: 1.4, about: "The spread ratio at which it is greatest." },
  },
} as const;

/**
 * The localized adaptive particle filter. It records the mean `spreadRatio`, and the mean number of `survivors`: members
 * with at least the mean weight. Members that are all alike stay so unless additive inflation parts them.
 *
 * @example
 * ```ts
 * import { gaspariCohn, lapf } from "@sextant/sextant";
 * const localization = gaspariCohn({ support: 7 });
 * const filter = lapf({ members: 40, localization, additiveStd: 0.1, additiveAfter: true });
 * ```
 */
export function lapf(options: GridTransformOptions & JitterRamp): EnsembleFilter {
  const given = resolveOptions(LAPF, options), unit = Math.sqrt(39 / (given.members - 1));
  const { leastJitter = 0.02 * unit, mostJitter = 0.2 * unit } = given;
  const resolved = { ...given, leastJitter, mostJitter };
  const amplitude = jitterRamp(LAPF.name, resolved);
  return gridTransformFilter(LAPF, resolved, { method: "resampling", parameter: 0, amplitude });
}
