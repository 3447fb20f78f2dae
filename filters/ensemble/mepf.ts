/**
 * The maximum-entropy particle filter (Majda and Harlim 2012, section 15.2.2). The prior of an observed scalar is the
 * density of greatest entropy with the members' first four moments. Where that grows in a tail, the prior is Gaussian.
 * Where the fit fails, or the observation lies far from the prior, the posterior is the likelihood alone. The fit fails
 * on two tight clusters, and so always with two members, and on an outlier that brings the kurtosis to about 36.
 *
 * The book integrates by a Gauss-Hermite rule about the prior mean, which can miss the posterior. Here a grid covers
 * prior and likelihood and is refined where the mass lies, so the errors may follow any independent law. The book's
 * rule for an observed square, to keep the root nearer the prior mean, serves for every quadratic. The reported
 * log-likelihood is the Gaussian one.
 */
import { FIT } from "../../lib/math/maximum_entropy.ts";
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
import { posteriorOnGrid } from "./quantile_workspace.ts";

/** The declaration of {@linkcode mepf}. */
export const MEPF = {
  kind: "filter",
  name: "mepf",
  summary: "The maximum-entropy particle filter: a serial filter whose prior has the members' first four moments.",
  reference: "Majda and Harlim (2012)",
  create: mepf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: LOCALIZED,
    regression: REGRESSION,
    fallbackBelow: { ...FALLBACK_BELOW, default: 1e-4 },
  },
} as const;

const MAXIMUM_ENTROPY_RULE: QuantileRule<"gaussianPriorShare" | "failedFitShare"> = {
  events: ["gaussianPriorShare", "failedFitShare"],
  posterior(room, { mean, variance }, likelihood, counts): number | undefined {
    const { fitMaximumEntropy, addLogPrior } = quantileUpdateKernels();
    const { members, sorted, nodes, logs, fit, work } = room;
    const outcome = FIT.outcomes[fitMaximumEntropy(members, sorted.byteOffset, fit, work)];
    if (outcome === "failed") return void counts.failedFitShare++;
    const gaussian = outcome === "unbounded";
    if (gaussian) counts.gaussianPriorShare++;
    const addLogs = (count: number) => addLogPrior(count, nodes.byteOffset, fit, gaussian, logs.byteOffset);
    return posteriorOnGrid(room, likelihood, { mean, std: Math.sqrt(variance), addLogs });
  },
};

/**
 * The maximum-entropy particle filter. It records the shares of observations that lay far from the prior
 * (`fallbackShare`), that took a Gaussian prior (`gaussianPriorShare`), and whose fit failed (`failedFitShare`).
 *
 * @example
 * ```ts
 * import { mepf } from "@sextant/sextant";
 * const filter = mepf({ members: 10, regression: false });
 * ```
 */
export function mepf(options: QuantileFilterOptions): EnsembleFilter {
  return quantileFilter(MEPF, options, () => MAXIMUM_ENTROPY_RULE);
}
