/** What is believed of the state before the first observation. */
import { InputError } from "../errors.ts";
import { copyOf, type Matrix, type MatrixLike, matrixOf, requireShape, shiftRows } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { broadcast } from "../math/vector.ts";
import { type Covariance, covarianceFrom, type CovarianceLike, denseCovariance, sampleGaussian } from "./covariance.ts";
import { moments, sampleCovariance } from "./ensemble.ts";
import { type Options, resolveOptions } from "./options.ts";

/** The initial distribution, from which each kind of filter takes what it needs. */
export interface Prior {
  /** Its mean. */
  readonly mean: Float64Array;
  /** Its covariance. */
  covariance(): Covariance;
  /** A new ensemble of `count` members. */
  sample(count: number, random: Random): Matrix;
}

/** The options that describe a prior. */
export const INITIAL = {
  name: "initial",
  options: {
    mean: { type: "numbers", about: "The mean: one for all variables, or one each." },
    std: { type: "numbers", min: 0, about: "The standard deviation: one for all variables, or one each." },
    covariance: { type: "data", about: "The covariance matrix, in place of std." },
    members: { type: "matrix", about: "An ensemble, with a row for each variable, in place of mean and std." },
  },
} as const;

/** A Gaussian, or a given ensemble. */
export type PriorOptions = Options<typeof INITIAL> & { covariance?: CovarianceLike };

function ensemblePrior(values: MatrixLike, size: number): Prior {
  const members = copyOf(matrixOf(values));
  requireShape(members, size, Math.max(2, members.columns), "use the initial members");
  return {
    mean: moments(members).mean,
    covariance: () => denseCovariance(sampleCovariance(members)),
    sample(count): Matrix {
      if (count === members.columns) return copyOf(members);
      throw new InputError(`Cannot start a filter of ${count} members from an initial ensemble of ${members.columns}.`);
    },
  };
}

/** The prior of a state of `size` variables. */
export function priorOf(options: PriorOptions, size: number): Prior {
  const { mean, std, covariance: given, members } = resolveOptions(INITIAL, options);
  const covariance = covarianceFrom(std, given, size, ["initial.std", "initial.covariance"]);
  if (members && mean === undefined && !covariance) return ensemblePrior(members, size);
  if (members || mean === undefined || !covariance) {
    throw new InputError(
      'Cannot set up initial: give either "mean" with "std" or "covariance", or else "members" alone.',
    );
  }
  const centre = broadcast(mean, size, 'use "initial.mean"');
  return {
    mean: centre,
    covariance: () => covariance,
    sample: (count, random) => shiftRows(sampleGaussian(covariance, count, random), centre),
  };
}
