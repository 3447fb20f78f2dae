/**
 * Adaptive inflation by a scalar particle filter (Ait-El-Fquih and Hoteit 2019). Particles of the factor on the
 * covariance are shrunk toward their mean, spread again by a kernel, and weighed by the innovation's Gaussian density.
 *
 * It departs from the printed paper in three places. The old weights multiply the new, since resampling is conditional.
 * The variance grows when it is below the threshold, as the paper's sections 3.2.1 and 4 say and 3.2.3 does not. And the
 * host filter's taper also applies in the weights, without which the published values are not reached.
 */
import { InputError } from "../../lib/errors.ts";
import { addCovariance } from "../../lib/core/covariance.ts";
import { type Localization, requireGeometry, requirePlaces, taperMatrix } from "../../lib/core/localization.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { effectiveSize, normalizeLogWeights } from "../../lib/core/weights.ts";
import { departures, whitened } from "../../lib/core/whitening.ts";
import { cholesky, choleskyLogDeterminant, solveLower } from "../../lib/math/cholesky.ts";
import { symmetricEigen } from "../../lib/math/decompositions.ts";
import {
  addToDiagonal,
  asColumn,
  copyOf,
  type Matrix,
  multiplyElements,
  scale,
  transpose,
} from "../../lib/math/matrix.ts";
import { columnGram, multiplyVector, rowGram } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { dot, logEach, pick } from "../../lib/math/vector.ts";
import { spectralLogLikelihoods } from "../../lib/wasm/analysis.ts";
import type { InflationScheme } from "../ensemble/inflation.ts";
import { residualResampling } from "../particle/resampling.ts";
import { type InflationBelief, reportBelief } from "./belief.ts";

/** The declaration of {@linkcode particleInflation}. */
export const PARTICLE_INFLATION = {
  kind: "inflation",
  name: "particles",
  summary: "Adaptive inflation by a scalar particle filter. It records covarianceInflation and its variance.",
  reference: "Ait-El-Fquih and Hoteit (2019)",
  create: particleInflation,
  options: {
    particles: { type: "integer", min: 2, default: 200, about: "The number of particles." },
    mean: { type: "number", positive: true, default: 1.5, about: "The first mean of the factor on the covariance." },
    variance: {
      type: "number",
      positive: true,
      default: 1 / 12,
      about: "Its first variance. The defaults give U[1, 2].",
    },
    prior: {
      type: "text",
      choices: ["uniform", "inverse-gamma"],
      default: "uniform",
      about: "The law of the first particles.",
    },
    kernel: {
      type: "text",
      choices: ["inverse-gamma", "uniform", "none"],
      default: "inverse-gamma",
      about: "The law that spreads the particles in each cycle. With none they never move.",
    },
    shrinkage: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.9,
      about: "The share of its distance from the mean that a particle keeps.",
    },
    growth: { type: "number", min: 1, default: 1.2, about: "The factor on the particles' variance while it is small." },
    growBelow: { type: "number", min: 0, default: 1e-4, about: "The variance under which it counts as small." },
    resampleBelow: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.8,
      about: "The share of effective particles under which to resample.",
    },
    method: {
      type: "text",
      choices: ["eigenvalues", "direct", "ensemble-space"],
      default: "eigenvalues",
      about: "How the weights are computed. All give the same; the first is fastest, and the last takes no taper.",
    },
    tapered: {
      type: "boolean",
      default: true,
      about: "Whether the host filter's localization applies in the weights.",
    },
  },
} as const;

/** What {@linkcode particleInflation} carries: the particles, and their weighted moments before resampling. */
export interface InflationParticles extends InflationBelief {
  /** The factors on the covariance. */
  factors: Float64Array;
  /** Their weights. */
  weights: Float64Array;
}

/** The least variance of a kernel, and the least factor that the uniform law may give. */
const FLOOR = 1e-12;

/** A positive draw with the given mean and variance. The uniform law is clipped at zero. */
export function drawInflation(
  law: "uniform" | "inverse-gamma",
  mean: number,
  variance: number,
  random: Random,
): number {
  if (law === "uniform") return Math.max(FLOOR, mean + Math.sqrt(3 * variance) * (2 * random.uniform() - 1));
  const shape = mean * mean / variance + 2;
  return (shape - 1) * mean / random.gamma(shape);
}

const minusHalf = (lower: Matrix, square: number): number => -(choleskyLogDeterminant(lower) + square) / 2;

/** One Cholesky factorisation of factor P + R for each particle. */
function directly(factors: Float64Array, covariance: Matrix, innovation: Float64Array, batch: Batch): Float64Array {
  const constant = batch.error.covariance.logDeterminant() / 2;
  return factors.map((factor) => {
    const lower = cholesky(addCovariance(scale(copyOf(covariance), factor), batch.error.covariance));
    const { data } = solveLower(lower, asColumn(innovation.slice()));
    return minusHalf(lower, dot(data, data)) + constant;
  });
}

/** Woodbury's identity, with one factorisation of I + factor Sᵀ S for each particle. */
function inEnsembleSpace(factors: Float64Array, members: Matrix, batch: Batch): Float64Array {
  const { anomalies, innovation } = whitened(members, batch), gram = columnGram(anomalies);
  const projected = multiplyVector(anomalies, innovation, { transpose: true });
  return factors.map((factor) => {
    const lower = cholesky(addToDiagonal(scale(copyOf(gram), factor), 1)),
      { data } = solveLower(lower, asColumn(projected.slice()));
    return minusHalf(lower, (members.columns - 1) * (dot(innovation, innovation) - factor * dot(data, data)));
  });
}

/**
 * For each factor, the log density of the whitened innovation when the members' predicted covariance is multiplied by
 * it, without the term in 2 pi. `taper` multiplies that covariance element by element.
 */
export function inflationLogLikelihoods(
  factors: Float64Array,
  members: Matrix,
  batch: Batch,
  { method = "eigenvalues", taper }: { method?: Options<typeof PARTICLE_INFLATION>["method"]; taper?: Matrix } = {},
): Float64Array {
  if (method === "ensemble-space") {
    if (!taper) return inEnsembleSpace(factors, members, batch);
    throw new InputError('Cannot taper the "ensemble-space" weights. Use another "method", or set "tapered" to false.');
  }
  const { anomalies, innovation } = departures(members, batch),
    errors = batch.error.covariance,
    covariance = rowGram(anomalies);
  scale(asColumn(innovation), Math.sqrt(members.columns - 1));
  if (taper) multiplyElements(covariance, taper);
  if (method === "direct") return directly(factors, covariance, innovation, batch);
  const { values, vectors } = symmetricEigen(errors.whiten(transpose(errors.whiten(covariance))));
  const components = multiplyVector(vectors, errors.whiten(asColumn(innovation)).data, { transpose: true });
  return spectralLogLikelihoods(factors, values, components);
}

function summarize(state: InflationParticles): void {
  const { factors, weights } = state, mean = state.mean = dot(weights, factors);
  state.variance = 0;
  for (let s = 0; s < factors.length; s++) state.variance += weights[s] * (factors[s] - mean) ** 2;
}

/**
 * Inflation estimated by particles, for the `inflation` option of any ensemble Kalman filter. It may deflate.
 *
 * @example
 * ```ts
 * import { enkf, gaspariCohn, particleInflation } from "@sextant/sextant";
 * const filter = enkf({ members: 20, inflation: particleInflation(), localization: gaspariCohn({ support: 7.3 }) });
 * ```
 */
export function particleInflation(
  options: Options<typeof PARTICLE_INFLATION> = {},
): InflationScheme<InflationParticles> {
  const resolved = resolveOptions(PARTICLE_INFLATION, options),
    { particles: count, kernel, shrinkage, method } = resolved;
  if (resolved.prior === "uniform" && 3 * resolved.variance > resolved.mean ** 2) {
    throw new InputError(
      `Cannot set up particles: a uniform prior of mean ${resolved.mean} and variance ${resolved.variance} reaches below 0.`,
    );
  }

  function move({ factors, mean, variance }: InflationParticles, random: Random): void {
    if (kernel === "none") return;
    const width = Math.max(FLOOR, ((variance < resolved.growBelow ? resolved.growth : 1) - shrinkage ** 2) * variance);
    for (let s = 0; s < count; s++) {
      factors[s] = drawInflation(kernel, shrinkage * factors[s] + (1 - shrinkage) * mean, width, random);
    }
  }

  return {
    settings: settingsOf(PARTICLE_INFLATION, resolved),
    start(random): InflationParticles {
      const factors = new Float64Array(count).map(() =>
        drawInflation(resolved.prior, resolved.mean, resolved.variance, random)
      );
      const state = { factors, weights: new Float64Array(count).fill(1 / count), mean: NaN, variance: NaN };
      summarize(state);
      return state;
    },
    estimate(members, space, context, state, localization?: Localization): number {
      const { batch } = context, random = context.random.fork("inflation");
      const places = resolved.tapered && localization ? requirePlaces(batch, "the inflation") : undefined;
      const taper = places && taperMatrix(requireGeometry(space, "the inflation"), places, places, localization!);
      move(state, random);
      const logWeights = inflationLogLikelihoods(state.factors, members, batch, { method, taper }),
        old = logEach(state.weights);
      for (let s = 0; s < count; s++) logWeights[s] += old[s];
      state.weights = normalizeLogWeights(logWeights).weights;
      summarize(state);
      if (effectiveSize(state.weights) < resolved.resampleBelow * count) {
        state.factors = pick(state.factors, residualResampling(state.weights, random));
        state.weights.fill(1 / count);
      }
      return reportBelief(state, context);
    },
  };
}
