/** Orthogonal decompositions: QR, symmetric eigenvalues and singular values. */
import { NumericalError } from "../errors.ts";
import { linalgKernels } from "../wasm/built/linalg.ts";
import { inout, input, output, reserve, scoped } from "../wasm/memory.ts";
import {
  checked,
  copyOf,
  type Matrix,
  matrix,
  requireShape,
  scale,
  scaleRows,
  selectRows,
  temporary,
  temporaryCopy,
  transpose,
} from "./matrix.ts";
import { multiply } from "./product.ts";
import { argsort, firstNonFinite, pick } from "./vector.ts";

/** A symmetric matrix as `vectors diag(values) vectorsᵀ`. */
export interface Eigen {
  /** The eigenvalues, largest first. */
  values: Float64Array;
  /** The eigenvectors, as columns. */
  vectors: Matrix;
}

/** A matrix as `u diag(values) vᵀ`, with as many columns in `u` and `v` as its shorter side. */
export interface Svd {
  /** The left singular vectors, as columns. */
  u: Matrix;
  /** The singular values, largest first. */
  values: Float64Array;
  /** The right singular vectors, as columns. */
  v: Matrix;
}

function requireFinite(a: Matrix, attempt: string): void {
  const index = firstNonFinite(checked(a).data);
  if (index >= 0) throw new NumericalError(`Cannot ${attempt}: the matrix holds ${a.data[index]}.`);
}

/** The thin factorisation `a = q r`: `q` has orthonormal columns, and `r` is upper triangular with no negative diagonal. */
export function qr(a: Matrix): { q: Matrix; r: Matrix } {
  requireFinite(a, "take a QR factorisation");
  const rank = Math.min(a.rows, a.columns), r = matrix(rank, a.columns);
  return scoped(() => {
    const vectors = transpose(a, temporary(a.columns, a.rows)), basis = temporary(rank, a.rows);
    linalgKernels().qr(a.rows, a.columns, input(vectors.data), output(basis.data), output(r.data));
    return { q: transpose(basis), r };
  });
}

/**
 * The eigenvalues and eigenvectors of a symmetric matrix.
 *
 * @example
 * ```ts
 * import { matrixOf, symmetricEigen } from "@sextant/sextant";
 * symmetricEigen(matrixOf([[2, 1], [1, 2]])).values; // 3, 1
 * ```
 */
export function symmetricEigen(a: Matrix): Eigen {
  const size = a.rows;
  requireShape(a, size, size, "find eigenvalues");
  requireFinite(a, "find eigenvalues");
  return scoped(() => {
    const copy = temporaryCopy(a), values = temporary(size, 1).data, vectors = temporary(size, size);
    if (
      !linalgKernels().symmetricEigen(size, input(copy.data), output(values), output(vectors.data), reserve(2 * size))
    ) {
      throw new NumericalError("Cannot find eigenvalues: the iteration did not converge.");
    }
    const order = argsort(values).reverse();
    return { values: pick(values, order), vectors: transpose(selectRows(vectors, order, copy)) };
  });
}

/** The matrix with the same eigenvectors and with `f` applied to each eigenvalue: a root, a floor, a pseudo-inverse. */
export function mapEigenvalues({ values, vectors }: Eigen, f: (value: number) => number): Matrix {
  return multiply(vectors, scaleRows(transpose(vectors), values.map((value) => f(value))), { symmetric: true });
}

/**
 * The symmetric inverse square root of `shift I + a`, for a positive semi-definite `a`. A positive shift bounds the
 * spectrum from below, which allows a faster method.
 */
export function inverseSqrt(a: Matrix, shift = 0, out: Matrix = matrix(a.rows, a.rows)): Matrix {
  const size = a.rows;
  requireShape(a, size, size, "take an inverse square root");
  requireShape(out, size, size, "store an inverse square root");
  const found = scoped(() =>
    linalgKernels().inverseSqrt(
      size,
      shift,
      input(temporaryCopy(a).data),
      output(out.data),
      reserve(5 * size * size + 32),
    )
  );
  if (found) return out;
  throw new NumericalError("Cannot take an inverse square root: the matrix is not finite and positive definite.");
}

/** The thin singular value decomposition. */
export function svd(a: Matrix): Svd {
  if (a.rows < a.columns) {
    const { u, values, v } = svd(transpose(a));
    return { u: v, values, v: u };
  }
  requireFinite(a, "find singular values");
  const size = a.columns, unit = a.data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 1e-300);
  const { q, r } = qr(scale(copyOf(a), 1 / unit));
  const rotations = matrix(size, size), squares = new Float64Array(size);
  if (!scoped(() => linalgKernels().orthogonalizeRows(size, inout(r.data), output(rotations.data), output(squares)))) {
    throw new NumericalError("Cannot find singular values: the iteration did not converge.");
  }
  const order = argsort(squares).reverse();
  return {
    u: multiply(q, selectRows(rotations, order), { transposeB: true }),
    values: pick(squares, order).map((square) => unit * Math.sqrt(square)),
    // A second QR normalises the rows of r, and completes the basis where they are zero.
    v: qr(transpose(selectRows(r, order))).q,
  };
}

/** The pseudo-inverse. Singular values under `tolerance` times the largest count as zero. */
export function pseudoInverse(a: Matrix, tolerance = 1e-12): Matrix {
  const { u, values, v } = svd(a);
  return multiply(v, scaleRows(transpose(u), values.map((value) => value > tolerance * values[0] ? 1 / value : 0)));
}
