/** Observation operators: what an instrument would read in a given state. */
import { InputError } from "../errors.ts";
import {
  asColumn,
  checked,
  checkedIndices,
  column,
  copyOf,
  type Matrix,
  matrix,
  type MatrixLike,
  matrixOf,
  requireLength,
  requireShape,
  scaleRows,
  selectRows,
  setColumn,
  shiftRows,
} from "../math/matrix.ts";
import { multiply } from "../math/product.ts";
import { pick } from "../math/vector.ts";
import { vectorKernels } from "../wasm/built/vector.ts";
import { input, output, scoped } from "../wasm/memory.ts";
import { finiteDifferenceJacobian } from "./derivatives.ts";

/** A weighted sum of state variables, such as an interpolation. */
export interface Stencil {
  /** The state variables. */
  readonly indices: ArrayLike<number>;
  /** The weight of each. */
  readonly weights: ArrayLike<number>;
}

/** A map from states to observations. */
export interface Operator {
  /** The number of observations. */
  readonly size: number;
  /** Whether it is linear. */
  readonly linear: boolean;
  /** Present if it only picks out these state variables. */
  readonly indices?: Int32Array;
  /** Present if it gives c0 + c1 u + c2 u^2 of each observation u of an inner operator. */
  readonly quadratic?: { readonly inner: Operator; readonly coefficients: readonly [number, number, number] };
  /** The observations of each column of `states`, as the columns of `out` or of a new matrix. */
  apply(states: Matrix, out?: Matrix): Matrix;
  /** A new matrix that holds its Jacobian at `state`. */
  jacobian(state: Float64Array): Matrix;
  /** The operator of the listed observations. */
  select(rows: ArrayLike<number>): Operator;
}

/**
 * Observes the listed state variables, counted from 0.
 *
 * @example
 * ```ts
 * import { matrixOf, selectionOperator } from "@sextant/sextant";
 * selectionOperator([2, 0]).apply(matrixOf([[10], [20], [30]])).data; // 30, 10
 * ```
 */
export function selectionOperator(variables: ArrayLike<number>): Operator {
  const indices = checkedIndices(variables, 2 ** 31, "observe variables").slice();
  return {
    size: indices.length,
    linear: true,
    indices,
    apply: (states, out) => selectRows(states, indices, out),
    jacobian(state): Matrix {
      const h = matrix(indices.length, state.length);
      checkedIndices(indices, state.length, "observe variables").forEach((j, i) => h.data[i * state.length + j] = 1);
      return h;
    },
    select: (rows) => selectionOperator(pick(indices, rows)),
  };
}

/** Observes one weighted sum of a few state variables for each stencil. */
export function stencilOperator(stencils: readonly Stencil[]): Operator {
  const size = stencils.length, starts = new Int32Array(size + 1);
  stencils.forEach(({ indices, weights }, i) => {
    requireLength(weights, indices.length, `weigh the variables of observation ${i + 1}`);
    starts[i + 1] = starts[i] + indices.length;
  });
  const listed = new Float64Array(starts[size]), weights = new Float64Array(starts[size]);
  stencils.forEach((stencil, i) => (listed.set(stencil.indices, starts[i]), weights.set(stencil.weights, starts[i])));
  const indices = checkedIndices(listed, 2 ** 31, "observe variables");
  if (stencils.every((stencil) => stencil.indices.length === 1 && stencil.weights[0] === 1)) {
    return selectionOperator(indices);
  }
  return {
    size,
    linear: true,
    apply(states, out = matrix(size, states.columns)): Matrix {
      checkedIndices(indices, checked(states).rows, "observe variables");
      requireShape(out, size, states.columns, "store observations");
      scoped(() => {
        const { sparseProduct } = vectorKernels(), x = input(states.data);
        sparseProduct(size, states.columns, input(starts), input(indices), input(weights), x, output(out.data));
      });
      return out;
    },
    jacobian(state): Matrix {
      const h = matrix(size, state.length);
      checkedIndices(indices, state.length, "observe variables");
      for (let i = 0; i < size; i++) {
        for (let k = starts[i]; k < starts[i + 1]; k++) h.data[i * state.length + indices[k]] += weights[k];
      }
      return h;
    },
    select: (rows) => stencilOperator(Array.from(rows, (i) => stencils[i])),
  };
}

/** Observes H x, for a matrix H with one row per observation. */
export function matrixOperator(values: MatrixLike): Operator {
  const h = copyOf(matrixOf(values));
  return {
    size: h.rows,
    linear: true,
    apply(states, out): Matrix {
      requireShape(h, h.rows, states.rows, `observe a state of ${states.rows} variables`);
      return multiply(h, states, { out });
    },
    jacobian: () => copyOf(h),
    select: (rows) => matrixOperator(selectRows(h, rows)),
  };
}

/** Observes `f` of each of another operator's observations. Without `derivative`, finite differences stand in. */
export function mappedOperator(
  inner: Operator,
  f: (value: number) => number,
  derivative?: (value: number) => number,
): Operator {
  const slope = derivative ?? ((value: number) => {
    const step = 6e-6 * Math.max(Math.abs(value), 1);
    return (f(value + step) - f(value - step)) / (2 * step);
  });
  return {
    size: inner.size,
    linear: false,
    apply(states, out): Matrix {
      const result = inner.apply(states, out), { data } = result;
      for (let k = 0; k < data.length; k++) data[k] = f(data[k]);
      return result;
    },
    jacobian: (state) =>
      scaleRows(inner.jacobian(state), inner.apply(asColumn(state)).data.map((value) => slope(value))),
    select: (rows) => mappedOperator(inner.select(rows), f, derivative),
  };
}

/**
 * Observes c0 + c1 u + c2 u^2 of each of another operator's observations u. `rhf` and `mepf` then update u itself, with
 * the quadratic in the likelihood.
 *
 * @example
 * ```ts
 * import { matrixOf, quadraticOperator, selectionOperator } from "@sextant/sextant";
 * quadraticOperator(selectionOperator([1]), [0, 0.5, 2]).apply(matrixOf([[7], [2]])).data; // 9
 * ```
 */
export function quadraticOperator(inner: Operator, coefficients: ArrayLike<number>): Operator {
  requireLength(coefficients, 3, "observe a quadratic with these coefficients");
  const [c0, c1, c2] = Array.from(coefficients);
  if (![c0, c1, c2].every(Number.isFinite) || c1 === 0 && c2 === 0) {
    throw new InputError(
      `Cannot observe a quadratic: it must be finite and not constant, received the coefficients ${c0}, ${c1}, ${c2}.`,
    );
  }
  return {
    ...mappedOperator(inner, (u) => c0 + u * (c1 + c2 * u), (u) => c1 + 2 * c2 * u),
    quadratic: { inner, coefficients: [c0, c1, c2] },
    select: (rows) => quadraticOperator(inner.select(rows), [c0, c1, c2]),
  };
}

/**
 * Observes another operator's observations plus an offset each, such as their departures from a climatology.
 *
 * @example
 * ```ts
 * import { matrixOf, offsetOperator, selectionOperator } from "@sextant/sextant";
 * offsetOperator(selectionOperator([0, 1]), [-10, -15]).apply(matrixOf([[11], [20]])).data; // 1, 5
 * ```
 */
export function offsetOperator(inner: Operator, offsets: ArrayLike<number>): Operator {
  requireLength(offsets, inner.size, "offset observations");
  const shifts = Float64Array.from(offsets);
  return {
    size: inner.size,
    linear: false,
    apply: (states, out) => shiftRows(inner.apply(states, out), shifts),
    jacobian: (state) => inner.jacobian(state),
    select: (rows) => offsetOperator(inner.select(rows), pick(shifts, rows)),
  };
}

/** Observes any function of the state that gives `size` values. Without `jacobian`, finite differences stand in. */
export function functionOperator(
  size: number,
  observe: (state: Float64Array) => ArrayLike<number>,
  jacobian?: (state: Float64Array) => MatrixLike,
): Operator {
  function apply(states: Matrix, out = matrix(size, states.columns)): Matrix {
    const state = new Float64Array(states.rows);
    for (let j = 0; j < states.columns; j++) {
      const values = observe(column(states, j, state));
      if (values?.length !== size) {
        throw new InputError(
          `Cannot observe: the function must return ${size} values, and returned ${values?.length ?? "none"}.`,
        );
      }
      setColumn(out, j, values);
    }
    return out;
  }
  function jacobianAt(state: Float64Array): Matrix {
    const h = jacobian ? copyOf(matrixOf(jacobian(state))) : finiteDifferenceJacobian(apply, state);
    requireShape(h, size, state.length, "use the observations' Jacobian");
    return h;
  }
  return {
    size,
    linear: false,
    apply,
    jacobian: jacobianAt,
    select: (rows) =>
      functionOperator(
        rows.length,
        (state) => pick(observe(state), rows),
        (state) => selectRows(jacobianAt(state), rows),
      ),
  };
}
