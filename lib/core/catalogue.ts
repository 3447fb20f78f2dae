/** Looks up declared parts by name, and builds them from the plain data of an experiment file. */
import { InputError, shown, suggestion } from "../errors.ts";
import type { Model } from "./model.ts";
import type { Declaration } from "./options.ts";
import { parameterized } from "./parameters.ts";

/** The declarations among a module's exports. `catalogueOf(sextant)` lists every model and filter. */
export function catalogueOf(exports: object): Declaration[] {
  const declared = Object.values(exports).filter((value) =>
    typeof value?.kind === "string" && typeof value.create === "function"
  );
  return declared.sort((a, b) => a.kind.localeCompare(b.kind, "en") || a.name.localeCompare(b.name, "en"));
}

/** The declaration of a part. */
export function findPart(catalogue: readonly Declaration[], kind: string, name: unknown): Declaration {
  const candidates = catalogue.filter((declaration) => declaration.kind === kind);
  const found = candidates.find((declaration) => declaration.name === name);
  if (found) return found;
  const names = candidates.map((declaration) => declaration.name);
  if (typeof name !== "string") {
    throw new InputError(`Cannot set up the ${kind}: it needs a "name", one of ${names.join(", ")}.`);
  }
  throw new InputError(`There is no ${kind} named ${shown(name)}. ${suggestion(name, names)}`);
}

/**
 * Builds a part from an object with its `name` and options. Options that are parts themselves are built first, by
 * `inner` if it is given.
 *
 * @example
 * ```ts
 * import * as sextant from "@sextant/sextant";
 * const description = { name: "etkf", members: 20, inflation: { name: "anderson" } };
 * sextant.buildPart(sextant.catalogueOf(sextant), "filter", description);
 * ```
 */
export function buildPart(
  catalogue: readonly Declaration[],
  kind: string,
  description: unknown,
  inner: (kind: string, description: unknown) => unknown = (kind, description) =>
    buildPart(catalogue, kind, description),
): unknown {
  if (typeof description !== "object" || description === null || Array.isArray(description)) {
    throw new InputError(`Cannot set up the ${kind}: wanted an object with a "name", received ${shown(description)}.`);
  }
  const { name, ...options } = description as Record<string, unknown>, declaration = findPart(catalogue, kind, name);
  for (const [key, spec] of Object.entries(declaration.options)) {
    if (spec.type === "part" && typeof options[key] === "object") options[key] = inner(spec.of!, options[key]);
  }
  const part = declaration.create(options as never);
  if (kind !== "model" || (part as Model).parameters) return part;
  return parameterized(declaration.create as (given: typeof options) => Model, options);
}
