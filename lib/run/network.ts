/** What a twin experiment observes of its truth. */
import { InputError, suggestion } from "../errors.ts";
import { covarianceFrom, type CovarianceLike } from "../core/covariance.ts";
import { type ErrorLaw, errorLawOf, OBSERVATION_ERRORS } from "../core/error_laws.ts";
import { type Coordinates, type Places, placesAt, selectPlaces } from "../core/geometry.ts";
import { interpolation } from "../core/interpolation.ts";
import { type Space, variableName } from "../core/model.ts";
import { mappedOperator, matrixOperator, type Operator, selectionOperator } from "../core/operators.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../core/options.ts";
import { checkedIndices, type MatrixLike } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { indicesUpTo } from "../math/vector.ts";

/** The instruments of one batch. */
export interface Sensors {
  /** What they read of the filter's state. */
  readonly operator: Operator;
  /** What they read of the truth's own state, where that differs, as when it has more variables. */
  readonly truthOperator?: Operator;
  /** The errors that are added; none if absent. */
  readonly error?: ErrorLaw;
  /** The errors that the filter assumes. */
  readonly assumedError: ErrorLaw;
  /** Where they are. */
  readonly places?: Places;
}

/** An observing network. */
export interface Network {
  /** Its options. */
  readonly settings: Settings;
  /** The model steps from one batch to the next. */
  readonly everySteps: number;
  /** Fits it to a state, and returns the sensors of each batch, counted from 0. */
  sensors(space: Space): (batch: number, random: Random) => Sensors;
}

/** The options of {@linkcode observe}. */
export const OBSERVE = {
  name: "observations",
  options: {
    everySteps: { type: "integer", min: 1, default: 1, about: "The model steps from one batch to the next." },
    stride: {
      type: "integer",
      min: 1,
      about: "Observes every k-th variable from the first. By default all are observed.",
    },
    variables: { type: "data", about: "Observes these variables, by name or by index from 0." },
    at: {
      type: "data",
      about: "Observes the state interpolated to these places: lists x, and y and z if it has them.",
    },
    fields: { type: "texts", about: "With at, where the state has several fields: the one observed, or one a place." },
    operator: { type: "data", about: "Observes H x, for a matrix H; from code, any operator." },
    places: { type: "data", about: "Where the observations of an operator are, for localization." },
    transform: { type: "function", about: "A function applied to each observed value before its error is added." },
    derivative: { type: "function", about: "The transform's derivative." },
    ...OBSERVATION_ERRORS.options,
    errorCovariance: { type: "data", about: "The covariance matrix of the errors, in place of errorStd." },
    error: { type: "data", about: "From code, any error law, in place of errorStd." },
    exact: { type: "boolean", about: "Whether to add no errors. The filter still assumes them." },
    assumedErrorStd: {
      type: "numbers",
      positive: true,
      about: "The standard deviation that the filter assumes, if it differs.",
    },
    assumedErrorCovariance: { type: "data", about: "The covariance that the filter assumes, if it differs." },
    assumedError: { type: "data", about: "From code, the error law that the filter assumes, if it differs." },
    vary: { type: "function", about: "From code, gives the options that replace these for one batch." },
  },
} as const;

/** The options of {@linkcode observe}. */
export type ObserveOptions = Options<typeof OBSERVE> & {
  errorStd?: number | ArrayLike<number>;
  errorLaw?: "gaussian" | "laplace" | "student" | "mixture";
  degreesOfFreedom?: number;
  mixtureWeights?: ArrayLike<number>;
  mixtureOffsets?: ArrayLike<number>;
  variables?: ArrayLike<number | string>;
  at?: Coordinates;
  operator?: Operator | MatrixLike;
  places?: Coordinates;
  transform?: (value: number) => number;
  derivative?: (value: number) => number;
  errorCovariance?: CovarianceLike;
  error?: ErrorLaw;
  assumedErrorCovariance?: CovarianceLike;
  assumedError?: ErrorLaw;
  vary?: (batch: number, random: Random) => ObserveOptions;
};

/** The index of a state variable that is given by name or by index. */
export function variableIndex(space: Space, variable: number | string): number {
  if (typeof variable === "number") return checkedIndices([variable], space.size, "observe variables")[0];
  const names = Array.from({ length: space.size }, (_, i) => variableName(space, i)), index = names.indexOf(variable);
  if (index >= 0) return index;
  throw new InputError(
    `Cannot observe "${variable}": the model has no such variable. ${suggestion(`${variable}`, names)}`,
  );
}

function layout(options: ObserveOptions, space: Space): { operator: Operator; places?: Places } {
  const { stride = 1, variables, at, operator } = options;
  const given = (["stride", "variables", "at", "operator"] as const).filter((key) => options[key] !== undefined);
  if (given.length > 1) {
    throw new InputError(`Cannot observe by both "${given[0]}" and "${given[1]}": give one of them.`);
  }
  if (at) return interpolation(space, at, options.fields);
  if (options.fields) throw new InputError('Cannot observe "fields" without "at", which gives their places.');
  if (operator) {
    return { operator: typeof operator === "object" && "apply" in operator ? operator : matrixOperator(operator) };
  }
  if (variables !== undefined && typeof variables !== "object") {
    throw new InputError('Cannot observe: "variables" must be a list.');
  }
  const indices = variables
    ? Array.from(variables, (variable) => variableIndex(space, variable))
    : indicesUpTo(Math.ceil(space.size / stride)).map((k) => k * stride);
  return {
    operator: selectionOperator(indices),
    places: space.geometry && selectPlaces(space.geometry.places, indices),
  };
}

function sensorsOf(given: ObserveOptions, space: Space): Sensors {
  const options = resolveOptions(OBSERVE, given), { operator, places } = layout(options, space), { size } = operator;
  const covariance = covarianceFrom(options.errorStd, options.errorCovariance, size, ["errorStd", "errorCovariance"]);
  if (!covariance === !options.error) {
    throw new InputError(
      'Cannot set up observations: give their errors once, as "errorStd", "errorCovariance" or "error".',
    );
  }
  const error = options.error ?? errorLawOf(options, covariance!);
  const assumed = covarianceFrom(options.assumedErrorStd, options.assumedErrorCovariance, size, [
    "assumedErrorStd",
    "assumedErrorCovariance",
  ]);
  return {
    operator: options.transform ? mappedOperator(operator, options.transform, options.derivative) : operator,
    error: options.exact ? undefined : error,
    assumedError: options.assumedError ?? (assumed ? errorLawOf(options, assumed) : error),
    places: options.places ? placesAt(options.places) : places,
  };
}

/**
 * An observing network for a twin experiment.
 *
 * @example
 * ```ts
 * import { observe } from "@sextant/sextant";
 * const everyOther = observe({ everySteps: 4, stride: 2, errorStd: 1 });
 * const roving = observe({ errorStd: 1, vary: (_batch, random) => ({ at: { x: [40 * random.uniform()] } }) });
 * ```
 */
export function observe(options: ObserveOptions): Network {
  const resolved = resolveOptions(OBSERVE, options), { vary } = options;
  return {
    settings: settingsOf(OBSERVE, resolved),
    everySteps: resolved.everySteps,
    sensors(space) {
      if (vary) return (batch, random) => sensorsOf({ ...options, ...vary(batch, random) }, space);
      const fixed = sensorsOf(options, space);
      return () => fixed;
    },
  };
}
