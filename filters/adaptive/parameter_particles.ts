/** The particle filter over two positive parameters, an amplitude and a length, that several estimators share. */
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { effectiveSize, normalizeLogWeights } from "../../lib/core/weights.ts";
import type { Random } from "../../lib/math/random.ts";
import { broadcast, dot, mean, pick } from "../../lib/math/vector.ts";
import { quantile } from "../../lib/scores/statistics.ts";
import { resamplerOf, type ResamplingName } from "../particle/resampling.ts";

/** The options of every estimator that carries particles of an amplitude and a length. */
export const PARAMETER_PARTICLES = {
  name: "parameter particles",
  options: {
    particles: { type: "integer", min: 1, default: 100, about: "The number of particles." },
    initialSpread: {
      type: "numbers",
      min: 0,
      max: 1,
      default: 1,
      about: "The first particles are uniform within this share of the starting values: one for both, or one each.",
    },
    floor: { type: "number", positive: true, default: 1e-4, about: "The least value of either parameter." },
    resampling: {
      type: "text",
      choices: ["systematic", "stratified", "residual", "multinomial"],
      default: "systematic",
      about: "The scheme that resamples the particles in every cycle.",
    },
  },
} as const;

/** The options of every estimator that carries particles of an amplitude and a length. */
export interface ParameterParticleOptions {
  /** The number of particles. */
  particles?: number;
  /** The first particles are uniform within this share of the starting values: one for both, or one each. */
  initialSpread?: number | ArrayLike<number>;
  /** The least value of either parameter. */
  floor?: number;
  /** The scheme that resamples the particles in every cycle. */
  resampling?: ResamplingName;
}

type Resolved = Required<ParameterParticleOptions>;

/** Equally weighted particles. Each update makes a new cloud, so what is derived from one can be kept. */
export interface Cloud {
  /** The amplitudes, and the lengths. */
  readonly values: readonly Float64Array[];
  /** The mean of each. */
  readonly mean: readonly number[];
}

const cloudOf = (values: Float64Array[]): Cloud => ({ values, mean: values.map(mean) });

/** The first particles, around the starting values. */
export function firstCloud(start: readonly number[], options: Resolved, random: Random): Cloud {
  const spreads = broadcast(options.initialSpread, 2, 'use "initialSpread"');
  return cloudOf(start.map((centre, k) => {
    const draws = random.fillUniform(new Float64Array(options.particles));
    return draws.map((u) => Math.max(options.floor, centre * (1 + spreads[k] * (2 * u - 1))));
  }));
}

/** Each particle's parameters. */
export function particlesOf({ values: [amplitudes, lengths] }: Cloud): number[][] {
  return Array.from(amplitudes, (amplitude, j) => [amplitude, lengths[j]]);
}

/** A particle whose covariance is invalid has no weight. If all are, the batch teaches nothing. */
export function weightsOf(logWeights: Float64Array, context: Pick<AnalysisContext, "warn" | "record">): Float64Array {
  const hopeless = logWeights.every((value) => value === -Infinity);
  if (hopeless) context.warn("No particle gave a positive definite covariance, so all kept their weights.");
  const { weights } = normalizeLogWeights(hopeless ? new Float64Array(logWeights.length) : logWeights);
  context.record("parameterEffectiveSize", effectiveSize(weights));
  return weights;
}

function resampled(values: Cloud["values"], weights: Float64Array, options: Resolved, random: Random): Float64Array[] {
  const parents = resamplerOf(options.resampling)(weights, random);
  return values.map((parameter) => pick(parameter, parents));
}

/** One cycle: a bounded random walk with the standard deviations `steps`, then weighting and resampling. */
export function walkAndResample(
  cloud: Cloud,
  steps: readonly number[],
  logLikelihoods: (amplitudes: Float64Array, lengths: Float64Array) => Float64Array,
  options: Resolved,
  context: AnalysisContext,
): Cloud {
  const moved = cloud.values.map((parameter, k) => {
    const draws = context.random.normals(1, parameter.length).data;
    return parameter.map((value, j) => Math.max(options.floor, value + steps[k] * draws[j]));
  });
  return cloudOf(resampled(moved, weightsOf(logLikelihoods(moved[0], moved[1]), context), options, context.random));
}

/** Resamples, shrinks toward the weighted mean and jitters, which keeps the weighted mean and covariance on average. */
export function resampleAndShrink(
  { values }: Cloud,
  weights: Float64Array,
  options: Resolved & { shrinkage: number },
  random: Random,
): Cloud {
  const { shrinkage, floor } = options, centre = values.map((parameter) => dot(weights, parameter));
  const [a, b] = values.map((parameter, k) => parameter.map((value, j) => Math.sqrt(weights[j]) * (value - centre[k])));
  // The lower factor of the 2 x 2 covariance, which is singular once the particles have collapsed.
  const first = Math.sqrt(dot(a, a)), mixed = first > 0 ? dot(a, b) / first : 0;
  const factor = [[first, 0], [mixed, Math.sqrt(Math.max(0, dot(b, b) - mixed * mixed))]];
  const [u, v] = values.map(() => random.normals(1, weights.length).data), width = Math.sqrt(1 - shrinkage ** 2);
  return cloudOf(
    resampled(values, weights, options, random).map((parameter, k) =>
      parameter.map((value, j) => {
        const jitter = width * (factor[k][0] * u[j] + factor[k][1] * v[j]);
        return Math.max(floor, shrinkage * value + (1 - shrinkage) * centre[k] + jitter);
      })
    ),
  );
}

/** Each parameter's mean under its name, and the ends of its 95% band under that name with Lower and Upper. */
export function reportCloud(cloud: Cloud, names: readonly string[]): Record<string, number> {
  return Object.fromEntries(names.flatMap((name, k) => [
    [name, cloud.mean[k]],
    [`${name}Lower`, quantile(cloud.values[k], 0.025)],
    [`${name}Upper`, quantile(cloud.values[k], 0.975)],
  ]));
}
