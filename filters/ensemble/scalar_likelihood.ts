/** The likelihood of one observation as a function of the scalar that a serial filter updates. */
import type { ErrorLaw } from "../../lib/core/error_laws.ts";
import { quantileUpdateKernels } from "../../lib/wasm/built/quantile_update.ts";
import type { ScalarProblem } from "./serial.ts";

/** The observation is c0 + c1 u + c2 u^2 of the scalar u, plus its error. */
export type Quadratic = readonly [number, number, number];

/** A likelihood, and where on the line to look for its mass. */
export interface ScalarLikelihood {
  /** The observed value less c0. */
  readonly observed: number;
  readonly linear: number;
  readonly square: number;
  readonly errorVariance: number;
  /** The law of this one error, unless it is Gaussian. */
  readonly law?: ErrorLaw;
  /** The scalar that fits the observation best, and the distance from it that one standard error makes. */
  readonly peak: number;
  readonly width: number;
  /** The likelihood counts as zero outside these. */
  readonly lower: number;
  readonly upper: number;
}

/** Two roots are told apart if the quadratic's vertex misfits the observation by this many standard errors. */
const DISTINCT_ROOTS = 2;

const singles = new WeakMap<ErrorLaw, ErrorLaw[]>();

function lawOfOne(error: ErrorLaw, index: number): ErrorLaw {
  const known = singles.get(error) ?? singles.set(error, []).get(error)!;
  return known[index] ??= error.select([index]);
}

/** The likelihood of a problem's observation. Of two distinct roots, it keeps the one nearer the members' mean. */
export function scalarLikelihood(problem: ScalarProblem, error: ErrorLaw, quadratic: Quadratic): ScalarLikelihood {
  const { errorVariance } = problem, std = Math.sqrt(errorVariance);
  const observed = problem.value - quadratic[0], linear = quadratic[1], square = quadratic[2];
  const law = error.name === "gaussian" ? undefined : lawOfOne(error, problem.index);
  let peak = observed / linear, lower = -Infinity, upper = Infinity;
  if (square !== 0) {
    const vertex = -linear / (2 * square), side = problem.mean < vertex ? -1 : 1;
    const squaredDistance = Math.max(0, observed / square + vertex * vertex);
    peak = vertex + side * Math.sqrt(squaredDistance);
    if (Math.abs(square) * squaredDistance > DISTINCT_ROOTS * std) {
      if (side > 0) lower = vertex;
      else upper = vertex;
    }
  }
  const width = std / Math.max(Math.abs(linear + 2 * square * peak), Math.sqrt(std * Math.abs(square)));
  return { observed, linear, square, errorVariance, law, peak, width, lower, upper };
}

/**
 * Writes the log-likelihood at the first `count` points, on the scale where a Gaussian one peaks at 0. Both arrays lie
 * in kernel memory.
 */
export function writeLogLikelihoods(
  likelihood: ScalarLikelihood,
  count: number,
  points: Float64Array,
  logs: Float64Array,
): void {
  const { observed, linear, square, errorVariance, law, lower, upper } = likelihood;
  const kernels = quantileUpdateKernels();
  kernels.residuals(count, points.byteOffset, observed, linear, square, logs.byteOffset);
  if (law) {
    const { data } = law.toLogDensities!({ rows: 1, columns: count, data: logs.subarray(0, count) });
    const constant = Math.log(2 * Math.PI * errorVariance) / 2;
    for (let i = 0; i < count; i++) logs[i] = data[i] + constant;
  } else kernels.gaussianExponents(count, errorVariance, logs.byteOffset);
  if (square !== 0) kernels.restrict(count, points.byteOffset, lower, upper, logs.byteOffset);
}
