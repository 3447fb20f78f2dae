/** Observations as filters receive them. */
import { InputError } from "../errors.ts";
import { type Matrix, shiftRows } from "../math/matrix.ts";
import { pick } from "../math/vector.ts";
import type { ErrorLaw } from "./error_laws.ts";
import { type Places, selectPlaces } from "./geometry.ts";
import type { Operator } from "./operators.ts";

/** The observations of one time. Batches differ in size and may be empty. */
export interface Batch {
  /** When they were made, in model time. */
  readonly time: number;
  /** What was read. A run skips and counts any that is NaN. */
  readonly values: Float64Array;
  /** What each would read in a given state. */
  readonly operator: Operator;
  /** The errors that the filter assumes. */
  readonly error: ErrorLaw;
  /** Where they were made. Localization needs this. */
  readonly places?: Places;
}

/** Refuses a batch whose parts disagree. */
export function checkBatch({ time, values, operator, error, places }: Batch): void {
  const refuse = (cause: string) => new InputError(`Cannot use the observations at time ${time}: ${cause}.`);
  if (!Number.isFinite(time)) throw refuse("the time must be a finite number");
  if (!(values instanceof Float64Array)) throw refuse('"values" must be a Float64Array');
  const count = values.length;
  if (operator?.size !== count) throw refuse(`there are ${count} values, but the operator gives ${operator?.size}`);
  if (error?.covariance?.size !== count) {
    throw refuse(`there are ${count} values, but ${error?.covariance?.size} errors`);
  }
  if (places && places.x.length !== count) throw refuse(`there are ${count} values, but ${places.x.length} places`);
  if (!error.covariance.invertible) throw refuse("the error covariance must be positive definite, and it is singular");
}

/** The listed observations of a batch. */
export function selectObservations(batch: Batch, rows: ArrayLike<number>): Batch {
  return {
    time: batch.time,
    values: pick(batch.values, rows),
    operator: batch.operator.select(rows),
    error: batch.error.select(rows),
    places: batch.places && selectPlaces(batch.places, rows),
  };
}

/** The observed values minus those that each member predicts, a column a member. */
export function residualsOf(members: Matrix, batch: Batch, out?: Matrix): Matrix {
  return shiftRows(batch.operator.apply(members, out), batch.values, -1);
}
