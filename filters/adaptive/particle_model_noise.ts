/**
 * A particle filter for the size and the correlation length of the model noise (Guillot et al. 2025, algorithm 1), with
 * Q = std² exp(-d² / length²). Particles take a random walk and are weighed by the innovation's density under
 * H (P + Q) Hᵀ + R, with P the forecast covariance before noise. Their mean gives the noise of the same cycle.
 *
 * Beyond the paper: a particle whose covariance is indefinite gets no weight, particles stand still through an empty
 * batch, and a nonlinear operator is linearised at the mean.
 */
import { addCovariance, addGaussian } from "../../lib/core/covariance.ts";
import type { Cycle } from "../../lib/core/filter.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { ensembleLogLikelihood } from "../../lib/core/whitening.ts";
import { InputError } from "../../lib/errors.ts";
import { tryCholesky } from "../../lib/math/cholesky.ts";
import { addScaled, copyOf, scale } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { cloudCovariances, type CloudState, COVARIANCE_CLOUD, COVARIANCE_WALK, walkOf } from "./covariance_cloud.ts";
import {
  type DistanceTable,
  distanceTable,
  familyCovariance,
  familyLogDensities,
  geometryFor,
  selectDistances,
  squaredExponential,
  squaredExponentialCovariance,
} from "./distance_family.ts";
import { type Estimator, type NoiselessForecast, predictedCovariance } from "./estimator.ts";
import { innovationLogDensity, innovationOf } from "./innovation_density.ts";
import { firstCloud, type ParameterParticleOptions, reportCloud, walkAndResample } from "./parameter_particles.ts";

/** The declaration of {@linkcode particleModelNoise}. */
export const PARTICLE_MODEL_NOISE = {
  kind: "estimator",
  name: "particle-model-noise",
  summary: "Tracks the standard deviation and correlation length of the model noise Q with a particle filter.",
  reference: "Guillot et al. (2025)",
  create: particleModelNoise,
  options: {
    ...COVARIANCE_CLOUD,
    ...COVARIANCE_WALK,
    weights: {
      type: "text",
      choices: ["exact", "sampled"],
      default: "exact",
      about: "Whether a particle's Q is added to the covariance, or drawn for each member, which is slow and noisy.",
    },
  },
} as const;

/** The options of an estimator of the covariance std² exp(-d² / length²). */
export interface CovarianceParticleOptions extends ParameterParticleOptions {
  /** The standard deviation to start from. */
  std: number;
  /** The horizontal distance at which the correlation is 1 / e, to start from. */
  length: number;
  /** Whether an estimate that is no valid covariance is repaired with a warning, or ends the run. */
  onInvalid?: "repair" | "refuse";
}

const WHAT = "the model noise's correlations";

type Weigher = (stds: Float64Array, lengths: Float64Array) => Float64Array;

function exactly(table: DistanceTable, noiseless: NoiselessForecast, { batch }: Cycle): Weigher {
  const { operator } = batch, innovation = innovationOf(noiseless, batch);
  const base = addCovariance(predictedCovariance(noiseless, operator), batch.error.covariance);
  return (stds, lengths) => {
    const amplitudes = stds.map((std) => noiseless.noiseShare * std * std);
    if (operator.indices) {
      const observed = selectDistances(table, operator.indices);
      const family = { table: observed, correlation: "squared-exponential", base } as const;
      return familyLogDensities(family, amplitudes, lengths, innovation).data;
    }
    const h = operator.jacobian(noiseless.mean);
    return amplitudes.map((amplitude, j) => {
      const seen = multiply(multiply(h, squaredExponential(table, lengths[j])), h, { transposeB: true });
      const lower = tryCholesky(addScaled(scale(seen, amplitude), base));
      return lower ? innovationLogDensity(lower, innovation.data) : -Infinity;
    });
  };
}

function bySampling(table: DistanceTable, { members, weights, noiseShare }: NoiselessForecast, cycle: Cycle): Weigher {
  if (!members || weights) {
    throw new InputError(`Cannot run ${PARTICLE_MODEL_NOISE.name}: "sampled" weights need equally weighted members.`);
  }
  return (stds, lengths) =>
    stds.map((std, j) => {
      const noise = familyCovariance(table, [std, lengths[j]], { what: WHAT, floor: 0 }, cycle);
      const perturbed = addGaussian(copyOf(members), noise, cycle.random, Math.sqrt(noiseShare));
      return ensembleLogLikelihood(perturbed, cycle.batch);
    });
}

/**
 * Estimates a model noise that changes in time, on any model with a geometry. Variables at one horizontal place get the
 * same noise. It records `modelNoiseStd` and `modelNoiseLength`, and their 95% bands with `Lower` and `Upper` appended.
 *
 * @example
 * ```ts
 * import { estimating, exactNoiseEnkf, particleModelNoise } from "@sextant/sextant";
 * estimating({ filter: exactNoiseEnkf({ members: 100 }), estimator: particleModelNoise({ std: 0.5, length: 1 }) });
 * ```
 */
export function particleModelNoise(
  options: Options<typeof PARTICLE_MODEL_NOISE> & CovarianceParticleOptions & { stdStep?: number; lengthStep?: number },
): Estimator {
  const resolved = resolveOptions(PARTICLE_MODEL_NOISE, options);
  const covariances = cloudCovariances("modelNoise", { what: WHAT, floor: 0, onInvalid: resolved.onInvalid });
  const tableOf = ({ geometry }: CloudState) => distanceTable(geometry, geometry.places);
  const estimator: Estimator<CloudState> = {
    settings: settingsOf(PARTICLE_MODEL_NOISE, resolved),
    start({ model, random }): CloudState {
      const geometry = geometryFor(model, PARTICLE_MODEL_NOISE.name);
      const cloud = firstCloud([resolved.std, resolved.length], resolved, random), [std, length] = cloud.mean;
      // A first estimate that is to be refused is a fault of the options, not a divergence.
      if (resolved.onInvalid === "refuse") squaredExponentialCovariance(geometry, { std, length });
      return { geometry, cloud };
    },
    assumptions: (state) => covariances.assumptions(state.cloud, tableOf(state)),
    beforeNoise(state, noiseless, cycle): void {
      const table = tableOf(state), weigh = resolved.weights === "exact" ? exactly : bySampling;
      covariances.announce(state.cloud, table, cycle);
      state.cloud = walkAndResample(state.cloud, walkOf(resolved), weigh(table, noiseless, cycle), resolved, cycle);
      covariances.announce(state.cloud, table, cycle);
    },
    report: ({ cloud }) => reportCloud(cloud, ["modelNoiseStd", "modelNoiseLength"]),
  };
  return estimator;
}
