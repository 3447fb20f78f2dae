/**
 * Filters that forecast one state and give it the same covariance B in every cycle. Optimal interpolation (Gandin 1965)
 * applies the Kalman gain of B, with the operator linearised about the forecast. 3D-Var (Lorenc 1986) minimises the
 * same cost by L-BFGS, in variables whitened by B, and so follows a nonlinear operator. For a linear one they agree.
 * Both hold B as a full matrix, take errors as Gaussian, and report the variance of the linearised analysis.
 */
import { type Covariance, covarianceFrom, type CovarianceLike } from "../../lib/core/covariance.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { integrate } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import { InputError, NumericalError } from "../../lib/errors.ts";
import { cholesky, choleskyLogDeterminant, solveLower } from "../../lib/math/cholesky.ts";
import { lbfgs } from "../../lib/math/lbfgs.ts";
import { addToDiagonal, asColumn, columnSquares, identity, type Matrix } from "../../lib/math/matrix.ts";
import { multiply, multiplyVector } from "../../lib/math/product.ts";
import { dot, firstNonFinite } from "../../lib/math/vector.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { keepBounds } from "../kalman/gaussian_filter.ts";

/** The declaration of {@linkcode optimalInterpolation}. */
export const OPTIMAL_INTERPOLATION = {
  kind: "filter",
  name: "optimal-interpolation",
  summary: "One forecast, corrected by the Kalman gain of a fixed background covariance.",
  reference: "Gandin (1965)",
  create: optimalInterpolation,
  options: {
    backgroundStd: {
      type: "numbers",
      min: 0,
      about: "The standard deviation of independent forecast errors: one for all variables, or one each.",
    },
    backgroundCovariance: {
      type: "data",
      about: "Their covariance, in place of backgroundStd. Without correlations, no unobserved variable is corrected.",
    },
  },
} as const;

/** The declaration of {@linkcode threeDVar}. */
export const THREE_D_VAR = {
  kind: "filter",
  name: "3dvar",
  summary: "One forecast, moved to the most probable state under a fixed background covariance.",
  reference: "Lorenc (1986)",
  create: threeDVar,
  options: {
    ...OPTIMAL_INTERPOLATION.options,
    iterations: { type: "integer", min: 1, default: 200, about: "The most steps of a minimisation." },
    tolerance: {
      type: "number",
      positive: true,
      default: 1e-6,
      about: "It stops when no component of the whitened gradient is larger.",
    },
  },
} as const;

/** The options that give a fixed background covariance. */
export type BackgroundOptions = Options<typeof OPTIMAL_INTERPOLATION> & { backgroundCovariance?: CovarianceLike };

/** B, in full, and a factor F with B = F Fᵀ. */
interface Background {
  covariance: Covariance;
  dense: Matrix;
  factor: Matrix;
}

/** Gives the analysis of a batch that is not empty. */
type Update = (forecast: Float64Array, background: Background, cycle: Cycle) => Estimate;

function whitenedResidual(state: Float64Array, batch: Batch): Matrix {
  return batch.error.covariance.whiten(residualsOf(asColumn(state), batch));
}

/** The Kalman analysis of N(`state`, B), with the operator linearised there. */
function linearAnalysis(state: Float64Array, { covariance, dense }: Background, batch: Batch): Estimate {
  const errors = batch.error.covariance, innovation = whitenedResidual(state, batch);
  const bad = firstNonFinite(innovation.data);
  if (bad >= 0) throw new NumericalError(`The observation operator gave no finite value for observation ${bad + 1}.`);
  const h = errors.whiten(batch.operator.jacobian(state)), cross = multiply(h, dense);
  const lower = cholesky(addToDiagonal(multiply(cross, h, { transposeB: true, symmetric: true }), 1));
  const reach = solveLower(lower, cross), surprise = solveLower(lower, innovation).data;
  const constant = choleskyLogDeterminant(lower) + errors.logDeterminant() + surprise.length * Math.log(2 * Math.PI);
  return {
    mean: multiplyVector(reach, surprise, { transpose: true }).map((change, i) => state[i] + change),
    variance: columnSquares(reach).map((explained, i) => Math.max(0, covariance.variances[i] - explained)),
    logLikelihood: -(dot(surprise, surprise) + constant) / 2,
  };
}

function fixedBackgroundFilter(
  settings: Settings,
  { backgroundStd, backgroundCovariance }: BackgroundOptions,
  update: Update,
): Filter<{ mean: Float64Array }> {
  if ((backgroundStd === undefined) === (backgroundCovariance === undefined)) {
    throw new InputError(`Cannot set up ${settings.name}: give one of "backgroundStd" and "backgroundCovariance".`);
  }
  let known: Background | undefined;
  function backgroundFor(size: number): Background {
    if (known?.covariance.size === size) return known;
    requireMemory(3 * size ** 2, `run ${settings.name} on ${size} variables`);
    const names = ["backgroundStd", "backgroundCovariance"] as const;
    const covariance = covarianceFrom(backgroundStd, backgroundCovariance, size, names)!;
    return known = { covariance, dense: covariance.dense(), factor: covariance.colour(identity(size)) };
  }
  const unanalysed = (mean: Float64Array) => ({ mean, variance: backgroundFor(mean.length).covariance.variances });
  return {
    settings,
    start({ model, prior }) {
      backgroundFor(model.size);
      return { mean: prior.mean.slice() };
    },
    forecast: (state, cycle) => unanalysed(state.mean = integrate(cycle.model, state.mean.slice(), cycle)),
    analyze(state, cycle): Estimate {
      if (cycle.batch.values.length === 0) return { ...unanalysed(state.mean), logLikelihood: 0 };
      const analysis = update(state.mean, backgroundFor(cycle.model.size), cycle);
      state.mean = keepBounds(analysis.mean, cycle.model);
      return analysis;
    },
  };
}

/**
 * Optimal interpolation.
 *
 * @example
 * ```ts
 * import { lorenz63, observe, optimalInterpolation, twin } from "@sextant/sextant";
 * const experiment = twin({ model: lorenz63(), observations: observe({ everySteps: 8, errorStd: 1 }), cycles: 100 });
 * experiment.run(optimalInterpolation({ backgroundStd: 0.8 }));
 * ```
 */
export function optimalInterpolation(options: BackgroundOptions): Filter<{ mean: Float64Array }> {
  const resolved = resolveOptions(OPTIMAL_INTERPOLATION, options);
  const update: Update = (forecast, background, { batch }) => linearAnalysis(forecast, background, batch);
  return fixedBackgroundFilter(settingsOf(OPTIMAL_INTERPOLATION, resolved), resolved, update);
}

/**
 * Three-dimensional variational assimilation. It records `iterations`, and warns where they do not reach the tolerance.
 *
 * @example
 * ```ts
 * import { threeDVar } from "@sextant/sextant";
 * const filter = threeDVar({ backgroundCovariance: [[1, 0.8, 0], [0.8, 1.5, 0], [0, 0, 1]] });
 * ```
 */
export function threeDVar(options: Options<typeof THREE_D_VAR> & BackgroundOptions): Filter<{ mean: Float64Array }> {
  const resolved = resolveOptions(THREE_D_VAR, options), { iterations, tolerance } = resolved;
  return fixedBackgroundFilter(settingsOf(THREE_D_VAR, resolved), resolved, (forecast, background, cycle) => {
    const { batch } = cycle, { factor } = background;
    const stateOf = (control: Float64Array) => multiplyVector(factor, control).map((change, i) => forecast[i] + change);
    const slopeAt = (state: Float64Array) => batch.error.covariance.whiten(batch.operator.jacobian(state));
    const fixedSlope = batch.operator.linear ? slopeAt(forecast) : undefined;
    function cost(control: Float64Array, gradient: Float64Array): number {
      const state = stateOf(control), misfit = whitenedResidual(state, batch).data;
      const pull = multiplyVector(fixedSlope ?? slopeAt(state), misfit, { transpose: true });
      multiplyVector(factor, pull, { transpose: true }).forEach((value, i) => gradient[i] = control[i] - value);
      return (dot(control, control) + dot(misfit, misfit)) / 2;
    }
    const first = linearAnalysis(forecast, background, batch);
    const minimum = lbfgs(cost, new Float64Array(forecast.length), { iterations, tolerance });
    cycle.record("iterations", minimum.iterations);
    if (!minimum.converged) cycle.warn('The minimisation stopped short of its tolerance. More "iterations" may help.');
    const mean = stateOf(minimum.x), { variance } = fixedSlope ? first : linearAnalysis(mean, background, batch);
    return { mean, variance, logLikelihood: first.logLikelihood };
  });
}
