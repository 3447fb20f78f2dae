/** Least-squares solutions of H Q Hᵀ = C, for a Q that is a sum of fixed patterns (Bach and Ghil, section 2.2). */
import type { Operator } from "../../lib/core/operators.ts";
import { InputError } from "../../lib/errors.ts";
import { pseudoInverse } from "../../lib/math/decompositions.ts";
import { addScaled, copyOf, type Matrix, matrix, row, tabulate, transpose } from "../../lib/math/matrix.ts";
import { multiply, multiplyVector } from "../../lib/math/product.ts";
import { dot } from "../../lib/math/vector.ts";

/** A family of matrices: all of them, the diagonal ones, those constant on square blocks, or the sums of patterns. */
export type Family = "full" | "diagonal" | { blockSize: number } | { patterns: readonly Matrix[] };

/** The solver for one operator. */
export interface Fit {
  /** Whether the observations determine the whole of Q. */
  readonly complete: boolean;
  /** The best Q. What the observations leave open is taken from `fallback`, or else is zero. */
  solve(c: Matrix, fallback?: Matrix): Matrix;
}

/** A family whose patterns are 1 on cells that do not overlap. `of` holds each entry's cell, or -1 for none. */
interface Cells {
  count: number;
  of: Int32Array;
}

function cellsOf(family: Exclude<Family, { patterns: unknown }>, size: number): Cells {
  const of = new Int32Array(size * size);
  if (family === "diagonal") return { count: size, of: of.map((_, k) => k % (size + 1) ? -1 : k / (size + 1)) };
  const width = family === "full" ? 1 : family.blockSize, across = Math.ceil(size / width);
  const cell = (k: number) => Math.floor(k / size / width) * across + Math.floor(k % size / width);
  return { count: across ** 2, of: of.map((_, k) => cell(k)) };
}

function cellMeans(values: Float64Array, { count, of }: Cells): { means: Float64Array; counts: Int32Array } {
  const means = new Float64Array(count), counts = new Int32Array(count);
  for (let k = 0; k < of.length; k++) {
    if (of[k] < 0) continue;
    means[of[k]] += values[k];
    counts[of[k]]++;
  }
  for (let cell = 0; cell < count; cell++) means[cell] /= counts[cell] || 1;
  return { means, counts };
}

/** Where H picks out variables, each cell's value is the mean of C over its observed entries. */
function fitByMeans(cells: Cells, indices: Int32Array, size: number): Fit {
  const p = indices.length, entry = (k: number) => indices[Math.floor(k / p)] * size + indices[k % p];
  const observed = { count: cells.count, of: new Int32Array(p * p).map((_, k) => cells.of[entry(k)]) };
  const complete = !cellMeans(new Float64Array(p * p), observed).counts.includes(0);
  return {
    complete,
    solve(c, fallback): Matrix {
      const { means, counts } = cellMeans(c.data, observed), q = matrix(size, size);
      const kept = fallback && !complete ? cellMeans(fallback.data, cells).means : undefined;
      for (let k = 0; k < q.data.length; k++) {
        const cell = cells.of[k];
        if (cell >= 0) q.data[k] = kept && counts[cell] === 0 ? kept[cell] : means[cell];
      }
      return q;
    },
  };
}

const sandwich = (outer: Matrix, inner: Matrix) => multiply(multiply(outer, inner), outer, { transposeB: true });
const rankOf = (a: Matrix, inverse: Matrix) => Math.round(dot(a.data, transpose(inverse).data));

/** With every entry free, Q = H⁺ C H⁺ᵀ. */
function fitByInverse(h: Matrix): Fit {
  const inverse = pseudoInverse(h);
  return {
    complete: rankOf(h, inverse) === h.columns,
    solve(c, fallback): Matrix {
      if (!fallback) return sandwich(inverse, c);
      return addScaled(sandwich(inverse, addScaled(copyOf(c), sandwich(h, fallback), -1)), fallback);
    },
  };
}

function stacked(matrices: readonly Matrix[]): Matrix {
  const rows = matrix(matrices.length, matrices[0].data.length);
  matrices.forEach(({ data }, p) => row(rows, p).set(data));
  return rows;
}

/** The general case. Row p of `design` is H Qp Hᵀ, flattened; it is factored once. */
function fitByLeastSquares(patterns: readonly Matrix[], h: Matrix): Fit {
  const size = h.columns, basis = stacked(patterns), design = stacked(patterns.map((pattern) => sandwich(h, pattern)));
  const inverse = pseudoInverse(design), rank = rankOf(design, inverse);
  const projector = rank < patterns.length ? pseudoInverse(basis) : undefined;
  const times = (a: Matrix, x: Float64Array) => multiplyVector(a, x, { transpose: true });
  return {
    complete: !projector || rank === rankOf(basis, projector),
    solve(c, fallback): Matrix {
      const start = projector && fallback ? times(projector, fallback.data) : new Float64Array(patterns.length);
      const residual = times(design, start).map((value, k) => c.data[k] - value);
      return matrix(size, size, times(basis, times(inverse, residual).map((step, p) => start[p] + step)));
    },
  };
}

/** The most numbers in the patterns that are spelled out for a general operator. */
const MOST_ENTRIES = 5e7;

/** Prepares the solution for a linear operator on a state of `size` variables. */
export function fitFor(family: Family, operator: Operator, size: number): Fit {
  const h = () => operator.jacobian(new Float64Array(size));
  if (typeof family === "object" && "patterns" in family) return fitByLeastSquares(family.patterns, h());
  if (operator.indices) return fitByMeans(cellsOf(family, size), operator.indices, size);
  if (family === "full") return fitByInverse(h());
  const { count, of } = cellsOf(family, size);
  if (count * size * size > MOST_ENTRIES) {
    throw new InputError(
      `Cannot fit ${count} patterns to the noise of ${size} variables that are not observed directly: use larger blocks.`,
    );
  }
  const pattern = (cell: number) => tabulate(size, size, (i, j) => of[i * size + j] === cell ? 1 : 0);
  return fitByLeastSquares(Array.from({ length: count }, (_, cell) => pattern(cell)), h());
}
