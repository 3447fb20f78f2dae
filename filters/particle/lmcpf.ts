/**
 * The localized mixture coefficients particle filter (Rojahn et al. 2022). Each member stands for a Gaussian with κ
 * times the ensemble's covariance. Each analysis point moves the members by that Gaussian's Kalman gain, resamples
 * them, and adds jitter drawn from its posterior covariance. The jitter grows with the point's spread ratio; see
 * ../ensemble/grid_transforms.ts for that and for the analysis grid.
 *
 * The paper's runs weigh members by the plain likelihood, which counts the observations twice; that is the default. The
 * exact weights of its equation 2.31 are in closed form here. It does not give the jitter of its main run, so the
 * defaults take that of experiments 2 to 4 in its table 1, with a `posteriorFactor` of 1.
 */
import { resolveOptions } from "../../lib/core/options.ts";
import type { EnsembleFilter } from "../ensemble/ensemble_filter.ts";
import { GRID_TRANSFORM, gridTransformFilter, type GridTransformOptions } from "../ensemble/grid_transforms.ts";
import { type JitterRamp, jitterRamp } from "./adaptive_jitter.ts";

/** The declaration of {@linkcode lmcpf}. */
export const LMCPF = {
  kind: "filter",
  name: "lmcpf",
  summary: "The localized mixture coefficients particle filter: Gaussian particles that move toward the observations.",
  reference: "Rojahn et al. (2022)",
  create: lmcpf,
  options: {
    ...GRID_TRANSFORM.options,
    kernelFactor: {
      type: "number",
      positive: true,
      default: 2.5,
      about: "The covariance of each member's Gaussian, as a multiple of the ensemble's (κ).",
    },
    posteriorFactor: {
      type: "number",
      min: 0,
      default: 1,
      about: "The factor on that Gaussian's posterior covariance, from which the jitter is drawn (κ post).",
    },
    weights: {
      type: "text",
      choices: ["approximate", "exact"],
      default: "approximate",
      about: "Whether a member is weighed by the likelihood at its centre, or by that of its whole Gaussian.",
    },
    leastJitter: { type: "number", min: 0, default: 0.02, about: "The least factor on the jitter's draws (c0)." },
    mostJitter: { type: "number", min: 0, default: 0.5, about: "The greatest (c1)." },
    jitterFrom: { type: "number", default: 1, about: "The spread ratio at which the jitter starts to rise." },
    jitterUpTo: { type: "number", default: 1.5, about: "The spread ratio at which it is greatest." },
  },
} as const;

/** The options of {@linkcode lmcpf}. */
export type LmcpfOptions = GridTransformOptions & JitterRamp & {
  kernelFactor?: number;
  posteriorFactor?: number;
  weights?: "approximate" | "exact";
};

/**
 * The localized mixture coefficients particle filter. It records the mean `spreadRatio`, and the mean number of
 * `survivors`: members with at least the mean weight. Its spread tends to be well under its error.
 *
 * @example
 * ```ts
 * import { gaspariCohn, lmcpf } from "@sextant/sextant";
 * const localization = gaspariCohn({ support: 7 });
 * const filter = lmcpf({ members: 40, localization, weights: "exact", additiveStd: 0.1, additiveAfter: true });
 * ```
 */
export function lmcpf(options: LmcpfOptions): EnsembleFilter {
  const resolved = resolveOptions(LMCPF, options), { members, kernelFactor, posteriorFactor, weights } = resolved;
  const jitter = jitterRamp(LMCPF.name, resolved), unit = Math.sqrt(posteriorFactor * kernelFactor / (members - 1));
  return gridTransformFilter(LMCPF, resolved, {
    method: weights === "exact" ? "exactMixture" : "mixture",
    parameter: kernelFactor,
    amplitude: (ratio) => unit * jitter(ratio),
  });
}
