/** What the models on the sphere share: their constants, and the places of their levels. */
import { EARTH_RADIUS, type Geometry, geometryOf } from "../lib/core/geometry.ts";
import { LARGEST_TRUNCATION } from "../lib/math/sphere_tables.ts";
import type { SphericalTransform } from "../lib/math/spherical_transform.ts";

/** Seconds in a day, the unit of time. */
export const DAY = 86400;
/** The planet's radius in m. */
export const RADIUS = 1000 * EARTH_RADIUS;
/** Its rate of rotation, in radians a day. */
export const ROTATION = 7.292e-5 * DAY;

/** The option that sets the resolution. */
export const TRUNCATION = {
  type: "integer",
  min: 5,
  max: LARGEST_TRUNCATION,
  default: 21,
  about: "The highest total wavenumber. The grid is 64 x 32 at 21, 96 x 48 at 30, and 128 x 64 at 42.",
} as const;

/** The places of layers of the grid, one after the other, each at its height. */
export function layersGeometry({ longitudes, latitudes, areas }: SphericalTransform, heights: number[]): Geometry {
  const each = (value: (k: number) => number) =>
    new Float64Array(heights.length * areas.length).map((_, k) => value(k));
  return geometryOf({
    x: each((k) => longitudes[k % longitudes.length]),
    y: each((k) => latitudes[Math.floor(k / longitudes.length) % latitudes.length]),
    z: each((k) => heights[Math.floor(k / areas.length)]),
    sphere: true,
  });
}

/** What to do about a member that has blown up. */
export const TOO_WINDY = 'Its winds are too strong: use a shorter "dt", or look for an analysis far out of balance.';
