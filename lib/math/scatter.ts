/** Spreading rows out, and scaling columns. */
import { bandKernels } from "../wasm/built/band.ts";
import { inout, input, output, scoped } from "../wasm/memory.ts";
import { checked, checkedIndices, type Matrix, requireLength, requireShape } from "./matrix.ts";

/** The transpose of a selection of rows: `out` becomes zero, plus row k of `a` in its row `indices[k]`. */
export function scatterRows(a: Matrix, indices: ArrayLike<number>, out: Matrix): Matrix {
  const list = checkedIndices(indices, checked(out).rows, "scatter rows");
  requireShape(a, list.length, out.columns, "scatter rows");
  scoped(() => bandKernels().scatterRows(out.rows, a.rows, a.columns, input(list), input(a.data), output(out.data)));
  return out;
}

/** Multiplies column j by `factors[j]` in place. */
export function scaleColumns(a: Matrix, factors: Float64Array): Matrix {
  requireLength(factors, checked(a).columns, "scale columns");
  scoped(() => bandKernels().scaleColumns(a.rows, a.columns, input(factors), inout(a.data)));
  return a;
}
