/** The C grid of the shallow-water channel: where its variables are, and the states that are in geostrophic balance. */
import { InputError } from "../../lib/errors.ts";
import type { Geometry } from "../../lib/core/geometry.ts";
import { type Matrix, matrix, requireShape } from "../../lib/math/matrix.ts";

/** The grid and its constants, in SI units. */
export interface Channel {
  columns: number;
  rows: number;
  spacing: number;
  gravity: number;
  viscosity: number;
  /** The Coriolis parameter on each of the rows + 1 rows of corners. */
  coriolis: Float64Array;
}

/** Where u, v and h lie in their cell, in cells east and north of its south-west corner. */
const OFFSETS = [[0, 0.5], [0.5, 0], [0.5, 0.5]];

/** The place of each variable, from the west end of the south wall. */
export function channelGeometry({ columns, rows, spacing }: Channel): Geometry {
  const cells = columns * rows, x = new Float64Array(3 * cells), y = new Float64Array(3 * cells);
  for (let k = 0; k < x.length; k++) {
    const [east, north] = OFFSETS[Math.floor(k / cells)];
    x[k] = (k % columns + east) * spacing;
    y[k] = (Math.floor(k % cells / columns) + north) * spacing;
  }
  return { places: { x, y }, periodX: columns * spacing };
}

/** Refuses, in the words "Cannot `attempt`", a channel in which geostrophic winds would be infinite. */
export function requireRotation({ coriolis }: Channel, attempt: string): void {
  if (coriolis.every((f) => f * coriolis[0] > 0)) return;
  throw new InputError(
    `Cannot ${attempt}: geostrophic balance needs a Coriolis parameter that is nowhere 0. ` +
      'Give a "rotationRate" above 0, and a "latitude" that keeps the channel off the equator.',
  );
}

/** The states whose wind is the geostrophic one of a height at the corners, and whose depth is its mean in each cell. */
export function balancedStates(channel: Channel, heights: Matrix): Matrix {
  const { columns, rows, coriolis } = channel, { columns: count, data } = heights, cells = columns * rows;
  requireShape(heights, cells + columns, count, "balance heights at the corners");
  requireRotation(channel, "balance a height");
  const states = matrix(3 * cells, count), out = states.data, up = columns * count, field = cells * count;
  const slope = channel.gravity / channel.spacing;
  for (let cell = 0; cell < cells; cell++) {
    const j = Math.floor(cell / columns), east = count * ((cell + 1) % columns ? 1 : 1 - columns);
    const zonal = -2 * slope / (coriolis[j] + coriolis[j + 1]), meridional = j ? slope / coriolis[j] : 0;
    for (let at = cell * count, end = at + count; at < end; at++) {
      out[at] = zonal * (data[at + up] - data[at]);
      out[at + field] = meridional * (data[at + east] - data[at]);
      out[at + 2 * field] = (data[at] + data[at + east] + data[at + up] + data[at + up + east]) / 4;
    }
  }
  return states;
}
