/** The distributions of observation errors. */
import { InputError } from "../errors.ts";
import {
  columnSquares,
  type Matrix,
  multiplyElements,
  requireShape,
  shiftRows,
  tabulate,
  temporaryCopy,
} from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { logGamma } from "../math/special.ts";
import { pick, sum } from "../math/vector.ts";
import { scoped } from "../wasm/memory.ts";
import { type Covariance, diagonalCovariance, sampleGaussian } from "./covariance.ts";
import { type ErrorMixture, gaussianMixtureErrors } from "./mixture_errors.ts";
import type { Options } from "./options.ts";

/** The joint distribution of a batch's errors, observation minus truth. Kalman-type filters use only its covariance. */
export interface ErrorLaw {
  /** Its name, such as `"gaussian"`. */
  readonly name: string;
  /** Its covariance. */
  readonly covariance: Covariance;
  /** `count` draws, as columns. */
  sample(count: number, random: Random): Matrix;
  /** The log density of each column of `errors`, constants included. It may put them in `out`, if that is given. */
  logDensity(errors: Matrix, out?: Float64Array): Float64Array;
  /** Present if the errors are independent. It overwrites each of `errors` with its own log density. */
  toLogDensities?(errors: Matrix): Matrix;
  /** The law of the listed observations. */
  select(rows: ArrayLike<number>): ErrorLaw;
}

/** The distribution of one error with mean 0 and standard deviation 1. */
export interface ErrorShape {
  /** Its name. */
  readonly name: string;
  /** One draw. */
  sample(random: Random): number;
  /** The log density. */
  logDensity(error: number): number;
}

/** Gaussian errors, independent or correlated. */
export function gaussianErrors(covariance: Covariance): ErrorLaw {
  function toLogDensities(errors: Matrix): Matrix {
    const peaks = covariance.variances.map((variance) => -Math.log(2 * Math.PI * variance) / 2);
    return shiftRows(multiplyElements(covariance.whiten(errors), errors), peaks, -0.5);
  }
  return {
    name: "gaussian",
    covariance,
    sample: (count, random) => sampleGaussian(covariance, count, random),
    logDensity(errors, out): Float64Array {
      const constant = covariance.size * Math.log(2 * Math.PI) + covariance.logDeterminant();
      const result = scoped(() => columnSquares(covariance.whiten(temporaryCopy(errors)), out));
      for (let j = 0; j < result.length; j++) result[j] = -(result[j] + constant) / 2;
      return result;
    },
    toLogDensities: covariance.diagonal ? toLogDensities : undefined,
    select: (rows) => gaussianErrors(covariance.select(rows)),
  };
}

/**
 * Independent errors of one shape, each with its own standard deviation.
 *
 * @example
 * ```ts
 * import { independentErrors, studentShape } from "@sextant/sextant";
 * independentErrors(studentShape(4), [0.5, 2]);
 * ```
 */
export function independentErrors(shape: ErrorShape, std: ArrayLike<number>): ErrorLaw {
  const covariance = diagonalCovariance(std), scales = Float64Array.from(std), logScale = sum(scales.map(Math.log));
  return {
    name: shape.name,
    covariance,
    sample: (count, random) => tabulate(scales.length, count, (i) => scales[i] * shape.sample(random)),
    logDensity(errors): Float64Array {
      const { rows, columns, data } = errors, result = new Float64Array(columns).fill(-logScale);
      requireShape(errors, scales.length, columns, "weigh observation errors");
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) result[j] += shape.logDensity(data[i * columns + j] / scales[i]);
      }
      return result;
    },
    toLogDensities(errors): Matrix {
      const { columns, data } = errors;
      requireShape(errors, scales.length, columns, "weigh observation errors");
      scales.forEach((scale, i) => {
        const constant = Math.log(scale);
        for (let k = i * columns; k < (i + 1) * columns; k++) data[k] = shape.logDensity(data[k] / scale) - constant;
      });
      return errors;
    },
    select: (rows) => independentErrors(shape, pick(scales, rows)),
  };
}

/** The Laplace, or double exponential, shape. */
export function laplaceShape(): ErrorShape {
  return {
    name: "laplace",
    sample: (random) => Math.log(random.uniform() / random.uniform()) / Math.SQRT2,
    logDensity: (error) => -Math.SQRT2 * Math.abs(error) - Math.LN2 / 2,
  };
}

/** Student's t shape. It needs more than 2 degrees of freedom to have a standard deviation. */
export function studentShape(degrees: number): ErrorShape {
  if (!(degrees > 2 && degrees < Infinity)) {
    throw new InputError(`Cannot use Student's t errors: the degrees of freedom must be above 2, received ${degrees}.`);
  }
  const constant = logGamma((degrees + 1) / 2) - logGamma(degrees / 2) - Math.log(Math.PI * (degrees - 2)) / 2;
  return {
    name: "student",
    sample: (random) => random.normal() * Math.sqrt((degrees - 2) / (2 * random.gamma(degrees / 2))),
    logDensity: (error) => constant - (degrees + 1) / 2 * Math.log1p(error * error / (degrees - 2)),
  };
}

/** The options that describe observation errors. */
export const OBSERVATION_ERRORS = {
  name: "observation errors",
  options: {
    errorStd: {
      type: "numbers",
      positive: true,
      about: "The standard deviation of the observation errors: one for all observations, or one each.",
    },
    errorLaw: {
      type: "text",
      choices: ["gaussian", "laplace", "student", "mixture"],
      default: "gaussian",
      about: "The errors' distribution. Particle filters use all of it, and Kalman-type filters its variance.",
    },
    degreesOfFreedom: { type: "number", about: 'The degrees of freedom of "student" errors, above 2.' },
    mixtureWeights: { type: "numbers", about: 'The probability of each Gaussian component of "mixture" errors.' },
    mixtureOffsets: {
      type: "numbers",
      about: "The mean error of each component; errorStd is the width of each. Kalman-type filters ignore any bias.",
    },
  },
} as const;

/** The law that those options name, with the given covariance. */
export function errorLawOf(
  options: Omit<Options<typeof OBSERVATION_ERRORS>, "errorStd"> & { errorLaw: string },
  covariance: Covariance,
): ErrorLaw {
  const { errorLaw, degreesOfFreedom, mixtureWeights, mixtureOffsets } = options;
  if (
    [mixtureWeights, mixtureOffsets].some((list) =>
      errorLaw === "mixture" ? typeof list !== "object" : list !== undefined
    )
  ) {
    throw new InputError(
      'Cannot set up the errors: the lists "mixtureWeights" and "mixtureOffsets" go with "errorLaw": "mixture", ' +
        "which needs both.",
    );
  }
  if ((errorLaw === "student") !== (degreesOfFreedom !== undefined)) {
    throw new InputError(
      'Cannot set up the errors: "degreesOfFreedom" goes with "errorLaw": "student", which needs it.',
    );
  }
  if (errorLaw === "gaussian") return gaussianErrors(covariance);
  if (!covariance.diagonal) throw new InputError(`Cannot correlate "${errorLaw}" errors: only Gaussian ones can be.`);
  if (errorLaw === "mixture") {
    const mixture = { weights: mixtureWeights, offsets: mixtureOffsets } as ErrorMixture;
    return gaussianMixtureErrors(mixture, covariance.variances.map(Math.sqrt));
  }
  const shape = errorLaw === "laplace" ? laplaceShape() : studentShape(degreesOfFreedom!);
  return independentErrors(shape, covariance.variances.map(Math.sqrt));
}
