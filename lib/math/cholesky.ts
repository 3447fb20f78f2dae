/** The Cholesky factorisation and what follows from it. */
import { NumericalError } from "../errors.ts";
import { linalgKernels } from "../wasm/built/linalg.ts";
import { inout, input, reserve, scoped } from "../wasm/memory.ts";
import { type Matrix, matrix, requireShape } from "./matrix.ts";

/**
 * The lower factor L of a symmetric `a` = L Lᵀ, or `undefined` if `a` is not positive definite to working precision.
 * `out` may be `a`.
 */
export function tryCholesky(a: Matrix, out: Matrix = matrix(a.rows, a.rows)): Matrix | undefined {
  requireShape(a, a.rows, a.rows, "take a Cholesky factor");
  requireShape(out, a.rows, a.rows, "store a Cholesky factor");
  if (out !== a) out.data.set(a.data);
  const failedRow = scoped(() => linalgKernels().cholesky(a.rows, inout(out.data), 4 * Number.EPSILON, reserve(3)));
  return failedRow < 0 ? out : undefined;
}

/**
 * The lower factor L of a symmetric positive definite `a` = L Lᵀ. `out` may be `a`.
 *
 * @example
 * ```ts
 * import { cholesky, matrixOf, solveCholesky } from "@sextant/sextant";
 * solveCholesky(cholesky(matrixOf([[4, 2], [2, 3]])), matrixOf([[6], [5]])).data; // 1, 1
 * ```
 */
export function cholesky(a: Matrix, out?: Matrix): Matrix {
  const lower = tryCholesky(a, out);
  if (lower) return lower;
  throw new NumericalError(`Cannot take a Cholesky factor: the ${a.rows} x ${a.rows} matrix is not positive definite.`);
}

/** Overwrites `b` with L⁻¹ b, or with L⁻ᵀ b. */
export function solveLower(lower: Matrix, b: Matrix, options: { transpose?: boolean } = {}): Matrix {
  requireShape(lower, lower.rows, lower.rows, "solve a triangular system");
  requireShape(b, lower.rows, b.columns, "solve a triangular system");
  const kernel = options.transpose ? linalgKernels().solveLowerTransposed : linalgKernels().solveLower;
  scoped(() => kernel(b.rows, b.columns, input(lower.data), inout(b.data)));
  return b;
}

/** Overwrites `b` with (L Lᵀ)⁻¹ b. */
export function solveCholesky(lower: Matrix, b: Matrix): Matrix {
  return solveLower(lower, solveLower(lower, b), { transpose: true });
}

/** The logarithm of the determinant of L Lᵀ. */
export function choleskyLogDeterminant(lower: Matrix): number {
  let total = 0;
  for (let i = 0; i < lower.rows; i++) total += Math.log(lower.data[i * (lower.rows + 1)]);
  return 2 * total;
}
