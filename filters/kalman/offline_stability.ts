/**
 * Whether a Kalman filter is stable, and where it settles (Majda and Harlim 2012, sections 3.2 and 3.5): the rank
 * tests, the steady filter, and a bound on its covariance. All judge the filter's own model, whatever the truth.
 */
import { denseCovariance } from "../../lib/core/covariance.ts";
import { svd, symmetricEigen } from "../../lib/math/decompositions.ts";
import { mappedCovariance, spectralRadius } from "../../lib/math/linear_stability.ts";
import { addScaled, diagonalOf, identity, type Matrix, matrix, transpose } from "../../lib/math/matrix.ts";
import { steadyScalarKalman } from "../../lib/math/ornstein_uhlenbeck.ts";
import { multiply } from "../../lib/math/product.ts";
import { correctionOf, type OfflineProblem, offlineSystem, steadyTransition } from "./offline_system.ts";

/** The outcome of a rank test. */
export interface KalmanRankTest {
  /** The number of singular values above 1e-12 of the largest. The test is passed if it is the number of variables. */
  rank: number;
  /** The singular values, largest first. A small last one means that the test is nearly failed, which hurts as much. */
  singularValues: Float64Array;
}

/** The rank of `first` stacked on its products with the powers of `step`. */
function rankTest(first: Matrix, step: Matrix): KalmanRankTest {
  const size = step.rows, stacked = matrix(size * first.rows, size);
  for (let power = 0, block = first; power < size; power++, block = multiply(block, step)) {
    stacked.data.set(block.data, power * block.data.length);
  }
  const { values } = svd(stacked);
  return { rank: values.filter((value) => value > 1e-12 * values[0]).length, singularValues: values };
}

/**
 * Kalman's tests of whether the observations determine the state, and whether the noise reaches all of it. They take
 * powers of the step up to its size, so they suit small systems.
 *
 * @example
 * ```ts
 * import { kalmanRankTests, observe, ouProcesses } from "@sextant/sextant";
 * const observations = observe({ operator: [[1, 1, 1]], errorStd: 1 });
 * kalmanRankTests({ model: ouProcesses({ damping: [1, 1, 5] }), observations }).observability.rank; // 2
 * ```
 */
export function kalmanRankTests(
  problem: OfflineProblem,
): { observability: KalmanRankTest; controllability: KalmanRankTest } {
  const system = offlineSystem(problem, "test observability"), { step, noise } = steadyTransition(system.model, system);
  const root = denseCovariance(noise).colour(identity(step.rows));
  return { observability: rankTest(system.h, step), controllability: rankTest(transpose(root), transpose(step)) };
}

/** The limit of a Kalman filter. */
export interface SteadyKalman {
  /** Its gain, with a row for each variable and a column for each observation. */
  gain: Matrix;
  /** The covariance that it gives its forecast. */
  forecastCovariance: Matrix;
  /** The covariance that it gives its analysis. */
  analysisCovariance: Matrix;
  /** The spectral radius of the factor on its mean in one cycle. It forgets its start if this is below 1. */
  stability: number;
}

const MOST_CYCLES = 50_000;
/** A change this small that has not fallen for this many cycles is rounding. */
const ROUNDING = 1e-9, PATIENCE = 30;

/** The greatest change of an element, relative to the standard deviations of its row and column. */
function relativeChange(now: Matrix, before: Matrix): number {
  const size = now.rows, stds = diagonalOf(now).map((variance) => Math.sqrt(Math.abs(variance)) + 1e-30);
  return now.data.reduce(
    (most, value, k) =>
      Math.max(most, Math.abs(value - before.data[k]) / (stds[k % size] * stds[Math.floor(k / size)])),
    0,
  );
}

/**
 * The steady state that the Kalman filter reaches from an identity covariance.
 *
 * @example
 * ```ts
 * import { linear, observe, steadyKalman } from "@sextant/sextant";
 * steadyKalman({ model: linear({ matrix: [[2]] }), observations: observe({ errorStd: 1 }) }).gain.data; // 0.75
 * ```
 */
export function steadyKalman(problem: OfflineProblem): SteadyKalman {
  const system = offlineSystem(problem, "find a steady filter"),
    { step, noise } = steadyTransition(system.model, system);
  let analysisCovariance = identity(step.rows), least = Infinity, lastFall = 0;
  for (let cycle = 0; cycle < MOST_CYCLES; cycle++) {
    const forecastCovariance = addScaled(mappedCovariance(step, analysisCovariance), noise);
    if (!forecastCovariance.data.every((value) => Math.abs(value) < 1e100)) break;
    const { covariance, gain, keep } = correctionOf(forecastCovariance, system);
    const change = relativeChange(covariance, analysisCovariance);
    analysisCovariance = covariance;
    if (change < least) [least, lastFall] = [change, cycle];
    if (change < 1e-15 || change < ROUNDING && cycle - lastFall > PATIENCE) {
      return { gain, forecastCovariance, analysisCovariance, stability: spectralRadius(multiply(step, keep)) };
    }
  }
  throw system.refuse(
    `the covariance does not settle in ${MOST_CYCLES} cycles. A mode that does not decay must be observed, and ` +
      "one that does not grow either must have noise",
  );
}

/**
 * A number c such that an analysis covariance with no eigenvalue above c keeps that property for ever. One batch must
 * determine the whole state. For the filter on the unstable subspace, give the model of the growing modes alone.
 *
 * @example
 * ```ts
 * import { kalmanCovarianceBound, linear, observe } from "@sextant/sextant";
 * const model = linear({ matrix: [[1.1, 1], [0, 1.2]], noiseStd: 1 });
 * kalmanCovarianceBound({ model, observations: observe({ errorStd: 1 }) });
 * ```
 */
export function kalmanCovarianceBound(problem: OfflineProblem): number {
  const system = offlineSystem(problem, "bound the covariance"),
    { step, noise } = steadyTransition(system.model, system);
  const seen = svd(system.h).values, weakest = seen[step.rows - 1] ?? 0;
  if (!(weakest > 1e-12 * seen[0])) throw system.refuse("one batch of observations does not determine the whole state");
  const greatest = (covariance: Matrix) => Math.max(0, symmetricEigen(covariance).values[0]);
  const worst = { factor: { re: svd(step).values[0], im: 0 }, variance: greatest(noise) };
  const errorVariance = greatest(system.sensors.assumedError.covariance.dense()) / weakest ** 2;
  return steadyScalarKalman(worst, errorVariance).analysisVariance;
}
