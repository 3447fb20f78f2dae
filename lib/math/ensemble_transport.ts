/** Transport as resampling: from weighted members to equally weighted ones that lie as near to them as can be. */
import { NumericalError } from "../errors.ts";
import { exactTransportKernels } from "../wasm/built/exact_transport.ts";
import { lineTransportKernels } from "../wasm/built/line_transport.ts";
import { inout, input, output, scoped, scratchIntegers } from "../wasm/memory.ts";
import { parallel, type Task } from "../wasm/threads.ts";
import { requireFiniteMembers, solveTransport, squaredDistanceCosts, totalMass } from "./exact_transport.ts";
import {
  checked,
  copyOf,
  type Matrix,
  matrix,
  requireLength,
  requireShape,
  row,
  selectColumns,
  temporary,
} from "./matrix.ts";
import { dot, indicesUpTo, mean, pick, sum } from "./vector.ts";

const sorting = ({ rows, columns }: Matrix): Task => ({ items: rows, cost: 25 * columns, work: 6 * columns + 4 });

/**
 * For each row, the column indices that put it in rising order, row after row. Ties keep their order. It takes about
 * linear time.
 */
export function argsortRows(values: Matrix): Int32Array {
  requireFiniteMembers(checked(values), "sort rows");
  const { columns, data } = values, orders = new Int32Array(data.length);
  if (data.length === 0) return orders;
  scoped(() => parallel(lineTransportKernels().argsortRows, sorting(values), columns, input(data), output(orders)));
  return orders;
}

/**
 * Transports each row i on its own, in place, under row `weightRows[i]` of `weights`. It returns the orders that sorted
 * the rows, which must not outlive the enclosing `scoped`. Given such orders of another ensemble as `layouts`, it ranks
 * the new values as that one's are ranked. Its input must be valid.
 */
export function sweepRows(members: Matrix, weights: Matrix, weightRows: Int32Array, layouts?: Int32Array): Int32Array {
  const { columns, data } = members, orders = scratchIntegers(data.length);
  scoped(() => {
    const rest = [input(weights.data), input(weightRows), output(orders), layouts ? input(layouts) : 0] as const;
    parallel(lineTransportKernels().sweepRows, sorting(members), columns, inout(data), ...rest);
  });
  return orders;
}

/** The members in order along the variable that varies most, from which the solver's first plan is a good one. */
function orderAlongWidest(points: Matrix): Int32Array {
  let widest = 0, largest = -1;
  for (let i = 0; i < points.rows; i++) {
    const centre = mean(row(points, i)), anomalies = row(points, i).map((value) => value - centre);
    const squares = dot(anomalies, anomalies);
    if (!(squares < 1e280)) throw new NumericalError("Cannot transport the members: their distances overflow.");
    if (squares > largest) [widest, largest] = [i, squares];
  }
  return argsortRows(matrix(1, points.columns, row(points, widest)));
}

/**
 * Writes the listed rows of `out`: those of `members`, moved by the plan that is optimal for the distances between the
 * columns of `points`. Its input must be valid.
 */
export function transportRows(members: Matrix, rows: Int32Array, points: Matrix, w: Float64Array, out: Matrix): void {
  const n = members.columns, order = orderAlongWidest(points), total = sum(w);
  scoped(() => {
    const sorted = selectColumns(points, order, temporary(points.rows, n));
    const costs = squaredDistanceCosts(sorted, sorted, temporary(n, n));
    const supply = pick(w, order).map((weight) => weight / total), demand = new Float64Array(n).fill(1 / n);
    const { sources, targets, masses } = solveTransport(costs, supply, demand);
    const plan = [input(sources.map((k) => order[k])), input(targets.map((k) => order[k])), input(masses)] as const;
    const { applyPlan } = exactTransportKernels();
    applyPlan(rows.length, input(rows), n, input(members.data), masses.length, ...plan, inout(out.data));
  });
}

/**
 * The ensemble transform of Reich (2013): equally weighted members, each the mean of what the optimal plan for squared
 * distance brings to it from the weighted ones. It keeps the weighted mean. The weights need not sum to 1.
 *
 * @example
 * ```ts
 * import { matrixOf, transportMembers } from "@sextant/sextant";
 * transportMembers(matrixOf([[0, 1, 2], [5, 3, 4]]), [0.5, 0.25, 0.25]);
 * ```
 */
export function transportMembers(members: Matrix, weights: ArrayLike<number>): Matrix {
  requireLength(weights, checked(members).columns, "weigh members");
  requireFiniteMembers(members, "transport the members");
  totalMass(weights, "the weights");
  const result = copyOf(members), { rows } = members;
  if (rows > 0) transportRows(members, indicesUpTo(rows), members, Float64Array.from(weights), result);
  return result;
}

/**
 * {@linkcode transportMembers} for each row on its own, in about linear time. Members keep their ranks in every row.
 * `weights` is one list for all rows, or a matrix with a row for each.
 *
 * @example
 * ```ts
 * import { matrixOf, transportEachRow } from "@sextant/sextant";
 * transportEachRow(matrixOf([[0, 1, 2]]), [0.5, 0.25, 0.25]).data; // 0, 0.5, 1.75
 * ```
 */
export function transportEachRow(members: Matrix, weights: ArrayLike<number> | Matrix): Matrix {
  const { rows, columns } = checked(members), shared = "length" in weights, result = copyOf(members);
  const table = shared ? matrix(1, weights.length, Float64Array.from(weights)) : weights;
  requireShape(table, shared ? 1 : rows, columns, "weigh members");
  requireFiniteMembers(members, "transport the members");
  for (let i = 0; i < table.rows; i++) totalMass(row(table, i), shared ? "the weights" : `the weights of row ${i + 1}`);
  scoped(() => void sweepRows(result, table, shared ? new Int32Array(rows) : indicesUpTo(rows)));
  return result;
}
