/** Dense matrices as plain data, and operations on their rows and elements. */
import { InputError } from "../errors.ts";
import { vectorKernels } from "../wasm/built/vector.ts";
import { inout, input, output, requireMemory, resident, scoped, scratch } from "../wasm/memory.ts";
import { duplicate, zeros } from "./allocation.ts";

/** A row-major matrix. An ensemble has one row per state variable and one column per member. */
export interface Matrix {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  /** Element (i, j) is at `i * columns + j`. */
  readonly data: Float64Array;
}

/** A matrix, or an array of its rows. */
export type MatrixLike = Matrix | readonly ArrayLike<number>[];

/**
 * A matrix of zeros, or one that wraps `data` without copying it.
 *
 * @example
 * ```ts
 * import { matrix, row } from "@sextant/sextant";
 * row(matrix(2, 2, Float64Array.of(1, 2, 3, 4)), 1); // 3, 4
 * ```
 */
export function matrix(rows: number, columns: number, data?: Float64Array): Matrix {
  if (!Number.isInteger(rows) || !Number.isInteger(columns) || rows < 0 || columns < 0) {
    throw new InputError(`Cannot make a matrix: its sizes must be whole numbers, received ${rows} x ${columns}.`);
  }
  if (!data && rows * columns > 1e6) requireMemory(rows * columns, `make a ${rows} x ${columns} matrix`);
  return checked({ rows, columns, data: data ?? zeros(rows * columns) });
}

/** `a`, after a check that its data is as long as it says. Kernels trust that. */
export function checked(a: Matrix): Matrix {
  if (a?.data instanceof Float64Array && a.data.length === a.rows * a.columns) return a;
  throw new InputError(
    `Cannot use a ${a?.rows} x ${a?.columns} matrix: its data must be a Float64Array of ${a?.rows * a?.columns} ` +
      `values, received ${a?.data?.length ?? "none"}.`,
  );
}

/** Refuses a matrix of any other shape, in the words "Cannot `attempt`". */
export function requireShape(a: Matrix, rows: number, columns: number, attempt: string): void {
  if (checked(a).rows === rows && a.columns === columns) return;
  throw new InputError(`Cannot ${attempt}: wanted a ${rows} x ${columns} matrix, received ${a.rows} x ${a.columns}.`);
}

/** Refuses a vector of any other length, in the words "Cannot `attempt`". */
export function requireLength(values: ArrayLike<number>, length: number, attempt: string): void {
  if (values?.length !== length) {
    throw new InputError(`Cannot ${attempt}: wanted ${length} values, received ${values?.length ?? "none"}.`);
  }
}

/** A matrix from an array of rows. A matrix is returned as it is. */
export function matrixOf(rows: MatrixLike): Matrix {
  if (!Array.isArray(rows)) return checked(rows as Matrix);
  const result = matrix(rows.length, rows[0]?.length ?? 0);
  rows.forEach((values, i) => {
    requireLength(values, result.columns, `read row ${i + 1} of a matrix`);
    result.data.set(values, i * result.columns);
  });
  return result;
}

/** A matrix whose element (i, j) is `element(i, j)`. */
export function tabulate(rows: number, columns: number, element: (i: number, j: number) => number): Matrix {
  const result = matrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[i * columns + j] = element(i, j);
  return result;
}

/** A one-column matrix that shares `values`. */
export function asColumn(values: Float64Array): Matrix {
  return { rows: values.length, columns: 1, data: values };
}

/** The identity matrix. */
export function identity(size: number): Matrix {
  return addToDiagonal(matrix(size, size), 1);
}

/** A matrix in kernel memory, with undefined contents. It must not outlive the enclosing `scoped`. */
export function temporary(rows: number, columns: number): Matrix {
  return { rows, columns, data: scratch(rows * columns) };
}

/** A copy of `a` in kernel memory. It must not outlive the enclosing `scoped`. */
export function temporaryCopy(a: Matrix): Matrix {
  const result = temporary(a.rows, a.columns);
  result.data.set(checked(a).data);
  return result;
}

/** Lets `body` update `a` in kernel memory, so that a series of kernel calls copies it in and out only once. */
export function updating<T>(a: Matrix, body: (inKernelMemory: Matrix) => T): T {
  return scoped(() => {
    const data = resident(checked(a).data);
    if (data === a.data) return body(a);
    const result = body({ rows: a.rows, columns: a.columns, data });
    a.data.set(data);
    return result;
  });
}

/** A copy in ordinary memory. */
export function copyOf(a: Matrix): Matrix {
  return { rows: a.rows, columns: a.columns, data: duplicate(a.data) };
}

/** Row `i`, as a view that shares the matrix's data. */
export function row(a: Matrix, i: number): Float64Array {
  return a.data.subarray(i * a.columns, (i + 1) * a.columns);
}

/** Rows `begin` up to `end`, as a view that shares the matrix's data. */
export function rowRange(a: Matrix, begin: number, end: number): Matrix {
  return matrix(end - begin, a.columns, a.data.subarray(begin * a.columns, end * a.columns));
}

/** A copy of column `j`: one member of an ensemble. */
export function column(a: Matrix, j: number, out: Float64Array = new Float64Array(a.rows)): Float64Array {
  for (let i = 0; i < a.rows; i++) out[i] = a.data[i * a.columns + j];
  return out;
}

/** Overwrites column `j`. */
export function setColumn(a: Matrix, j: number, values: ArrayLike<number>): void {
  requireLength(values, a.rows, "set a column");
  for (let i = 0; i < a.rows; i++) a.data[i * a.columns + j] = values[i];
}

/** A copy of the diagonal. */
export function diagonalOf(a: Matrix): Float64Array {
  return new Float64Array(Math.min(a.rows, a.columns)).map((_, i) => a.data[i * (a.columns + 1)]);
}

/** Adds a number, or one number a row, to the diagonal in place. */
export function addToDiagonal(a: Matrix, values: number | ArrayLike<number>): Matrix {
  for (let i = 0; i < a.rows; i++) a.data[i * (a.columns + 1)] += typeof values === "number" ? values : values[i];
  return a;
}

/** The transpose. */
export function transpose(a: Matrix, out: Matrix = matrix(a.columns, a.rows)): Matrix {
  requireShape(out, checked(a).columns, a.rows, "store a transpose");
  scoped(() => vectorKernels().transpose(a.rows, a.columns, input(a.data), output(out.data)));
  return out;
}

/** Adds `factor` times `b` to `a` in place. */
export function addScaled(a: Matrix, b: Matrix, factor = 1): Matrix {
  requireShape(b, checked(a).rows, a.columns, "add matrices");
  scoped(() => vectorKernels().axpy(a.data.length, factor, input(b.data), inout(a.data)));
  return a;
}

/** Multiplies `a` by `factor` in place. */
export function scale(a: Matrix, factor: number): Matrix {
  scoped(() => {
    const address = inout(a.data);
    vectorKernels().scale(a.data.length, factor, address, address);
  });
  return a;
}

/** Multiplies `a` by `b` in place, element by element: the Schur product. */
export function multiplyElements(a: Matrix, b: Matrix): Matrix {
  requireShape(b, checked(a).rows, a.columns, "multiply matrices element by element");
  scoped(() => vectorKernels().hadamard(a.data.length, input(b.data), inout(a.data)));
  return a;
}

/** Multiplies row i by `factors[i]` in place. */
export function scaleRows(a: Matrix, factors: Float64Array): Matrix {
  requireLength(factors, checked(a).rows, "scale rows");
  scoped(() => vectorKernels().scaleRows(a.rows, a.columns, input(factors), inout(a.data)));
  return a;
}

/** Replaces row i by `factor` times itself plus `offsets[i]`. */
export function shiftRows(a: Matrix, offsets: Float64Array, factor = 1): Matrix {
  requireLength(offsets, checked(a).rows, "shift rows");
  scoped(() => vectorKernels().shiftRows(a.rows, a.columns, factor, input(offsets), inout(a.data)));
  return a;
}

/** The indices as the kernels take them, after a check that each is a whole number below `count`. */
export function checkedIndices(indices: ArrayLike<number>, count: number, attempt: string): Int32Array {
  for (let k = 0; k < indices.length; k++) {
    const index = indices[k];
    if (!(index >= 0 && index < count) || (index | 0) !== index) {
      throw new InputError(`Cannot ${attempt}: indices run from 0 to ${count - 1}, received ${index}.`);
    }
  }
  return indices instanceof Int32Array ? indices : Int32Array.from(indices);
}

/** The listed rows, in that order. */
export function selectRows(
  a: Matrix,
  indices: ArrayLike<number>,
  out: Matrix = matrix(indices.length, a.columns),
): Matrix {
  const list = checkedIndices(indices, checked(a).rows, "select rows");
  requireShape(out, list.length, a.columns, "store selected rows");
  scoped(() => vectorKernels().gatherRows(list.length, a.columns, input(list), input(a.data), output(out.data)));
  return out;
}

/** The listed columns, in that order: a resampled ensemble. */
export function selectColumns(
  a: Matrix,
  indices: ArrayLike<number>,
  out: Matrix = matrix(a.rows, indices.length),
): Matrix {
  const list = checkedIndices(indices, checked(a).columns, "select columns");
  requireShape(out, a.rows, list.length, "store selected columns");
  scoped(() =>
    vectorKernels().gatherColumns(a.rows, a.columns, list.length, input(list), input(a.data), output(out.data))
  );
  return out;
}

/** The sum of squares of each column. */
export function columnSquares(a: Matrix, out: Float64Array = zeros(checked(a).columns)): Float64Array {
  requireLength(out, checked(a).columns, "store sums of squares");
  scoped(() => vectorKernels().columnSquares(a.rows, a.columns, input(a.data), output(out)));
  return out;
}
