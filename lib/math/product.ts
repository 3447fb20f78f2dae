/** Matrix products. */
import { InputError } from "../errors.ts";
import { linalgKernels } from "../wasm/built/linalg.ts";
import { inout, input, output, scoped } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";
import { asColumn, checked, type Matrix, matrix, requireShape, temporary, transpose } from "./matrix.ts";

/** How to form a product: `out = factor op(a) op(b)`, plus `keep` times what `out` held. */
export interface ProductOptions {
  /** Use the transpose of the first matrix. */
  transposeA?: boolean;
  /** Use the transpose of the second matrix. */
  transposeB?: boolean;
  /** The factor on the product; 1 by default. */
  factor?: number;
  /** Where the result goes. It must not share data with either operand. */
  out?: Matrix;
  /** The factor on the old contents of `out`; 0 by default. */
  keep?: number;
  /** A promise that the result is symmetric, which halves the work. */
  symmetric?: boolean;
}

/** As in asm/linalg/gemm.ts. */
const BLOCK_ROWS = 120, BLOCK_DEPTH = 256;
/** The most doubles in an operand that is used where it lies, without packing. */
const FITS_CACHE = 16_000;

/**
 * The product of two matrices.
 *
 * @example
 * ```ts
 * import { matrixOf, multiply } from "@sextant/sextant";
 * multiply(matrixOf([[1, 2]]), matrixOf([[3, 4]]), { transposeB: true }).data; // 11
 * ```
 */
export function multiply(a: Matrix, b: Matrix, options: ProductOptions = {}): Matrix {
  const { transposeA, transposeB, factor = 1, keep = 0, symmetric = false } = options;
  const rows = transposeA ? checked(a).columns : checked(a).rows, depth = transposeA ? a.rows : a.columns;
  const columns = transposeB ? checked(b).rows : checked(b).columns, inner = transposeB ? b.columns : b.rows;
  if (depth !== inner || symmetric && rows !== columns) {
    throw new InputError(`Cannot multiply a ${rows} x ${depth} matrix by a ${inner} x ${columns} one.`);
  }
  const out = options.out ?? matrix(rows, columns);
  requireShape(out, rows, columns, "store a product");
  if (out.data === a.data || out.data === b.data) throw new InputError("Cannot store a product over its own operand.");
  scoped(() => {
    const { gemm, gemmBlocks, mirror, symmetricProduct } = linalgKernels();
    const left = input(a.data), aRow = transposeA ? 8 : 8 * depth, aStep = transposeA ? 8 * rows : 8;
    const right = input(transposeB ? transpose(b, temporary(depth, columns)).data : b.data), bRow = 8 * columns;
    const c = keep === 0 ? output(out.data) : inout(out.data);
    if (depth === 0 || columns <= 6 && !transposeA || depth * Math.max(rows, columns) <= FITS_CACHE) {
      if (symmetric) symmetricProduct(rows, depth, factor, left, aRow, aStep, right, bRow, keep, c);
      else gemm(rows, columns, depth, factor, left, aRow, aStep, right, bRow, keep, c, bRow);
      return;
    }
    const task = {
      items: Math.ceil(rows / BLOCK_ROWS),
      cost: 0.1 * Math.min(rows, BLOCK_ROWS) * columns * depth,
      work: (BLOCK_ROWS + 6) * (BLOCK_DEPTH + 8),
    };
    parallel(gemmBlocks, task, rows, columns, depth, factor, left, aRow, aStep, right, bRow, keep, c, bRow, symmetric);
    if (symmetric) mirror(rows, c);
  });
  return out;
}

/** The product of a matrix, or of its transpose, and a vector. */
export function multiplyVector(a: Matrix, x: Float64Array, options: { transpose?: boolean } = {}): Float64Array {
  if (!options.transpose) return multiply(a, asColumn(x)).data;
  return multiply({ rows: 1, columns: x.length, data: x }, a).data;
}

/** `factor a aᵀ`: the inner products of the rows. */
export function rowGram(a: Matrix, factor = 1, out?: Matrix): Matrix {
  return multiply(a, a, { transposeB: true, symmetric: true, factor, out });
}

/** `factor aᵀ a`: the inner products of the columns. */
export function columnGram(a: Matrix, factor = 1, out?: Matrix): Matrix {
  return multiply(a, a, { transposeA: true, symmetric: true, factor, out });
}
