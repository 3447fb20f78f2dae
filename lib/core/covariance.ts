/** Covariances of noise, errors and priors, behind one interface so that each structure can keep its own storage. */
import { InputError } from "../errors.ts";
import {
  bandCholeskyLogDeterminant,
  type BandDiagonals,
  bandElement,
  type BandMatrix,
  bandMatrix,
  checkedBand,
  denseOfBand,
  multiplyBandLower,
  selectBand,
  solveBandLower,
  tabulateBand,
  tryBandCholesky,
} from "../math/band.ts";
import { choleskyLogDeterminant, solveLower, tryCholesky } from "../math/cholesky.ts";
import { mapEigenvalues, symmetricEigen } from "../math/decompositions.ts";
import {
  addScaled,
  addToDiagonal,
  copyOf,
  diagonalOf,
  type Matrix,
  matrix,
  type MatrixLike,
  matrixOf,
  requireShape,
  scaleRows,
  selectColumns,
  selectRows,
  temporary,
  temporaryCopy,
} from "../math/matrix.ts";
import { multiply } from "../math/product.ts";
import type { Random } from "../math/random.ts";
import { broadcast, firstNonFinite, pick, sum } from "../math/vector.ts";
import { scoped } from "../wasm/memory.ts";

/** A covariance C = F Fᵀ with a square factor F. It never changes, so results derived from it can be kept. */
export interface Covariance {
  /** The number of variables. */
  readonly size: number;
  /** The diagonal. */
  readonly variances: Float64Array;
  /** Whether all covariances between different variables are zero. */
  readonly diagonal: boolean;
  /** Whether it has an inverse. `whiten` and `logDeterminant` need one. */
  readonly invertible: boolean;
  /** A new matrix that holds C. */
  dense(): Matrix;
  /** Present if C is stored as a band, and then F is its banded Cholesky factor. It gives a new copy of C. */
  band?(): BandMatrix;
  /** Overwrites `draws` with F draws, which gives standard normal columns this covariance. */
  colour(draws: Matrix): Matrix;
  /** Overwrites `values` with F⁻¹ values. */
  whiten(values: Matrix): Matrix;
  /** The logarithm of the determinant. */
  logDeterminant(): number;
  /** The covariance of the listed variables. */
  select(indices: ArrayLike<number>): Covariance;
}

function singular(): never {
  throw new InputError(
    "Cannot invert a covariance that is singular: some combination of its variables has no variance.",
  );
}

/**
 * The covariance of independent variables, from one standard deviation for all or one each.
 *
 * @example
 * ```ts
 * import { diagonalCovariance, Random, sampleGaussian } from "@sextant/sextant";
 * sampleGaussian(diagonalCovariance(0.5, 3), 10, new Random(1)); // ten draws, as columns
 * ```
 */
export function diagonalCovariance(std: number | ArrayLike<number>, size?: number): Covariance {
  const roots = broadcast(
    std,
    size ?? (typeof std === "number" ? 1 : std.length),
    "give each variable a standard deviation",
  );
  const bad = roots.findIndex((value) => !(value >= 0 && value * value < Infinity));
  if (bad >= 0) {
    throw new InputError(
      `Cannot make a covariance: a standard deviation must be finite and not negative, received ${roots[bad]}.`,
    );
  }
  const variances = roots.map((value) => value * value), inverses = roots.map((value) => 1 / value);
  const invertible = !variances.includes(0);
  let logDeterminant: number | undefined;
  return {
    size: roots.length,
    variances,
    diagonal: true,
    invertible,
    dense: () => addToDiagonal(matrix(roots.length, roots.length), variances),
    colour: (draws) => scaleRows(draws, roots),
    whiten: (values) => invertible ? scaleRows(values, inverses) : singular(),
    logDeterminant: () => invertible ? logDeterminant ??= sum(variances.map(Math.log)) : singular(),
    select: (indices) => diagonalCovariance(pick(roots, indices)),
  };
}

function requireSymmetric(c: Matrix, what: string): void {
  const { rows: size, data } = c, bad = firstNonFinite(data);
  requireShape(c, size, size, `use ${what}`);
  if (bad >= 0) throw new InputError(`Cannot use ${what}: it holds ${data[bad]}.`);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const below = data[i * size + j], above = data[j * size + i];
      if (below === above) continue;
      if (Math.abs(below - above) <= 1e-9 * Math.sqrt(Math.abs(data[i * size + i] * data[j * size + j]))) continue;
      throw new InputError(
        `Cannot use ${what}: it must be symmetric, but row ${i + 1}, column ${
          j + 1
        } is ${below} and its mirror is ${above}.`,
      );
    }
  }
}

/** The symmetric root of a singular covariance. Eigenvalues that are negative beyond rounding are refused. */
function singularRoot(c: Matrix, what: string): Matrix {
  const eigen = symmetricEigen(c), least = eigen.values[c.rows - 1];
  if (least < -1e-10 * Math.max(eigen.values[0], 0)) {
    throw new InputError(
      `Cannot use ${what}: it is not positive semi-definite, as it has the eigenvalue ${least.toPrecision(4)}.`,
    );
  }
  return mapEigenvalues(eigen, (value) => value > 1e-14 * eigen.values[0] ? Math.sqrt(value) : 0);
}

/** A covariance from its matrix, which may be singular. `what` names it in messages. */
export function denseCovariance(values: MatrixLike, what = "the covariance"): Covariance {
  const c = copyOf(matrixOf(values)), size = c.rows;
  requireSymmetric(c, what);
  const variances = diagonalOf(c);
  if (c.data.every((value, k) => k % (size + 1) === 0 ? value >= 0 : value === 0)) {
    return diagonalCovariance(variances.map(Math.sqrt));
  }
  const lower = tryCholesky(c), factor = lower ?? singularRoot(c, what);
  return {
    size,
    variances,
    diagonal: false,
    invertible: lower !== undefined,
    dense: () => copyOf(c),
    colour: (draws) => scoped(() => multiply(factor, temporaryCopy(draws), { out: draws })),
    whiten: (columns) => solveLower(lower ?? singular(), columns),
    logDeterminant: () => choleskyLogDeterminant(lower ?? singular()),
    select: (indices) => denseCovariance(selectColumns(selectRows(c, indices), indices), what),
  };
}

/** The covariance that a symmetric band holds, or `undefined` if that is not positive definite. */
export function tryBandCovariance(values: BandMatrix): Covariance | undefined {
  const { size, halfWidth } = checkedBand(values), c = { size, halfWidth, data: values.data.slice() };
  const lower = tryBandCholesky(c);
  if (!lower) return undefined;
  const variances = new Float64Array(size).map((_, i) => bandElement(c, i, i));
  if (halfWidth === 0) return diagonalCovariance(variances.map(Math.sqrt));
  return {
    size,
    variances,
    diagonal: false,
    invertible: true,
    dense: () => denseOfBand(c),
    band: () => ({ ...c, data: c.data.slice() }),
    colour: (draws) => multiplyBandLower(lower, draws),
    whiten: (columns) => solveBandLower(lower, columns),
    logDeterminant: () => bandCholeskyLogDeterminant(lower),
    select(indices): Covariance {
      const selected = selectBand(c, indices);
      // A variable that is listed twice makes it singular.
      return tryBandCovariance(selected) ?? denseCovariance(denseOfBand(selected));
    },
  };
}

/**
 * A covariance from a positive definite band matrix. Its storage and its work grow only in proportion to its size.
 * `what` names it in messages.
 *
 * @example
 * ```ts
 * import { bandCovariance, bandMatrix, lorenz96 } from "@sextant/sextant";
 * lorenz96({ size: 1000, noiseCovariance: bandCovariance(bandMatrix(1000, [0.2, 0.05])) });
 * ```
 */
export function bandCovariance(values: BandMatrix, what = "the covariance"): Covariance {
  const bad = firstNonFinite(checkedBand(values).data);
  if (bad >= 0) throw new InputError(`Cannot use ${what}: it holds ${values.data[bad]}.`);
  const covariance = tryBandCovariance(values);
  if (covariance) return covariance;
  throw new InputError(`Cannot use ${what}: a band must be positive definite. Give a singular one as a full matrix.`);
}

/** C as a band, if it is diagonal or stored as one. */
export function storedBand(covariance: Covariance): BandMatrix | undefined {
  const { size, diagonal, variances } = covariance;
  return diagonal ? { size, halfWidth: 0, data: variances.slice() } : covariance.band?.();
}

/** The elements of C within `halfWidth` places of its diagonal. */
export function bandWithin(covariance: Covariance, halfWidth: number): BandMatrix {
  const { size } = covariance, band = storedBand(covariance);
  if (band) return tabulateBand(size, halfWidth, (i, j) => bandElement(band, i, j));
  const { data } = covariance.dense();
  return tabulateBand(size, halfWidth, (i, j) => data[i * size + j]);
}

/** A covariance, its matrix, or the diagonals of a band matrix, as in `{ diagonals: [1, 0.25] }`. */
export type CovarianceLike = Covariance | MatrixLike | { readonly diagonals: BandDiagonals };

/**
 * The covariance that a pair of options gives: standard deviations under `names[0]` or a covariance under `names[1]`.
 * It is `undefined` when neither is given.
 */
export function covarianceFrom(
  std: number | ArrayLike<number> | undefined,
  covariance: CovarianceLike | undefined,
  size: number,
  names: readonly [string, string],
): Covariance | undefined {
  if (std !== undefined && covariance !== undefined) {
    throw new InputError(`Cannot use both "${names[0]}" and "${names[1]}": give one of them.`);
  }
  if (std !== undefined) return diagonalCovariance(broadcast(std, size, `use "${names[0]}"`));
  if (covariance === undefined) return undefined;
  if (typeof covariance === "object" && covariance !== null && "diagonals" in covariance) {
    return bandCovariance(bandMatrix(size, covariance.diagonals), `"${names[1]}"`);
  }
  const ready = typeof covariance === "object" && covariance !== null && "colour" in covariance;
  const result = ready ? covariance : denseCovariance(covariance, `"${names[1]}"`);
  if (result.size === size) return result;
  throw new InputError(`Cannot use "${names[1]}": wanted ${size} x ${size}, received ${result.size} x ${result.size}.`);
}

/** `count` draws from N(0, C), as columns. */
export function sampleGaussian(covariance: Covariance, count: number, random: Random): Matrix {
  return covariance.colour(random.normals(covariance.size, count));
}

/** Adds `factor` times an independent draw from N(0, C) to each column. */
export function addGaussian(states: Matrix, covariance: Covariance, random: Random, factor = 1): Matrix {
  return scoped(() => {
    const draws = temporary(states.rows, states.columns);
    random.fillNormal(draws.data);
    return addScaled(states, covariance.colour(draws), factor);
  });
}

/** Adds `factor` C to a square matrix in place. */
export function addCovariance(target: Matrix, covariance: Covariance, factor = 1): Matrix {
  if (!covariance.diagonal) return addScaled(target, covariance.dense(), factor);
  requireShape(target, covariance.size, covariance.size, "add a covariance");
  return addToDiagonal(
    target,
    factor === 1 ? covariance.variances : covariance.variances.map((value) => factor * value),
  );
}

/** Whether a covariance ties any of the first `count` variables to any of the rest. */
export function couplesBlocks(covariance: Covariance, count: number): boolean {
  if (covariance.diagonal) return false;
  const { size } = covariance;
  return covariance.dense().data.subarray(count * size).some((value, k) => value !== 0 && k % size < count);
}
