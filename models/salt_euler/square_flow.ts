/** The fields of an incompressible flow in the unit square, and the maps between them. */
import { InputError, shown } from "../../lib/errors.ts";
import { type Coordinates, type Places, placesAt } from "../../lib/core/geometry.ts";
import { type Operator, type Stencil, stencilOperator } from "../../lib/core/operators.ts";
import { boxHelmholtz } from "../../lib/math/helmholtz.ts";
import {
  type Matrix,
  matrix,
  requireShape,
  row,
  scale,
  selectRows,
  temporary,
  transpose,
} from "../../lib/math/matrix.ts";
import { firstNonFinite, indicesUpTo } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { byMember, eulerSolver } from "./solver.ts";

/**
 * A grid of n x n cells. Vorticity q has a row for each cell. The streamfunction ψ has one for each of the (n + 1)²
 * nodes, and is zero on the wall. Velocity has u = -∂ψ/∂y at all nodes, and then v = ∂ψ/∂x. In each, x runs fastest,
 * and a column is a member.
 */
export interface SquareFlow {
  /** The number n of cells along a side. */
  readonly cells: number;
  /** The centres of the cells. */
  readonly centres: Places;
  /** The nodes. */
  readonly nodes: Places;
  /** The share of the square's area that each row of a velocity stands for. Each component's shares sum to 1. */
  readonly areas: Float64Array;
  /** The ψ whose five-point Laplacian at each inner node is the mean of q in the four cells around it. */
  streamfunction(vorticity: Matrix): Matrix;
  /** The q of least norm that has this ψ. */
  vorticity(streamfunction: Matrix): Matrix;
  /** The velocity of ψ, by centred differences, and one-sided ones on the wall. */
  velocity(streamfunction: Matrix): Matrix;
  /** Observes, from q, u at each place and then v at each, interpolated between the nodes. */
  velocityAt(at: Coordinates): { operator: Operator; places: Places };
  /** Each column of q after the fixed flow of the same column of ψ has carried it for a time, which may be negative. */
  transport(vorticity: Matrix, streamfunction: Matrix, time: number): Matrix;
}

/** The Courant number at which a fixed flow is stepped. */
const TRANSPORT_COURANT = 0.8;

function lattice(side: number, coordinate: (k: number) => number): Places {
  const x = new Float64Array(side * side).map((_, k) => coordinate(k % side));
  return { x, y: x.map((_, k) => coordinate(Math.floor(k / side))) };
}

/** The nodes that are not on the wall. */
export function innerNodes(cells: number): Int32Array {
  return indicesUpTo((cells - 1) ** 2).map((k) =>
    (Math.floor(k / (cells - 1)) + 1) * (cells + 1) + k % (cells - 1) + 1
  );
}

/** Component 0 or 1 of the velocity at node (i, j), times `weight`. */
function nodeStencil(n: number, component: number, i: number, j: number, weight = 1): Stencil {
  const node = j * (n + 1) + i, along = component ? i : j, stride = component ? 1 : n + 1;
  const back = along > 0 ? 1 : 0, ahead = along < n ? 1 : 0, slope = (component ? n : -n) * weight / (back + ahead);
  return { indices: [node - back * stride, node + ahead * stride], weights: [-slope, slope] };
}

function placeStencil(n: number, component: number, x: number, y: number): Stencil {
  const i = Math.min(n - 1, Math.floor(x * n)), j = Math.min(n - 1, Math.floor(y * n)), s = x * n - i, t = y * n - j;
  const parts = [[0, 0, (1 - s) * (1 - t)], [1, 0, s * (1 - t)], [0, 1, (1 - s) * t], [1, 1, s * t]]
    .filter(([, , weight]) => weight !== 0)
    .map(([east, north, weight]) => nodeStencil(n, component, i + east, j + north, weight));
  return {
    indices: parts.flatMap(({ indices }) => Array.from(indices)),
    weights: parts.flatMap(({ weights }) => Array.from(weights)),
  };
}

/** Undoes the means of neighbours along a line: n values from the n - 1 means in places 1 and up, with least norm. */
function unaverage(values: Float64Array, first: number, stride: number, n: number): void {
  let alternating = 0;
  values[first] = 0;
  for (let i = 1, at = first + stride; i < n; i++, at += stride) {
    values[at] = 2 * values[at] - values[at - stride];
    alternating += (i & 1 ? -values[at] : values[at]) / n;
  }
  for (let i = 0; i < n; i++) values[first + i * stride] -= i & 1 ? -alternating : alternating;
}

function vorticityOf(n: number, psi: Matrix): Matrix {
  requireShape(psi, (n + 1) ** 2, psi.columns, "use a streamfunction");
  const { columns, data } = psi, result = matrix(n * n, columns), up = (n + 1) * columns;
  for (let member = 0; member < columns; member++) {
    for (let j = 1; j < n; j++) {
      for (let i = 1, at = j * up + columns + member; i < n; i++, at += columns) {
        const around = data[at - columns] + data[at + columns] + data[at - up] + data[at + up];
        result.data[(j * n + i) * columns + member] = n * n * (around - 4 * data[at]);
      }
      unaverage(result.data, j * n * columns + member, columns, n);
    }
    for (let i = 0; i < n; i++) unaverage(result.data, i * columns + member, n * columns, n);
  }
  return result;
}

/** The rows of a map from q, given those of the same map from ψ. The Laplacian is its own adjoint. */
function pulledBack(n: number, fromNodes: Matrix): Matrix {
  const solve = boxHelmholtz({ columns: n - 1, rows: n - 1, dx: 1 / n, dy: 1 / n });
  const inner = solve(selectRows(transpose(fromNodes), innerNodes(n))), result = matrix(fromNodes.rows, n * n);
  for (let k = 0; k < inner.rows; k++) {
    const cell = k + Math.floor(k / (n - 1));
    row(inner, k).forEach((value, observation) => {
      for (const offset of [0, 1, n, n + 1]) result.data[observation * n * n + cell + offset] += value / 4;
    });
  }
  return result;
}

/** A bound on |u| + |v| of a streamfunction, in cells per unit of time. */
function crossingRate(n: number, psi: Float64Array): number {
  let largest = 0;
  for (let k = n + 2; k < psi.length; k++) {
    largest = Math.max(largest, Math.abs(psi[k] - psi[k - 1]) + Math.abs(psi[k] - psi[k - n - 1]));
  }
  return largest * n * n;
}

/** Refuses streamfunctions that are not finite, or that would carry fluid through the wall. */
export function checkStreamfunctions(cells: number, psi: Matrix, what: string): void {
  requireShape(psi, (cells + 1) ** 2, psi.columns, `use ${what}`);
  const bad = firstNonFinite(psi.data), largest = psi.data.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (bad >= 0) throw new InputError(`Cannot use ${what}: it holds ${psi.data[bad]}.`);
  for (let k = 0; k <= cells; k++) {
    for (const node of [k, cells * (cells + 1) + k, k * (cells + 1), k * (cells + 1) + cells]) {
      const value = row(psi, node).find((value) => Math.abs(value) > 1e-9 * largest);
      if (value) {
        throw new InputError(`Cannot use ${what}: it must be 0 on the wall, and row ${node + 1} has ${value}.`);
      }
    }
  }
}

/**
 * The grid of the unit square with `cells` cells a side, a multiple of 4.
 *
 * @example
 * ```ts
 * import { squareFlow, tabulate } from "@sextant/sextant";
 * const flow = squareFlow(16);
 * flow.velocity(flow.streamfunction(tabulate(256, 1, () => 1))); // one gyre, anticlockwise
 * ```
 */
export function squareFlow(cells: number): SquareFlow {
  const n = cells, solver = eulerSolver(n), side = n + 1, count = side * side;
  const share = (k: number) => (k % n === 0 ? 0.5 : 1) / n;
  const locate = (k: number) => [k % side, Math.floor(k / side) % side] as const;
  let differences: Operator | undefined;

  function streamfunction(vorticity: Matrix, out?: Matrix): Matrix {
    requireShape(vorticity, n * n, vorticity.columns, "use a vorticity");
    return scoped(() => transpose(solver.streamfunctions(byMember(vorticity)), out));
  }

  function fromVorticity(fromNodes: Operator): Operator {
    return {
      size: fromNodes.size,
      linear: true,
      apply: (states, out) =>
        scoped(() => fromNodes.apply(streamfunction(states, temporary(count, states.columns)), out)),
      jacobian: () => pulledBack(n, fromNodes.jacobian(new Float64Array(count))),
      select: (rows) => fromVorticity(fromNodes.select(rows)),
    };
  }

  return {
    cells,
    centres: lattice(n, (k) => (k + 0.5) / n),
    nodes: lattice(side, (k) => k / n),
    areas: new Float64Array(2 * count).map((_, k) => share(locate(k)[0]) * share(locate(k)[1])),
    streamfunction: (vorticity) => streamfunction(vorticity),
    vorticity: (psi) => vorticityOf(n, psi),
    velocity(psi): Matrix {
      requireShape(psi, count, psi.columns, "use a streamfunction");
      differences ??= stencilOperator(
        Array.from({ length: 2 * count }, (_, k) => nodeStencil(n, k < count ? 0 : 1, ...locate(k))),
      );
      return differences.apply(psi);
    },
    velocityAt(at): { operator: Operator; places: Places } {
      const { x, y } = placesAt(at);
      if (!y) throw new InputError("Cannot observe the velocity: each place needs a y.");
      const outside = x.findIndex((value, k) => Math.min(value, y[k]) < 0 || Math.max(value, y[k]) > 1);
      if (outside >= 0) {
        throw new InputError(`Cannot observe at (${x[outside]}, ${y[outside]}): it lies outside the unit square.`);
      }
      const stencils = [0, 1].flatMap((component) => Array.from(x, (_, k) => placeStencil(n, component, x[k], y[k])));
      return {
        operator: fromVorticity(stencilOperator(stencils)),
        places: placesAt({ x: [...x, ...x], y: [...y, ...y] }),
      };
    },
    transport(vorticity, psi, time): Matrix {
      requireShape(vorticity, n * n, psi.columns, "transport a vorticity");
      checkStreamfunctions(n, psi, "the transporting streamfunction");
      return scoped(() => {
        const members = byMember(vorticity), streams = scale(byMember(psi), time);
        const steps = Math.ceil(crossingRate(n, streams.data) / TRANSPORT_COURANT);
        if (!(steps < 2 ** 31)) throw new InputError(`Cannot transport a vorticity for the time ${shown(time)}.`);
        const run = { steps, dt: 1 / steps, damping: 0, forcing: new Float64Array(n), streams, frozen: true };
        if (steps > 0) solver.advance(members, run, "The transport");
        return transpose(members);
      });
    },
  };
}
