/** Observations of a state that carries further, unobserved variables after the model's. */
import { type Matrix, rowRange, tabulate } from "../math/matrix.ts";
import type { Operator } from "./operators.ts";

/** The operator on an augmented state whose first `size` rows are the model's. */
export function augmentedOperator(operator: Operator, size: number): Operator {
  if (operator.indices) return operator;
  return {
    size: operator.size,
    linear: operator.linear,
    apply: (states, out) => operator.apply(rowRange(states, 0, size), out),
    jacobian(state): Matrix {
      const h = operator.jacobian(state.slice(0, size));
      return tabulate(h.rows, state.length, (i, j) => j < size ? h.data[i * size + j] : 0);
    },
    select: (rows) => augmentedOperator(operator.select(rows), size),
  };
}
