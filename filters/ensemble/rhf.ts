/**
 * The rank histogram filter (Anderson 2010; Majda and Harlim 2012, section 15.2.1). The prior of an observed scalar has
 * equal mass between each two neighbouring members, and in a Gaussian tail on either side. The likelihood is known at
 * the members, and is level in the tails. So a skewed or bimodal prior keeps its shape, an outlying member can be
 * brought in at once, and the errors may follow any independent law.
 *
 * Level tails move the members only a few standard deviations toward an observation far outside them. Majda and Harlim
 * then take the likelihood as the posterior: that is `fallbackBelow: 1e-4`, and off by default. Their rule for an
 * observed square, to keep the root nearer the prior mean, serves here for every quadratic. The tails ignore a model's
 * bounds, to which the members are clipped afterwards. The reported log-likelihood is the Gaussian one.
 */
import { quantileUpdateKernels } from "../../lib/wasm/built/quantile_update.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { ENSEMBLE_KALMAN, LOCALIZED } from "./ensemble_kalman.ts";
import {
  FALLBACK_BELOW,
  quantileFilter,
  type QuantileFilterOptions,
  type QuantileRule,
  REGRESSION,
} from "./quantile_update.ts";
import { writeLogLikelihoods } from "./scalar_likelihood.ts";

/** The declaration of {@linkcode rhf}. */
export const RHF = {
  kind: "filter",
  name: "rhf",
  summary: "The rank histogram filter: a serial filter for priors and errors of any shape, with optional localization.",
  reference: "Anderson (2010)",
  create: rhf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: LOCALIZED,
    regression: REGRESSION,
    fallbackBelow: { ...FALLBACK_BELOW, default: 0 },
    gapLikelihood: {
      type: "text",
      choices: ["constant", "linear"],
      default: "constant",
      about: "The likelihood between two neighbouring members: the mean of theirs, or the line through them.",
    },
  },
} as const;

function rankHistogramRule(linear: boolean): QuantileRule<never> {
  return {
    events: [],
    posterior({ members, sorted, logs, quantiles }, { variance }, likelihood): number {
      const { rankHistogramQuantiles } = quantileUpdateKernels(), std = Math.sqrt(variance);
      writeLogLikelihoods(likelihood, members, sorted, logs);
      return rankHistogramQuantiles(members, sorted.byteOffset, logs.byteOffset, std, linear, quantiles);
    },
  };
}

/**
 * The rank histogram filter. It records `fallbackShare`, the share of observations whose likelihood served alone.
 *
 * @example
 * ```ts
 * import { gaspariCohn, rhf } from "@sextant/sextant";
 * const filter = rhf({ members: 40, inflation: 1.02, localization: gaspariCohn({ support: 15 }) });
 * ```
 */
export function rhf(options: QuantileFilterOptions & { gapLikelihood?: "constant" | "linear" }): EnsembleFilter {
  return quantileFilter(RHF, options, ({ gapLikelihood }) => rankHistogramRule(gapLikelihood === "linear"));
}
