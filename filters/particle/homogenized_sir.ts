/**
 * The homogenized hybrid particle filter (Lingala et al. 2012): a particle filter of the slow variables under their
 * averaged dynamics, weighted by the averaged sensor. Each particle carries its fast variables through resampling.
 *
 * A macro step is Runge-Kutta by default, since the paper's Euler step can overflow at its own step length. A sensor that
 * reads fast variables guides the proposal through its slow part, offset by what it reads of the particles' mean fast
 * variables (the paper's C_k); the weights use the averaged sensor itself.
 */
import {
  bandCovariance,
  type Covariance,
  covarianceFrom,
  type CovarianceLike,
  denseCovariance,
  diagonalCovariance,
  storedBand,
} from "../../lib/core/covariance.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { integrate, type Model } from "../../lib/core/model.ts";
import { withNoise } from "../../lib/core/model_noise.ts";
import {
  MULTISCALE_AVERAGING,
  type MultiscaleAveraging,
  multiscaleAveraging,
} from "../../lib/core/multiscale_averaging.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { matrixOperator, type Operator } from "../../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { asColumn, copyOf, type Matrix, matrix, rowRange, scale, selectColumns } from "../../lib/math/matrix.ts";
import { indicesUpTo } from "../../lib/math/vector.ts";
import { initialMembers } from "../ensemble/ensemble_filter.ts";
import { optimalControlProposal } from "./control_proposal.ts";
import { optimalProposal } from "./optimal_proposal.ts";
import { particleFilter, type ParticleOptions, PARTICLES, type ParticleState } from "./particle_filter.ts";

/** The declaration of {@linkcode homogenizedSir}. */
export const HOMOGENIZED_SIR = {
  kind: "filter",
  name: "homogenized-sir",
  summary: "The homogenized hybrid particle filter: it filters slow variables, and averages over the fast ones.",
  reference: "Lingala et al. (2012)",
  create: homogenizedSir,
  options: {
    ...PARTICLES.options,
    proposal: {
      type: "text",
      choices: ["optimal", "direct", "control"],
      default: "optimal",
      about: "The optimal proposal, the averaged model itself, or the optimal shift with the whole noise.",
    },
    macroSteps: { type: "integer", min: 1, default: 128, about: "The model steps that one macro step spans." },
    ...MULTISCALE_AVERAGING.options,
    replicas: { type: "integer", min: 1, default: 1, about: "The sets of fast variables that each particle carries." },
    slowNoiseStd: {
      type: "numbers",
      min: 0,
      about: "The noise added to the slow variables after a macro step. By default it is the model's over that time.",
    },
    slowNoiseCovariance: {
      type: "data",
      about: "Its covariance, in place of slowNoiseStd: a matrix, or an object with the diagonals of a band.",
    },
  },
} as const;

/** The options of {@linkcode homogenizedSir}. */
export type HomogenizedSirOptions =
  & Options<typeof HOMOGENIZED_SIR>
  & Options<typeof MULTISCALE_AVERAGING>
  & ParticleOptions
  & {
    slowNoiseCovariance?: CovarianceLike;
  };

const NAME = HOMOGENIZED_SIR.name, GUIDES = { optimal: optimalProposal(), control: optimalControlProposal() };

function picksOnlySlow({ indices }: Operator, slowSize: number): boolean {
  return indices !== undefined && indices.every((index) => index < slowSize);
}

/** A nonlinear operator may read anything. */
function mayReadFast(operator: Operator, slowSize: number, size: number): boolean {
  if (operator.indices) return !picksOnlySlow(operator, slowSize);
  if (!operator.linear) return true;
  return operator.jacobian(new Float64Array(size)).data.some((value, k) => value !== 0 && k % size >= slowSize);
}

/** The batch as observations H x of the slow variables alone. */
function slowBatch(batch: Batch, states: Matrix, slowSize: number): Batch {
  if (batch.values.length === 0 || picksOnlySlow(batch.operator, slowSize)) return batch;
  if (!batch.operator.linear) {
    throw new InputError(`Cannot guide ${NAME}: the observation operator is not linear. Use the proposal "direct".`);
  }
  const fastAlone = moments(states).mean.fill(0, 0, slowSize);
  const operator = matrixOperator(selectColumns(batch.operator.jacobian(fastAlone), indicesUpTo(slowSize)));
  return { ...batch, operator, values: residualsOf(asColumn(fastAlone), batch).data };
}

/** The sensor of whole particles. Where it may read fast variables, it is averaged over a burst of its own. */
function averagedSensor(averaging: MultiscaleAveraging, { batch: { operator }, model, end, random }: Cycle): Operator {
  function apply(particles: Matrix, out: Matrix = matrix(operator.size, particles.columns)): Matrix {
    if (!mayReadFast(operator, averaging.slowSize, model.size)) {
      return operator.apply(rowRange(particles, 0, model.size), out);
    }
    out.data.set(averaging.average(copyOf(particles), end, random, (states) => operator.apply(states)).data);
    return out;
  }
  return { ...operator, indices: undefined, apply };
}

/** The covariance of the sum of `steps` independent draws, stored as the original is. */
function accumulated(noise: Covariance, steps: number): Covariance {
  const band = storedBand(noise);
  if (noise.diagonal) return diagonalCovariance(noise.variances.map((variance) => Math.sqrt(steps * variance)));
  if (band) return bandCovariance({ ...band, data: band.data.map((value) => steps * value) });
  return denseCovariance(scale(noise.dense(), steps));
}

/** The estimate without the replicas after the first. */
function ofModelState(estimate: Estimate, size: number): Estimate {
  const { mean, variance, members } = estimate;
  if (mean.length === size) return estimate;
  return {
    ...estimate,
    mean: mean.slice(0, size),
    variance: variance.slice(0, size),
    members: rowRange(members!, 0, size),
  };
}

/**
 * The homogenized hybrid particle filter, for a model with a slow-fast split: `twoScaleLorenz96`, or your own through
 * `slowFastModel`. It estimates the slow variables. The fast ones in its estimate only sample their climate given the
 * slow ones, so score the slow ones alone.
 *
 * @example
 * ```ts
 * import { homogenizedSir, observe, twin, twoScaleLorenz96 } from "@sextant/sextant";
 * const model = twoScaleLorenz96({ size: 4, timeRatio: 128, amplitudeRatio: 1, feedback: -0.08, dt: 2 ** -11 });
 * twin({ model, observations: observe({ everySteps: 128, variables: [0, 1, 2, 3], errorStd: 1 }), cycles: 20 })
 *   .run(homogenizedSir({ members: 20, slowNoiseStd: 0.5 }), { keep: [0, 1, 2, 3] });
 * ```
 */
export function homogenizedSir(options: HomogenizedSirOptions): Filter<ParticleState> {
  const resolved = resolveOptions(HOMOGENIZED_SIR, options);
  const { members, macroSteps, transientSteps, averagingSteps, scheme, replicas } = resolved;
  const guide = resolved.proposal === "direct" ? undefined : GUIDES[resolved.proposal];
  const averagingOf = (model: Model) => multiscaleAveraging(model, { transientSteps, averagingSteps, scheme }, NAME);
  let given: Covariance | undefined;

  /** The noise of a macro step. */
  function macroNoise(model: Model, { slowSize, slowNoise }: MultiscaleAveraging): Covariance | undefined {
    if (given?.size !== slowSize) {
      const names = ["slowNoiseStd", "slowNoiseCovariance"] as const;
      given = covarianceFrom(resolved.slowNoiseStd, resolved.slowNoiseCovariance, slowSize, names);
    }
    const noise = given ?? (slowNoise && accumulated(slowNoise, macroSteps));
    if (!guide || noise?.variances.some((variance) => variance > 0)) return noise;
    throw new InputError(
      `Cannot run ${NAME} on ${model.settings.name}: the proposal "${resolved.proposal}" needs noise on the slow ` +
        'variables, so give "slowNoiseStd".',
    );
  }

  /** The averaged model of the slow rows of `particles`. Its steps also advance their fast rows. */
  function averagedModel(particles: Matrix, { model, random }: Cycle): Model {
    const averaging = averagingOf(model), size = averaging.slowSize, own = rowRange(particles, 0, size).data;
    return withNoise({
      settings: model.settings,
      size,
      dt: macroSteps * model.dt,
      shortSteps: true,
      bounds: model.bounds,
      advance(slow, { time, steps, dt }): void {
        own.set(slow.data);
        for (let k = 0; k < steps; k++) averaging.step(particles, time + k * dt, dt, random);
        slow.data.set(own);
      },
    }, macroNoise(model, averaging));
  }

  function move(particles: Matrix, cycle: Cycle): Float64Array {
    const model = averagedModel(particles, cycle), slow = rowRange(particles, 0, model.size);
    if (guide) {
      const batch = slowBatch(cycle.batch, rowRange(particles, 0, cycle.model.size), model.size);
      return guide.move(slow, { ...cycle, model, batch });
    }
    integrate(model, slow, cycle, cycle.random);
    return new Float64Array(particles.columns);
  }

  const settings = settingsOf(HOMOGENIZED_SIR, resolved);
  const inner = particleFilter(settings, { ...resolved, proposal: { move } });
  return {
    settings,
    looksAhead: guide !== undefined,
    start(start): ParticleState {
      const { model } = start,
        averaging = averagingOf(model),
        { slowSize } = averaging,
        fastSize = model.size - slowSize;
      macroNoise(model, averaging);
      const particles = matrix(slowSize + replicas * fastSize, members);
      particles.data.set(initialMembers(start, members).data);
      for (let first = model.size; first < particles.rows; first += fastSize) {
        particles.data.set(rowRange(initialMembers(start, members), slowSize, model.size).data, first * members);
      }
      return { members: particles };
    },
    forecast: (state, cycle) => ofModelState(inner.forecast(state, cycle), cycle.model.size),
    analyze(state, cycle): Estimate {
      const { model } = cycle, batch = { ...cycle.batch, operator: averagedSensor(averagingOf(model), cycle) };
      // Resampling only copies particles, and the model's bounds have no entries for further replicas.
      return ofModelState(
        inner.analyze(state, { ...cycle, batch, model: { ...model, bounds: undefined } }),
        model.size,
      );
    },
  };
}
