/**
 * The frame of all Fourier-domain filters (Majda and Harlim 2012, theorems 6.1 and 7.1). With m evenly spaced
 * observations on a ring, coefficient l of their transform is the sum of the modes whose wavenumbers are l plus a
 * multiple of m, and its error is independent of the others'. The frame checks the network and transforms each batch.
 * A method supplies the forecast of the moments and their update.
 */
import { InputError } from "../../lib/errors.ts";
import type { Moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter, Start } from "../../lib/core/filter.ts";
import { keptFor, modeVariancesOf } from "../../lib/core/mode_steps.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import type { Operator } from "../../lib/core/operators.ts";
import { type Options, resolveOptions, type Settings } from "../../lib/core/options.ts";
import { modeCount, modesOfField } from "../../lib/math/fourier_modes.ts";
import { type Matrix, tabulate } from "../../lib/math/matrix.ts";
import { multiplyVector } from "../../lib/math/product.ts";
import { mean } from "../../lib/math/vector.ts";
import { linearRegridding, trigonometricRegridding } from "./regridding.ts";

/** The options that describe a Fourier filter's network. */
export const FOURIER_NETWORK = {
  name: "Fourier filter",
  options: {
    stride: { type: "integer", min: 1, default: 1, about: "Every batch observes each such variable from the first." },
    regrid: {
      type: "text",
      choices: ["linear", "trigonometric"],
      about:
        "Interpolates other point observations to those variables, which is approximate. By default they are refused.",
    },
  },
} as const;

/** The options that describe a Fourier filter's network. */
export type FourierNetworkOptions = Options<typeof FOURIER_NETWORK>;

/** A batch in Fourier space: one observation of the sum of each aliasing set, from set 0 to set m / 2. */
export interface AliasedObservations {
  /** The observed sums, laid out as by `modesOfField`. */
  readonly modes: Float64Array;
  /** The mean squared modulus of the error of each. */
  readonly errorVariances: Float64Array;
}

/** What a Fourier-domain filter does with its moments, which are plain data. */
export interface FourierMethod<State> {
  /** Makes the first state. */
  start(start: Start): State;
  /** Carries it across the window. */
  forecast(state: State, cycle: Cycle): void;
  /** Takes in a batch that is not empty. It may return the batch's log-likelihood. */
  update(state: State, seen: AliasedObservations, cycle: Cycle): number | undefined;
  /** The mean and variance on the grid, in new arrays. */
  moments(state: State, cycle: Cycle): Moments;
}

type Refusal = (cause: string) => InputError;

/** The places of point observations, on a ring of length 2 pi that starts at the first variable. */
function anglesOf({ operator, places }: Batch, { size, geometry }: Space, refuse: Refusal): Float64Array {
  if (operator.indices) return Float64Array.from(operator.indices, (index) => 2 * Math.PI * index / size);
  const period = geometry?.periodX,
    keepsConstants = () => operator.apply(tabulate(size, 1, () => 1)).data.every((value) => Math.abs(value - 1) < 1e-9);
  if (!period || !places || !operator.linear || !keepsConstants()) {
    throw refuse("it can regrid only observations of the field itself, at known places on a ring");
  }
  return Float64Array.from(places.x, (x) => 2 * Math.PI * (x - geometry.places.x[0]) / period);
}

/** The function that transforms a batch, and says whether it had to regrid it. */
function networkReader(stride: number, regrid: FourierNetworkOptions["regrid"], refuse: Refusal) {
  const isEven = keptFor(({ indices }: Operator) =>
    indices && Array.from(indices).every((index, k) => index === k * stride)
  );
  const errorsOf = keptFor(modeVariancesOf);
  let last: { angles: Float64Array; count: number; weights: Matrix; greatest: number } | undefined;

  function regriddingOf(angles: Float64Array, count: number): { weights: Matrix; greatest: number } {
    if (
      last?.count === count && last.angles.length === angles.length &&
      last.angles.every((angle, k) => angle === angles[k])
    ) {
      return last;
    }
    if (regrid === "trigonometric" && angles.length !== count) {
      throw refuse(`trigonometric regridding needs ${count} observations in a batch, received ${angles.length}`);
    }
    const found = regrid === "linear"
      ? { weights: linearRegridding(angles, count), greatest: 1 }
      : trigonometricRegridding(angles);
    last = { angles, count, ...found };
    return last;
  }

  return (batch: Batch, space: Space): AliasedObservations & { regridded: boolean } => {
    const { operator, values, error: { covariance } } = batch, count = space.size / stride;
    if (operator.size === count && isEven(operator)) {
      const errorVariances = errorsOf(covariance);
      if (errorVariances) return { modes: modesOfField(values), errorVariances, regridded: false };
      throw refuse("the covariance of the observation errors is not the same all around the ring. Use kalman");
    }
    if (!regrid) {
      throw refuse(
        `a batch must observe variables 0, ${stride}, ${2 * stride} and so on, with none missing, and that at time ` +
          `${batch.time} does not. Change "stride", set "regrid", or use kalman`,
      );
    }
    if (!covariance.diagonal) throw refuse("it can regrid only observations with independent errors");
    const { weights, greatest } = regriddingOf(anglesOf(batch, space, refuse), count);
    // Interpolation makes no information, so fewer observations than places count for less.
    const variance = greatest * mean(covariance.variances) / Math.min(count, operator.size);
    const errorVariances = new Float64Array(modeCount(count)).fill(variance);
    return { modes: modesOfField(multiplyVector(weights, values)), errorVariances, regridded: true };
  };
}

/**
 * Makes a filter of a method that works in Fourier space. It takes its network's options from `settings`.
 *
 * @example
 * ```ts
 * import { fieldOfModes, fourierFilter } from "@sextant/sextant";
 * const trusting = fourierFilter({ name: "trusting" }, {
 *   start: ({ prior }) => ({ mean: prior.mean }),
 *   forecast() {},
 *   update: (state, { modes }, { model }) => void (state.mean = fieldOfModes(modes, model.size)),
 *   moments: ({ mean }) => ({ mean: mean.slice(), variance: mean.map(() => 1) }),
 * });
 * ```
 */
export function fourierFilter<State>(settings: Settings, method: FourierMethod<State>): Filter<State> {
  const network = { stride: settings.stride, regrid: settings.regrid } as FourierNetworkOptions;
  const { stride, regrid } = resolveOptions(FOURIER_NETWORK, network);
  const refuse = (cause: string) => new InputError(`Cannot run ${settings.name}: ${cause}.`);
  const read = networkReader(stride, regrid, refuse);
  function estimateOf(state: State, cycle: Cycle, logLikelihood?: number): Estimate {
    const { mean, variance } = method.moments(state, cycle);
    return { mean, variance, logLikelihood };
  }
  return {
    settings,
    start(start): State {
      const { size, bounds, settings: { name } } = start.model;
      if (bounds) throw refuse(`it cannot keep the bounds of ${name}`);
      if (size % stride !== 0) throw refuse(`"stride" is ${stride}, which does not divide the ${size} variables`);
      return method.start(start);
    },
    forecast(state, cycle): Estimate {
      if (cycle.end > cycle.start) method.forecast(state, cycle);
      return estimateOf(state, cycle);
    },
    analyze(state, cycle): Estimate {
      if (cycle.batch.values.length === 0) return estimateOf(state, cycle, 0);
      const seen = read(cycle.batch, cycle.model), logLikelihood = method.update(state, seen, cycle);
      return estimateOf(state, cycle, seen.regridded ? undefined : logLikelihood);
    },
  };
}
