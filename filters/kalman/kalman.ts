/**
 * The Kalman filter (Kalman 1960) and its extension to nonlinear models and observations (Jazwinski 1970), which
 * linearises each model step and each operator about the current mean. The covariance update is Joseph's form, which
 * stays positive semi-definite under rounding.
 */
import { InputError, NumericalError } from "../../lib/errors.ts";
import { addCovariance } from "../../lib/core/covariance.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import type { Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds, type Interval, type Model, stepsOf } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import { cholesky, choleskyLogDeterminant, solveCholesky, solveLower } from "../../lib/math/cholesky.ts";
import {
  addScaled,
  addToDiagonal,
  asColumn,
  copyOf,
  diagonalOf,
  type Matrix,
  scale,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { dot, firstNonFinite } from "../../lib/math/vector.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";

/** A Gaussian distribution. */
export interface Gaussian {
  /** Its mean. */
  mean: Float64Array;
  /** Its covariance. */
  covariance: Matrix;
}

/** The declaration of {@linkcode kalman}. */
export const KALMAN = {
  kind: "filter",
  name: "kalman",
  summary: "The exact filter for a linear model and linear observations with Gaussian errors.",
  reference: "Kalman (1960)",
  create: kalman,
  options: {},
} as const;

/** The declaration of {@linkcode ekf}. */
export const EKF = {
  kind: "filter",
  name: "ekf",
  summary: "The extended Kalman filter. A model with no tangent is linearised by finite differences.",
  reference: "Jazwinski (1970)",
  create: ekf,
  options: {
    inflation: {
      type: "number",
      positive: true,
      default: 1,
      about: "The factor on the forecast's standard deviations before each analysis.",
    },
  },
} as const;

/** Carries a Gaussian across an interval, linearising each step about the mean and adding the model's noise. */
export function kalmanForecast(gaussian: Gaussian, model: Model, interval: Interval): Gaussian {
  const { tangent } = derivativesOf(model), mean = gaussian.mean.slice(), noise = model.noise?.covariance;
  let covariance = copyOf(gaussian.covariance);
  for (const span of stepsOf(model, interval)) {
    tangent(mean, covariance, span.time, span.dt);
    tangent(mean, covariance = transpose(covariance), span.time, span.dt);
    scale(addScaled(covariance, transpose(covariance)), 1 / 2);
    if (noise) addCovariance(covariance, noise, span.dt / model.dt);
    model.advance(asColumn(mean), span);
  }
  return { mean, covariance };
}

/** Conditions a Gaussian on a batch, linearising the operator about the mean. */
export function kalmanUpdate({ mean, covariance }: Gaussian, batch: Batch): Gaussian & { logLikelihood: number } {
  const errors = batch.error.covariance, h = errors.whiten(batch.operator.jacobian(mean));
  const innovation = errors.whiten(residualsOf(asColumn(mean), batch)), bad = firstNonFinite(innovation.data);
  if (bad >= 0) throw new NumericalError(`The observation operator gave no finite value for observation ${bad + 1}.`);
  const hp = multiply(h, covariance);
  const lower = cholesky(addToDiagonal(multiply(hp, h, { transposeB: true, symmetric: true }), 1));
  const gainTransposed = solveCholesky(lower, hp);
  const keep = addToDiagonal(multiply(gainTransposed, h, { transposeA: true, factor: -1 }), 1);
  const posterior = multiply(multiply(keep, covariance), keep, { transposeB: true, symmetric: true });
  multiply(gainTransposed, gainTransposed, { transposeA: true, symmetric: true, out: posterior, keep: 1 });
  const shifted = multiply(gainTransposed, innovation, { transposeA: true, out: asColumn(mean.slice()), keep: 1 });
  const { data } = solveLower(lower, innovation);
  const constant = choleskyLogDeterminant(lower) + errors.logDeterminant() + data.length * Math.log(2 * Math.PI);
  return { mean: shifted.data, covariance: posterior, logLikelihood: -(dot(data, data) + constant) / 2 };
}

/** A Gaussian as a filter reports it. */
export function gaussianEstimate({ mean, covariance }: Gaussian, logLikelihood?: number): Estimate {
  return { mean, variance: diagonalOf(covariance), covariance, logLikelihood };
}

function gaussianFilter(settings: Settings, exact: boolean, inflation: number): Filter<Gaussian> {
  const refuse = (cause: string) => new InputError(`Cannot run ${settings.name}: ${cause}.`);
  return {
    settings,
    start({ model, prior }): Gaussian {
      if (exact && !model.linear) {
        throw refuse(`the model ${model.settings.name} is not linear. Use ekf or an ensemble filter`);
      }
      if (model.noise && !model.noise.covariance) throw refuse(`the noise of ${model.settings.name} is not additive`);
      requireMemory(6 * model.size ** 2, `run ${settings.name} on ${model.size} variables`);
      return { mean: prior.mean.slice(), covariance: prior.covariance().dense() };
    },
    forecast: (state, cycle) => gaussianEstimate(Object.assign(state, kalmanForecast(state, cycle.model, cycle))),
    analyze(state, { batch, model }): Estimate {
      if (batch.values.length === 0) return gaussianEstimate(state, 0);
      if (exact && !batch.operator.linear) {
        throw refuse("the observation operator is not linear. Use ekf or an ensemble filter");
      }
      const prior = { mean: state.mean, covariance: scale(copyOf(state.covariance), inflation ** 2) };
      const { logLikelihood, ...posterior } = kalmanUpdate(prior, batch);
      applyBounds(asColumn(posterior.mean), model.bounds);
      return gaussianEstimate(Object.assign(state, posterior), logLikelihood);
    },
  };
}

/**
 * The Kalman filter.
 *
 * @example
 * ```ts
 * import { kalman, linear, observe, twin } from "@sextant/sextant";
 * const model = linear({ matrix: [[0.9]], noiseStd: 1 });
 * twin({ model, observations: observe({ errorStd: 1 }), cycles: 100 }).run(kalman());
 * ```
 */
export function kalman(options: Options<typeof KALMAN> = {}): Filter<Gaussian> {
  return gaussianFilter(settingsOf(KALMAN, resolveOptions(KALMAN, options)), true, 1);
}

/** The extended Kalman filter. */
export function ekf(options: Options<typeof EKF> = {}): Filter<Gaussian> {
  const resolved = resolveOptions(EKF, options);
  return gaussianFilter(settingsOf(EKF, resolved), false, resolved.inflation);
}
