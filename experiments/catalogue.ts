/** Looks up declared parts by name, and builds them from the plain data of an experiment file. */
import * as filters from "../filters/catalogue.ts";
import { InputError, shown, suggestion } from "../lib/errors.ts";
import { type Declaration, type Model, parameterized } from "../mod.ts";
import * as models from "../models/catalogue.ts";

/** Every model, filter and other part that an experiment file can name, with its options. */
export const CATALOGUE: readonly Declaration[] = Object.values<Declaration>({ ...models, ...filters })
  .sort((a, b) => a.kind.localeCompare(b.kind, "en") || a.name.localeCompare(b.name, "en"));

/** The declaration of a part. */
export function findPart(kind: string, name: unknown): Declaration {
  const candidates = CATALOGUE.filter((declaration) => declaration.kind === kind);
  const found = candidates.find((declaration) => declaration.name === name);
  if (found) return found;
  const names = candidates.map((declaration) => declaration.name);
  if (typeof name !== "string") {
    throw new InputError(`Cannot set up the ${kind}: it needs a "name", one of ${names.join(", ")}.`);
  }
  throw new InputError(`There is no ${kind} named ${shown(name)}. ${suggestion(name, names)}`);
}

/** Like {@linkcode buildPart}, but `inner` builds the options that are parts themselves. */
export function buildAround(inner: typeof buildPart, kind: string, description: unknown): unknown {
  if (typeof description !== "object" || description === null || Array.isArray(description)) {
    throw new InputError(`Cannot set up the ${kind}: wanted an object with a "name", received ${shown(description)}.`);
  }
  const { name, ...options } = description as Record<string, unknown>, declaration = findPart(kind, name);
  for (const [key, spec] of Object.entries(declaration.options)) {
    if (spec.type === "part" && typeof options[key] === "object") options[key] = inner(spec.of!, options[key]);
  }
  const part = declaration.create(options as never);
  if (kind !== "model" || (part as Model).parameters) return part;
  return parameterized(declaration.create as (given: typeof options) => Model, options);
}

/**
 * Builds a part of the catalogue from an object with its `name` and options.
 *
 * @example
 * ```ts
 * import { buildPart } from "@sextant/sextant/experiments";
 * buildPart("filter", { name: "etkf", members: 20, inflation: { name: "anderson" } });
 * ```
 */
export function buildPart(kind: string, description: unknown): unknown {
  return buildAround(buildPart, kind, description);
}
