/** A user's own differential equation, with its variables split into slow and fast ones. */
import { InputError, shown } from "../lib/errors.ts";
import type { Model, SlowFastSplit } from "../lib/core/model.ts";
import { column, type Matrix, matrix, requireLength, requireShape, setColumn } from "../lib/math/matrix.ts";
import { odeModel, type OdeModelOptions } from "./custom.ts";

/** A differential equation whose slow variables come first. */
export type SlowFastModelOptions = OdeModelOptions & {
  /** The number of slow variables. */
  slowSize: number;
};

/**
 * Like `odeModel`, with the slow-fast split that `homogenizedSir` needs. `dt` must resolve the fast variables.
 *
 * @example
 * ```ts
 * import { slowFastModel } from "@sextant/sextant";
 * const relaxing = slowFastModel({
 *   variables: ["slow", "fast"],
 *   slowSize: 1,
 *   dt: 0.001,
 *   noiseStd: [0.03, 0.3],
 *   tendency: ([slow, fast]) => [-fast, 100 * (slow - fast)],
 * });
 * ```
 */
export function slowFastModel(options: SlowFastModelOptions): Model {
  const { slowSize, ...equation } = options, model = odeModel(equation), { size, dt } = model;
  if (!(Number.isInteger(slowSize) && slowSize >= 1 && slowSize < size)) {
    throw new InputError(
      `Cannot split ${model.settings.name}: "slowSize" must be a whole number that leaves both slow and fast ` +
        `variables among its ${size}; received ${shown(slowSize)}.`,
    );
  }

  function tendency(state: Float64Array, time: number, out: Float64Array): Float64Array {
    const returned = equation.tendency(state, time, out.fill(NaN), equation.parameters ?? {}) ?? out;
    requireLength(returned, size, 'use what "tendency" returned');
    out.set(returned);
    return out;
  }

  const frozen = odeModel({
    ...equation,
    jacobian: undefined,
    tendency: (state, time, out) => tendency(state, time, out).fill(0, 0, slowSize),
  });
  const slowFast: SlowFastSplit = {
    slowSize,
    slowTendency(states, time): Matrix {
      requireShape(states, size, states.columns, `take the slow tendency of ${model.settings.name}`);
      const slopes = matrix(slowSize, states.columns), state = new Float64Array(size), out = new Float64Array(size);
      for (let j = 0; j < states.columns; j++) {
        setColumn(slopes, j, tendency(column(states, j, state), time, out).subarray(0, slowSize));
      }
      return slopes;
    },
    stepFast: (states, time) => frozen.advance(states, { time, steps: 1, dt }),
  };
  return { ...model, settings: { ...model.settings, slowSize }, slowFast };
}
