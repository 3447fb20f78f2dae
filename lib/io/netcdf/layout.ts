/** Where the values of a NetCDF variable are: which of its dimensions and coordinates are x, y and z. */
import { InputError } from "../../errors.ts";
import type { Places } from "../../core/geometry.ts";
import { type Dataset, product, textOf, type Variable } from "./dataset.ts";
import { valuesOf } from "./open.ts";

type Role = "lon" | "lat" | "x" | "y" | "z" | "time";

/** A coordinate, and how far apart in it are neighbours along each of the field's dimensions. */
export interface Coordinate {
  name: string;
  values: Float64Array;
  strides: number[];
}

/** The points of a field, numbered in the file's order with the member dimension left out. */
export interface Layout {
  /** The field's own dimensions, as positions among the variable's. */
  axes: number[];
  /** Their lengths. */
  shape: number[];
  /** The index at which each of the variable's dimensions starts; not 0 only where one was selected. */
  origin: number[];
  x?: Coordinate;
  y?: Coordinate;
  z?: Coordinate;
  sphere: boolean;
}

function roleByName(name: string): Role | undefined {
  const patterns: [Role, RegExp][] = [
    ["lon", /^(nav_|x)?lon(g|gitude)?(_\w+|\d)?$/],
    ["lat", /^(nav_|x)?lat(itude)?(_\w+|\d)?$/],
    ["x", /^x$/],
    ["y", /^y$/],
    ["z", /^(z|[pim]?lev(el)?s?|layers?|depth[tuvw]?|height|alt(itude)?|pres(sure)?(_level)?|sigma|isobaric\w*)$/],
    ["time", /^(t|x?time\w*|valid_time|date|step)$/],
  ];
  return patterns.find(([, pattern]) => pattern.test(name.toLowerCase()))?.[0];
}

function roleOf(variable: Variable): Role | undefined {
  const [units, standard, axis] = ["units", "standard_name", "axis"].map((name) =>
    textOf(variable, name).toLowerCase()
  );
  if (/^degrees?_?e(ast)?$/.test(units) || standard === "longitude") return "lon";
  if (/^degrees?_?n(orth)?$/.test(units) || standard === "latitude") return "lat";
  if (units.includes(" since ") || axis === "t" || standard === "time") return "time";
  if (axis === "z" || variable.attributes.has("positive") || /^(h?pa|mb(ar)?|millibars?)$/.test(units)) return "z";
  return roleByName(variable.name) ?? (axis === "x" || axis === "y" ? axis : undefined);
}

/** The names of the variables that describe others: coordinates, their bounds, and projections. */
export function describingNames({ variables }: Dataset): Set<string> {
  const names = [...variables.values()].flatMap((variable) => [
    ...variable.dimensions,
    ...["coordinates", "bounds", "grid_mapping"].flatMap((attribute) => textOf(variable, attribute).split(/\s+/)),
    ...["lon", "lat"].includes(roleOf(variable)!) ? [variable.name] : [],
  ]);
  return new Set(names);
}

/** The variables that could place a field, best first: those that it names, those of its dimensions, any lon and lat. */
function candidatesFor(dataset: Dataset, variable: Variable, dimensions: string[]): Variable[] {
  const geographic = [...dataset.variables.values()].filter((other) =>
    other.shape.length && ["lon", "lat"].includes(roleOf(other)!)
  );
  const named = [...dimensions, ...textOf(variable, "coordinates").split(/\s+/)].flatMap((name) =>
    dataset.variables.get(name) ?? []
  );
  const fits = (other: Variable) =>
    other.dimensions.every((name, d) => dimensions.includes(name) || other.shape[d] === 1);
  return [...named, ...geographic].filter((other) => other !== variable && other.type !== "text" && fits(other));
}

function coordinateOf(source: Variable, dimensions: string[], refuse: (cause: string) => InputError): Coordinate {
  const radians = /^radians?$/i.test(textOf(source, "units")),
    values = valuesOf(source).map((value) => radians ? value * 180 / Math.PI : value);
  if (values.some((value) => !Number.isFinite(value))) throw refuse(`its coordinate ${source.name} has missing values`);
  const strides = dimensions.map((name) =>
    source.dimensions.includes(name) ? product(source.shape.slice(source.dimensions.indexOf(name) + 1)) : 0
  );
  return { name: source.name, values, strides };
}

/** Works out a variable's layout. `fixed` gives the index of each dimension that is not the field's own. */
export function layoutOf(dataset: Dataset, variable: Variable, fixed: ReadonlyMap<string, number>): Layout {
  const refuse = (cause: string) => new InputError(`Cannot place ${variable.name} of ${dataset.path}: ${cause}.`);
  const axes = variable.dimensions.map((_, d) => d).filter((d) => !fixed.has(variable.dimensions[d]));
  const dimensions = axes.map((d) => variable.dimensions[d]), shape = axes.map((d) => variable.shape[d]);
  if (product(shape) === 0) throw refuse("it has no values");
  const candidates = candidatesFor(dataset, variable, dimensions),
    find = (role: Role) => candidates.find((other) => roleOf(other) === role);
  const sphere = Boolean(find("lon") && find("lat")),
    horizontal = sphere ? [find("lon"), find("lat")] : [find("x"), find("y")];
  const spanned = new Set([...horizontal, find("z")].flatMap((source) => source?.dimensions ?? []));
  const loose = dimensions.filter((name, d) => shape[d] > 1 && !spanned.has(name));
  const sources = [...horizontal, find("z")];
  for (const name of loose) {
    // An unlabelled dimension with its own coordinate is the line of a field that has no other, or else the vertical.
    const own = candidates.find((other) => other.name === name), role = own ? roleOf(own) : roleByName(name);
    const slot = sources[0]
      ? (sources[1] && !sources[2] && !role ? 2 : -1)
      : loose.length === 1 && !sources[1]
      ? 0
      : -1;
    if (!own || role === "time" || slot < 0) {
      const mend = role === "time" ? "" : "Give it a coordinate variable with an axis attribute of X, Y or Z, or ";
      throw refuse(
        `its dimension ${name} is not a coordinate that Sextant can use. ${mend}${
          mend ? "p" : "P"
        }ick one index with --select ${name}=0`,
      );
    }
    sources[slot] = own;
  }
  if (!sources[0] && (sources[1] || sources[2]?.shape.length)) {
    // A single column or a single meridian is a line.
    if (sources[1] && sources[2]) throw refuse("it has y and z coordinates and no x");
    sources.splice(0, 3, sources[1] ?? sources[2], undefined, undefined);
  }
  const [x, y, z] = sources.map((source) => source && sources[0] && coordinateOf(source, dimensions, refuse));
  if (sphere && y!.values.some((latitude) => Math.abs(latitude) > 90.001)) {
    throw refuse(`its latitude ${y!.name} runs past 90`);
  }
  return { axes, shape, origin: variable.dimensions.map((name) => fixed.get(name) ?? 0), x, y, z, sphere };
}

/** Calls `visit` with each point from `begin` to `end`, counted from 0, and its offset under `strides`. */
export function eachPoint(
  shape: readonly number[],
  strides: readonly number[],
  begin: number,
  end: number,
  visit: (k: number, offset: number) => void,
): void {
  const index = shape.map((length, d) => Math.floor(begin / product(shape.slice(d + 1))) % length);
  let offset = index.reduce((total, at, d) => total + at * strides[d], 0);
  for (let k = 0; k < end - begin; k++) {
    visit(k, offset);
    for (let d = shape.length - 1; d >= 0; d--) {
      offset += strides[d];
      if (++index[d] < shape[d]) break;
      offset -= strides[d] * shape[d];
      index[d] = 0;
    }
  }
}

/** The places of the points from `begin` to `end`. */
export function placesIn(layout: Layout, begin: number, end: number): Places | undefined {
  const [x, y, z] = [layout.x, layout.y, layout.z].map((coordinate) => {
    const values = coordinate && new Float64Array(end - begin);
    if (values) {
      eachPoint(layout.shape, coordinate.strides, begin, end, (k, offset) => values[k] = coordinate.values[offset]);
    }
    return values;
  });
  return x && { x, y, z };
}
