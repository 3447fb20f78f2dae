/** An ensemble of flows, each with its own weighted particles of the tracers. */
import { couplesBlocks } from "../../lib/core/covariance.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Estimate, Start } from "../../lib/core/filter.ts";
import { applyBounds } from "../../lib/core/model.ts";
import type { Operator } from "../../lib/core/operators.ts";
import { boundsOfRows } from "../../lib/core/tracers.ts";
import { mapEigenvalues, symmetricEigen } from "../../lib/math/decompositions.ts";
import {
  addScaled,
  asColumn,
  copyOf,
  type Matrix,
  matrix,
  multiplyElements,
  row,
  rowRange,
  selectColumns,
  selectRows,
  tabulate,
  temporary,
} from "../../lib/math/matrix.ts";
import { multiply, multiplyVector } from "../../lib/math/product.ts";
import { indicesUpTo } from "../../lib/math/vector.ts";
import { requireMemory, resident, scoped } from "../../lib/wasm/memory.ts";
import { initialMembers } from "../ensemble/ensemble_filter.ts";

/** Flows, and M particles of the tracers in each. */
export interface NestedEnsemble {
  /** The flows, as columns. */
  flows: Matrix;
  /** The particles, as columns: first the M of the first flow, and so on. */
  tracers: Matrix;
  /** The particles' weights, which sum to 1 over all flows. */
  weights: Float64Array;
}

/** The regression of the tracers on the flow in the prior, unless they are uncorrelated. */
function priorRegression({ prior, model }: Start, flowSize: number): Matrix | undefined {
  const covariance = prior.covariance();
  if (!couplesBlocks(covariance, flowSize)) return undefined;
  const withFlow = selectColumns(covariance.dense(), indicesUpTo(flowSize));
  const eigen = symmetricEigen(rowRange(withFlow, 0, flowSize));
  const inverse = mapEigenvalues(eigen, (value) => value > 1e-12 * eigen.values[0] ? 1 / value : 0);
  return multiply(rowRange(withFlow, flowSize, model.size), inverse);
}

/**
 * Equally weighted draws from the prior. Where that ties the tracers to the flow, a flow's particles are drawn given
 * that flow. A prior that is an ensemble gives each flow copies of its own tracers.
 */
export function initialNest(start: Start, flowSize: number, members: number, each: number): NestedEnsemble {
  const { size, bounds } = start.model, count = members * each;
  requireMemory(4 * (size - flowSize + 1) * count, `run ${each} particles in each of ${members} flows`);
  const first = initialMembers(start, members), flows = copyOf(rowRange(first, 0, flowSize));
  const tracers = matrix(size - flowSize, count);
  let regression: { slopes?: Matrix } | undefined;
  for (let j = 0; j < each; j++) {
    const draw = j === 0 ? first : initialMembers(start, members), own = rowRange(draw, flowSize, size);
    const excess = addScaled(rowRange(draw, 0, flowSize), flows, -1);
    if (excess.data.some((value) => value !== 0)) {
      regression ??= { slopes: priorRegression(start, flowSize) };
      if (regression.slopes) multiply(regression.slopes, excess, { factor: -1, out: own, keep: 1 });
    }
    for (let k = 0; k < own.data.length; k++) tracers.data[k * each + j] = own.data[k];
  }
  applyBounds(tracers, boundsOfRows(bounds, flowSize));
  return { flows, tracers, weights: new Float64Array(count).fill(1 / count) };
}

function sumsWithinFlows(values: Float64Array, flows: number): Float64Array {
  const each = values.length / flows;
  return multiplyVector(matrix(flows, each, values), new Float64Array(each).fill(1));
}

/** The weight of each flow: the sum over its particles. */
export function flowWeightsOf({ flows, weights }: NestedEnsemble): Float64Array {
  return sumsWithinFlows(weights, flows.columns);
}

/** Below this a flow's weight has lost its digits. Such a flow counts for nothing, and takes its first particle. */
const NO_WEIGHT = 1e-290;

/** The weighted mean within each flow of `values`, which has a column for each particle. */
export function meansWithinFlows(values: Matrix, nest: NestedEnsemble): Matrix {
  const totals = flowWeightsOf(nest), each = values.columns / totals.length;
  const sums = scoped(() => {
    const weights = asColumn(resident(nest.weights)), weighted = temporary(values.columns, 1);
    return Array.from({ length: values.rows }, (_, k) => {
      weighted.data.set(row(values, k));
      return sumsWithinFlows(multiplyElements(weighted, weights).data, totals.length);
    });
  });
  return tabulate(
    values.rows,
    totals.length,
    (k, i) => totals[i] > NO_WEIGHT ? sums[k][i] / totals[i] : row(values, k)[i * each],
  );
}

/** The whole states of the particles in flows `begin` up to `end`. */
function wholeStates({ flows, tracers }: NestedEnsemble, begin: number, end: number): Matrix {
  const each = tracers.columns / flows.columns, states = matrix(flows.rows + tracers.rows, (end - begin) * each);
  const owners = indicesUpTo(states.columns).map((j) => begin + Math.floor(j / each));
  selectColumns(flows, owners, rowRange(states, 0, flows.rows));
  for (let k = 0; k < tracers.rows; k++) {
    row(states, flows.rows + k).set(row(tracers, k).subarray(begin * each, end * each));
  }
  return states;
}

/**
 * The particles as whole states, each with a copy of its flow, in the order of their weights.
 *
 * @example
 * ```ts
 * import { flattenNestedEnsemble, matrixOf } from "@sextant/sextant";
 * const nest = { flows: matrixOf([[7]]), tracers: matrixOf([[1, 2]]), weights: Float64Array.of(0.5, 0.5) };
 * flattenNestedEnsemble(nest).data; // 7, 7, 1, 2
 * ```
 */
export function flattenNestedEnsemble(nest: NestedEnsemble): Matrix {
  return wholeStates(nest, 0, nest.flows.columns);
}

/** What each particle predicts. An operator that does more than pick out tracers is given one flow at a time. */
export function predictionsOf(
  nest: NestedEnsemble,
  operator: Operator,
  predicted: Matrix = matrix(operator.size, nest.tracers.columns),
): Matrix {
  const { flows, tracers } = nest, { indices } = operator, each = tracers.columns / flows.columns;
  if (indices?.every((i) => i >= flows.rows)) return selectRows(tracers, indices.map((i) => i - flows.rows), predicted);
  for (let i = 0; i < flows.columns; i++) {
    const seen = operator.apply(wholeStates(nest, i, i + 1));
    for (let k = 0; k < seen.rows; k++) row(predicted, k).set(row(seen, k), i * each);
  }
  return predicted;
}

/** The weighted moments of the whole state. It holds no members, since those would repeat each flow M times. */
export function nestedEstimate({ flows, tracers, weights }: NestedEnsemble, flowWeights: Float64Array): Estimate {
  const size = flows.rows + tracers.rows, estimate = { mean: new Float64Array(size), variance: new Float64Array(size) };
  const ofFlows = moments(flows, flowWeights), ofTracers = moments(tracers, weights);
  for (const moment of ["mean", "variance"] as const) {
    estimate[moment].set(ofFlows[moment]);
    estimate[moment].set(ofTracers[moment], flows.rows);
  }
  return estimate;
}
