/**
 * Smooth random errors of a basin's streamfunction (Evensen 1994, appendix), which fade to zero at the walls.
 *
 * Each layer is α times the one below plus √(1 - α²) times a field of its own. The paper's (A13) prints √(1 - α), which
 * does not keep the variance.
 */
import { type Covariance, denseCovariance } from "../../lib/core/covariance.ts";
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { InputError, shown } from "../../lib/errors.ts";
import { addScaled, type Matrix, matrix, rowRange, scale, scaleRows, tabulate } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { spectralRandomField } from "../../lib/math/spectral_field.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import type { BasinGrid } from "./dynamics.ts";

/** The options of a basin's smooth errors. */
export const BASIN_ERRORS = {
  name: "the basin's errors",
  options: {
    std: { type: "number", min: 0, required: true, about: "It is the standard deviation away from the walls." },
    length: { type: "number", positive: true, default: 2, about: "The distance at which the correlation is 1 / e." },
    layerCorrelation: { type: "number", min: -1, max: 1, default: 0, about: "That of neighbouring layers." },
    taperWidth: {
      type: "number",
      min: 0,
      default: 2,
      about: "The standard deviation rises as a sine over this distance from each wall. 0 for no taper.",
    },
  },
} as const;

/** Random errors of a basin's state, with mean zero. */
export interface BasinErrors {
  /** Independent errors as columns, from waves of fixed amplitude and random phase. It needs square cells. */
  sample(count: number, random: Random): Matrix;
  /** Their covariance, as a dense matrix that is singular to rounding. It serves as a prior's or as `noiseCovariance`. */
  covariance(): Covariance;
}

/** The factor at each point of a layer that rises from 0 on the walls to 1 at `width` from them. */
export function wallTaper({ columns, rows, dx, dy }: BasinGrid, width: number): Float64Array {
  function rise(index: number, count: number, spacing: number): number {
    const fromWall = Math.min(index + 1, count - index) * spacing;
    return Math.sin(Math.PI / 2 * Math.min(1, fromWall / width));
  }
  return tabulate(rows, columns, (j, i) => rise(i, columns, dx) * rise(j, rows, dy)).data;
}

/** The errors of a grid. */
export function basinErrors(grid: BasinGrid, options: Options<typeof BASIN_ERRORS>): BasinErrors {
  const { std, length, layerCorrelation, taperWidth } = resolveOptions(BASIN_ERRORS, options);
  const { columns, rows, layers, dx, dy } = grid, area = columns * rows, size = layers * area;
  const taper = wallTaper(grid, taperWidth), stds = new Float64Array(size).map((_, k) => std * taper[k % area]);

  function sample(count: number, random: Random): Matrix {
    const refuse = (cause: string) => new InputError(`Cannot sample the basin's errors: ${cause}.`);
    if (!Number.isInteger(count) || count < 1) throw refuse(`wanted a whole count from 1, received ${shown(count)}`);
    if (Math.abs(dx - dy) > 1e-9 * dx) throw refuse(`the cells are ${dx} x ${dy}, not square. Sample their covariance`);
    if (length < dx) throw refuse(`"length" must be at least the spacing ${dx}, received ${length}`);
    const correlationLength = length / (Math.SQRT2 * dx);
    const field = spectralRandomField({ columns, rows, correlationLength, coefficients: "fixed-power", fitted: true });
    const errors = matrix(size, count), layerAt = (layer: number) => rowRange(errors, layer * area, (layer + 1) * area);
    for (let layer = layers - 1; layer >= 0; layer--) {
      const own = field.sample(count, random);
      if (layer < layers - 1) {
        addScaled(scale(own, Math.sqrt(1 - layerCorrelation ** 2)), layerAt(layer + 1), layerCorrelation);
      }
      layerAt(layer).data.set(own.data);
    }
    return scaleRows(errors, stds);
  }

  function correlation(a: number, b: number): number {
    const east = (a % columns - b % columns) * dx;
    const north = (Math.floor(a % area / columns) - Math.floor(b % area / columns)) * dy;
    const layersApart = Math.abs(Math.floor(a / area) - Math.floor(b / area));
    const horizontal = Math.exp(-(east ** 2 + north ** 2) / length ** 2);
    // Products of the smallest values would be subnormal numbers, which are slow.
    return horizontal > 1e-30 ? layerCorrelation ** layersApart * horizontal : 0;
  }

  function covariance(): Covariance {
    requireMemory(6 * size ** 2, `make the covariance of a basin's ${size} variables`);
    return denseCovariance(tabulate(size, size, (a, b) => stds[a] * stds[b] * correlation(a, b)));
  }

  return { sample, covariance };
}
