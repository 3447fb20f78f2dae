/** Multilinear interpolation on a rectilinear grid, whose axes may run in any order, wrap around, or be a sphere's. */
import { argsort, pick } from "../math/vector.ts";
import type { Metric } from "./geometry.ts";

/** Indices along an axis, or into a grid, each with its weight. */
export type Corners = (readonly [index: number, weight: number])[];

/** One axis of a grid. */
export interface Axis {
  /** Whether it closes on itself. */
  readonly closed: boolean;
  /** The one or two indices around a value; none if it is outside. A value on the edge is inside. */
  around(value: number): Corners;
}

/** A rectilinear grid. Its cells are numbered with x fastest, then y, then z. */
export interface Grid {
  /** The coordinates along x. */
  readonly x: Float64Array;
  /** The coordinates along y, if it has them. */
  readonly y?: Float64Array;
  /** The coordinates along z, if it has them. */
  readonly z?: Float64Array;
}

/** Coordinates stored in single precision miss a round number by up to this share of it. */
const ROUNDING = 1.2e-7;

/**
 * An axis over coordinates in any order. With a `period` it is closed, unless it is `regional` and one gap is much
 * wider than the others; that gap is then the outside.
 */
export function axisOf(coordinates: Float64Array, period = 0, regional = false): Axis {
  const wrap = (value: number) => period ? value - period * Math.floor(value / period) : value;
  const order = argsort(coordinates.map(wrap)), sorted = pick(coordinates, order).map(wrap), n = sorted.length;
  const gaps = sorted.map((value, k) =>
    k + 1 < n ? sorted[k + 1] - value : period ? sorted[0] + period - value : Infinity
  );
  const [widest, second = 0] = gaps.slice().sort().reverse(),
    closed = period > 0 && !(regional && widest > 1.9 * second);
  const outside = closed ? -1 : gaps.indexOf(widest),
    edge = ROUNDING * Math.max(Math.abs(sorted[0]), Math.abs(sorted[n - 1]));
  const slack = Math.min(edge, second > 0 ? second / 1000 : edge);
  return {
    closed,
    around(given): Corners {
      const value = wrap(given);
      let below = -1;
      for (let above = n; above - below > 1;) {
        const middle = (below + above) >> 1;
        if (sorted[middle] <= value) below = middle;
        else above = middle;
      }
      const k = (below + n) % n, next = (k + 1) % n;
      const past = below < 0 ? period ? value + period - sorted[k] : Infinity : value - sorted[k];
      const ahead = below < 0 ? sorted[0] - value : gaps[k] - past;
      if (past === 0 || k === outside && past <= slack) return [[order[k], 1]];
      if (k === outside) return ahead <= slack ? [[order[next], 1]] : [];
      return [[order[k], ahead / gaps[k]], [order[next], past / gaps[k]]];
    },
  };
}

const scaled = (corners: Corners, offset: number, factor: number): Corners =>
  corners.map(([index, weight]) => [index + offset, weight * factor]);

/**
 * Prepares interpolation on a grid. The function gives the cells around a place, and none if it is outside. On a global
 * grid whose last row is near a pole, it interpolates across the pole. A place with no height gets the mean of all levels.
 */
export function gridCorners(grid: Grid, metric: Metric): (x: number, y: number, z: number) => Corners {
  const xs = axisOf(grid.x, metric.sphere ? 360 : metric.periodX, metric.sphere), width = grid.x.length;
  const ys = grid.y && axisOf(grid.y, metric.periodY),
    zs = grid.z && axisOf(grid.z),
    rowOrder = grid.y && argsort(grid.y);

  function acrossPole(x: number, y: number): Corners {
    const [outer, inner] = y > 0 ? rowOrder!.slice(-2).reverse() : rowOrder!, last = grid.y![outer];
    const toPole = 90 - Math.sign(y) * last, share = Math.abs(y - last) / (2 * toPole);
    if (!(toPole <= 1.01 * Math.abs(last - grid.y![inner]) && Math.abs(y) <= 90)) return [];
    return [...scaled(xs.around(x), outer * width, 1 - share), ...scaled(xs.around(x + 180), outer * width, share)];
  }

  function horizontal(x: number, y: number): Corners {
    const along = xs.around(x);
    if (!ys) return along;
    const rows = ys.around(y);
    if (rows.length === 0 && metric.sphere && xs.closed) return acrossPole(x, y);
    return rows.flatMap(([j, weight]) => scaled(along, j * width, weight));
  }

  return (x, y, z) => {
    const level = horizontal(x, y), area = width * (grid.y?.length ?? 1);
    if (!zs) return level;
    const levels: Corners = Number.isNaN(z) ? Array.from(grid.z!, (_, k) => [k, 1 / grid.z!.length]) : zs.around(z);
    return levels.flatMap(([k, weight]) => scaled(level, k * area, weight));
  };
}
