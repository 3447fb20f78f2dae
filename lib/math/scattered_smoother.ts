/**
 * A smoother for values at scattered places (Robinson 2019, chapter 3): interpolate them by Gaussians, and convolve
 * with the Green's function of (1 - l² Laplacian)^beta, itself a sum of Gaussians. The thesis prints a factor on their
 * weights that is 1 only in two dimensions; it belongs in none, and is left out.
 */
import { InputError } from "../errors.ts";
import { distance, type Geometry, type Places } from "../core/geometry.ts";
import { type Options, resolveOptions } from "../core/options.ts";
import { choleskyLogDeterminant, solveCholesky, tryCholesky } from "./cholesky.ts";
import { addScaled, copyOf, type Matrix, matrix, scale, tabulate, temporaryCopy, updating } from "./matrix.ts";
import { multiply } from "./product.ts";
import { Random } from "./random.ts";
import { logGamma } from "./special.ts";
import { expEach } from "./vector.ts";
import { scoped } from "../wasm/memory.ts";

/** The options of a smoother that multiplies wavenumber k by (1 + l² k²)^-beta. */
export const HELMHOLTZ_SMOOTHING = {
  name: "the smoother",
  options: {
    length: {
      type: "number",
      min: 0,
      required: true,
      about: "It is the length l in the coordinates' units. Waves shorter than 2 pi l are damped; 0 damps none.",
    },
    power: { type: "number", positive: true, default: 0.5, about: "The power beta in (1 + l² k²)^-beta." },
  },
} as const;

/** A Gaussian of unit mass, times a weight. */
export interface WeightedGaussian {
  /** Its weight. */
  readonly weight: number;
  /** Its variance along each axis. It can be far too small to evaluate alone. */
  readonly variance: number;
}

/** The thesis's trapezoidal rule. */
const STEP = 0.2, NODES_BELOW = 32, NODES_ABOVE = 28;
/** The powers for which that rule's weights sum to 1 within a millionth. */
const LEAST_POWER = 0.025, GREATEST_POWER = 10;

/**
 * The Green's function of (1 - l² Laplacian)^beta, in any dimension, as 61 Gaussians. Up to l k = 49 the relative error
 * of its spectrum is 0.04% for beta = 1/2, 0.2% for 1 and 0.8% for 2.
 *
 * @example
 * ```ts
 * import { helmholtzGaussians, sum } from "@sextant/sextant";
 * sum(helmholtzGaussians({ length: 1 }).map(({ weight, variance }) => weight * Math.exp(-variance / 2))); // 2^-1/2
 * ```
 */
export function helmholtzGaussians(options: Options<typeof HELMHOLTZ_SMOOTHING>): WeightedGaussian[] {
  const { length, power } = resolveOptions(HELMHOLTZ_SMOOTHING, options);
  if (power < LEAST_POWER || power > GREATEST_POWER) {
    throw new InputError(
      `Cannot smooth by a sum of Gaussians: "power" must be from ${LEAST_POWER} to ${GREATEST_POWER}; received ${power}.`,
    );
  }
  return Array.from({ length: NODES_BELOW + NODES_ABOVE + 1 }, (_, index) => {
    const t = (index - NODES_BELOW) * STEP, logRate = t - Math.exp(-t), rate = Math.exp(logRate);
    const weight = STEP * (1 + Math.exp(-t)) * Math.exp(power * logRate - rate - logGamma(power));
    return { weight, variance: 2 * length * length * rate };
  });
}

/** The options of {@linkcode scatteredSmoother}. */
export const SCATTERED_SMOOTHING = {
  name: "the smoother",
  options: {
    ...HELMHOLTZ_SMOOTHING.options,
    basisStd: {
      type: "number",
      positive: true,
      required: true,
      about: "It is the standard deviation of the interpolating Gaussians: about the distance between neighbours.",
    },
  },
} as const;

/** The options of {@linkcode scatteredSmoother}. */
export type ScatteredSmoothingOptions = Options<typeof SCATTERED_SMOOTHING> & Options<typeof HELMHOLTZ_SMOOTHING>;

/** A linear smoother S of values at fixed places. */
export interface ScatteredSmoother {
  /** A new matrix with each column of `values` smoothed, at the same places or `at` others. */
  smooth(values: Matrix, at?: Places): Matrix;
  /** The logarithm of the determinant of S. */
  readonly logDeterminant: number;
}

/** The sum of the Gaussians between each place of `at` (rows) and each of the geometry's, but for a common factor. */
function gaussianSums(geometry: Geometry, at: Places, gaussians: readonly WeightedGaussian[]): Matrix {
  const { places } = geometry, dimension = places.y ? 2 : 1;
  const squares = tabulate(at.x.length, places.x.length, (i, j) => distance(geometry, at, i, places, j) ** 2);
  const sums = matrix(squares.rows, squares.columns);
  updating(sums, (total) => {
    for (const { weight, variance } of gaussians) {
      scoped(() => {
        const term = scale(temporaryCopy(squares), -0.5 / variance);
        expEach(term.data, term.data);
        addScaled(total, term, weight * variance ** (-dimension / 2));
      });
    }
  });
  return sums;
}

/** The largest error that an interpolant of standard normal values may have at their own places. */
const LARGEST_MISFIT = 0.01;

/** The Cholesky factor of the interpolation matrix, unless rounding would spoil what is solved with it. */
function interpolationFactor(gaussians: Matrix): Matrix | undefined {
  const lower = tryCholesky(gaussians), probe = new Random(0).normals(gaussians.rows, 1);
  if (!lower) return undefined;
  const misfit = addScaled(multiply(gaussians, solveCholesky(lower, copyOf(probe))), probe, -1);
  return misfit.data.every((error) => Math.abs(error) <= LARGEST_MISFIT) ? lower : undefined;
}

/**
 * The smoother for the places of a geometry, whose heights it ignores. It damps even a constant a little, and with a
 * `length` of 0 it only interpolates.
 *
 * @example
 * ```ts
 * import { geometryOf, matrixOf, scatteredSmoother } from "@sextant/sextant";
 * const stations = geometryOf({ x: [0, 1, 2.5], y: [0, 1, 0] });
 * scatteredSmoother(stations, { length: 1, basisStd: 1 }).smooth(matrixOf([[1], [-1], [1]]));
 * ```
 */
export function scatteredSmoother(geometry: Geometry, options: ScatteredSmoothingOptions): ScatteredSmoother {
  const { length, power, basisStd } = resolveOptions(SCATTERED_SMOOTHING, options), { places } = geometry;
  const plain = [{ weight: 1, variance: basisStd ** 2 }];
  const widened = length === 0 ? plain : helmholtzGaussians({ length, power }).map(({ weight, variance }) => ({
    weight,
    variance: variance + basisStd ** 2,
  }));
  const smoothed = gaussianSums(geometry, places, widened);
  const lower = interpolationFactor(gaussianSums(geometry, places, plain)), smoothedLower = tryCholesky(smoothed);
  if (!lower || !smoothedLower) {
    throw new InputError(
      `Cannot smooth ${places.x.length} scattered values with "basisStd" ${basisStd} and "length" ${length}: the ` +
        "Gaussians overlap too much, or reach around a periodic domain. Make them narrower, and merge values that " +
        "share a place.",
    );
  }
  return {
    logDeterminant: choleskyLogDeterminant(smoothedLower) - choleskyLogDeterminant(lower),
    smooth(values, at): Matrix {
      if (length === 0 && !at) return copyOf(values);
      const sums = at ? gaussianSums(geometry, at, widened) : smoothed;
      return scoped(() => multiply(sums, solveCholesky(lower, temporaryCopy(values))));
    },
  };
}
