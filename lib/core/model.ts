/** The contract of a forecast model. */
import { InputError } from "../errors.ts";
import { asColumn, type Matrix } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import type { Covariance } from "./covariance.ts";
import type { Geometry } from "./geometry.ts";
import type { Settings } from "./options.ts";

/** Limits on each state variable. Infinite values set none. */
export interface Bounds {
  /** The least value of each variable. */
  readonly lower: Float64Array;
  /** The greatest value of each variable. */
  readonly upper: Float64Array;
}

/** A run of the state's rows. */
export interface Rows {
  /** The first. */
  readonly begin: number;
  /** The one after the last. */
  readonly end: number;
}

/** What an analysis needs to know of the state. */
export interface Space {
  /** The number of state variables. */
  readonly size: number;
  /** Their names, if they have any. */
  readonly variables?: readonly string[];
  /** The rows of each field, by name, where several fields share their places. */
  readonly fields?: Readonly<Record<string, Rows>>;
  /** Their places. Localization needs them. */
  readonly geometry?: Geometry;
  /** Their limits, which filters keep. */
  readonly bounds?: Bounds;
}

/** A run of equal steps. */
export interface Span {
  /** The time at its start. */
  readonly time: number;
  /** The number of steps. */
  readonly steps: number;
  /** The length of each: the model's own, or less where the model allows it. */
  readonly dt: number;
}

/**
 * The standard normal draws that drive a model: a stream, or a matrix with a column for each member and `noise.size`
 * rows for each step in turn. A stream gives the same result as the matrix of its next draws.
 */
export type NoiseSource = Random | Matrix;

/** A model's random forcing. */
export interface ModelNoise {
  /** The number of draws that one member takes in one step. */
  readonly size: number;
  /** Present if the noise is Gaussian and added after each step. A shorter step scales it by its share of `dt`. */
  readonly covariance?: Covariance;
}

/** Overwrites each column of `vectors` with its product with the Jacobian, or its transpose, of one step from `state`. */
export type StepDerivative = (state: Float64Array, vectors: Matrix, time: number, dt: number) => void;

/** The constants of a model that can differ from member to member, and so can be estimated. */
export interface ModelParameters {
  /** The model's own value of each, by name. */
  readonly values: Readonly<Record<string, number>>;
  /**
   * Like the model's `advance`, with one value a member for the parameters in `perMember`. It is given `noise` only
   * where the model's noise is not additive; additive noise is left to the caller.
   */
  advance(states: Matrix, perMember: Readonly<Record<string, Float64Array>>, span: Span, noise?: NoiseSource): void;
}

/** A short run of the fast variables with the slow ones frozen. */
export interface FastBurst {
  /** The time at its start. */
  readonly time: number;
  /** The first steps, which the average leaves out. */
  readonly transientSteps: number;
  /** The steps after those, whose end states are averaged. */
  readonly averagingSteps: number;
  /** The covariance of the noise added to the fast variables after each step, if they have any. */
  readonly noise?: Covariance;
  /** The stream of that noise. */
  readonly random: Random;
}

/** A state split into slow variables, which come first, and fast ones. All matrices of `states` hold whole states. */
export interface SlowFastSplit {
  /** The number of slow variables. */
  readonly slowSize: number;
  /** A new matrix that holds the time derivative of the slow variables of each column. */
  slowTendency(states: Matrix, time: number): Matrix;
  /** Takes one deterministic step of the model's `dt` in place, with the slow variables frozen. */
  stepFast(states: Matrix, time: number): void;
  /**
   * A faster way through a whole burst, in place, which returns the mean of `slowTendency`. For a burst that it cannot
   * take, it changes nothing and returns `undefined`.
   */
  averageTendency?(states: Matrix, burst: FastBurst): Matrix | undefined;
}

/** A model steps a whole ensemble. What is optional here is a capability that some filters ask for. */
export interface Model extends Space {
  /** Its name and options. */
  readonly settings: Settings;
  /** The length of a step. */
  readonly dt: number;
  /** Whether it can take a step shorter than `dt`, to reach a time off its grid. */
  readonly shortSteps?: boolean;
  /** Whether a step is an affine function of the state. */
  readonly linear?: boolean;
  /** Its random forcing, if it has any. */
  readonly noise?: ModelNoise;
  /** Advances each column of `states` in place. Without `noise`, the steps are deterministic. */
  advance(states: Matrix, span: Span, noise?: NoiseSource): void;
  /**
   * Like `advance` without noise, while it adds `increments` to the states in equal parts, a part in each step. A model
   * needs it only if that is much faster than single steps with a part added after each.
   */
  advanceAdding?(states: Matrix, span: Span, increments: Matrix): void;
  /** The tangent linear model of a deterministic step. */
  readonly tangent?: StepDerivative;
  /** Its adjoint. */
  readonly adjoint?: StepDerivative;
  /** Its parameters, if they can be estimated. */
  readonly parameters?: ModelParameters;
  /** Its slow and fast variables, if it has both. Homogenized filters need them. */
  readonly slowFast?: SlowFastSplit;
  /** A typical state, on the attractor if there is one. Twin experiments start their truth there. */
  spinUp?(random: Random): Float64Array;
}

/** An interval of time. */
export interface Interval {
  /** Its start. */
  readonly start: number;
  /** Its end. */
  readonly end: number;
}

/** The steps that cross an interval: whole ones, and then a shorter one if the end is off the model's grid. */
export function spansOf(model: Model, { start, end }: Interval): Span[] {
  const { dt } = model, exact = (end - start) / dt;
  const slack = 1e-7 + 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end)) / dt;
  if (!(exact >= -slack && exact < 2 ** 31)) {
    throw new InputError(`Cannot step ${model.settings.name} from time ${start} to ${end} in steps of ${dt}.`);
  }
  const steps = Math.floor(exact + slack), spans = steps > 0 ? [{ time: start, steps, dt }] : [];
  if (exact - steps <= slack) return spans;
  if (!model.shortSteps) {
    throw new InputError(
      `Cannot reach time ${end} from ${start}: that is ${+exact.toPrecision(8)} steps of ${dt}, and ` +
        `${model.settings.name} cannot take a shorter step. Put the times on its grid, or change "dt".`,
    );
  }
  return [...spans, { time: start + steps * dt, steps: 1, dt: end - start - steps * dt }];
}

/** The steps that cross an interval, one at a time. */
export function* stepsOf(model: Model, interval: Interval): Generator<Span> {
  for (const { time, steps, dt } of spansOf(model, interval)) {
    for (let k = 0; k < steps; k++) yield { time: time + k * dt, steps: 1, dt };
  }
}

/**
 * Advances an ensemble, or one state, in place across an interval. With `random`, the model's noise is on.
 *
 * @example
 * ```ts
 * import { integrate, lorenz63 } from "@sextant/sextant";
 * integrate(lorenz63(), Float64Array.of(1, 1, 20), { start: 0, end: 2.5 });
 * ```
 */
export function integrate<T extends Matrix | Float64Array>(
  model: Model,
  states: T,
  interval: Interval,
  random?: Random,
): T {
  const ensemble = states instanceof Float64Array ? asColumn(states) : states as Matrix;
  for (const span of spansOf(model, interval)) model.advance(ensemble, span, random);
  return states;
}

/** Moves values that are out of bounds onto them. NaN stays, so that it is noticed. */
export function applyBounds(states: Matrix, bounds: Bounds | undefined): Matrix {
  if (!bounds) return states;
  const { rows, columns, data } = states;
  for (let i = 0; i < rows; i++) {
    const lower = bounds.lower[i], upper = bounds.upper[i];
    if (lower === -Infinity && upper === Infinity) continue;
    for (let k = i * columns; k < (i + 1) * columns; k++) data[k] = Math.min(upper, Math.max(lower, data[k]));
  }
  return states;
}

/** The name of state variable `i`: its own, or `x1`, `x2` and so on. */
export function variableName(space: Space, i: number): string {
  return space.variables?.[i] ?? `x${i + 1}`;
}
