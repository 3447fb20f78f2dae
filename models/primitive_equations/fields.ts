/** Reading the levels of the global atmosphere's state, and moving it to another truncation. */
import { InputError, shown, suggestion } from "../../lib/errors.ts";
import { asColumn, copyOf, type Matrix, matrix, requireShape, rowRange } from "../../lib/math/matrix.ts";
import type { SphericalTransform } from "../../lib/math/spherical_transform.ts";
import { expEach, logEach } from "../../lib/math/vector.ts";
import { RADIUS } from "../global_grid.ts";

/** A field of the state, or one derived from its winds, in 1/s. */
export type AtmosphereField = "u" | "v" | "T" | "ps" | "vorticity" | "divergence";

const NAMES: AtmosphereField[] = ["u", "v", "T", "ps", "vorticity", "divergence"];

interface Layout {
  readonly size: number;
  readonly sphere: SphericalTransform;
  readonly sigma: Float64Array;
}

/** Views of the layers of some states: u, v and T on each level, and then ps. */
function layersOf({ size, sphere }: Layout, given: Matrix | Float64Array): Matrix[] {
  const states = given instanceof Float64Array ? asColumn(given) : given, points = sphere.areas.length;
  requireShape(states, size, states.columns, "read states of primitive-equations");
  return Array.from({ length: size / points }, (_, k) => rowRange(states, k * points, (k + 1) * points));
}

function stacked(u: Matrix, v: Matrix): Matrix {
  const winds = matrix(2 * u.rows, u.columns);
  winds.data.set(u.data);
  winds.data.set(v.data, u.data.length);
  return winds;
}

/** A new matrix with one field on one level. */
export function fieldOf(layout: Layout, states: Matrix | Float64Array, name: AtmosphereField, level: number): Matrix {
  const { sphere, sigma: { length: levels } } = layout, layers = layersOf(layout, states), index = NAMES.indexOf(name);
  if (index < 0) throw new InputError(`Cannot read the field ${shown(name)}. ${suggestion(`${name}`, NAMES)}`);
  if (!Number.isInteger(level) || level < 0 || level >= levels) {
    throw new InputError(`Cannot read level ${shown(level)}: the levels run from 0 to ${levels - 1}.`);
  }
  if (index < 4) return copyOf(layers[index * levels + (name === "ps" ? 0 : level)]);
  const { re, im } = sphere.windsToSpectral(stacked(layers[level], layers[levels + level]), RADIUS);
  const count = sphere.orders.length, first = name === "vorticity" ? 0 : count;
  return sphere.toGrid({ re: rowRange(re, first, first + count), im: rowRange(im, first, first + count) });
}

/** The states at another truncation. As in the model, it is the logarithm of ps that is truncated. */
export function regridded(states: Matrix | Float64Array, from: Layout, to: Layout): Matrix {
  const levels = to.sigma.length;
  if (from?.sigma?.length !== levels) {
    throw new InputError(
      `Cannot regrid to ${levels} levels from ${from?.sigma?.length}: only the truncation may differ.`,
    );
  }
  const source = layersOf(from, states), result = matrix(to.size, source[0].columns), target = layersOf(to, result);
  const scalar = (field: Matrix) => to.sphere.toGrid(from.sphere.retruncate(from.sphere.toSpectral(field), to.sphere));
  for (let k = 0; k < levels; k++) {
    const coefficients = from.sphere.windsToSpectral(stacked(source[k], source[levels + k]), 1);
    const { data } = to.sphere.windsToGrid(from.sphere.retruncate(coefficients, to.sphere), 1);
    target[k].data.set(data.subarray(0, data.length / 2));
    target[levels + k].data.set(data.subarray(data.length / 2));
    target[2 * levels + k].data.set(scalar(source[2 * levels + k]).data);
  }
  const pressure = source[3 * levels];
  expEach(scalar({ ...pressure, data: logEach(pressure.data) }).data, target[3 * levels].data);
  return result;
}
