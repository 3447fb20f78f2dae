/**
 * A particle filter for inflation and localization together (Guillot et al. 2025, algorithm 2). Particles take a random
 * walk and are weighed by the innovation's density under inflation (taper ∘ H P Hᵀ) + R. Their mean tunes the same
 * cycle's analysis. P is the host's forecast covariance: that of the members for `enkf`, as we read the paper.
 */
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import type { CloudState } from "./covariance_cloud.ts";
import { batchDistances, familyLogDensities, geometryFor } from "./distance_family.ts";
import { type Estimator, type FilterTuning, predictedCovariance } from "./estimator.ts";
import { innovationOf } from "./innovation_density.ts";
import {
  firstCloud,
  PARAMETER_PARTICLES,
  type ParameterParticleOptions,
  particlesOf,
  reportCloud,
  walkAndResample,
} from "./parameter_particles.ts";
import { INFLATES } from "./retuning.ts";

/** The declaration of {@linkcode particleTuning}. */
export const PARTICLE_TUNING = {
  kind: "estimator",
  name: "particle-tuning",
  summary: "Tracks the inflation and the support of a Gaspari-Cohn taper together, with a particle filter.",
  reference: "Guillot et al. (2025)",
  create: particleTuning,
  options: {
    support: { type: "number", positive: true, required: true, about: "It is the taper's support to start from." },
    supportStep: { type: "number", min: 0, about: "Its random walk in one cycle; by default a tenth of its start." },
    covarianceInflation: {
      type: "number",
      positive: true,
      default: 1,
      about: "The factor on the covariance to start from.",
    },
    covarianceInflationStep: { type: "number", min: 0, default: 0.03, about: "Its random walk in one cycle." },
    inflates: INFLATES,
    ...PARAMETER_PARTICLES.options,
  },
} as const;

/**
 * Estimates inflation and localization, in place of the host's own. It records `covarianceInflation` and `support`, and
 * their 95% bands with `Lower` and `Upper` appended. The weights assume that covariances are tapered, which a host that
 * localizes by domains only approximates.
 *
 * @example
 * ```ts
 * import { enkf, estimating, particleTuning } from "@sextant/sextant";
 * estimating({ filter: enkf({ members: 10 }), estimator: particleTuning({ support: 5 }) });
 * ```
 */
export function particleTuning(options: Options<typeof PARTICLE_TUNING> & ParameterParticleOptions): Estimator {
  const resolved = resolveOptions(PARTICLE_TUNING, options), { name } = PARTICLE_TUNING, { inflates } = resolved;
  const steps = [resolved.covarianceInflationStep, resolved.supportStep ?? resolved.support / 10];
  const tuningOf = ([covarianceInflation, support]: readonly number[]): FilterTuning => ({
    covarianceInflation,
    support,
    inflates,
  });
  const estimator: Estimator<CloudState> = {
    settings: settingsOf(PARTICLE_TUNING, resolved),
    start: ({ model, random }) => ({
      geometry: geometryFor(model, name),
      cloud: firstCloud([resolved.covarianceInflation, resolved.support], resolved, random),
    }),
    assumptions: ({ cloud }) => ({
      tuning: tuningOf(cloud.mean),
      alternatives: () => particlesOf(cloud).map((particle) => ({ tuning: tuningOf(particle) })),
    }),
    beforeAnalysis(state, { forecast }, cycle): void {
      const { batch } = cycle, innovation = innovationOf(forecast, batch);
      const family = {
        table: batchDistances(state.geometry, batch, name),
        correlation: "gaspari-cohn",
        base: batch.error.covariance.dense(),
        shape: predictedCovariance(forecast, batch.operator),
      } as const;
      const weigh = (factors: Float64Array, supports: Float64Array) =>
        familyLogDensities(family, factors, supports, innovation).data;
      state.cloud = walkAndResample(state.cloud, steps, weigh, resolved, cycle);
    },
    report: ({ cloud }) => reportCloud(cloud, ["covarianceInflation", "support"]),
  };
  return estimator;
}
