// The network simplex method for a dense transport problem.
//
// Sources are nodes 0 to rows - 1 and sinks follow. The basis is a spanning tree rooted at source 0, in which each node
// holds the arc to its parent. The tree stays strongly feasible (Cunningham 1976): an arc with no flow points toward the
// root. So degenerate pivots, which equal weights make common, cannot cycle. Prices are scanned a few rows at a time.
import { bytes, get, high, low, put, putInt, splat, sub } from "../simd";
import { largestMagnitude } from "../vector/blas";

const NONE = -1;
/** About how many arcs are priced for a pivot, for each node. Pricing more is slower. */
const PRICED_PER_NODE = 1;

/** 40 bytes. `flow` and `cost` are those of the arc to the parent; `next` and `previous` are siblings. */
@unmanaged export class Node {
  flow: f64;
  cost: f64;
  parent: i32;
  depth: i32;
  child: i32;
  next: i32;
  previous: i32;
}

@inline function node(tree: usize, index: i32): Node { return changetype<Node>(tree + 40 * <usize>index); }

@inline function attach(tree: usize, index: i32, parent: i32, flow: f64, cost: f64): void {
  const own = node(tree, index), above = node(tree, parent);
  own.parent = parent;
  own.flow = flow;
  own.cost = cost;
  own.previous = NONE;
  own.next = above.child;
  if (above.child != NONE) node(tree, above.child).previous = index;
  above.child = index;
}

@inline function detach(tree: usize, index: i32): void {
  const own = node(tree, index);
  if (own.previous == NONE) node(tree, own.parent).child = own.next;
  else node(tree, own.previous).next = own.next;
  if (own.next != NONE) node(tree, own.next).previous = own.previous;
}

/** Renews the depths and potentials from `top` down. The potentials at the ends of a tree arc sum to its cost. */
function relabel(tree: usize, potentials: usize, top: i32): void {
  let index = top;
  while (true) {
    const own = node(tree, index);
    own.depth = node(tree, own.parent).depth + 1;
    put(potentials, index, own.cost - get(potentials, own.parent));
    if (own.child != NONE) {
      index = own.child;
      continue;
    }
    while (index != top && node(tree, index).next == NONE) index = node(tree, index).parent;
    if (index == top) return;
    index = node(tree, index).next;
  }
}

/** The first basis, by the north-west corner rule. The last source and sink absorb the rounding of the masses. */
function northWestCorner(rows: i32, columns: i32, costs: usize, supply: usize, demand: usize, tree: usize, potentials: usize): void {
  for (let k = 0; k < rows + columns; k++) node(tree, k).child = NONE;
  node(tree, 0).parent = NONE;
  node(tree, 0).depth = 0;
  put(potentials, 0, 0);
  let i = 0, j = 0, left = get(supply, 0), wanted = get(demand, 0), newSource = false;
  while (j < columns) {
    const flow = i == rows - 1 ? max(wanted, 0) : j == columns - 1 ? left : min(left, wanted);
    const added = newSource ? i : rows + j;
    attach(tree, added, newSource ? rows + j : i, flow, get(costs, i * columns + j));
    relabel(tree, potentials, added);
    left -= flow;
    wanted -= flow;
    newSource = i < rows - 1 && left <= 0;
    if (newSource) left = get(supply, ++i);
    else if (++j < columns) wanted = get(demand, j);
  }
}

/** The least of a row's costs minus the sinks' potentials. */
function leastInRow(columns: i32, costs: usize, sinks: usize): f64 {
  let a = splat(Infinity), b = a, j = 0;
  for (; j + 4 <= columns; j += 4) {
    a = f64x2.pmin(a, sub(v128.load(costs + bytes(j)), v128.load(sinks + bytes(j))));
    b = f64x2.pmin(b, sub(v128.load(costs + bytes(j), 16), v128.load(sinks + bytes(j), 16)));
  }
  a = f64x2.pmin(a, b);
  let least = min(low(a), high(a));
  for (; j < columns; j++) least = min(least, get(costs, j) - get(sinks, j));
  return least;
}

/** Brings in the arc from `source` to `sink`, and drops the last arc around its cycle that limits the flow. */
function pivot(rows: i32, tree: usize, potentials: usize, source: i32, sink: i32, cost: f64): void {
  let a = source, b = sink, limitA = Infinity, limitB = Infinity, leavingA = NONE, leavingB = NONE;
  while (a != b) {
    const nodeA = node(tree, a), nodeB = node(tree, b);
    if (nodeA.depth > nodeB.depth) {
      if (a < rows && nodeA.flow < limitA) {
        limitA = nodeA.flow;
        leavingA = a;
      }
      a = nodeA.parent;
    } else {
      if (b >= rows && nodeB.flow <= limitB) {
        limitB = nodeB.flow;
        leavingB = b;
      }
      b = nodeB.parent;
    }
  }
  const amount = min(limitA, limitB), onSinkSide = limitB <= limitA;
  if (amount > 0) {
    for (let k = source; k != a; k = node(tree, k).parent) node(tree, k).flow += k < rows ? -amount : amount;
    for (let k = sink; k != a; k = node(tree, k).parent) node(tree, k).flow += k < rows ? amount : -amount;
  }
  // The path from the new arc up to the dropped one turns over.
  const top = onSinkSide ? sink : source, leaving = onSinkSide ? leavingB : leavingA;
  let index = top, parent = onSinkSide ? source : sink, flow = amount;
  while (parent != leaving) {
    const own = node(tree, index), oldParent = own.parent, oldFlow = own.flow, oldCost = own.cost;
    detach(tree, index);
    attach(tree, index, parent, flow, cost);
    parent = index;
    index = oldParent;
    flow = oldFlow;
    cost = oldCost;
  }
  relabel(tree, potentials, top);
}

/**
 * Solves the problem for positive masses of equal total. It writes the arcs that carry mass and returns their number,
 * or -1 if `mostPivots` did not suffice. `work` holds 6 (`rows` + `columns`) doubles.
 */
export function networkSimplex(
  rows: i32, columns: i32, costs: usize, supply: usize, demand: usize, mostPivots: f64, work: usize, sources: usize,
  targets: usize, masses: usize,
): i32 {
  const nodes = rows + columns, potentials = work, sinks = work + bytes(rows), tree = work + bytes(nodes);
  const tolerance = f64.EPSILON * nodes * largestMagnitude(rows * columns, costs);
  const block = max(1, PRICED_PER_NODE * nodes / columns);
  northWestCorner(rows, columns, costs, supply, demand, tree, potentials);
  for (let i = 0, pivots = 0.0; ; pivots++) {
    let best = -tolerance, bestRow = NONE, bestLeast = 0.0;
    for (let priced = 0; priced < rows && (priced < block || bestRow == NONE); priced++) {
      const least = leastInRow(columns, costs + i * bytes(columns), sinks);
      if (least - get(potentials, i) < best) {
        best = least - get(potentials, i);
        bestRow = i;
        bestLeast = least;
      }
      if (++i == rows) i = 0;
    }
    if (bestRow == NONE) break;
    if (pivots >= mostPivots) return -1;
    const row = costs + bestRow * bytes(columns);
    let j = 0;
    while (j < columns - 1 && get(row, j) - get(sinks, j) != bestLeast) j++;
    pivot(rows, tree, potentials, bestRow, rows + j, get(row, j));
  }
  let count = 0;
  for (let k = 1; k < nodes; k++) {
    const own = node(tree, k);
    if (own.flow <= 0) continue;
    putInt(sources, count, min(k, own.parent));
    putInt(targets, count, max(k, own.parent) - rows);
    put(masses, count++, own.flow);
  }
  return count;
}
