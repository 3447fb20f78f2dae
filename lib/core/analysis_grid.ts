/**
 * The points at which a local filter forms its transforms. They are the state's own places, or a coarser grid from which
 * the transforms are interpolated (Yang et al. 2009). That grid has evenly spaced rows of evenly spaced points; on the
 * sphere the rows are latitudes, with fewer points toward the poles. Only the points that the state needs are kept.
 */
import { InputError } from "../errors.ts";
import { indicesUpTo } from "../math/vector.ts";
import { type Domains, domainsOf } from "./domains.ts";
import { EARTH_RADIUS, type Geometry, type Places, placesAt } from "./geometry.ts";
import type { Localization } from "./localization.ts";

/** Analysis points, and how the state's domains blend them. */
export interface AnalysisGrid {
  readonly places: Places;
  readonly domains: Domains;
  /** Whether the points differ from the domains. */
  readonly coarse: boolean;
  /** Domain i blends the points `corners[k]` by `shares[k]`, for k from `cornerStarts[i]` up to the next start. */
  readonly cornerStarts: Int32Array;
  readonly corners: Int32Array;
  readonly shares: Float64Array;
  /** Words that tell these points from any others, for whatever is kept at them. */
  readonly layout: string;
}

/** What decides the points. */
export interface GridOptions {
  readonly localization: Localization;
  readonly gridSpacing?: number;
  readonly gridHeights?: number | ArrayLike<number>;
}

/** An analysis was handed what it carried on other points. */
export class ForeignStateError extends InputError {}

/** The one or two grid coordinates around a value, each with its share. */
type Bracket = (value: number) => (readonly [coordinate: number, share: number])[];

const exactly: Bracket = (value) => [[value, 1]];

function between(below: number, above: number, share: number): ReturnType<Bracket> {
  return share < 1e-9 ? [[below, 1]] : share > 1 - 1e-9 ? [[above, 1]] : [[below, 1 - share], [above, share]];
}

/** Equal cells, about `spacing` long, from `origin` over `length`. A closed axis ends where it starts. */
function evenly(origin: number, length: number, spacing: number, closed: boolean): Bracket {
  const cells = Math.max(1, Math.round(length / spacing));
  const at = (k: number) => origin + length * (closed ? (k % cells + cells) % cells : k) / cells;
  return length === 0 ? exactly : (value) => {
    const position = (value - origin) / length * cells, cell = Math.floor(position);
    return between(at(cell), at(cell + 1), position - cell);
  };
}

function across(values: Float64Array, spacing: number, period?: number): Bracket {
  if (period) return evenly(0, period, spacing, true);
  const least = values.reduce((a, b) => Math.min(a, b)), greatest = values.reduce((a, b) => Math.max(a, b));
  return evenly(least, greatest - least, spacing, false);
}

/** The rows of the grid, and the points along the row at each y. */
function horizontal(geometry: Geometry, spacing?: number): { rows: Bracket; along: (y: number) => Bracket } {
  if (!spacing) return { rows: exactly, along: () => exactly };
  const { sphere, periodX, periodY, places: { x, y } } = geometry;
  if (sphere) {
    const degrees = spacing / EARTH_RADIUS * 180 / Math.PI;
    const along = (latitude: number) => evenly(0, 360, degrees / Math.abs(Math.cos(latitude * Math.PI / 180)), true);
    return { rows: evenly(-90, 180, degrees, false), along };
  }
  const columns = across(x, spacing, periodX);
  return { rows: y ? across(y, spacing, periodY) : exactly, along: () => columns };
}

/** Linear between the heights and constant beyond them. Places with no height have a level of their own. */
function vertical(given: GridOptions["gridHeights"]): Bracket {
  if (given === undefined) return exactly;
  const heights = Float64Array.from(typeof given === "number" ? [given] : given).sort();
  return (z) => {
    if (Number.isNaN(z)) return exactly(z);
    const above = heights.findIndex((height) => height > z);
    if (above <= 0) return exactly(heights.at(above)!);
    return between(
      heights[above - 1],
      heights[above],
      (z - heights[above - 1]) / (heights[above] - heights[above - 1]),
    );
  };
}

/** The count of the places, and a hash (FNV-1a) of their coordinates in single precision. */
function layoutOf({ x, y, z }: Places): string {
  let hash = 0x811c9dc5;
  for (const values of [x, y, z]) {
    const rounded = Float32Array.from(values ?? [], (value) => Number.isNaN(value) ? Infinity : value + 0);
    for (const byte of new Uint8Array(rounded.buffer)) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return `${x.length} analysis points with the checksum ${(hash >>> 0).toString(16)}`;
}

function coarseGrid(geometry: Geometry, domains: Domains, options: GridOptions): AnalysisGrid {
  const { x, y, z } = domains.places, { rows, along } = horizontal(geometry, options.gridSpacing);
  const levels = vertical(options.gridHeights), numbers = new Map<string, number>(), points: number[][] = [];
  const cornerStarts = new Int32Array(x.length + 1), corners: number[] = [], shares: number[] = [];
  const numberOf = (...point: number[]) => {
    const key = point.join();
    if (!numbers.has(key)) numbers.set(key, points.push(point) - 1);
    return numbers.get(key)!;
  };
  for (let i = 0; i < x.length; i++) {
    for (const [height, up] of levels(z?.[i] ?? NaN)) {
      for (const [row, north] of rows(y?.[i] ?? 0)) {
        for (const [column, east] of along(row)(x[i])) {
          corners.push(numberOf(column, row, height));
          shares.push(up * north * east);
        }
      }
    }
    cornerStarts[i + 1] = corners.length;
  }
  const axis = (k: number) => points.map((point) => point[k]);
  const places = placesAt({ x: axis(0), y: y && axis(1), z: z && axis(2) });
  const blend = { cornerStarts, corners: Int32Array.from(corners), shares: Float64Array.from(shares) };
  return { places, domains, coarse: true, ...blend, layout: layoutOf(places) };
}

/** The analysis points of a state. */
export function analysisGrid(geometry: Geometry, options: GridOptions): AnalysisGrid {
  const domains = domainsOf(geometry.places, options.localization), { places } = domains, count = places.x.length;
  if (options.gridHeights !== undefined && !places.z) {
    throw new InputError('Cannot use "gridHeights": it needs a state with heights z, and a "verticalSupport".');
  }
  if (count > 0 && (options.gridSpacing || options.gridHeights !== undefined)) {
    return coarseGrid(geometry, domains, options);
  }
  const own = { cornerStarts: indicesUpTo(count + 1), corners: indicesUpTo(count) };
  return { places, domains, coarse: false, ...own, shares: new Float64Array(count).fill(1), layout: layoutOf(places) };
}
