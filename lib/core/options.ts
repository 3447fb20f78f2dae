/** Declared options: one description gives a part's types, defaults, validation, help and reference page. */
import * as v from "valibot";
import { InputError, shown, suggestion } from "../errors.ts";
import type { MatrixLike } from "../math/matrix.ts";

/** What each type of option holds. Options of the last three are typed further by the function that takes them. */
export interface OptionTypes {
  /** A finite number. */
  number: number;
  /** A whole number. */
  integer: number;
  /** True or false. */
  boolean: boolean;
  /** Any text, or one of `choices`. */
  text: string;
  /** A list of texts. */
  texts: readonly string[];
  /** One finite number, or a list of them. */
  numbers: number | ArrayLike<number>;
  /** A matrix of finite numbers. */
  matrix: MatrixLike;
  /** A function, so only for use from code. */
  function: unknown;
  /** Another declared part, of the kind in `of`. In an experiment file it is an object with a `name`. */
  part: unknown;
  /** Anything else; the function that takes it checks it. */
  data: unknown;
}

/** One option. It may be left out unless it is `required`. */
export interface OptionSpec {
  /** What it holds. */
  readonly type: keyof OptionTypes;
  /** A sentence for the help and the reference page. */
  readonly about: string;
  /** Its value when it is left out. */
  readonly default?: unknown;
  /** Whether it must be given. */
  readonly required?: boolean;
  /** The least value allowed. */
  readonly min?: number;
  /** The greatest value allowed. */
  readonly max?: number;
  /** Whether it must be above zero. */
  readonly positive?: boolean;
  /** The texts allowed. */
  readonly choices?: readonly string[];
  /** The kind of a part. */
  readonly of?: string;
}

/** A named set of options. */
export interface Schema {
  /** The name used in messages and in experiment files. */
  readonly name: string;
  /** The options, by key. */
  readonly options: Readonly<Record<string, OptionSpec>>;
}

/** A model, filter or other part that the catalogue lists and that experiment files can name. */
export interface Declaration extends Schema {
  /** What it is: `"model"`, `"filter"`, `"inflation"` and so on. */
  readonly kind: string;
  /** One sentence on what it does. */
  readonly summary: string;
  /** Its source, by author and year. */
  readonly reference?: string;
  /** The function that makes it from its options. */
  readonly create: (options: never) => unknown;
}

/** The type of one option's value. */
export type OptionValue<S extends OptionSpec> = S extends { type: "text"; choices: readonly (infer C)[] } ? C
  : S extends { type: "texts"; choices: readonly (infer C)[] } ? readonly C[]
  : OptionTypes[S["type"]];

/** The options of a schema that match `Mark`, such as those that are required. */
export type MarkedOptions<S extends Schema, Mark> = {
  [K in keyof S["options"] as S["options"][K] extends Mark ? K : never]: OptionValue<S["options"][K]>;
};

/**
 * The options object that a schema describes. In a packed release, an option that parts share has lost its type and
 * matches any mark, even `never`. It must not pass for required.
 */
export type Options<S extends Schema> =
  & Partial<MarkedOptions<S, unknown>>
  & Omit<MarkedOptions<S, { required: true }>, keyof MarkedOptions<S, never>>;

/** What was chosen for a part, as plain data. Results record it. */
export type Settings = { readonly name: string; readonly [option: string]: unknown };

function validator(spec: OptionSpec): v.GenericSchema {
  const least = spec.min ?? (spec.positive ? Number.MIN_VALUE : -Infinity), most = spec.max ?? Infinity;
  const fits = (value: unknown) => Number.isFinite(value) && value as number >= least && value as number <= most;
  const number = v.pipe(v.number(), v.check<number>(fits));
  // A list may be a whole ensemble, which is too long for a schema of each element.
  const list = v.custom((values) => {
    if (!Array.isArray(values) && !ArrayBuffer.isView(values) || values instanceof DataView) return false;
    for (const value of values as Iterable<unknown>) if (!fits(value)) return false;
    return true;
  });
  const text = spec.choices ? v.picklist(spec.choices) : v.string();
  const validators: Record<keyof OptionTypes, v.GenericSchema> = {
    number,
    integer: v.pipe(number, v.safeInteger()),
    boolean: v.boolean(),
    text,
    texts: v.array(text),
    numbers: v.union([number, list]),
    matrix: v.union([v.array(list), v.object({ rows: v.number(), columns: v.number(), data: list })]),
    function: v.function(),
    part: v.union([v.object({}), v.function(), ...typeof spec.default === "number" ? [number] : []]),
    data: v.unknown(),
  };
  return validators[spec.type];
}

const validators = new WeakMap<OptionSpec, v.GenericSchema>();

/** What an option must be, in words: "a whole number, at least 2". */
export function describeOption(spec: OptionSpec): string {
  const choices = spec.choices?.map((choice) => `"${choice}"`).join(", ");
  const noun: Record<keyof OptionTypes, string> = {
    number: "a number",
    integer: "a whole number",
    boolean: "true or false",
    text: choices ? `one of ${choices}` : "text",
    texts: `a list of ${choices ?? "texts"}`,
    numbers: "a number or a list of numbers",
    matrix: "a list of rows of numbers",
    function: "a function",
    part: `${
      typeof spec.default === "number" ? "a number or " : ""
    }a part of kind ${spec.of} (in a file, an object with its "name")`,
    data: "as described",
  };
  const limits = [spec.positive && "above 0", spec.min !== undefined && `at least ${spec.min}`];
  return [noun[spec.type], ...limits, spec.max !== undefined && `at most ${spec.max}`].filter(Boolean).join(", ");
}

/** Checks options against their schema and fills in the defaults. */
export function resolveOptions<S extends Schema, Given>(
  schema: S,
  given: Given,
): Given & MarkedOptions<S, { default: unknown }> {
  const refuse = (cause: string) => new InputError(`Cannot set up ${schema.name}: ${cause}`);
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw refuse(`its options must be an object, received ${shown(given)}.`);
  }
  for (const key of Object.keys(given)) {
    if (Object.hasOwn(schema.options, key)) continue;
    throw refuse(`it has no option ${shown(key)}. ${suggestion(key, Object.keys(schema.options))}`);
  }
  const resolved: Record<string, unknown> = {};
  for (const [key, spec] of Object.entries(schema.options)) {
    const value = (given as Record<string, unknown>)[key];
    if (value === undefined) {
      if (spec.required) throw refuse(`"${key}" is missing. ${spec.about}`);
      if (spec.default !== undefined) resolved[key] = spec.default;
      continue;
    }
    if (!validators.has(spec)) validators.set(spec, validator(spec));
    if (!v.is(validators.get(spec)!, value)) {
      throw refuse(`"${key}" must be ${describeOption(spec)}; received ${shown(value)}.`);
    }
    resolved[key] = value;
  }
  return resolved as Given & MarkedOptions<S, { default: unknown }>;
}

/** The most numbers that a recorded setting spells out. */
const LONGEST_RECORDED = 10_000;

function recorded(value: unknown): unknown {
  if (typeof value === "function") return "settings" in value ? value.settings : `function ${value.name}`;
  if (typeof value !== "object" || value === null) return value;
  if ("settings" in value) return value.settings;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as ArrayLike<unknown>;
    return list.length > LONGEST_RECORDED ? `${list.length} values` : Array.from(list, recorded);
  }
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return Object.fromEntries(entries.map(([key, inner]) => [key, recorded(inner)]));
}

/** Resolved options as plain data, with each nested part replaced by its own settings. */
export function settingsOf(schema: { name: string }, options: object): Settings {
  return { name: schema.name, ...recorded({ ...options }) as object };
}
