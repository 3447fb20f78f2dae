/** Observation errors from a mixture of Gaussians with different means (Fowler and van Leeuwen 2013). */
import { InputError } from "../errors.ts";
import {
  addToDiagonal,
  columnSquares,
  type Matrix,
  requireLength,
  requireShape,
  shiftRows,
  tabulate,
  temporaryCopy,
} from "../math/matrix.ts";
import { multiplyVector } from "../math/product.ts";
import type { Random } from "../math/random.ts";
import { dot, pick, sum } from "../math/vector.ts";
import { mixtureErrorsKernels } from "../wasm/built/mixture_errors.ts";
import { inout, input, scoped } from "../wasm/memory.ts";
import { denseCovariance, diagonalCovariance } from "./covariance.ts";
import type { ErrorLaw } from "./error_laws.ts";

/** The components of {@linkcode gaussianMixtureErrors}. */
export interface ErrorMixture {
  /** The probability of each component. They sum to 1. */
  readonly weights: ArrayLike<number>;
  /** The mean error, observation minus truth, in each component. */
  readonly offsets: ArrayLike<number>;
  /** Whether a whole batch draws one component. By default each observation draws its own. */
  readonly shared?: boolean;
}

function componentsOf(mixture: ErrorMixture): { weights: Float64Array; offsets: Float64Array } {
  const weights = Float64Array.from(mixture.weights ?? []), offsets = Float64Array.from(mixture.offsets ?? []);
  requireLength(offsets, weights.length, "give each weight of the error mixture an offset");
  if (!weights.every((weight) => weight > 0) || !(Math.abs(sum(weights) - 1) < 1e-9)) {
    throw new InputError(`Cannot mix errors: the weights must be positive and sum to 1, received [${weights}].`);
  }
  if (!offsets.every(Number.isFinite)) {
    throw new InputError(`Cannot mix errors: the offsets must be finite, received [${offsets}].`);
  }
  return { weights, offsets };
}

/**
 * Errors that are one of a few offsets plus Gaussian noise, whose `std` is given for each observation. The covariance
 * includes the scatter of the offsets. Their mean need not be zero: particle filters allow for that bias, and
 * Kalman-type filters do not see it.
 *
 * @example
 * ```ts
 * import { gaussianMixtureErrors } from "@sextant/sextant";
 * const law = gaussianMixtureErrors({ weights: [0.1, 0.9], offsets: [1, -1] }, [0.5, 0.5]);
 * law.covariance.variances; // 0.61, 0.61
 * ```
 */
export function gaussianMixtureErrors(mixture: ErrorMixture, std: ArrayLike<number>): ErrorLaw {
  const { weights, offsets } = componentsOf(mixture), logWeights = weights.map(Math.log);
  const noise = diagonalCovariance(std), scales = Float64Array.from(std), size = scales.length;
  if (!noise.invertible) throw new InputError("Cannot mix errors: every standard deviation must be positive.");
  const bias = dot(weights, offsets), scatter = dot(weights, offsets.map((offset) => (offset - bias) ** 2));
  const coupled = mixture.shared === true && size > 1;

  function drawOffset(random: Random): number {
    let component = 0;
    for (let left = random.uniform() - weights[0]; left >= 0 && component + 1 < weights.length;) {
      left -= weights[++component];
    }
    return offsets[component];
  }

  function sample(count: number, random: Random): Matrix {
    const common = coupled ? Array.from({ length: count }, () => drawOffset(random)) : undefined;
    return tabulate(size, count, (i, j) => (common?.[j] ?? drawOffset(random)) + scales[i] * random.normal());
  }

  function toLogDensities(errors: Matrix): Matrix {
    requireShape(errors, size, errors.columns, "weigh observation errors");
    scoped(() => {
      const components = [weights.length, input(offsets), input(logWeights)] as const;
      mixtureErrorsKernels().mixtureLogDensities(
        size,
        errors.columns,
        inout(errors.data),
        input(scales),
        ...components,
      );
    });
    return errors;
  }

  function coupledLogDensity(errors: Matrix): Float64Array {
    const constant = (size * Math.log(2 * Math.PI) + noise.logDeterminant()) / 2;
    const distances = Array.from(offsets, (offset) => {
      const shifts = new Float64Array(size).fill(-offset);
      return columnSquares(noise.whiten(shiftRows(temporaryCopy(errors), shifts)));
    });
    return distances[0].map((_, j) => {
      const terms = distances.map((distance, c) => logWeights[c] - distance[j] / 2), largest = Math.max(...terms);
      return largest + Math.log(sum(terms.map((term) => Math.exp(term - largest)))) - constant;
    });
  }

  function independentLogDensity(errors: Matrix): Float64Array {
    const ones = new Float64Array(size).fill(1);
    return multiplyVector(toLogDensities(temporaryCopy(errors)), ones, { transpose: true });
  }

  return {
    name: "mixture",
    covariance: coupled
      ? denseCovariance(addToDiagonal(tabulate(size, size, () => scatter), noise.variances))
      : diagonalCovariance(scales.map((value) => Math.sqrt(value * value + scatter))),
    sample,
    logDensity: (errors) => scoped(() => coupled ? coupledLogDensity(errors) : independentLogDensity(errors)),
    toLogDensities: coupled ? undefined : toLogDensities,
    select: (rows) => gaussianMixtureErrors({ weights, offsets, shared: mixture.shared }, pick(scales, rows)),
  };
}
