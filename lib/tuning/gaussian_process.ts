/**
 * Gaussian-process regression of noisy values on the unit cube, as in Robinson (2019, section 4.3.3): standardised
 * values, a Matérn-5/2 kernel with a length for each dimension, and hyperparameters at their posterior mode under Gamma
 * priors.
 */
import { InputError } from "../errors.ts";
import { cholesky, choleskyLogDeterminant, solveCholesky, solveLower } from "../math/cholesky.ts";
import { lbfgs } from "../math/lbfgs.ts";
import {
  addScaled,
  addToDiagonal,
  asColumn,
  diagonalOf,
  identity,
  type Matrix,
  requireLength,
  row,
  scale,
  tabulate,
} from "../math/matrix.ts";
import { columnGram, multiplyVector } from "../math/product.ts";
import { dot, firstNonFinite, mean } from "../math/vector.ts";
import { variance } from "../scores/statistics.ts";

/** The kernel's hyperparameters, for standardised values. */
export interface MaternKernel {
  /** The prior variance. */
  variance: number;
  /** The length scale along each dimension. */
  lengths: number[];
}

/** A fitted process. All values are in the data's own units. */
export interface GaussianProcess {
  /** Its hyperparameters. */
  readonly kernel: MaternKernel;
  /** The joint posterior of the noise-free function at the rows of `points`. */
  predict(points: Matrix): { mean: Float64Array; covariance: Matrix };
  /** What all other values predict of each one. */
  leaveOneOut(): Float64Array;
}

const LENGTH_PRIOR = { shape: 6, rate: 3 }, VARIANCE_PRIOR = { shape: 2, rate: 0.15 };
/** Keeps the kernel matrix invertible when values are exact or points repeat. */
const NUGGET = 1e-6;

/** √5 times the scaled distance between two points. */
function reach(a: Float64Array, b: Float64Array, lengths: number[]): number {
  let squares = 0;
  for (let d = 0; d < a.length; d++) squares += ((a[d] - b[d]) / lengths[d]) ** 2;
  return Math.sqrt(5 * squares);
}

function covarianceOf({ variance, lengths }: MaternKernel, a: Matrix, b: Matrix): Matrix {
  const [left, right] = [a, b].map((points) => Array.from({ length: points.rows }, (_, i) => row(points, i)));
  return tabulate(a.rows, b.rows, (i, j) => {
    const r = reach(left[i], right[j], lengths);
    return variance * (1 + r + r * r / 3) * Math.exp(-r);
  });
}

const kernelAt = ([logVariance, ...logLengths]: Float64Array): MaternKernel => ({
  variance: Math.exp(logVariance),
  lengths: logLengths.map(Math.exp),
});

/** Minus the log posterior of the hyperparameters, as a function of their logarithms, with its gradient. */
export function hyperparameterCost(
  points: Matrix,
  values: Float64Array,
  noise: Float64Array,
  logs: Float64Array,
  gradient: Float64Array,
): number {
  const kernel = kernelAt(logs),
    { rows: n, columns } = points,
    lower = cholesky(addToDiagonal(covarianceOf(kernel, points, points), noise));
  const inverse = solveCholesky(lower, identity(n)), weights = multiplyVector(inverse, values);
  let cost = (dot(values, weights) + choleskyLogDeterminant(lower)) / 2;
  logs.forEach((log, k) => {
    const { shape, rate } = k ? LENGTH_PRIOR : VARIANCE_PRIOR;
    cost += rate * Math.exp(log) - (shape - 1) * log;
    gradient[k] = rate * Math.exp(log) - (shape - 1);
  });
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const a = row(points, i), b = row(points, j), r = reach(a, b, kernel.lengths);
      const share = (inverse.data[i * n + j] - weights[i] * weights[j]) / 2 * kernel.variance * Math.exp(-r);
      gradient[0] += share * (1 + r + r * r / 3);
      for (let d = 0; d < columns; d++) {
        gradient[d + 1] += share * 5 / 3 * (1 + r) * ((a[d] - b[d]) / kernel.lengths[d]) ** 2;
      }
    }
  }
  return cost;
}

/**
 * Fits a process to values at the rows of `points`, each with its standard error. With `fixed`, the hyperparameters are
 * not fitted.
 *
 * @example
 * ```ts
 * import { fitGaussianProcess, matrixOf } from "@sextant/sextant";
 * fitGaussianProcess(matrixOf([[0], [0.5], [1]]), [1, 0, 1], [0.1, 0.1, 0.1]).predict(matrixOf([[0.25]])).mean;
 * ```
 */
export function fitGaussianProcess(
  points: Matrix,
  values: ArrayLike<number>,
  errors: ArrayLike<number>,
  fixed?: MaternKernel,
): GaussianProcess {
  for (const list of [values, errors]) {
    requireLength(list, points.rows, "fit a Gaussian process");
    if (firstNonFinite(list) >= 0) {
      throw new InputError("Cannot fit a Gaussian process: a value or an error is not finite.");
    }
  }
  const centre = mean(values), unit = Math.sqrt(variance(values)) || 1;
  const standard = Float64Array.from(values, (value) => (value - centre) / unit),
    noise = Float64Array.from(errors, (error) => (error / unit) ** 2 + NUGGET);
  const fit = (length: number) =>
    lbfgs((logs, gradient) => hyperparameterCost(points, standard, noise, logs, gradient), [
      0,
      ...new Array(points.columns).fill(Math.log(length)),
    ], {
      lower: Math.log(0.01),
      upper: Math.log(1000),
      tolerance: 1e-4,
      iterations: 60,
    });
  const kernel = fixed ?? kernelAt([0.2, 1.5].map(fit).reduce((a, b) => b.value < a.value ? b : a).x);
  const lower = cholesky(addToDiagonal(covarianceOf(kernel, points, points), noise)),
    weights = solveCholesky(lower, asColumn(standard.slice())).data;
  return {
    kernel,
    predict(at) {
      const cross = covarianceOf(kernel, points, at), means = multiplyVector(cross, weights, { transpose: true });
      const covariance = addScaled(covarianceOf(kernel, at, at), columnGram(solveLower(lower, cross)), -1);
      return { mean: means.map((value) => centre + unit * value), covariance: scale(covariance, unit * unit) };
    },
    leaveOneOut: () =>
      diagonalOf(solveCholesky(lower, identity(points.rows))).map((precision, i) =>
        values[i] - unit * weights[i] / precision
      ),
  };
}
