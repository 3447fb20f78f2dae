/** Opens NetCDF files by what they hold, whatever they are named. */
import { InputError, suggestion } from "../../errors.ts";
import { reasonOf, sizeOf } from "../files.ts";
import { openClassic } from "./classic.ts";
import { type Dataset, type Variable, whole } from "./dataset.ts";
import { decode, encodingOf } from "./encoding.ts";

/** Which kind of NetCDF a file is, if any. */
export function netcdfKind(path: string): "classic" | "hdf5" | undefined {
  const start = new Uint8Array(8);
  sizeOf(path);
  try {
    using file = Deno.openSync(path);
    file.readSync(start);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  const signature = String.fromCharCode(...start);
  if (signature.startsWith("CDF") && [1, 2, 5].includes(start[3])) return "classic";
  return signature === "\x89HDF\r\n\x1a\n" ? "hdf5" : undefined;
}

/** Loads what these files need, and returns the function that opens any of them, or a copy of one. */
export async function netcdfOpener(paths: readonly string[]): Promise<(path: string, write?: boolean) => Dataset> {
  const kinds = paths.map(netcdfKind), other = kinds.indexOf(undefined);
  if (other >= 0) throw new InputError(`Cannot read ${paths[other]}: it is not a NetCDF file.`);
  const hdf5 = kinds.includes("hdf5") ? await import("./hdf5.ts") : undefined;
  return (path, write = false) => (netcdfKind(path) === "hdf5" ? hdf5!.openHdf5 : openClassic)(path, write);
}

/** A file's variable of numbers. */
export function variableIn({ path, variables }: Dataset, name: string): Variable {
  const variable = variables.get(name);
  if (!variable) throw new InputError(`${path} has no variable "${name}". ${suggestion(name, [...variables.keys()])}`);
  if (variable.type === "text") throw new InputError(`${path}: the variable "${name}" does not hold numbers.`);
  return variable;
}

/** All of a variable's values, unpacked, with NaN where they are masked. */
export function valuesOf(variable: Variable): Float64Array {
  return decode(variable.read(whole(variable)), encodingOf(variable));
}

/** A whole NetCDF variable. */
export interface NetcdfArray {
  /** The names of its dimensions. */
  dimensions: readonly string[];
  /** Their lengths. */
  shape: readonly number[];
  /** Its values with the last dimension fastest, unpacked, and NaN where they are masked. */
  values: Float64Array;
}

/**
 * Reads whole variables from a NetCDF file of any flavour.
 *
 * @example
 * ```ts ignore
 * const { HGT, lat, lon } = await readNetcdf("hgt.nc", ["HGT", "lat", "lon"]);
 * ```
 */
export async function readNetcdf<Name extends string>(
  path: string,
  names: readonly Name[],
): Promise<Record<Name, NetcdfArray>> {
  const dataset = (await netcdfOpener([path]))(path);
  try {
    return Object.fromEntries(names.map((name) => {
      const variable = variableIn(dataset, name);
      return [name, { dimensions: variable.dimensions, shape: variable.shape, values: valuesOf(variable) }];
    })) as Record<Name, NetcdfArray>;
  } finally {
    dataset.close();
  }
}
