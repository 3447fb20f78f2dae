/** Tangent and adjoint models: exact ones for Runge-Kutta steps, and finite differences for everything else. */
import {
  addScaled,
  identity,
  type Matrix,
  matrix,
  requireLength,
  requireShape,
  temporary,
  temporaryCopy,
  updating,
} from "../math/matrix.ts";
import { multiply } from "../math/product.ts";
import type { Model, StepDerivative } from "./model.ts";

/** The right-hand side f of an ordinary differential equation, and products with its Jacobian. */
export interface Linearization {
  /** The number of variables. */
  size: number;
  /** Writes f(state, time) to `out`. */
  tendency(state: Float64Array, out: Float64Array, time: number): void;
  /** Writes the Jacobian at `state`, or its transpose, times `vectors` to `out`. */
  jacobianProduct(state: Float64Array, vectors: Matrix, out: Matrix, time: number, transposed: boolean): void;
}

/** The classical Runge-Kutta scheme: how far into the step each stage looks, and its weight. */
export const RK4_REACH: readonly number[] = [0, 1 / 2, 1 / 2, 1];
export const RK4_WEIGHT: readonly number[] = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

function stageStates(ode: Linearization, state: Float64Array, time: number, dt: number): Float64Array[] {
  requireLength(state, ode.size, "linearise a step");
  const states = [state], slope = new Float64Array(ode.size);
  for (let s = 1; s < 4; s++) {
    ode.tendency(states[s - 1], slope, time + RK4_REACH[s - 1] * dt);
    states.push(state.map((value, i) => value + RK4_REACH[s] * dt * slope[i]));
  }
  return states;
}

/** The exact tangent and adjoint of one classical Runge-Kutta step. */
export function rungeKuttaDerivatives(ode: Linearization): { tangent: StepDerivative; adjoint: StepDerivative } {
  // The scheme is symmetric, so its adjoint is the same recurrence with the stages in reverse.
  const derivative = (transposed: boolean): StepDerivative => (state, vectors, time, dt) => {
    requireShape(vectors, ode.size, vectors.columns, "linearise a step");
    const states = stageStates(ode, state, time, dt);
    updating(vectors, (total) => {
      const start = temporaryCopy(total), stage = temporaryCopy(total), slope = temporary(total.rows, total.columns);
      for (let k = 0; k < 4; k++) {
        const s = transposed ? 3 - k : k;
        if (k > 0) stage.data.set(start.data), addScaled(stage, slope, RK4_REACH[k] * dt);
        ode.jacobianProduct(states[s], stage, slope, time + RK4_REACH[s] * dt, transposed);
        addScaled(total, slope, RK4_WEIGHT[k] * dt);
      }
    });
  };
  return { tangent: derivative(false), adjoint: derivative(true) };
}

/** The Jacobian at `state` of a function that maps each column of a matrix, by central differences. */
export function finiteDifferenceJacobian(f: (states: Matrix) => Matrix, state: Float64Array): Matrix {
  const size = state.length, ahead = matrix(size, size), behind = matrix(size, size);
  const steps = state.map((value) => 6e-6 * Math.max(Math.abs(value), 1));
  for (let i = 0; i < size; i++) {
    ahead.data.fill(state[i], i * size, (i + 1) * size)[i * size + i] += steps[i];
    behind.data.fill(state[i], i * size, (i + 1) * size)[i * size + i] -= steps[i];
  }
  const jacobian = addScaled(f(ahead), f(behind), -1);
  jacobian.data.forEach((difference, k) => jacobian.data[k] = difference / (2 * steps[k % size]));
  return jacobian;
}

/** The Jacobian of one deterministic step: from the model's tangent if it has one, or else by finite differences. */
export function stepJacobian(model: Model, state: Float64Array, time: number, dt: number = model.dt): Matrix {
  if (!model.tangent) {
    return finiteDifferenceJacobian((states) => (model.advance(states, { time, steps: 1, dt }), states), state);
  }
  const jacobian = identity(model.size);
  model.tangent(state, jacobian, time, dt);
  return jacobian;
}

/** The model's own tangent and adjoint, with those that it lacks made from {@linkcode stepJacobian}. */
export function derivativesOf(model: Model): { tangent: StepDerivative; adjoint: StepDerivative } {
  const fromJacobian = (transposeA: boolean): StepDerivative => (state, vectors, time, dt) => {
    vectors.data.set(multiply(stepJacobian(model, state, time, dt), vectors, { transposeA }).data);
  };
  return { tangent: model.tangent ?? fromJacobian(false), adjoint: model.adjoint ?? fromJacobian(true) };
}
