/** The kernel memory of the updates that move members to quantiles, and the quantiles of a density on a grid. */
import { FIT } from "../../lib/math/maximum_entropy.ts";
import { quantileUpdateKernels } from "../../lib/wasm/built/quantile_update.ts";
import { reserve, scratch } from "../../lib/wasm/memory.ts";
import { type ScalarLikelihood, writeLogLikelihoods } from "./scalar_likelihood.ts";

/** Room for one scalar update after another, until the scope ends. The numbers after `members` are addresses. */
export interface QuantileWorkspace {
  readonly members: number;
  /** The members' values, rising, and the index of each. */
  readonly sorted: Float64Array;
  readonly order: number;
  /** Their new values, rising. */
  readonly quantiles: number;
  /** The nodes of a grid. */
  readonly nodes: Float64Array;
  /** A log density at the members or at the nodes. */
  readonly logs: Float64Array;
  /** A fit of greatest entropy. */
  readonly fit: number;
  readonly work: number;
}

/** A grid starts with 82 nodes and a refinement adds at most 128; as in asm/analysis/graded_grid.ts. */
const MOST_REFINEMENTS = 12, MOST_NODES = 82 + 128 * MOST_REFINEMENTS;

export function quantileWorkspace(members: number): QuantileWorkspace {
  return {
    members,
    sorted: scratch(members),
    order: reserve(members),
    quantiles: reserve(members),
    nodes: scratch(MOST_NODES),
    logs: scratch(Math.max(members, MOST_NODES)),
    fit: reserve(FIT.size),
    work: reserve(Math.max(5 * members + 4, 2 * MOST_NODES + 2, FIT.work)),
  };
}

/** A prior for {@linkcode posteriorOnGrid}: where it lies, and what adds its logarithm at `count` nodes to `logs`. */
export interface GridPrior {
  readonly mean: number;
  readonly std: number;
  addLogs(count: number): void;
}

/** Writes the quantiles of the likelihood times the prior, if there is one, and returns the logarithm of its mass. */
export function posteriorOnGrid(room: QuantileWorkspace, likelihood: ScalarLikelihood, prior?: GridPrior): number {
  const { firstNodes, refineNodes, gridQuantiles } = quantileUpdateKernels();
  const { peak, width, lower, upper } = likelihood;
  const nodes = room.nodes.byteOffset, logs = room.logs.byteOffset;
  let count = firstNodes(prior?.mean ?? peak, prior?.std ?? width, peak, width, lower, upper, nodes);
  for (let pass = 0;; pass++) {
    writeLogLikelihoods(likelihood, count, room.nodes, room.logs);
    prior?.addLogs(count);
    const refined = pass < MOST_REFINEMENTS ? refineNodes(count, nodes, logs, room.work) : 0;
    if (!refined) return gridQuantiles(count, nodes, logs, room.members, room.quantiles, room.work);
    count = refined;
  }
}
