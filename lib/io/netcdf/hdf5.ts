/** NetCDF-4, which is HDF5 with dimension scales, through h5wasm. */
import { resolve } from "node:path";
import h5wasm, { type Dataset as Stored, type Metadata } from "h5wasm/node";
import { InputError, RunError } from "../../errors.ts";
import { type Attribute, type Dataset, product, type Slab, type StoredType, type Variable } from "./dataset.ts";

const INTEGER = 0, FLOAT = 1;
const BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable";
const ARRAYS = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
};

// Without this, HDF5 prints its failures and returns garbage.
(await h5wasm.ready).activate_throwing_error_handler();

/** The last and most specific line of HDF5's error stack. */
const reasonOf = (error: unknown): string =>
  [...`${(error as Error)?.message ?? error}`.matchAll(/\(\): (.*)/g)].at(-1)?.[1] ??
    `${(error as Error)?.message ?? error}`;

function typeOf({ type, size, signed }: Metadata): StoredType {
  return (type === FLOAT
    ? `f${8 * size}`
    : type === INTEGER
    ? `${signed ? "i" : "u"}${8 * size}`
    : "text") as StoredType;
}

function toNumbers(value: unknown): Float64Array {
  if (value instanceof Float64Array) return value;
  if (value instanceof BigInt64Array || value instanceof BigUint64Array) {
    return Float64Array.from(value as BigInt64Array, Number);
  }
  return ArrayBuffer.isView(value) ? new Float64Array(value as Float32Array) : Float64Array.of(Number(value));
}

function attributesOf(stored: Stored): Map<string, Attribute> {
  const found = new Map<string, Attribute>();
  for (const [name, attribute] of Object.entries(stored.attrs)) {
    if (name === "DIMENSION_LIST" || name === "REFERENCE_LIST" || !attribute.shape) continue;
    const type = typeOf(attribute.metadata), { value } = attribute;
    found.set(name, type === "text" ? `${value}` : { type, values: Array.from(toNumbers(value)) });
  }
  return found;
}

function dimensionsOf(
  name: string,
  stored: Stored,
  byId: Map<number, string>,
  attributes: Map<string, Attribute>,
): string[] {
  // A variable that shares its name with a dimension has no scales attached, and lists its dimensions by number.
  const ids = attributes.get("_Netcdf4Coordinates"), isScale = attributes.get("CLASS") === "DIMENSION_SCALE";
  return stored.shape!.map((_, d) => {
    if (isScale) return d === 0 ? name : byId.get((ids as { values: number[] })?.values[d]) ?? `${name} axis ${d + 1}`;
    return stored.get_attached_scales(d)[0]?.replace(/^.*\//, "") ?? `${name} axis ${d + 1}`;
  });
}

function variableOf(
  path: string,
  name: string,
  stored: Stored,
  attributes: Map<string, Attribute>,
  byId: Map<number, string>,
): Variable {
  const type = typeOf(stored.metadata), shape = stored.shape!;
  const ranges = ({ start, count }: Slab) => start.map((first, d): [number, number] => [first, first + count[d]]);
  return {
    name: name.replace(/^_nc4_non_coord_/, ""),
    dimensions: dimensionsOf(name, stored, byId, attributes),
    shape,
    type,
    attributes,
    read(slab): Float64Array {
      if (product(slab.count) === 0) return new Float64Array(0);
      try {
        if (!stored.metadata.littleEndian && stored.metadata.size > 1) {
          throw new Error("it is big-endian; rewrite the file with nccopy -k cdf5");
        }
        return toNumbers(shape.length ? stored.slice(ranges(slab)) : stored.value);
      } catch (error) {
        throw new InputError(`Cannot read ${name} in ${path}: ${reasonOf(error)}.`);
      }
    },
    write(slab, values): void {
      const typed = type === "i64"
        ? BigInt64Array.from(values, BigInt)
        : type === "u64"
        ? BigUint64Array.from(values, BigInt)
        : undefined;
      try {
        stored.write_slice(ranges(slab), typed ?? new ARRAYS[type as "f64"](values));
      } catch (error) {
        throw new RunError(`Cannot write ${name}: ${reasonOf(error)}. Earlier files are unchanged.`);
      }
    },
    setNumber(attribute, value): void {
      const single = (attributes.get(attribute) as { type: StoredType }).type === "f32";
      stored.delete_attribute(attribute);
      stored.create_attribute(attribute, (single ? Float32Array : Float64Array).of(value), [1]);
    },
  };
}

/** Opens a file that has HDF5's signature. */
export function openHdf5(path: string, write: boolean): Dataset {
  let file: InstanceType<typeof h5wasm.File> | undefined;
  try {
    file = new h5wasm.File(resolve(path), write ? "a" : "r");
    const all = file.keys().map((name) => [name, file!.get(name)] as const).flatMap(([name, stored]) =>
      stored instanceof h5wasm.Dataset && stored.shape ? [{ name, stored, attributes: attributesOf(stored) }] : []
    );
    const scales = all.filter(({ attributes }) => attributes.get("CLASS") === "DIMENSION_SCALE");
    const byId = new Map(
      scales.map((
        { name, attributes },
      ) => [(attributes.get("_Netcdf4Dimid") as { values: number[] })?.values[0], name]),
    );
    const variables = all.filter(({ attributes }) => !`${attributes.get("NAME")}`.startsWith(BARE_DIMENSION))
      .map(({ name, stored, attributes }) => variableOf(path, name, stored, attributes, byId));
    return {
      path,
      variables: new Map(variables.map((variable) => [variable.name, variable])),
      close: () => void file!.close(),
    };
  } catch (error) {
    file?.close();
    throw new InputError(`Cannot read ${path}: it is damaged, cut short or in use (${reasonOf(error)}).`);
  }
}
