/** Builds the models and filters that an experiment file describes: by name, from a user's module, or as a program. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { ENSEMBLE_KALMAN } from "../filters/ensemble/ensemble_kalman.ts";
import { resolveOptions, settingsOf } from "../lib/core/options.ts";
import * as sextant from "../mod.ts";
import { InputError, RunError, shown } from "../lib/errors.ts";
import { sizeOf } from "../lib/io/files.ts";
import { OWN_MODEL } from "../models/custom.ts";
import { buildAround } from "./catalogue.ts";

/** A JSON object. */
export type Description = Record<string, unknown>;

export function isObject(value: unknown): value is Description {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The paths of the modules that a description names, at any depth. */
export function modulePaths(description: unknown, directory: string): string[] {
  if (!isObject(description)) return [];
  const own = typeof description.module === "string" ? [resolve(directory, description.module)] : [];
  return [...own, ...Object.values(description).flatMap((inner) => modulePaths(inner, directory))];
}

async function load(path: string): Promise<Description> {
  sizeOf(path);
  try {
    return await import(pathToFileURL(path).href);
  } catch (error) {
    throw new InputError(`Cannot load the module ${path}: ${(error as Error).message}`);
  }
}

/** Makes an exception in a user's function read as theirs, with the line that threw it. */
function blaming<T>(path: string, value: T): T {
  if (typeof value !== "function") return value;
  return Object.defineProperty(
    function (this: unknown, ...args: unknown[]): unknown {
      try {
        return value.apply(this, args);
      } catch (error) {
        if ([InputError, RunError, sextant.NumericalError].some((kind) => error instanceof kind)) throw error;
        const line = new RegExp(`${RegExp.escape(pathToFileURL(path).href)}:(\\d+)`).exec((error as Error)?.stack ?? "")
          ?.[1];
        throw new RunError(`${path}${line ? `, line ${line}` : ""}: your function threw ${error}`, { cause: error });
      }
    },
    "name",
    { value: value.name },
  ) as T;
}

function modelFrom(definition: Description, options: Description, name: string): unknown {
  if (definition.step) return sextant.stepModel({ name, ...definition, ...options } as sextant.StepModelOptions);
  if (definition.tendency) return sextant.odeModel({ name, ...definition, ...options } as sextant.OdeModelOptions);
  throw new InputError(
    `Cannot use ${name} as a model: it must export "step" or "tendency", or a model as its default.`,
  );
}

function filterFrom(definition: Description, options: Description, name: string): unknown {
  if (typeof definition.update !== "function") {
    throw new InputError(`Cannot use ${name} as a filter: it must export "update", or a filter as its default.`);
  }
  const schema = { name, options: ENSEMBLE_KALMAN.options },
    resolved = resolveOptions(schema, options as sextant.EnsembleKalmanOptions);
  const analysis = sextant.withInflation(definition as unknown as sextant.Analysis, resolved);
  return sextant.ensembleFilter({ ...settingsOf(schema, resolved), members: resolved.members }, analysis);
}

/**
 * A module's part. Its default export is the part, or a definition, or a function from the options to either; with no
 * default, its named exports are the definition. Options that no function takes are laid over the definition.
 */
function fromModule(kind: string, exports: Description, path: string, { module, ...given }: Description): unknown {
  const name = `${module}`, isFactory = typeof exports.default === "function", options = isFactory ? {} : given;
  const known = [
    ...Object.keys(OWN_MODEL.options),
    "name",
    "step",
    "tendency",
    "jacobian",
    "shortSteps",
    "linear",
    "parameters",
    "update",
  ];
  const named = () => Object.fromEntries(Object.entries(exports).filter(([key]) => known.includes(key)));
  const made = isFactory
    ? blaming(path, exports.default as (options: Description) => unknown)(given)
    : exports.default ?? named();
  if (!isObject(made)) {
    throw new InputError(
      `Cannot use ${name} as a ${kind}: its default export gives ${shown(made)}, and an object is wanted.`,
    );
  }
  const definition = Object.getPrototypeOf(made) === Object.prototype
    ? Object.fromEntries(Object.entries(made).map(([key, value]) => [key, blaming(path, value)]))
    : made;
  const complete = kind === "model" ? definition.advance : kind === "filter" ? definition.analyze : true;
  if (!complete && kind === "model") return modelFrom(definition, options, name);
  const shared = Object.entries(given).filter(([key]) => !isFactory || key in ENSEMBLE_KALMAN.options);
  if (!complete) return filterFrom(definition, Object.fromEntries(shared), name);
  // `sextant analyze` always passes the number of members.
  const unused = Object.keys(options).find((key) => options[key] !== (definition.settings as Description)?.[key]);
  if (unused) {
    throw new InputError(
      `Cannot set "${unused}" of ${name}: its ${kind} is ready-made. Export a function of the options instead.`,
    );
  }
  return definition;
}

/** Loads the modules that a description names, and returns the function that builds its parts. */
export async function partBuilder(
  root: unknown,
  directory: string,
): Promise<(kind: string, description: unknown) => unknown> {
  const modules = new Map<string, Description>();
  for (const path of modulePaths(root, directory)) modules.set(path, await load(path));
  return function build(kind: string, description: unknown): unknown {
    if (isObject(description) && typeof description.module === "string") {
      const path = resolve(directory, description.module), { inflation } = description;
      return fromModule(kind, modules.get(path)!, path, {
        ...description,
        ...isObject(inflation) && { inflation: build("inflation", inflation) },
      });
    }
    if (kind !== "model" || !isObject(description) || !("command" in description)) {
      return buildAround(build, kind, description);
    }
    const folder = resolve(directory, `${description.directory ?? "."}`);
    return sextant.commandModel({ ...description, directory: folder } as Parameters<typeof sextant.commandModel>[0]);
  };
}

/** A copy of a description with the value at a dotted path, such as `filter.localization.support`, replaced. */
export function withSetting(description: Description, path: string, value: unknown): Description {
  const [key, ...rest] = path.split("."), inner = Object.hasOwn(description, key) ? description[key] : undefined;
  return {
    ...description,
    [key]: rest.length ? withSetting(isObject(inner) ? inner : {}, rest.join("."), value) : value,
  };
}
