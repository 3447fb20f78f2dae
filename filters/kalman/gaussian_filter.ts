/** The filter that holds one Gaussian: any forecast of its mean and covariance, and then the Kalman update. */
import { InputError } from "../../lib/errors.ts";
import type { Gaussian } from "../../lib/core/exact_moments.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds, type Model } from "../../lib/core/model.ts";
import { augmentedOperator } from "../../lib/core/augmented_operator.ts";
import type { Settings } from "../../lib/core/options.ts";
import type { Prior } from "../../lib/core/prior.ts";
import { pooled, zeros } from "../../lib/math/allocation.ts";
import { asColumn, copyOf, matrix, row, scale, tabulate } from "../../lib/math/matrix.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { kalmanUpdate } from "./gaussian_update.ts";

/** Variables that the filter carries after the model's, and that no observation reads. */
export interface HiddenVariables {
  readonly names: readonly string[];
  readonly prior: Prior;
}

/** What sets one Gaussian filter apart from another. */
export interface GaussianMethod {
  /** Refuses a model that it cannot serve. */
  check(model: Model): void;
  /** Crosses the window, leaving `gaussian` as it is. */
  forecast(gaussian: Gaussian, cycle: Cycle): Gaussian;
  /** The factor on the forecast's standard deviations. */
  readonly inflation: number;
  /** Whether it refuses nonlinear observations, which are otherwise linearised. */
  readonly linearOnly?: boolean;
  readonly hidden?: HiddenVariables;
}

/** A Gaussian as a filter reports it. */
export function gaussianEstimate({ mean, covariance }: Gaussian, logLikelihood?: number): Estimate {
  const variance = zeros(mean.length);
  for (let i = 0; i < mean.length; i++) variance[i] = covariance.data[i * (mean.length + 1)];
  return { mean, variance, covariance, logLikelihood };
}

/** Moves the model's variables, which come first in `mean`, within their bounds. */
export function keepBounds(mean: Float64Array, { bounds, size }: Model): Float64Array {
  if (bounds) applyBounds(asColumn(mean.subarray(0, size)), bounds);
  return mean;
}

/** The Gaussian of the variables of independent priors, one after the other. */
function joined(priors: readonly Prior[], size: number): Gaussian {
  const mean = new Float64Array(size), covariance = matrix(size, size);
  let first = 0;
  for (const prior of priors) {
    const block = prior.covariance().dense();
    mean.set(prior.mean, first);
    for (let i = 0; i < block.rows; i++) row(covariance, first + i).set(row(block, i), first);
    first += block.rows;
  }
  return { mean, covariance };
}

/** The distribution of the first `size` variables. */
function leading(gaussian: Gaussian, size: number): Gaussian {
  const { mean, covariance: { columns, data } } = gaussian;
  if (size === columns) return gaussian;
  return { mean: mean.slice(0, size), covariance: tabulate(size, size, (i, j) => data[i * columns + j]) };
}

/** The filter of a method. */
export function gaussianFilter(settings: Settings, method: GaussianMethod): Filter<Gaussian> {
  const { inflation, linearOnly, hidden } = method, { name } = settings;

  /** Updates the state, and returns the batch's log-likelihood. */
  function update(state: Gaussian, { batch, model }: Cycle): number {
    if (batch.values.length === 0) return 0;
    if (linearOnly && !batch.operator.linear) {
      throw new InputError(
        `Cannot run ${name}: the observation operator is not linear. Use ekf or an ensemble filter.`,
      );
    }
    const covariance = inflation === 1 ? state.covariance : scale(copyOf(state.covariance), inflation ** 2);
    const seen = hidden ? { ...batch, operator: augmentedOperator(batch.operator, model.size) } : batch;
    const posterior = kalmanUpdate({ mean: state.mean, covariance }, seen);
    state.mean = keepBounds(posterior.mean, model);
    state.covariance = posterior.covariance;
    return posterior.logLikelihood;
  }

  return {
    settings,
    start({ model, prior }): Gaussian {
      const size = model.size + (hidden?.names.length ?? 0);
      method.check(model);
      requireMemory(6 * size ** 2, `run ${name} on ${size} variables`);
      return joined(hidden ? [prior, hidden.prior] : [prior], size);
    },
    forecast(state, cycle): Estimate {
      const { mean, covariance } = method.forecast(state, cycle);
      state.mean = mean;
      state.covariance = covariance;
      return gaussianEstimate(leading(state, cycle.model.size));
    },
    analyze: (state, cycle) =>
      pooled(() => {
        const logLikelihood = update(state, cycle), { size } = cycle.model;
        hidden?.names.forEach((variable, k) => cycle.record(variable, state.mean[size + k]));
        return gaussianEstimate(leading(state, size), logLikelihood);
      }),
  };
}
