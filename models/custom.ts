/** A user's own model, from one function over a plain array: a step, or the right-hand side of an equation. */
import { InputError, NumericalError, shown } from "../lib/errors.ts";
import { RK4_REACH, RK4_WEIGHT, rungeKuttaDerivatives } from "../lib/core/derivatives.ts";
import { applyBounds, integrate, type Model, type Span, type StepDerivative, variableName } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { parametersOf, valuesOfMember } from "../lib/core/parameters.ts";
import { SPACE, spaceOf, type SpaceOptions } from "../lib/core/space.ts";
import { asColumn, column, type Matrix, type MatrixLike, matrixOf, setColumn } from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { broadcast, firstNonFinite } from "../lib/math/vector.ts";

/** The options of every model that a user supplies. */
export const OWN_MODEL = {
  name: "your model",
  options: {
    size: { type: "integer", min: 1, about: "The number of variables, unless variables names them." },
    dt: { type: "number", positive: true, default: 1, about: "The length of a step." },
    start: { type: "numbers", about: "A state from which a twin experiment can start its truth." },
    spinUpTime: { type: "number", min: 0, default: 0, about: "The time for which the truth runs from there first." },
    ...ADDITIVE_NOISE.options,
    ...SPACE.options,
  },
} as const;

/** The options of every model that a user supplies. */
export type OwnModelOptions = Options<typeof OWN_MODEL> & NoiseOptions & SpaceOptions;

/** A function of a state that either returns its values or writes them in place. */
export type Returned = ArrayLike<number> | void;

/** A model given by its step. */
export type StepModelOptions = OwnModelOptions & {
  /** The name under which results record it. */
  name?: string;
  /** Advances one state by `dt`, in place or by returning the new one. */
  step: (state: Float64Array, time: number, dt: number, parameters: Readonly<Record<string, number>>) => Returned;
  /** Named constants, which `step` is given and which `augmenting` can estimate. */
  parameters?: Readonly<Record<string, number>>;
  /** Whether `step` honours a `dt` shorter than the model's, so that times off the grid can be reached. */
  shortSteps?: boolean;
  /** Whether the step is affine, which the Kalman filter asks for. */
  linear?: boolean;
  /** The Jacobian of the step. Without it, filters that need one use finite differences. */
  jacobian?: (state: Float64Array, time: number, dt: number) => MatrixLike;
};

/** A model given by an ordinary differential equation. */
export type OdeModelOptions = OwnModelOptions & {
  /** The name under which results record it. */
  name?: string;
  /** The time derivative of one state, returned or written to `out`. */
  tendency: (
    state: Float64Array,
    time: number,
    out: Float64Array,
    parameters: Readonly<Record<string, number>>,
  ) => Returned;
  /** Named constants, which `tendency` is given and which `augmenting` can estimate. */
  parameters?: Readonly<Record<string, number>>;
  /** The Jacobian of the tendency. Without it, filters that need one use finite differences. */
  jacobian?: (state: Float64Array, time: number) => MatrixLike;
};

const FROM_CODE = {
  ...OWN_MODEL.options,
  name: { type: "text", default: "custom", about: "The name under which results record it." },
  jacobian: { type: "function", about: "The Jacobian." },
  parameters: { type: "data", about: "Named constants that can be estimated." },
} as const;

const STEP_MODEL = {
  name: "stepModel",
  options: {
    ...FROM_CODE,
    step: { type: "function", required: true, about: "It advances one state." },
    shortSteps: { type: "boolean", about: "Whether the step honours a shorter dt." },
    linear: { type: "boolean", about: "Whether the step is affine." },
  },
} as const;

const ODE_MODEL = {
  name: "odeModel",
  options: { ...FROM_CODE, tendency: { type: "function", required: true, about: "It gives the time derivative." } },
} as const;

/** The number of variables that the options give. */
export function ownSize(options: OwnModelOptions): number {
  const size = options.size ?? options.variables?.length;
  if (size) return size;
  throw new InputError('Cannot set up the model: give its "size", or name its "variables".');
}

/** Completes a user's deterministic dynamics with the state's description, its bounds, its noise and its spin-up. */
export function ownModel(
  name: string,
  options: OwnModelOptions & { dt: number; spinUpTime: number },
  dynamics: Pick<Model, "advance" | "shortSteps" | "linear" | "tangent" | "adjoint" | "parameters">,
): Model {
  const size = ownSize(options),
    { dt } = options,
    spinUpSteps = Math.round(options.spinUpTime / dt),
    space = spaceOf(options, size);
  const start = options.start === undefined ? undefined : broadcast(options.start, size, 'use "start"');
  const { parameters } = dynamics;
  function finish(states: Matrix, span: Span): void {
    const bad = firstNonFinite(states.data), { columns, data } = states;
    if (bad >= 0) {
      const end = +(span.time + span.steps * span.dt).toPrecision(12);
      throw new NumericalError(
        `The model ${name} gave ${data[bad]} for ${variableName(space, Math.floor(bad / columns))} of member ` +
          `${bad % columns + 1}, between times ${span.time} and ${end}.`,
      );
    }
    applyBounds(states, space.bounds);
  }
  const model: Model = withNoise({
    ...space,
    ...dynamics,
    settings: settingsOf({ name }, options),
    dt,
    advance(states, span): void {
      dynamics.advance(states, span);
      finish(states, span);
    },
    parameters: parameters && {
      values: parameters.values,
      advance(states, perMember, span): void {
        parameters.advance(states, perMember, span);
        finish(states, span);
      },
    },
    spinUp: start && ((random) => integrate(model, start.slice(), { start: -spinUpSteps * dt, end: 0 }, random)),
  }, noiseCovarianceOf(options, size));
  return model;
}

/** Stores what a user's function returned, if it returned anything. */
function accept(returned: Returned, out: Float64Array, what: string): void {
  if (returned === undefined || returned === out) return;
  if (typeof returned !== "object" || returned?.length !== out.length) {
    const received = (returned as unknown) instanceof Promise ? "a promise (it cannot be async)" : shown(returned);
    throw new InputError(
      `Cannot use the model: "${what}" must return ${out.length} values or nothing, and returned ${received}.`,
    );
  }
  out.set(returned);
}

/**
 * A model from a function that takes one step. It runs on the calling thread.
 *
 * @example
 * ```ts
 * import { stepModel } from "@sextant/sextant";
 * const logistic = stepModel({ size: 1, start: 0.3, step: ([x]) => [3.7 * x * (1 - x)] });
 * ```
 */
export function stepModel(options: StepModelOptions): Model {
  const resolved = resolveOptions(STEP_MODEL, options), { step, jacobian, shortSteps, linear } = options;
  const derivative = (transposeA: boolean): StepDerivative | undefined =>
    jacobian && ((state, vectors, time, dt) => {
      vectors.data.set(multiply(matrixOf(jacobian(state.slice(), time, dt)), vectors, { transposeA }).data);
    });
  return ownModel(resolved.name, resolved, {
    shortSteps,
    linear,
    tangent: derivative(false),
    adjoint: derivative(true),
    ...memberByMember(
      resolved,
      (state, time, dt, constants) => accept(step(state, time, dt, constants), state, "step"),
    ),
  });
}

function memberByMember(
  options: OwnModelOptions & Pick<StepModelOptions, "parameters">,
  step: (state: Float64Array, time: number, dt: number, constants: Readonly<Record<string, number>>) => void,
): Pick<Model, "advance" | "parameters"> {
  const { size, bounds } = spaceOf(options, ownSize(options)),
    state = new Float64Array(size),
    asMatrix = asColumn(state);
  const own = options.parameters ?? {};
  function advance(states: Matrix, { time, steps, dt }: Span, values?: Matrix): void {
    for (let j = 0; j < states.columns; j++) {
      const constants = values ? valuesOfMember(own, values, j) : own;
      column(states, j, state);
      for (let k = 0; k < steps; k++) {
        if (k > 0 && bounds && firstNonFinite(state) < 0) applyBounds(asMatrix, bounds);
        step(state, time + k * dt, dt, constants);
      }
      setColumn(states, j, state);
    }
  }
  return {
    advance: (states, span) => advance(states, span),
    parameters: options.parameters === undefined
      ? undefined
      : parametersOf(size, options.parameters, (states, values, span) => advance(states, span, values)),
  };
}

/**
 * A model from the right-hand side of an ordinary differential equation, stepped by the classical Runge-Kutta scheme
 * on the calling thread.
 *
 * @example
 * ```ts
 * import { odeModel } from "@sextant/sextant";
 * const pendulum = odeModel({
 *   variables: ["angle", "speed"],
 *   dt: 0.01,
 *   tendency: ([angle, speed]) => [speed, -Math.sin(angle)],
 * });
 * ```
 */
export function odeModel(options: OdeModelOptions): Model {
  const resolved = resolveOptions(ODE_MODEL, options), size = ownSize(resolved), { jacobian } = options;
  const [start, stage, slope] = [0, 0, 0].map(() => new Float64Array(size));
  // Starting from NaN exposes a function that leaves some derivative unwritten.
  const tendency = (state: Float64Array, out: Float64Array, time: number, constants = options.parameters ?? {}) =>
    accept(options.tendency(state, time, out.fill(NaN), constants), out, "tendency");
  return ownModel(resolved.name, resolved, {
    shortSteps: true,
    ...jacobian && rungeKuttaDerivatives({
      size,
      tendency,
      jacobianProduct: (state, vectors, out, time, transposeA) =>
        void multiply(matrixOf(jacobian(state, time)), vectors, { transposeA, out }),
    }),
    ...memberByMember(resolved, (state, time, dt, constants) => {
      start.set(state);
      for (let s = 0; s < 4; s++) {
        for (let i = 0; i < size; i++) stage[i] = s ? start[i] + RK4_REACH[s] * dt * slope[i] : start[i];
        tendency(stage, slope, time + RK4_REACH[s] * dt, constants);
        for (let i = 0; i < size; i++) state[i] += RK4_WEIGHT[s] * dt * slope[i];
      }
    }),
  });
}
