/** A particle filter is a proposal, a likelihood, a resampler and a rejuvenation. This file puts them together. */
import type { Analysis, AnalysisContext, Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { moments } from "../../lib/core/ensemble.ts";
import { applyBounds, integrate, type Model, type Space } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import type { Options, Settings } from "../../lib/core/options.ts";
import { forgetsOldMembers, lastingCopy } from "../../lib/core/recycling.ts";
import { effectiveSize, hasCollapsed, normalizeLogWeights } from "../../lib/core/weights.ts";
import { type Matrix, matrix, requireLength, selectColumns, temporary, temporaryCopy } from "../../lib/math/matrix.ts";
import { scoped, scratch } from "../../lib/wasm/memory.ts";
import { initialMembers, MEMBERS, replaceMembers } from "../ensemble/ensemble_filter.ts";
import { type Resampler, resamplerOf, type ResamplingName } from "./resampling.ts";

/** A way across the window that may look at the coming observations. */
export interface Proposal {
  /**
   * Whether it only conditions the noise of the window's last step: particle i goes to fᵢ + K (y - H fᵢ) plus a draw of
   * mean zero, where fᵢ is the model's own forecast up to that noise and K = Q Hᵀ (H Q Hᵀ + R)⁻¹. With an empty batch
   * it must be the model's own forecast, draw for draw. Estimators of Q can then pair each particle with its fᵢ.
   */
  readonly conditionsNoise?: boolean;
  /** Refuses a model that lacks something it needs. */
  check?(model: Model): void;
  /** Moves the particles in place, and returns for each the log of its transition density over its proposal density. */
  move(particles: Matrix, cycle: Cycle): Float64Array;
}

/** The log density of the batch given each particle. The particles are lent for the call. */
export type Likelihood = (particles: Matrix, batch: Batch, space: Space) => Float64Array;

/** Separates, in place, the copies that resampling made. `weighted` is the estimate that they were drawn from. Both are lent. */
export type Rejuvenation = (particles: Matrix, weighted: Estimate, space: Space, context: AnalysisContext) => void;

/** The options of every filter that resamples weighted particles. */
export const PARTICLES = {
  name: "particle filter",
  options: {
    members: MEMBERS,
    resampling: {
      type: "data",
      default: "systematic",
      about:
        'The scheme: "systematic", "stratified", "residual", "multinomial" or "metropolis"; from code, also a function.',
    },
    resampleBelow: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.5,
      about: "The share of effective particles at or under which to resample.",
    },
  },
} as const;

/** The options of every filter that resamples weighted particles. */
export type ParticleOptions = Options<typeof PARTICLES> & { members: number; resampling?: ResamplingName | Resampler };

/** The parts of a particle filter. Those left out are the bootstrap filter's. */
export type ParticleParts = ParticleOptions & {
  proposal?: Proposal;
  likelihood?: Likelihood;
  rejuvenation?: Rejuvenation;
};

/** What a particle filter carries. */
export interface ParticleState {
  /** The particles. */
  members: Matrix;
  /** The logarithms of their weights, which sum to 1; absent while they are equal. */
  logWeights?: Float64Array;
  /** The proposal's correction to them, between a forecast and its analysis. */
  correction?: Float64Array;
}

function logDensities(particles: Matrix, batch: Batch, out?: Float64Array): Float64Array {
  return scoped(() =>
    batch.error.logDensity(residualsOf(particles, batch, temporary(batch.values.length, particles.columns)), out)
  );
}

/** The density of the batch's own error law. */
export function observationLikelihood(particles: Matrix, batch: Batch): Float64Array {
  return logDensities(particles, batch);
}

/** Records the effective sample size of the weights, warns if they have collapsed, and returns it. */
export function reportWeights(weights: Float64Array, context: AnalysisContext): number {
  const size = effectiveSize(weights);
  context.record("effectiveSize", size);
  if (hasCollapsed(size, weights.length)) {
    context.warn(
      "The weights collapsed onto one particle. Use more particles, fewer observations at once, or a local filter.",
    );
  }
  return size;
}

/**
 * Makes a particle filter from its parts. Estimates are weighted, and taken before resampling.
 *
 * @example
 * ```ts
 * import { observationLikelihood, particleFilter } from "@sextant/sextant";
 * const cautious = particleFilter({ name: "cautious" }, {
 *   members: 500,
 *   likelihood: (particles, batch) => observationLikelihood(particles, batch).map((value) => value / 2),
 * });
 * ```
 */
export function particleFilter(settings: Settings, parts: ParticleParts): Filter<ParticleState> {
  const { proposal, rejuvenation, resampleBelow = PARTICLES.options.resampleBelow.default } = parts;
  const likelihood: Likelihood = parts.likelihood ??
    ((particles, batch) => logDensities(particles, batch, scratch(particles.columns)));
  const resample = resamplerOf(parts.resampling ?? PARTICLES.options.resampling.default);

  /** It runs inside a scope. */
  function analyze(state: ParticleState, space: Space, context: AnalysisContext, threshold: number): Estimate {
    const { members, logWeights: old, correction } = state, n = members.columns, equal = -Math.log(n);
    const working = temporaryCopy(members);
    const logWeights = context.batch.values.length ? likelihood(working, context.batch, space) : new Float64Array(n);
    requireLength(logWeights, n, "weigh the particles");
    for (let j = 0; j < n; j++) logWeights[j] += (old ? old[j] : equal) + (correction ? correction[j] : 0);
    const { weights, logTotal } = normalizeLogWeights(logWeights, scratch(n));
    const informed = context.batch.values.length || correction,
      kept = lastingCopy(state, matrix(1, n, weights), "weights");
    const estimate = {
      ...moments(working, weights),
      members,
      weights: kept.data,
      logLikelihood: informed ? logTotal : 0,
    };
    state.correction = undefined;
    const size = reportWeights(weights, context);
    // Copies of one particle have equal weights, so the effective size cannot show this collapse.
    if (
      !hasCollapsed(size, n) && estimate.variance.every((variance, i) => variance <= (1e-10 * estimate.mean[i]) ** 2)
    ) {
      context.warn("The particles have collapsed onto one state. Add model noise or jitter, or use more particles.");
    }
    if (size <= threshold * n && informed) {
      const parents = resample(weights, context.random);
      state.members = lastingCopy(state, selectColumns(working, parents, temporary(members.rows, parents.length)));
      state.logWeights = undefined;
      rejuvenation?.(state.members, estimate, space, context);
      applyBounds(state.members, space.bounds);
    } else if (informed) {
      state.logWeights = logWeights.map((value) => value - logTotal);
    }
    return estimate;
  }

  const analysis: Analysis = {
    update(members, space, context): number | undefined {
      const state = { members }, { logLikelihood } = scoped(() => analyze(state, space, context, 1));
      members.data.set(state.members.data);
      return logLikelihood;
    },
  };

  return forgetsOldMembers<Filter<ParticleState>>({
    settings,
    looksAhead: proposal !== undefined,
    conditionsNoise: proposal?.conditionsNoise,
    analysis: proposal ? undefined : analysis,
    start(start): ParticleState {
      proposal?.check?.(start.model);
      return { members: initialMembers(start, parts.members) };
    },
    forecast: (state, cycle) =>
      replaceMembers(state, (particles) => {
        if (proposal) state.correction = proposal.move(particles, cycle).slice();
        else integrate(cycle.model, particles, cycle, cycle.random);
      }, state.logWeights && normalizeLogWeights(state.logWeights).weights),
    analyze: (state, cycle) => scoped(() => analyze(state, cycle.model, cycle, resampleBelow)),
  });
}
