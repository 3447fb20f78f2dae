/** Finds the places near a point without looking at all of them. */
import { InputError } from "../errors.ts";
import { EARTH_RADIUS, type Metric, type Places, separation } from "./geometry.ts";

/** The places that a search found. The arrays are reused by the next search. */
export interface Found {
  count: number;
  indices: Int32Array;
  distances: Float64Array;
}

interface Axis {
  origin: number;
  width: number;
  cells: number;
  period: number;
}

/** Writes a place as a point in three dimensions. On the sphere, straight distance between points is then the chord. */
function embed(metric: Metric, places: Places, i: number, out: Float64Array, at: number): void {
  const x = places.x[i], y = places.y ? places.y[i] : 0;
  if (metric.sphere) {
    const lon = x * Math.PI / 180, lat = y * Math.PI / 180, across = EARTH_RADIUS * Math.cos(lat);
    out[at] = across * Math.cos(lon), out[at + 1] = across * Math.sin(lon), out[at + 2] = EARTH_RADIUS * Math.sin(lat);
  } else {
    const { periodX, periodY } = metric;
    out[at] = periodX ? x - periodX * Math.floor(x / periodX) : x;
    out[at + 1] = periodY ? y - periodY * Math.floor(y / periodY) : y;
    out[at + 2] = 0;
  }
}

/** Cells of half the reach, made coarser until there are not many more cells than points. */
function layOut(points: Float64Array, periods: number[], reach: number): Axis[] {
  const extents = periods.map((period, d) => {
    let least = Infinity, greatest = -Infinity;
    for (let k = d; k < points.length; k += 3) {
      least = Math.min(least, points[k]), greatest = Math.max(greatest, points[k]);
    }
    return period || points.length === 0 ? { origin: 0, length: period } : { origin: least, length: greatest - least };
  });
  for (let width = Math.max(reach / 2, 1e-300);; width *= 1.5) {
    const axes = extents.map(({ origin, length }, d) => {
      const cells = Math.max(1, Math.floor(length / width));
      return { origin, width: length / cells || 1, cells, period: periods[d] };
    });
    if (axes.reduce((product, axis) => product * axis.cells, 1) <= 4 * points.length + 64) return axes;
  }
}

/** A grid of cells over a list of places. */
export class SpatialIndex {
  readonly #metric: Metric;
  readonly #planar: boolean;
  readonly #axes: Axis[];
  /** The points cell by cell, each one's index in the given list, and where each cell starts. */
  readonly #points: Float64Array;
  readonly #order: Int32Array;
  readonly #starts: Int32Array;
  readonly #query = new Float64Array(3);
  readonly #range = new Int32Array(6);
  readonly #found: Found;

  /** Indexes `places` for searches of about `reach`. */
  constructor(metric: Metric, places: Places, reach: number) {
    const count = places.x.length, points = new Float64Array(3 * count);
    for (let i = 0; i < count; i++) embed(metric, places, i, points, 3 * i);
    this.#metric = metric;
    this.#planar = places.y !== undefined;
    const axes = this.#axes = layOut(points, [metric.periodX ?? 0, metric.periodY ?? 0, 0], reach);
    const cellOf = new Int32Array(count);
    for (let d = 2; d >= 0; d--) {
      const { origin, width, cells } = axes[d];
      for (let i = 0; i < count; i++) {
        cellOf[i] = cellOf[i] * cells + Math.min(cells - 1, Math.floor((points[3 * i + d] - origin) / width));
      }
    }
    const starts = this.#starts = new Int32Array(axes[0].cells * axes[1].cells * axes[2].cells + 1);
    for (let i = 0; i < count; i++) starts[cellOf[i] + 1]++;
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    const next = starts.slice(), order = this.#order = new Int32Array(count);
    const sorted = this.#points = new Float64Array(3 * count);
    for (let i = 0; i < count; i++) {
      const k = next[cellOf[i]]++;
      order[k] = i;
      for (let d = 0; d < 3; d++) sorted[3 * k + d] = points[3 * i + d];
    }
    this.#found = { count: 0, indices: new Int32Array(count), distances: new Float64Array(count) };
  }

  /** The places no farther than `radius` from place `i` of `from`. */
  within(from: Places, i: number, radius: number): Found {
    if ((from.y !== undefined) !== this.#planar) {
      throw new InputError("Cannot measure distances: some places have a second coordinate and others have none.");
    }
    const { sphere } = this.#metric, axes = this.#axes, range = this.#range, found = this.#found;
    const reach = sphere ? 2 * EARTH_RADIUS * Math.sin(Math.min(radius / (2 * EARTH_RADIUS), Math.PI / 2)) : radius;
    const limit = reach * (1 + 1e-12);
    embed(this.#metric, from, i, this.#query, 0);
    for (let d = 0; d < 3; d++) {
      const { origin, width, cells, period } = axes[d], offset = this.#query[d] - origin;
      const first = Math.floor((offset - limit) / width), last = Math.floor((offset + limit) / width);
      const wraps = period > 0 && last - first < cells;
      range[2 * d] = wraps ? first + cells : period ? 0 : Math.max(0, Math.min(first, cells - 1));
      range[2 * d + 1] = wraps ? last + cells : period ? cells - 1 : Math.max(-1, Math.min(last, cells - 1));
    }
    found.count = 0;
    const across = axes[0].cells, first = range[0] % across, last = first + range[1] - range[0];
    for (let c = range[4]; c <= range[5]; c++) {
      for (let b = range[2]; b <= range[3]; b++) {
        const line = (c * axes[1].cells + b % axes[1].cells) * across;
        this.#scan(this.#starts[line + first], this.#starts[line + Math.min(last + 1, across)], limit * limit);
        if (last >= across) this.#scan(this.#starts[line], this.#starts[line + last + 1 - across], limit * limit);
      }
    }
    for (let k = 0; k < found.count; k++) {
      const straight = Math.sqrt(found.distances[k]);
      found.distances[k] = sphere ? 2 * EARTH_RADIUS * Math.asin(Math.min(1, straight / (2 * EARTH_RADIUS))) : straight;
    }
    return found;
  }

  /** Adds the points from `begin` to `end` whose squared straight distance is within `limit`. */
  #scan(begin: number, end: number, limit: number): void {
    const points = this.#points, order = this.#order, { indices, distances } = this.#found;
    const x = this.#query[0], y = this.#query[1], z = this.#query[2];
    const periodX = this.#axes[0].period, periodY = this.#axes[1].period;
    let count = this.#found.count;
    for (let k = begin; k < end; k++) {
      const dx = separation(points[3 * k] - x, periodX), dy = separation(points[3 * k + 1] - y, periodY);
      const dz = points[3 * k + 2] - z, square = dx * dx + dy * dy + dz * dz;
      if (square <= limit) indices[count] = order[k], distances[count++] = square;
    }
    this.#found.count = count;
  }
}
