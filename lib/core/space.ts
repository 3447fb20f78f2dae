/** The options with which a user describes the state of their own model. */
import { InputError, shown } from "../errors.ts";
import { requireLength } from "../math/matrix.ts";
import { broadcast } from "../math/vector.ts";
import { type Coordinates, type Geometry, geometryOf, type Metric } from "./geometry.ts";
import type { Bounds, Space } from "./model.ts";
import { type Options, resolveOptions } from "./options.ts";

/** The options that describe a state. */
export const SPACE = {
  name: "state",
  options: {
    variables: { type: "texts", about: "A name for each state variable. Without them they are x1, x2 and so on." },
    geometry: {
      type: "data",
      about: "The place of each variable: lists x, and optionally y and z, with periodX, periodY or sphere.",
    },
    lower: { type: "data", about: "The least value: one for all variables, or one each with null for none." },
    upper: { type: "data", about: "The greatest value, given in the same way." },
  },
} as const;

/** One limit for all variables, or one each, with `null` for none. */
export type Limit = number | ArrayLike<number | null>;

/** The options that describe a state. */
export type SpaceOptions = Options<typeof SPACE> & {
  geometry?: Geometry | Coordinates & Metric;
  lower?: Limit;
  upper?: Limit;
};

const GEOMETRY = {
  name: "geometry",
  options: {
    x: { type: "numbers", required: true, about: "It is the first coordinate of each variable." },
    y: { type: "numbers", about: "The second coordinate." },
    z: { type: "data", about: "The height, or null for none." },
    sphere: { type: "boolean", about: "Whether x and y are longitude and latitude." },
    periodX: { type: "number", positive: true, about: "The length after which x repeats." },
    periodY: { type: "number", positive: true, about: "The length after which y repeats." },
  },
} as const;

/** The numbers of a list in which `null` stands for `none`. */
function numbersOf(values: Limit, none: number, size: number, what: string): Float64Array {
  const list = typeof values === "number" ? values : Array.from(values ?? [], (value) => value ?? none);
  if (typeof list !== "number" && list.some((value) => typeof value !== "number")) {
    throw new InputError(`Cannot use "${what}": wanted numbers or null, received ${shown(values)}.`);
  }
  return broadcast(list, size, `use "${what}"`);
}

function boundsOf({ lower = -Infinity, upper = Infinity }: SpaceOptions, size: number): Bounds | undefined {
  if (lower === -Infinity && upper === Infinity) return undefined;
  const bounds = {
    lower: numbersOf(lower, -Infinity, size, "lower"),
    upper: numbersOf(upper, Infinity, size, "upper"),
  };
  const bad = bounds.lower.findIndex((least, i) => !(least <= bounds.upper[i]));
  if (bad < 0) return bounds;
  throw new InputError(
    `Cannot bound variable ${bad + 1}: "lower" is ${bounds.lower[bad]} and "upper" is ${bounds.upper[bad]}.`,
  );
}

function placed(given: Geometry | Coordinates & Metric, size: number): Geometry {
  if (typeof given === "object" && "places" in given) return given;
  const { z, ...rest } = resolveOptions(GEOMETRY, given);
  return geometryOf({ ...rest, z: z && numbersOf(z, NaN, size, "geometry.z") });
}

/** The checked description of a state of `size` variables. */
export function spaceOf(options: SpaceOptions, size: number): Space {
  const { variables } = options, geometry = options.geometry ? placed(options.geometry, size) : undefined;
  if (geometry) requireLength(geometry.places.x, size, 'use "geometry"');
  if (variables && (variables.length !== size || new Set(variables).size !== size)) {
    throw new InputError(`Cannot use "variables": wanted ${size} different names, received ${shown(variables)}.`);
  }
  return { size, variables, geometry, bounds: boundsOf(options, size) };
}
