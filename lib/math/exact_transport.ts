/** Exact optimal transport between discrete distributions, and linear assignment. */
import { InputError, NumericalError } from "../errors.ts";
import { exactTransportKernels } from "../wasm/built/exact_transport.ts";
import { input, output, reserve, scoped, scratch, scratchIntegers } from "../wasm/memory.ts";
import {
  checked,
  type Matrix,
  matrix,
  type MatrixLike,
  matrixOf,
  requireLength,
  requireShape,
  selectColumns,
  selectRows,
  temporary,
} from "./matrix.ts";
import { firstNonFinite, indicesUpTo, pick, sum } from "./vector.ts";

/** A transport plan, as the list of its entries that are not zero. There are fewer than `rows + columns`. */
export interface TransportPlan {
  /** The number of sources. */
  readonly rows: number;
  /** The number of targets. */
  readonly columns: number;
  /** The source of each entry. */
  readonly sources: Int32Array;
  /** The target of each entry. */
  readonly targets: Int32Array;
  /** The mass of each entry. */
  readonly masses: Float64Array;
  /** The sum of each mass times its cost. */
  readonly cost: number;
}

/** Beyond this, sums of costs could overflow. */
const LARGEST_COST = 1e290;
/** Far more than a solution takes. */
const PIVOTS_PER_NODE = 10_000;

/**
 * The squared distance from each column of `a` (rows of the result) to each column of `b`: the usual transport cost.
 *
 * @example
 * ```ts
 * import { matrixOf, squaredDistanceCosts } from "@sextant/sextant";
 * squaredDistanceCosts(matrixOf([[0, 1]]), matrixOf([[3]])).data; // 9, 4
 * ```
 */
export function squaredDistanceCosts(a: Matrix, b: Matrix, out: Matrix = matrix(a.columns, b.columns)): Matrix {
  requireShape(b, checked(a).rows, b.columns, "measure distances between members");
  requireShape(out, a.columns, b.columns, "store distances");
  scoped(() => {
    const addresses = [input(a.data), input(b.data), output(out.data)] as const;
    exactTransportKernels().squaredDistances(a.rows, a.columns, b.columns, ...addresses);
  });
  return out;
}

function checkedCosts(given: MatrixLike, attempt: string): Matrix {
  const costs = matrixOf(given), { columns, data } = costs;
  for (let k = 0; k < data.length; k++) {
    if (Math.abs(data[k]) <= LARGEST_COST) continue;
    throw new InputError(
      `Cannot ${attempt}: costs must be finite and under ${LARGEST_COST} in size, but row ` +
        `${Math.floor(k / columns) + 1}, column ${k % columns + 1} is ${data[k]}.`,
    );
  }
  return costs;
}

/** The total of some masses, after a check that they can be transported. `what` names them in the message. */
export function totalMass(masses: ArrayLike<number>, what: string): number {
  const total = sum(masses);
  let valid = total > 1e-290 && total < Infinity;
  for (let k = 0; valid && k < masses.length; k++) valid = masses[k] >= 0;
  if (valid) return total;
  throw new InputError(`Cannot transport ${what}: they must be finite and not negative, with a positive sum.`);
}

/** Refuses values that cannot be sorted or averaged. */
export function requireFiniteMembers({ columns, data }: Matrix, attempt: string): void {
  const bad = firstNonFinite(data);
  if (bad < 0) return;
  throw new InputError(
    `Cannot ${attempt}: row ${Math.floor(bad / columns) + 1}, column ${bad % columns + 1} is ${data[bad]}.`,
  );
}

/** {@linkcode exactTransport} for input that is known to be valid. */
export function solveTransport(costs: Matrix, supply: ArrayLike<number>, demand: ArrayLike<number>): TransportPlan {
  const { rows, columns } = costs;
  // The solver's rule against cycling needs positive masses, so empty sources and targets are left out.
  const from = indicesUpTo(rows).filter((i) => supply[i] > 0), to = indicesUpTo(columns).filter((j) => demand[j] > 0);
  return scoped(() => {
    let kept = from.length === rows ? costs : selectRows(costs, from, temporary(from.length, columns));
    if (to.length < columns) kept = selectColumns(kept, to, temporary(from.length, to.length));
    const nodes = from.length + to.length, mostPivots = PIVOTS_PER_NODE * nodes;
    const problem = [input(kept.data), input(pick(supply, from)), input(pick(demand, to))] as const;
    const tails = scratchIntegers(nodes), heads = scratchIntegers(nodes), flows = scratch(nodes);
    const arcs = [output(tails), output(heads), output(flows)] as const, { networkSimplex } = exactTransportKernels();
    const count = networkSimplex(from.length, to.length, ...problem, mostPivots, reserve(6 * nodes), ...arcs);
    if (count < 0) throw new NumericalError(`The network simplex found no optimal plan in ${mostPivots} pivots.`);
    const sources = tails.slice(0, count).map((i) => from[i]), targets = heads.slice(0, count).map((j) => to[j]);
    const masses = flows.slice(0, count);
    const cost = masses.reduce((total, mass, k) => total + mass * costs.data[sources[k] * columns + targets[k]], 0);
    return { rows, columns, sources, targets, masses, cost };
  });
}

/**
 * The cheapest plan whose rows sum to `supply` and whose columns sum to `demand`, by the network simplex method. The two
 * need the same total, and by default each is 1 shared equally. The cost of a unit of mass is optimal to within
 * 2⁻⁵² (rows + columns) times the largest cost, so do not forbid a route by a huge cost.
 *
 * @example
 * ```ts
 * import { denseOfPlan, exactTransport } from "@sextant/sextant";
 * const plan = exactTransport([[0, 1, 4], [4, 1, 0]], [0.75, 0.25]);
 * denseOfPlan(plan); // 1/3, 1/3, 1/12 and 0, 0, 1/4
 * ```
 */
export function exactTransport(
  costs: MatrixLike,
  supply?: ArrayLike<number>,
  demand?: ArrayLike<number>,
): TransportPlan {
  const table = checkedCosts(costs, "find a transport plan"), { rows, columns } = table;
  const from = supply ?? new Float64Array(rows).fill(1 / rows);
  const to = demand ?? new Float64Array(columns).fill(1 / columns);
  requireLength(from, rows, "give each row of the costs a supply");
  requireLength(to, columns, "give each column of the costs a demand");
  const offered = totalMass(from, "the supplies"), wanted = totalMass(to, "the demands");
  if (Math.abs(offered - wanted) > 1e-9 * offered) {
    throw new InputError(`Cannot find a transport plan: the supplies sum to ${offered}, and the demands to ${wanted}.`);
  }
  return solveTransport(table, from, to);
}

/**
 * A plan as a full matrix, with a row for each source.
 *
 * @example
 * ```ts
 * import { denseOfPlan, exactTransport } from "@sextant/sextant";
 * denseOfPlan(exactTransport([[1, 0], [0, 1]])).data; // 0, 0.5, 0.5, 0
 * ```
 */
export function denseOfPlan({ rows, columns, sources, targets, masses }: TransportPlan): Matrix {
  const result = matrix(rows, columns);
  masses.forEach((mass, k) => result.data[sources[k] * columns + targets[k]] = mass);
  return result;
}

/**
 * A different column for each row, such that the sum of their costs is least.
 *
 * @example
 * ```ts
 * import { linearAssignment } from "@sextant/sextant";
 * linearAssignment([[1, 2, 9], [1, 5, 9]]); // 1, 0
 * ```
 */
export function linearAssignment(costs: MatrixLike): Int32Array {
  const { rows, columns, data } = checkedCosts(costs, "find an assignment"), chosen = new Int32Array(rows);
  if (rows > columns) {
    throw new InputError(`Cannot give each of ${rows} rows its own column: there are ${columns}. Transpose the costs.`);
  }
  scoped(() => exactTransportKernels().assign(rows, columns, input(data), reserve(rows + 4 * columns), output(chosen)));
  return chosen;
}
