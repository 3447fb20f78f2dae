/** A NetCDF file of any flavour, as Sextant sees it: variables that are read and overwritten a block at a time. */

/** The type in which values are stored. */
export type StoredType = "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "i64" | "u64" | "f32" | "f64" | "text";

/** An attribute: text, or numbers with their stored type. */
export type Attribute = string | { type: StoredType; values: number[] };

/** A block of a variable: where it starts along each dimension, and how far it runs. */
export interface Slab {
  /** The first index along each dimension. */
  start: readonly number[];
  /** The length along each. */
  count: readonly number[];
}

/** One variable. Its values are raw: neither unpacked nor masked. */
export interface Variable {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly shape: readonly number[];
  readonly type: StoredType;
  readonly attributes: ReadonlyMap<string, Attribute>;
  read(slab: Slab): Float64Array;
  write(slab: Slab, values: Float64Array): void;
  /** Changes a one-number attribute that exists, keeping its type. */
  setNumber(attribute: string, value: number): void;
}

/** The variables of a file's root group. */
export interface Dataset {
  readonly path: string;
  readonly variables: ReadonlyMap<string, Variable>;
  close(): void;
}

export const product = (values: readonly number[]): number => values.reduce((a, b) => a * b, 1);

/** The block that is the whole variable. */
export function whole({ shape }: Variable): Slab {
  return { start: shape.map(() => 0), count: shape };
}

/** A text attribute, or "" if there is none. */
export function textOf(variable: Variable, name: string): string {
  const attribute = variable.attributes.get(name);
  return typeof attribute === "string" ? attribute.trim() : "";
}

/** A numeric attribute's values; none if it is absent. */
export function numbersOf(variable: Variable, name: string): number[] {
  const attribute = variable.attributes.get(name);
  return typeof attribute === "object" ? attribute.values : [];
}
