/** Moves observations at irregular places on a ring to evenly spaced ones (Majda and Harlim 2012, theorem 6.2). */
import { InputError } from "../../lib/errors.ts";
import { svd } from "../../lib/math/decompositions.ts";
import { type Matrix, matrix, tabulate } from "../../lib/math/matrix.ts";
import { argsort } from "../../lib/math/vector.ts";

/** A linear map from observations to values at evenly spaced places. */
export interface Regridding {
  /** A row for each new place, and a column for each observation. */
  weights: Matrix;
  /** The least eigenvalue of the new errors' covariance, if the old errors are independent with variance 1. */
  least: number;
  /** The greatest. Filters that assume white errors of these two variances bracket the exact covariance. */
  greatest: number;
}

/** An interpolant that multiplies the error variance by more than this is of no use, and its weights are not accurate. */
const WORST_AMPLIFICATION = 1e16;

/**
 * Evaluates the trigonometric interpolant of an odd number of observations at as many evenly spaced places, from 0.
 * `angles` are their places, on a ring of length 2 pi.
 */
export function trigonometricRegridding(angles: ArrayLike<number>): Regridding {
  const count = angles.length;
  const refuse = (cause: string) => new InputError(`Cannot interpolate trigonometrically: ${cause}.`);
  if (count % 2 === 0) throw refuse(`that needs an odd number of observations, received ${count}`);
  // Gauss's form of the cardinal functions. Their partial products can overflow, so logarithms are summed.
  const weights = tabulate(count, count, (i, j) => {
    let logarithm = 0, sign = 1;
    for (let k = 0; k < count; k++) {
      if (k === j) continue;
      const ratio = Math.sin(Math.PI * i / count - angles[k] / 2) / Math.sin((angles[j] - angles[k]) / 2);
      logarithm += Math.log(Math.abs(ratio));
      sign *= Math.sign(ratio);
    }
    return sign * Math.exp(logarithm);
  });
  if (!weights.data.every((weight) => weight * weight < WORST_AMPLIFICATION)) {
    throw refuse("the places coincide or are too uneven. Interpolate linearly");
  }
  const { values } = svd(weights);
  return { weights, least: values[count - 1] ** 2, greatest: values[0] ** 2 };
}

/** The weights that interpolate linearly, around the ring, from `angles` to `count` evenly spaced places from 0. */
export function linearRegridding(angles: Float64Array, count: number): Matrix {
  const turn = 2 * Math.PI, wrapped = angles.map((angle) => angle - turn * Math.floor(angle / turn));
  const order = argsort(wrapped), known = order.length, weights = matrix(count, known);
  const placeOf = (rank: number) => wrapped[order.at(rank % known)!] + turn * Math.floor(rank / known);
  for (let i = 0, after = 0; i < count; i++) {
    const place = turn * i / count;
    while (placeOf(after) <= place) after++;
    const share = (place - placeOf(after - 1)) / (placeOf(after) - placeOf(after - 1));
    weights.data[i * known + order.at(after - 1)!] += 1 - share;
    weights.data[i * known + order[after % known]] += share;
  }
  return weights;
}
