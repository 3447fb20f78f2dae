/**
 * The hybrid of the bootstrap filter and the serial square-root filter (Robinson 2019, chapter 4). The likelihood is
 * split in two powers. Particles take in as large a power as leaves them a chosen effective size, and are resampled.
 * The square-root filter inflates them and takes in the rest, and a random rotation separates the copies.
 *
 * The particles' likelihood may be a smoothed one. The thesis does not say what the square-root filter then sees; here
 * it is the plain observations, so the two factors no longer multiply to one likelihood. The effective size is met to
 * 0.01%, where the thesis stops within 10 particles.
 */
import type { Analysis, AnalysisContext } from "../../lib/core/filter.ts";
import { LOCALIZATION, type Localization, requireGeometry } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import { resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { normalizeLogWeights } from "../../lib/core/weights.ts";
import { ensembleLogLikelihood } from "../../lib/core/whitening.ts";
import { type Matrix, requireLength, selectColumns, temporaryCopy } from "../../lib/math/matrix.ts";
import { rotateMembers } from "../../lib/math/rotation.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { type EnsembleFilter, ensembleFilter } from "../ensemble/ensemble_filter.ts";
import { ENSEMBLE_KALMAN, type EnsembleKalmanOptions, LOCALIZED } from "../ensemble/ensemble_kalman.ts";
import { withInflation } from "../ensemble/inflation.ts";
import { adjustmentUpdate, type ScalarUpdate, updateSerially } from "../ensemble/serial.ts";
import { type Likelihood, observationLikelihood, PARTICLES, reportWeights } from "../particle/particle_filter.ts";
import { type Resampler, resamplerOf, type ResamplingName } from "../particle/resampling.ts";
import { temperedLogWeights, temperingIncrement } from "../particle/tempering_schedule.ts";

/** The declaration of {@linkcode sirEsrf}. */
export const SIR_ESRF = {
  kind: "filter",
  name: "sir-esrf",
  summary: "Particles take in as much of the likelihood as they can bear, and a serial square-root filter the rest.",
  reference: "Robinson (2019)",
  create: sirEsrf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: LOCALIZED,
    effectiveShare: {
      type: "number",
      positive: true,
      max: 1,
      default: 0.65,
      about: "The share of effective particles that their step leaves. At 1 only the square-root filter acts.",
    },
    likelihood: {
      type: "part",
      of: "likelihood",
      about: "What weighs the particles; by default the density of the observations' own errors.",
    },
    resampling: PARTICLES.options.resampling,
    rotate: {
      type: "boolean",
      default: true,
      about: "Whether to rotate the analysis anomalies at random. Without it only model noise separates copies.",
    },
  },
} as const;

/** The options of {@linkcode sirEsrf}. */
export type SirEsrfOptions = EnsembleKalmanOptions & { localization?: Localization } & {
  effectiveShare?: number;
  likelihood?: Likelihood;
  resampling?: ResamplingName | Resampler;
};

/** What the square-root step is told: the power of the likelihood that is left for it. */
type SplitContext = AnalysisContext & { readonly powerLeft: number };

const temperedAdjustment: ScalarUpdate = (problem, increments, context) => {
  const errorVariance = problem.errorVariance / (context as SplitContext).powerLeft;
  adjustmentUpdate({ ...problem, errorVariance }, increments);
};

/**
 * The SIR-ESRF hybrid. It records the particles' power as `particlePower`, and their `effectiveSize`.
 *
 * @example
 * ```ts
 * import { gaspariCohn, lorenz96, observe, sirEsrf, twin } from "@sextant/sextant";
 * const filter = sirEsrf({ members: 100, inflation: 1.05, localization: gaspariCohn({ support: 20 }) });
 * twin({ model: lorenz96(), observations: observe({ everySteps: 8, errorStd: 1 }), cycles: 20 }).run(filter);
 * ```
 */
export function sirEsrf(options: SirEsrfOptions): EnsembleFilter {
  const resolved = resolveOptions(SIR_ESRF, options), { effectiveShare } = resolved;
  const localization = options.localization === undefined
    ? undefined
    : resolveOptions(LOCALIZATION, options.localization);
  const likelihood: Likelihood = options.likelihood ?? observationLikelihood;
  const resample = resamplerOf(options.resampling ?? SIR_ESRF.options.resampling.default);

  /** Weighs and resamples the members, and returns the power that they took in. */
  function particleStep(members: Matrix, space: Space, context: AnalysisContext): number {
    if (effectiveShare === 1) return 0;
    const logLikelihoods = likelihood(members, context.batch, space);
    requireLength(logLikelihoods, members.columns, "weigh the particles");
    const power = temperingIncrement(logLikelihoods, effectiveShare * members.columns);
    const { weights } = normalizeLogWeights(temperedLogWeights(logLikelihoods, power));
    reportWeights(weights, context);
    scoped(() => selectColumns(temporaryCopy(members), resample(weights, context.random.fork("resampling")), members));
    return power;
  }

  const squareRoot: Analysis = {
    start: (space) => void (localization && requireGeometry(space, SIR_ESRF.name)),
    update(members, space, context: SplitContext): void {
      if (context.powerLeft > 0) updateSerially(members, space, context, temperedAdjustment, localization);
    },
  };
  const inflated = withInflation(squareRoot, { ...resolved, rotate: false }, localization);
  const recorded = { ...resolved, localization };
  return ensembleFilter({ ...settingsOf(SIR_ESRF, recorded), members: resolved.members }, {
    start: inflated.start,
    update(members, space, context, state): number | undefined {
      const logLikelihood = context.wantsLikelihood ? ensembleLogLikelihood(members, context.batch) : undefined;
      const power = particleStep(members, space, context), split: SplitContext = { ...context, powerLeft: 1 - power };
      context.record("particlePower", power);
      inflated.update(members, space, split, state);
      if (resolved.rotate) rotateMembers(members, context.random.fork("rotation"));
      return logLikelihood;
    },
  });
}
