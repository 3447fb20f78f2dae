/** Sparse matrices as lists of entries. */
import { tripletsKernels } from "../wasm/built/triplets.ts";
import { inout, input, resident, scoped } from "../wasm/memory.ts";
import { type Matrix, requireShape } from "./matrix.ts";

/** A matrix whose element (`rowOf[k]`, `columnOf[k]`) is `values[k]`. Entries of one place add up. */
export interface Triplets {
  readonly rows: number;
  readonly columns: number;
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  readonly values: Float64Array;
}

/** The entries of `a` that are not zero, without the columns that have none. */
export function compactTriplets(a: Matrix): Triplets {
  const rowOf = [], columnOf = [], values = [];
  let columns = 0;
  for (let j = 0; j < a.columns; j++) {
    for (let i = 0; i < a.rows; i++) {
      if (a.data[i * a.columns + j] === 0) continue;
      rowOf.push(i);
      columnOf.push(columns);
      values.push(a.data[i * a.columns + j]);
    }
    if (columnOf.at(-1) === columns) columns++;
  }
  const places = { rowOf: Int32Array.from(rowOf), columnOf: Int32Array.from(columnOf) };
  return { rows: a.rows, columns, ...places, values: Float64Array.from(values) };
}

/** `a` in kernel memory, for a series of products. It must not outlive the enclosing `scoped`. */
export function residentTriplets(a: Triplets): Triplets {
  return { ...a, rowOf: resident(a.rowOf), columnOf: resident(a.columnOf), values: resident(a.values) };
}

/** Adds `factor` times the product of `a`, or of its transpose, and `b` to `out`. */
export function addTripletProduct(out: Matrix, a: Triplets, b: Matrix, transpose = false, factor = 1): void {
  requireShape(b, transpose ? a.rows : a.columns, out.columns, "multiply by a sparse matrix");
  requireShape(out, transpose ? a.columns : a.rows, b.columns, "hold a sparse product");
  const to = transpose ? a.columnOf : a.rowOf, from = transpose ? a.rowOf : a.columnOf;
  const { accumulate } = tripletsKernels();
  scoped(() =>
    accumulate(to.length, input(to), input(from), input(a.values), factor, b.columns, input(b.data), inout(out.data))
  );
}
