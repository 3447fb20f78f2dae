/**
 * The reduced filter of Majda and Harlim (2012, section 3.4): a Kalman filter on the growing modes of a linear model,
 * while the others follow the model and never see an observation. As in the book, their error is left out of the
 * observations' error. It is left out of the spread and the likelihood too, so both are optimistic.
 *
 * The book starts from a step that is block diagonal. Any other is brought to that form here, by the projection onto
 * the growing modes along the decaying ones.
 */
import { InputError, NumericalError } from "../../lib/errors.ts";
import type { Covariance } from "../../lib/core/covariance.ts";
import { derivativesOf, stepJacobian } from "../../lib/core/derivatives.ts";
import type { Cycle, Estimate, Filter, Start } from "../../lib/core/filter.ts";
import { applyBounds, stepsOf } from "../../lib/core/model.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { matrixOperator } from "../../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { growingSubspace, mappedCovariance, nearlyEqual } from "../../lib/math/linear_stability.ts";
import {
  addScaled,
  asColumn,
  checkedIndices,
  copyOf,
  type Matrix,
  row,
  scaleRows,
  tabulate,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { dot } from "../../lib/math/vector.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { kalmanUpdate } from "./gaussian_update.ts";

/** The declaration of {@linkcode unstableSubspaceKalman}. */
export const UNSTABLE_SUBSPACE_KALMAN = {
  kind: "filter",
  name: "unstable-subspace-kalman",
  summary: "A Kalman filter on the growing modes of a linear model. Its spread leaves out the error of the others.",
  reference: "Majda and Harlim (2012)",
  create: unstableSubspaceKalman,
  options: {
    threshold: {
      type: "number",
      positive: true,
      about: "It filters the modes that one step multiplies by more than this in modulus; 1 by default.",
    },
    variables: {
      type: "numbers",
      min: 0,
      about: "The variables to filter, from 0, in place of threshold. They must not drive the others.",
    },
  },
} as const;

interface State {
  mean: Float64Array;
  basis: Matrix;
  coordinates: Matrix;
  /** The covariance of the coordinates. */
  reduced: Matrix;
}

type Choice = Options<typeof UNSTABLE_SUBSPACE_KALMAN>;

const refuse = (cause: string) => new InputError(`Cannot run unstable-subspace-kalman: ${cause}.`);

function subspaceOf({ threshold = 1, variables }: Choice, start: Start): Pick<State, "basis" | "coordinates"> {
  const { model, prior, time } = start, { size, settings: { name } } = model;
  if (variables !== undefined) {
    const indices = checkedIndices(typeof variables === "number" ? [variables] : variables, size, 'use "variables"');
    if (indices.length === 0 || new Set(indices).size < indices.length) {
      throw refuse('"variables" must list at least one variable, and none twice');
    }
    const basis = tabulate(size, indices.length, (i, j) => +(i === indices[j]));
    return { basis, coordinates: transpose(basis) };
  }
  requireMemory(8 * size ** 2, `find the growing modes of ${size} variables`);
  try {
    const found = growingSubspace(stepJacobian(model, prior.mean, time), threshold);
    if (found.basis.columns > 0) return found;
  } catch (error) {
    if (!(error instanceof NumericalError)) throw error;
    throw refuse(`it cannot split the modes of ${name}. ${error.message} Change "threshold"`);
  }
  throw refuse(`no mode of ${name} has a factor above ${threshold}, so it would filter nothing. Lower "threshold"`);
}

/** The covariance of the coordinates of a random state. */
function projected(covariance: Covariance, coordinates: Matrix): Matrix {
  if (!covariance.diagonal) return mappedCovariance(coordinates, covariance.dense());
  return multiply(coordinates, scaleRows(transpose(coordinates), covariance.variances), { symmetric: true });
}

function forecast(state: State, cycle: Cycle): void {
  const { model } = cycle, { mean, basis, coordinates } = state, { tangent } = derivativesOf(model);
  const noise = model.noise?.covariance && projected(model.noise.covariance, coordinates);
  for (const span of stepsOf(model, cycle)) {
    const moved = copyOf(basis);
    tangent(mean, moved, span.time, span.dt);
    const step = multiply(coordinates, moved);
    if (!nearlyEqual(multiply(basis, step), moved, 1e-5)) {
      throw refuse(`at time ${span.time}, ${model.settings.name} carries the filtered modes into others. Use kalman`);
    }
    state.reduced = mappedCovariance(step, state.reduced);
    if (noise) addScaled(state.reduced, noise, span.dt / model.dt);
    model.advance(asColumn(mean), span);
  }
}

function update(state: State, { batch, model }: Cycle): number {
  const { basis, reduced } = state, mean = asColumn(state.mean), { operator } = batch;
  if (!operator.linear) throw refuse("the observation operator is not linear");
  const posterior = kalmanUpdate({ mean: new Float64Array(basis.columns), covariance: reduced }, {
    ...batch,
    values: residualsOf(mean, batch).data,
    operator: matrixOperator(operator.apply(basis)),
  });
  state.reduced = posterior.covariance;
  applyBounds(multiply(basis, asColumn(posterior.mean), { out: mean, keep: 1 }), model.bounds);
  return posterior.logLikelihood;
}

function estimateOf({ mean, basis, reduced }: State, { batch }: Cycle, logLikelihood?: number): Estimate {
  const half = multiply(basis, reduced), variance = mean.map((_, i) => Math.max(0, dot(row(half, i), row(basis, i))));
  // The whole covariance is large, and is needed only to predict observations that mix variables.
  const covariance = batch.operator.indices ? undefined : multiply(half, basis, { transposeB: true, symmetric: true });
  return { mean: mean.slice(), variance, covariance, logLikelihood };
}

/**
 * The Kalman filter on the unstable subspace. It is stable if the observations make the filtered modes observable, and
 * skilful only if the others carry little error.
 *
 * @example
 * ```ts
 * import { linear, observe, twin, unstableSubspaceKalman } from "@sextant/sextant";
 * const model = linear({ matrix: [[0.3, 0], [0.2, 1.05]], noiseStd: 0.3 });
 * twin({ model, observations: observe({ operator: [[1, 1]], errorStd: 1 }), cycles: 100 }).run(unstableSubspaceKalman());
 * ```
 */
export function unstableSubspaceKalman(options: Options<typeof UNSTABLE_SUBSPACE_KALMAN> = {}): Filter {
  const resolved = resolveOptions(UNSTABLE_SUBSPACE_KALMAN, options);
  if (resolved.threshold !== undefined && resolved.variables !== undefined) {
    throw new InputError('Cannot use both "threshold" and "variables": give one of them.');
  }
  const filter: Filter<State> = {
    settings: settingsOf(UNSTABLE_SUBSPACE_KALMAN, resolved),
    start(start): State {
      const { model: { linear, noise, settings: { name } }, prior } = start;
      if (!linear) throw refuse(`the model ${name} is not linear`);
      if (noise && !noise.covariance) throw refuse(`the noise of ${name} is not additive`);
      const subspace = subspaceOf(resolved, start);
      return { mean: prior.mean.slice(), ...subspace, reduced: projected(prior.covariance(), subspace.coordinates) };
    },
    forecast(state, cycle): Estimate {
      forecast(state, cycle);
      return estimateOf(state, cycle);
    },
    analyze(state, cycle): Estimate {
      const logLikelihood = cycle.batch.values.length === 0 ? 0 : update(state, cycle);
      return estimateOf(state, cycle, logLikelihood);
    },
  };
  return filter;
}
