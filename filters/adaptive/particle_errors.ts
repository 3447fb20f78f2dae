/**
 * Two particle filters for the size and the correlation length of the observation errors, R = std² exp(-d² / length²).
 * That of Guillot et al. (2025, algorithm 3) lets them drift, and learns before the analysis. That of Frei and Künsch
 * (2012, algorithm 2) holds them constant, and learns after it; it is rebuilt from the outline of Guillot et al.
 *
 * Distances are between the observations' places, in the model's units, so the network may change from batch to batch.
 */
import type { Cycle, Estimate } from "../../lib/core/filter.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { columnSquares, shiftRows, transpose } from "../../lib/math/matrix.ts";
import { multiplyVector } from "../../lib/math/product.ts";
import { expEach, logEach } from "../../lib/math/vector.ts";
import { cloudCovariances, type CloudState, COVARIANCE_CLOUD, COVARIANCE_WALK, walkOf } from "./covariance_cloud.ts";
import { batchDistances, type DistanceFamily, familyLogDensities, geometryFor } from "./distance_family.ts";
import { type Estimator, predictedCovariance } from "./estimator.ts";
import { innovationOf } from "./innovation_density.ts";
import {
  type Cloud,
  firstCloud,
  reportCloud,
  resampleAndShrink,
  walkAndResample,
  weightsOf,
} from "./parameter_particles.ts";
import type { CovarianceParticleOptions } from "./particle_model_noise.ts";

/** The declaration of {@linkcode particleObservationError}. */
export const PARTICLE_OBSERVATION_ERROR = {
  kind: "estimator",
  name: "particle-observation-error",
  summary: "Tracks the standard deviation and correlation length of the observation errors R with a particle filter.",
  reference: "Guillot et al. (2025)",
  create: particleObservationError,
  options: { ...COVARIANCE_CLOUD, ...COVARIANCE_WALK },
} as const;

/** The declaration of {@linkcode shrinkageObservationError}. */
export const SHRINKAGE_OBSERVATION_ERROR = {
  kind: "estimator",
  name: "shrinkage-observation-error",
  summary: "Estimates a constant standard deviation and correlation length of R. The first particles must cover them.",
  reference: "Frei and Künsch (2012)",
  create: shrinkageObservationError,
  options: {
    ...COVARIANCE_CLOUD,
    shrinkage: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.95,
      about: "The share of its distance from the mean that a particle keeps.",
    },
  },
} as const;

/** R must have an inverse, so its correlations keep eigenvalues of at least this. */
const LEAST_EIGENVALUE = 1e-6;

const squares = (values: Float64Array): Float64Array => values.map((value) => value * value);

/** All of an estimator of R but its hook, and the means to write that: `learn` replaces the cloud. */
function errorEstimator(settings: Settings, options: Required<CovarianceParticleOptions>): {
  common: Estimator<CloudState>;
  learn(state: CloudState, cycle: Cycle, next: (family: DistanceFamily) => Cloud): void;
} {
  const { name } = settings, { onInvalid } = options, what = "the observation errors' correlations";
  const covariances = cloudCovariances("observationError", { what, floor: LEAST_EIGENVALUE, onInvalid });
  return {
    common: {
      settings,
      start({ model, random }, filter): CloudState {
        if (filter.asynchronous) {
          throw new InputError(`Cannot run ${name} around ${filter.settings.name}: it takes several batches at once.`);
        }
        return {
          geometry: geometryFor(model, name),
          cloud: firstCloud([options.std, options.length], options, random),
        };
      },
      assumptions: ({ cloud, geometry }, batch) =>
        batch?.values.length ? covariances.assumptions(cloud, batchDistances(geometry, batch, name)) : {},
      report: ({ cloud }) => reportCloud(cloud, ["observationErrorStd", "observationErrorLength"]),
    },
    learn(state, cycle, next): void {
      const table = batchDistances(state.geometry, cycle.batch, name);
      covariances.announce(state.cloud, table, cycle);
      state.cloud = next({ table, correlation: "squared-exponential" });
      covariances.announce(state.cloud, table, cycle);
    },
  };
}

/**
 * Estimates observation errors that may change in time. It records `observationErrorStd` and `observationErrorLength`,
 * and their 95% bands with `Lower` and `Upper` appended.
 *
 * @example
 * ```ts
 * import { estimating, etkf, particleObservationError } from "@sextant/sextant";
 * estimating({ filter: etkf({ members: 60 }), estimator: particleObservationError({ std: 1, length: 2 }) });
 * ```
 */
export function particleObservationError(
  options: CovarianceParticleOptions & { stdStep?: number; lengthStep?: number },
): Estimator {
  const resolved = resolveOptions(PARTICLE_OBSERVATION_ERROR, options), { name } = PARTICLE_OBSERVATION_ERROR;
  const { common, learn } = errorEstimator(settingsOf(PARTICLE_OBSERVATION_ERROR, resolved), resolved);
  const estimator: Estimator<CloudState> = {
    ...common,
    start(start, filter): CloudState {
      if (!filter.looksAhead) return common.start(start, filter);
      throw new InputError(
        `Cannot run ${name} around ${filter.settings.name}: its forecast has already used the observations.`,
      );
    },
    beforeAnalysis(state, { forecast }, cycle): void {
      const base = predictedCovariance(forecast, cycle.batch.operator),
        innovation = innovationOf(forecast, cycle.batch);
      learn(state, cycle, (family) => {
        const weigh = (stds: Float64Array, lengths: Float64Array) =>
          familyLogDensities({ ...family, base }, squares(stds), lengths, innovation).data;
        return walkAndResample(state.cloud, walkOf(resolved), weigh, resolved, cycle);
      });
    },
  };
  return estimator;
}

/** Up to a constant, the log of the members' mean ratio of each particle's likelihood to the one that was assumed. */
export function logLikelihoodRatios(
  family: DistanceFamily,
  { values: [stds, lengths] }: Cloud,
  { members, weights }: Estimate,
  batch: Batch,
): Float64Array {
  if (!members) throw new InputError(`Cannot run ${SHRINKAGE_OBSERVATION_ERROR.name}: the filter has no members.`);
  const residuals = residualsOf(members, batch);
  const ratios = familyLogDensities(family, squares(stds), lengths, transpose(residuals));
  const assumed = columnSquares(batch.error.covariance.whiten(residuals));
  shiftRows(ratios, assumed.map((square, i) => square / 2 + (weights ? Math.log(weights[i]) : 0)));
  let largest = -Number.MAX_VALUE;
  for (let k = 0; k < ratios.data.length; k++) if (ratios.data[k] > largest) largest = ratios.data[k];
  shiftRows(ratios, new Float64Array(ratios.rows).fill(-largest));
  expEach(ratios.data, ratios.data);
  return logEach(multiplyVector(ratios, new Float64Array(ratios.rows).fill(1), { transpose: true }));
}

/**
 * Estimates constant observation errors from the analysis members, and records what
 * {@linkcode particleObservationError} does. The particles only contract, so it does not recover from a bad start.
 *
 * @example
 * ```ts
 * import { enkf, estimating, shrinkageObservationError } from "@sextant/sextant";
 * estimating({ filter: enkf({ members: 100 }), estimator: shrinkageObservationError({ std: 1, length: 2 }) });
 * ```
 */
export function shrinkageObservationError(
  options: Options<typeof SHRINKAGE_OBSERVATION_ERROR> & CovarianceParticleOptions,
): Estimator {
  const resolved = resolveOptions(SHRINKAGE_OBSERVATION_ERROR, options);
  const { common, learn } = errorEstimator(settingsOf(SHRINKAGE_OBSERVATION_ERROR, resolved), resolved);
  const estimator: Estimator<CloudState> = {
    ...common,
    afterAnalysis(state, { analysis }, cycle): void {
      learn(state, cycle, (family) => {
        const weights = weightsOf(logLikelihoodRatios(family, state.cloud, analysis, cycle.batch), cycle);
        return resampleAndShrink(state.cloud, weights, resolved, cycle.random);
      });
    },
  };
  return estimator;
}
