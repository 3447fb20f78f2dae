/** An ensemble in NetCDF: one file with a member dimension, or one file for each member. */
import { basename, join } from "node:path";
import { InputError, suggestion } from "../errors.ts";
import type { Metric } from "../core/geometry.ts";
import { gridCorners } from "../core/grid.ts";
import { type Interpolator, interpolator } from "../core/interpolation.ts";
import { type Dataset, product, type Variable } from "../io/netcdf/dataset.ts";
import { decode, encodingOf } from "../io/netcdf/encoding.ts";
import { describingNames, type Layout, layoutOf, placesIn } from "../io/netcdf/layout.ts";
import { netcdfOpener, variableIn } from "../io/netcdf/open.ts";
import type { Warn } from "../io/text.ts";
import { release } from "../garbage.ts";
import { matrix } from "../math/matrix.ts";
import { blockOf, type StoredField } from "./netcdf_blocks.ts";
import { netcdfWriter } from "./netcdf_writer.ts";
import type { EnsembleStore, Field, Piece } from "./store.ts";

export interface NetcdfStoreOptions {
  memberDimension?: string;
  variables: readonly string[];
  /** The index to analyse along each dimension that is not in space, such as time. */
  select: Readonly<Record<string, number>>;
  periods: Metric;
  warn: Warn;
}

const MEMBER_NAMES = /^(members?|ens|ensemble|ens(emble)?_?members?|reali[sz]ation|number)$/i;

function lengthsOf({ variables }: Dataset): Map<string, number> {
  return new Map(
    [...variables.values()].flatMap(({ dimensions, shape }) => dimensions.map((name, d) => [name, shape[d]] as const)),
  );
}

function memberDimensionOf(dataset: Dataset, given?: string): string {
  const names = [...lengthsOf(dataset).keys()], likely = names.filter((name) => MEMBER_NAMES.test(name));
  if (given === undefined ? likely.length === 1 : names.includes(given)) return given ?? likely[0];
  if (given !== undefined) {
    throw new InputError(`${dataset.path} has no dimension "${given}". ${suggestion(given, names)}`);
  }
  throw new InputError(
    `${dataset.path}: name the dimension that counts the members with --member-dimension. Its dimensions are ${
      names.join(", ")
    }.`,
  );
}

/** Pieces that are each one block of the file: some indices along one dimension, and all of those after it. */
function piecesOf(field: Field, shape: number[], most: number): Piece[] {
  const split = shape.findIndex((_, d) => product(shape.slice(d + 1)) <= most), pieces: Piece[] = [];
  const inner = product(shape.slice(split + 1)),
    line = inner * (shape[split] ?? 1),
    step = inner * Math.max(1, Math.floor(most / inner));
  for (let first = 0; first < field.count; first += line) {
    for (let begin = first; begin < first + line; begin += step) {
      pieces.push({ field, begin, end: Math.min(begin + step, first + line) });
    }
  }
  return pieces;
}

/** Multilinear where each coordinate runs along a dimension of its own, and otherwise from a list of all the places. */
function interpolatorOf(layout: Layout, metric: Metric): Interpolator {
  const { x, y, z, shape } = layout, coordinates = [x, y, z].filter((coordinate) => coordinate !== undefined);
  if (!x) return () => ({ indices: [0], weights: [1] });
  const along = coordinates.map(({ strides }) => shape.map((_, d) => d).filter((d) => strides[d] && shape[d] > 1));
  if (along.some((own) => own.length > 1) || new Set(along.flat()).size < along.flat().length) {
    return interpolator({ ...metric, places: placesIn(layout, 0, product(shape))! });
  }
  const corners = gridCorners({ x: x.values, y: y?.values, z: z?.values }, metric),
    steps = along.map(([d]) => d === undefined ? 0 : product(shape.slice(d + 1)));
  const pointOf = (cell: number) =>
    coordinates.reduce(
      (point, { values }, c) =>
        point + Math.floor(
                cell / product(coordinates.slice(0, c).map((one) => one.values.length)),
              ) % values.length * steps[c],
      0,
    );
  return (places, i) => {
    const found = corners(places.x[i], places.y?.[i] ?? 0, places.z?.[i] ?? NaN);
    return found.length
      ? { indices: found.map(([cell]) => pointOf(cell)), weights: found.map(([, weight]) => weight) }
      : undefined;
  };
}

function fieldOf(stored: StoredField, metric: Metric): Field {
  const { layout, sources, members } = stored,
    encodings = sources.map(encodingOf),
    horizontal = [layout.x, layout.y].filter((one) => one !== undefined);
  const field: Field = {
    name: sources[0].name,
    count: product(layout.shape),
    coordinates: horizontal.map(({ name }) => name),
    layered: (layout.z?.values.length ?? 0) > 1,
    axes: () => horizontal.map(({ values }) => values),
    pieces: (most) => piecesOf(field, layout.shape, most),
    places: ({ begin, end }) => placesIn(layout, begin, end),
    interpolator: () => interpolatorOf(layout, metric),
    read(piece) {
      const result = matrix(piece.end - piece.begin, members), { slab, pairs } = blockOf(stored, piece);
      sources.forEach((source, s) => {
        const values = decode(source.read(slab), encodings[s]);
        pairs(s, (inMatrix, inBlock) => result.data[inMatrix] = values[inBlock]);
        release({ data: values });
      });
      return result;
    },
  };
  return field;
}

/** A variable as every file holds it. Files whose grids differ are refused. */
function storedField(
  datasets: Dataset[],
  name: string,
  fixed: Map<string, number>,
  memberDimension?: string,
): StoredField {
  const sources = datasets.map((dataset) => variableIn(dataset, name)),
    [first] = sources,
    layout = layoutOf(datasets[0], first, fixed);
  const memberAxis = memberDimension ? first.dimensions.indexOf(memberDimension) : -1;
  if (memberDimension && memberAxis < 0) {
    throw new InputError(`${datasets[0].path}: ${name} does not have the member dimension ${memberDimension}.`);
  }
  const outline = (variable: Variable) =>
    `${variable.dimensions.map((dimension, d) => `${dimension} = ${variable.shape[d]}`).join(", ")}`;
  sources.slice(1).forEach((source, k) => {
    const { path } = datasets[k + 1],
      differs = (what: string) =>
        new InputError(`${path}: ${what} from ${datasets[0].path}. All members need one grid.`);
    if (outline(source) !== outline(first)) throw differs(`${name}(${outline(source)}) differs in its dimensions`);
    const other = layoutOf(datasets[k + 1], source, fixed),
      same = (a?: Float64Array, b?: Float64Array) =>
        a?.length === b?.length && (!a || a.every((value, i) => Math.abs(value - b![i]) <= 2e-7 * Math.abs(value)));
    const moved = (["x", "y", "z"] as const).find((key) => !same(layout[key]?.values, other[key]?.values));
    if (moved) throw differs(`the coordinate ${(layout[moved] ?? other[moved])!.name} differs`);
  });
  return { layout, sources, memberAxis, members: memberDimension ? first.shape[memberAxis] : datasets.length };
}

/** With no names given: every variable of real numbers that varies by member and in space. */
function defaultFields(
  datasets: Dataset[],
  make: (name: string) => StoredField,
  { warn }: NetcdfStoreOptions,
  memberDimension?: string,
): StoredField[] {
  const describing = describingNames(datasets[0]), fields: StoredField[] = [], refusals: InputError[] = [];
  for (const { name, type, dimensions, attributes } of datasets[0].variables.values()) {
    if (describing.has(name) || type === "text" || memberDimension && !dimensions.includes(memberDimension)) continue;
    try {
      if (type[0] === "f" || attributes.has("scale_factor")) fields.push(make(name));
      else if (dimensions.length > 1) {
        warn(`${name} holds whole numbers and is left as it is. --variable ${name} would analyse it.`);
      }
    } catch (error) {
      if (!(error instanceof InputError && error.message.startsWith("Cannot place"))) throw error;
      refusals.push(error);
    }
  }
  const placed = fields.filter(({ layout }) => layout.x);
  if (!placed.length && (refusals.length || !fields.length)) {
    throw refusals[0] ?? new InputError(`${datasets[0].path} has no variable to analyse. Name one with --variable.`);
  }
  for (const { message } of refusals) warn(`${message} It is left as it is.`);
  for (const { layout, sources } of placed.length ? fields : []) {
    if (!layout.x) warn(`${sources[0].name} has no coordinates and is left as it is.`);
  }
  return placed.length ? placed : fields;
}

function storedFields(datasets: Dataset[], options: NetcdfStoreOptions): StoredField[] {
  if (datasets.length > 1 && options.memberDimension) {
    throw new InputError("--member-dimension is for one file. With several, each file is one member.");
  }
  const memberDimension = datasets.length === 1 ? memberDimensionOf(datasets[0], options.memberDimension) : undefined;
  const lengths = lengthsOf(datasets[0]), fixed = new Map(Object.entries(options.select));
  for (const [name, index] of fixed) {
    const others = [...lengths.keys()].filter((known) => known !== memberDimension);
    if (!others.includes(name)) {
      throw new InputError(`Cannot select along "${name}" in ${datasets[0].path}. ${suggestion(name, others)}`);
    }
    if (!(Number.isInteger(index) && index >= 0 && index < lengths.get(name)!)) {
      throw new InputError(`Cannot select ${name}=${index}: its indices run from 0 to ${lengths.get(name)! - 1}.`);
    }
  }
  if (memberDimension) fixed.set(memberDimension, 0);
  const make = (name: string) => storedField(datasets, name, fixed, memberDimension);
  const fields = options.variables.length
    ? [...new Set(options.variables)].map(make)
    : defaultFields(datasets, make, options, memberDimension);
  const kind = ({ layout }: StoredField) =>
    layout.sphere ? "the sphere" : layout.y ? "a plane" : layout.x ? "a line" : "no coordinates";
  const odd = fields.find((field) => kind(field) !== kind(fields[0]));
  if (odd) {
    const [a, b] = [fields[0], odd].map((field) => `${field.sources[0].name} (${kind(field)})`);
    throw new InputError(`${datasets[0].path}: cannot analyse ${a} together with ${b}. Choose with --variable.`);
  }
  if (fields[0].members < 2) {
    throw new InputError(`${datasets[0].path}: an ensemble needs at least 2 members, found ${fields[0].members}.`);
  }
  return fields;
}

export async function openNetcdfStore(paths: readonly string[], options: NetcdfStoreOptions): Promise<EnsembleStore> {
  const open = await netcdfOpener(paths),
    datasets: Dataset[] = [],
    close = () => datasets.splice(0).forEach((dataset) => dataset.close());
  try {
    for (const path of paths) datasets.push(open(path));
    const stored = storedFields(datasets, options), metric = { ...options.periods, sphere: stored[0].layout.sphere };
    const byField = new Map(stored.map((one) => [fieldOf(one, metric), one]));
    const outputs = (out: string) => paths.length === 1 ? [out] : paths.map((path) => join(out, basename(path)));
    const writer = (out: string) => netcdfWriter(paths, outputs(out), byField, open, options.warn);
    return { members: stored[0].members, metric, fields: [...byField.keys()], outputs, writer, close };
  } catch (error) {
    close();
    throw error;
  }
}
