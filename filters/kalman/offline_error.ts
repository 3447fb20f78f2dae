/**
 * The true error of a Kalman filter whose model may be wrong, without a run (Majda and Harlim 2012, section 2.3). The
 * truth and the filter form one linear system, whose moments are exact. The book stacks the truth on the estimate; here
 * it is stacked on the error, which keeps its digits when the truth is large.
 */
import { integrate } from "../../lib/core/model.ts";
import { priorOf, type PriorOptions } from "../../lib/core/prior.ts";
import {
  mappedCovariance,
  nearlyEqual,
  solveDiscreteLyapunov,
  spectralRadius,
} from "../../lib/math/linear_stability.ts";
import { addScaled, copyOf, diagonalOf, identity, type Matrix, tabulate } from "../../lib/math/matrix.ts";
import { multiply, multiplyVector } from "../../lib/math/product.ts";
import { dot, firstNonFinite, sum } from "../../lib/math/vector.ts";
import type { Staged } from "../../lib/run/result.ts";
import { steadyKalman } from "./offline_stability.ts";
import {
  type Correction,
  correctionOf,
  type OfflineProblem,
  type OfflineSystem,
  offlineSystem,
  steadyTransition,
  type Transition,
  transitionOf,
} from "./offline_system.ts";

/** A problem whose error is wanted. */
export interface OfflineErrorProblem extends OfflineProblem {
  /** Whether each forecast adds a draw of the model's noise, as in the book's equation 2.35. The filter's mean adds none. */
  readonly realization?: boolean;
}

/** The matrix of four square blocks. Those left out are zero. */
function blocks(size: number, layout: (Matrix | undefined)[][]): Matrix {
  const element = (i: number, j: number) => layout[+(i >= size)][+(j >= size)]?.data[i % size * size + j % size] ?? 0;
  return tabulate(2 * size, 2 * size, element);
}

function errorBlock({ rows, data }: Matrix): Matrix {
  const size = rows / 2;
  return tabulate(size, size, (i, j) => data[(size + i) * rows + size + j]);
}

/** What a forecast does to the truth and the error. */
function jointForecast(truth: Transition, assumed: Transition, realization = false): Transition {
  const size = truth.step.rows, { noise } = truth, mismatch = addScaled(copyOf(truth.step), assumed.step, -1);
  return {
    step: blocks(size, [[truth.step], [mismatch, assumed.step]]),
    noise: blocks(size, [[noise, noise], [noise, addScaled(copyOf(noise), assumed.noise, +realization)]]),
  };
}

/** What an analysis does to them. */
function jointAnalysis({ gain, keep }: Correction, { sensors: { error } }: OfflineSystem): Transition {
  const size = keep.rows, noise = error && mappedCovariance(gain, error.covariance.dense());
  return { step: blocks(size, [[identity(size)], [undefined, keep]]), noise: blocks(size, [[], [undefined, noise]]) };
}

function carried(covariance: Matrix, { step, noise }: Transition): Matrix {
  return addScaled(mappedCovariance(step, covariance), noise);
}

/**
 * The steady covariances of truth minus estimate. A forcing can add a bias to that, which
 * {@linkcode kalmanErrorHistory} gives.
 *
 * @example
 * ```ts
 * import { observe, ouProcesses, steadyKalmanError } from "@sextant/sextant";
 * const truth = ouProcesses({ damping: 5 }), model = ouProcesses({ damping: 5, scheme: "forward-euler" });
 * steadyKalmanError({ model, truth, observations: observe({ errorStd: 1 }) }).analysis;
 * ```
 */
export function steadyKalmanError(problem: OfflineErrorProblem): Staged<Matrix> {
  const system = offlineSystem(problem, "find a steady error"), { size } = system.model;
  const assumed = steadyTransition(system.model, system), truth = steadyTransition(system.truth, system);
  const { forecastCovariance, stability } = steadyKalman(problem), same = nearlyEqual(assumed.step, truth.step, 1e-14);
  if (!(stability < 1)) throw system.refuse(`the filter's stability factor is ${stability}, and must be below 1`);
  if (!same && !(spectralRadius(truth.step) < 1)) throw system.refuse("the truth must be stable if the model is wrong");
  const forecast = jointForecast(truth, assumed, problem.realization);
  // With the right step the truth does not enter the error, so it is left out, and may then be unstable.
  if (same) forecast.step = blocks(size, [[], [undefined, assumed.step]]);
  const analysis = jointAnalysis(correctionOf(forecastCovariance, system), system);
  const joint = solveDiscreteLyapunov(multiply(analysis.step, forecast.step), carried(forecast.noise, analysis));
  return { analysis: errorBlock(joint), forecast: errorBlock(carried(joint, forecast)) };
}

/** The moments of truth minus estimate, over all truths and observation errors. */
export interface KalmanErrorMoments {
  /** Its mean. */
  bias: Float64Array;
  /** Its covariance. */
  covariance: Matrix;
  /** The mean of its squared length: the sum over variables of variance and squared bias. */
  meanSquare: number;
}

/** A problem whose error is followed from time 0. */
export interface KalmanErrorHistoryOptions extends OfflineErrorProblem {
  /** The number of cycles. */
  readonly cycles: number;
  /** The filter's initial distribution. */
  readonly initial: PriorOptions;
  /** The truth's, if it differs. */
  readonly truthInitial?: PriorOptions;
}

/**
 * The moments of the error in each cycle. The models may be forced, and may change with time.
 *
 * @example
 * ```ts
 * import { kalmanErrorHistory, observe, ouProcesses } from "@sextant/sextant";
 * const problem = { model: ouProcesses({ damping: 2 }), truth: ouProcesses(), observations: observe({ errorStd: 1 }) };
 * kalmanErrorHistory({ ...problem, cycles: 10, initial: { mean: 5, std: 1 } })[0].forecast.bias;
 * ```
 */
export function kalmanErrorHistory(options: KalmanErrorHistoryOptions): Staged<KalmanErrorMoments>[] {
  const system = offlineSystem(options, "follow the error"), { model, truth } = system;
  const { cycles, initial, truthInitial = initial, realization } = options, { size } = model;
  if (!Number.isInteger(cycles) || cycles < 1) {
    throw system.refuse(`"cycles" must be a whole number above 0, received ${cycles}`);
  }
  const prior = priorOf(initial, size), first = priorOf(truthInitial, size), spread = first.covariance().dense();
  const estimate = prior.mean.slice(), state = first.mean.slice();
  let believed = prior.covariance().dense(), joint = blocks(size, [[spread, spread], [spread, spread]]);
  function moments(): KalmanErrorMoments {
    const bias = state.map((value, i) => value - estimate[i]), covariance = errorBlock(joint);
    if (firstNonFinite(joint.data) >= 0) throw system.refuse('the variances overflow. Take fewer "cycles"');
    return { bias, covariance, meanSquare: sum(diagonalOf(covariance)) + dot(bias, bias) };
  }
  return Array.from({ length: cycles }, (_, cycle) => {
    const interval = system.intervalOf(cycle), assumed = transitionOf(model, interval);
    joint = carried(joint, jointForecast(transitionOf(truth, interval), assumed, realization));
    integrate(truth, state, interval);
    integrate(model, estimate, interval);
    const forecast = moments(), correction = correctionOf(carried(believed, assumed), system);
    believed = correction.covariance;
    joint = carried(joint, jointAnalysis(correction, system));
    const shift = multiplyVector(correction.gain, multiplyVector(system.h, forecast.bias));
    shift.forEach((value, i) => estimate[i] += value);
    return { forecast, analysis: moments() };
  });
}
