/** Positive definite Hessians in factored form: all that Newton's method and implicit sampling ask of one. */
import { duplicate } from "./allocation.ts";
import { bandCholeskyLogDeterminant, type BandMatrix, solveBandLower, tryBandCholesky } from "./band.ts";
import { choleskyLogDeterminant, solveCholesky, solveLower, tryCholesky } from "./cholesky.ts";
import { addToDiagonal, asColumn, copyOf, type Matrix } from "./matrix.ts";
import { columnGram, multiplyVector, rowGram } from "./product.ts";

/** A positive definite matrix H, with a square root L of its inverse: L Lᵀ = H⁻¹. */
export interface Curvature {
  /** ln det H. */
  readonly logDeterminant: number;
  /** A new vector that holds H⁻¹ `vector`. */
  solve(vector: Float64Array): Float64Array;
  /** A new vector that holds L `draws`, which gives standard normal draws the covariance H⁻¹. */
  colour(draws: Float64Array): Float64Array;
}

/** H = I, for when no Hessian is at hand. */
export function unitCurvature(): Curvature {
  return { logDeterminant: 0, solve: (vector) => duplicate(vector), colour: (draws) => duplicate(draws) };
}

function triangular(logDeterminant: number, divide: (b: Matrix, transpose: boolean) => Matrix): Curvature {
  return {
    logDeterminant,
    solve: (vector) => divide(divide(asColumn(duplicate(vector)), false), true).data,
    colour: (draws) => divide(asColumn(duplicate(draws)), true).data,
  };
}

/**
 * A dense or banded H = C Cᵀ, with L = C⁻ᵀ. It is `undefined` if H is not positive definite.
 *
 * @example
 * ```ts
 * import { curvatureOf, matrixOf } from "@sextant/sextant";
 * curvatureOf(matrixOf([[4]]))!.colour(Float64Array.of(1)); // 0.5
 * ```
 */
export function curvatureOf(hessian: Matrix | BandMatrix): Curvature | undefined {
  if ("halfWidth" in hessian) {
    const band = tryBandCholesky(hessian);
    return band &&
      triangular(bandCholeskyLogDeterminant(band), (b, transpose) => solveBandLower(band, b, { transpose }));
  }
  const lower = tryCholesky(hessian);
  return lower && triangular(choleskyLogDeterminant(lower), (b, transpose) => solveLower(lower, b, { transpose }));
}

/**
 * H = I + Gᵀ G: the Gauss-Newton Hessian of whitened unknowns, where G is the Jacobian of the whitened observations.
 * If G has fewer rows than columns, only I + G Gᵀ = C Cᵀ is factored, and L = I - Gᵀ C⁻ᵀ (C + I)⁻¹ G. It is `undefined`
 * if G is not finite, or so large that rounding loses the identity.
 */
export function whitenedCurvature(g: Matrix): Curvature | undefined {
  if (g.rows >= g.columns) return curvatureOf(addToDiagonal(columnGram(g), 1));
  const lower = tryCholesky(addToDiagonal(rowGram(g), 1));
  if (!lower) return undefined;
  let raised: Matrix | undefined;
  function reduced(vector: Float64Array, divide: (seen: Matrix) => Matrix): Float64Array {
    const result = multiplyVector(g, divide(asColumn(multiplyVector(g, vector))).data, { transpose: true });
    for (let i = 0; i < result.length; i++) result[i] = vector[i] - result[i];
    return result;
  }
  return {
    logDeterminant: choleskyLogDeterminant(lower),
    solve: (vector) => reduced(vector, (seen) => solveCholesky(lower, seen)),
    colour(draws): Float64Array {
      const shifted = raised ??= addToDiagonal(copyOf(lower), 1);
      return reduced(draws, (seen) => solveLower(lower, solveLower(shifted, seen), { transpose: true }));
    },
  };
}
