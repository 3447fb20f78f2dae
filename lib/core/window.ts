/** The observations of a window as one batch, for methods that analyse several times at once. */
import { InputError } from "../errors.ts";
import { copyOf, type Matrix, matrix, requireShape, row, rowRange } from "../math/matrix.ts";
import { indicesUpTo, sum } from "../math/vector.ts";
import {
  type Covariance,
  covarianceFrom,
  type CovarianceLike,
  denseCovariance,
  diagonalCovariance,
} from "./covariance.ts";
import { gaussianErrors } from "./error_laws.ts";
import type { Places } from "./geometry.ts";
import { type Batch, checkBatch } from "./observations.ts";
import { selectionOperator } from "./operators.ts";

/** Gives the error covariance of all observations of a window, in order. Its batches hold no missing values. */
export type WindowCovariance = (batches: readonly Batch[]) => CovarianceLike;

/** The option of an asynchronous filter that takes a {@linkcode WindowCovariance}. */
export const WINDOW_COVARIANCE = {
  type: "function",
  about: "From code, gives the error covariance of a whole window from its batches, for errors correlated in time.",
} as const;

/** The lists, end to end. */
export function joined(lists: readonly ArrayLike<number>[]): Float64Array {
  const result = new Float64Array(sum(lists.map((list) => list.length)));
  let offset = 0;
  for (const list of lists) {
    result.set(list, offset);
    offset += list.length;
  }
  return result;
}

function blockDiagonal(blocks: readonly Covariance[]): Covariance {
  if (blocks.length === 1) return blocks[0];
  const variances = joined(blocks.map((block) => block.variances)), size = variances.length;
  if (blocks.every((block) => block.diagonal)) return diagonalCovariance(variances.map(Math.sqrt));
  const offsets = blocks.map((_, k) => sum(blocks.slice(0, k).map((block) => block.size)));
  const blockwise = (method: "colour" | "whiten") => (values: Matrix): Matrix => {
    requireShape(values, size, values.columns, "apply the error covariance of a window");
    blocks.forEach((block, k) => block[method](rowRange(values, offsets[k], offsets[k] + block.size)));
    return values;
  };
  let whole: Matrix | undefined;
  function assembled(): Matrix {
    const result = matrix(size, size);
    blocks.forEach((block, k) => {
      const values = block.dense();
      for (let i = 0; i < block.size; i++) row(result, offsets[k] + i).set(row(values, i), offsets[k]);
    });
    return result;
  }
  let selectable: Covariance | undefined;
  return {
    size,
    variances,
    diagonal: false,
    invertible: blocks.every((block) => block.invertible),
    dense: () => copyOf(whole ??= assembled()),
    colour: blockwise("colour"),
    whiten: blockwise("whiten"),
    logDeterminant: () => sum(blocks.map((block) => block.logDeterminant())),
    select: (indices) => (selectable ??= denseCovariance(whole ??= assembled())).select(indices),
  };
}

/** A batch with no heights is near every level. */
function joinedPlaces(all: Places[]): Places {
  const planar = all.filter((places) => places.y).length;
  if (planar > 0 && planar < all.length) {
    throw new InputError('Cannot stack the observations of a window: some of their places have a "y" and some do not.');
  }
  const heights = ({ x, z }: Places) => z ?? new Float64Array(x.length).fill(NaN);
  return {
    x: joined(all.map(({ x }) => x)),
    y: planar ? joined(all.map(({ y }) => y!)) : undefined,
    z: all.some(({ z }) => z) ? joined(all.map(heights)) : undefined,
  };
}

const lastStacked = new WeakMap<Places, { parts: Places[]; whole: Places }>();

/** The places of all batches, if each has them. A network that repeats gets the same object, whose searches are remembered. */
function stackPlaces(batches: readonly Batch[]): Places | undefined {
  const parts = batches.map((batch) => batch.places);
  if (!parts.every((places) => places !== undefined)) return undefined;
  if (parts.length < 2) return parts[0] ?? joinedPlaces(parts);
  const last = lastStacked.get(parts[0]);
  if (last?.parts.length === parts.length && last.parts.every((places, k) => places === parts[k])) return last.whole;
  const whole = joinedPlaces(parts);
  lastStacked.set(parts[0], { parts, whole });
  return whole;
}

/**
 * The batches of a window as one, at the time of the last, with their places. Its operator is the identity: it reads
 * what {@linkcode stackPredictions} gives, not the state. Its errors are Gaussian with each batch's covariance, and
 * independent between batches unless `windowCovariance` says otherwise.
 *
 * @example
 * ```ts
 * import { diagonalCovariance, gaussianErrors, matrixOf, selectionOperator } from "@sextant/sextant";
 * import { stackBatches, stackPredictions, whitened } from "@sextant/sextant";
 * const gauge = { operator: selectionOperator([0]), error: gaussianErrors(diagonalCovariance(0.5)) };
 * const batches = [1, 2].map((time) => ({ time, values: Float64Array.of(time), ...gauge }));
 * whitened(stackPredictions([matrixOf([[0, 1, 2]]), matrixOf([[1, 2, 4]])]), stackBatches(batches));
 * ```
 */
export function stackBatches(batches: readonly Batch[], windowCovariance?: WindowCovariance): Batch {
  if (batches.length === 0) throw new InputError("Cannot stack the observations of a window: it has no batches.");
  batches.forEach(checkBatch);
  const filled = batches.filter((batch) => batch.values.length > 0), values = joined(filled.map((b) => b.values));
  const given = values.length > 0 ? windowCovariance?.(batches) : undefined;
  if (windowCovariance && values.length > 0 && given === undefined) {
    throw new InputError('Cannot use "windowCovariance": it returned nothing.');
  }
  const covariance = covarianceFrom(undefined, given, values.length, ["errorStd", "windowCovariance"]) ??
    blockDiagonal(filled.map((batch) => batch.error.covariance));
  const stacked = {
    time: batches.at(-1)!.time,
    values,
    operator: selectionOperator(indicesUpTo(values.length)),
    error: gaussianErrors(covariance),
    places: stackPlaces(filled),
  };
  checkBatch(stacked);
  return stacked;
}

/** What the members predict of each batch, one under another, in the order of {@linkcode stackBatches}. */
export function stackPredictions(predictions: readonly Matrix[]): Matrix {
  const columns = predictions[0]?.columns ?? 0;
  for (const part of predictions) requireShape(part, part.rows, columns, "stack predicted observations");
  return matrix(sum(predictions.map(({ rows }) => rows)), columns, joined(predictions.map(({ data }) => data)));
}

/** What each column of `states` predicts of a batch, which may be empty. */
export function predictionsOf(states: Matrix, batch: Batch): Matrix {
  return batch.values.length > 0 ? batch.operator.apply(states) : matrix(0, states.columns);
}
