/**
 * Quasi-geostrophic layers on an f-plane in a closed basin (Evensen 1994). Layer l carries its potential vorticity
 * ∇²ψₗ + Fₗ⁻ (ψₗ₋₁ - ψₗ) + Fₗ⁺ (ψₗ₊₁ - ψₗ), plus the topography η in the bottom layer, on the currents u = -∂ψ/∂y and
 * v = ∂ψ/∂x. Each F is the top layer's depth over the layer's own, times the first density step over the one crossed.
 * Lengths are in Rossby radii of the top layer, and times in that radius over the typical speed.
 *
 * The paper gives neither its constants nor its scheme, so the defaults and the following are ours: Runge-Kutta steps
 * of fourth order, the five-point Laplacian and the Jacobian of Arakawa (1966), which are of second order, and
 * biharmonic friction on q, the potential vorticity without η. On the walls ψ, q and ∇²q are zero.
 */
import { geometryOf } from "../../lib/core/geometry.ts";
import type { Model } from "../../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { broadcast } from "../../lib/math/vector.ts";
import { basinDynamics, type BasinGrid } from "./dynamics.ts";
import { type BASIN_ERRORS, type BasinErrors, basinErrors, wallTaper } from "./errors.ts";

/** The declaration of {@linkcode layeredBasin}. */
export const LAYERED_BASIN = {
  kind: "model",
  name: "layered-basin",
  summary: "Quasi-geostrophic ocean layers in a closed basin, with an eddy over a sloping bottom.",
  reference: "Evensen (1994)",
  create: layeredBasin,
  options: {
    columns: { type: "integer", min: 2, default: 15, about: "The number of points between the west and east walls." },
    rows: {
      type: "integer",
      min: 2,
      default: 15,
      about: "The number between the south and north walls. It is fastest where rows + 1 has only small factors.",
    },
    length: { type: "number", positive: true, default: 8, about: "The distance from the west wall to the east." },
    width: { type: "number", positive: true, default: 8, about: "The distance from the south wall to the north." },
    depths: {
      type: "numbers",
      positive: true,
      default: [1, 4],
      about: "Each layer's depth from the top, in any unit.",
    },
    densitySteps: {
      type: "numbers",
      positive: true,
      default: 1,
      about: "The rise in density across each interface from the top, in any unit.",
    },
    slope: {
      type: "number",
      default: -0.15,
      about: "The northward gradient of η, the bottom's height over the Rossby number and the bottom layer's depth.",
    },
    topography: {
      type: "numbers",
      about: "A further η at each of the (columns + 2) (rows + 2) points, walls included, with x running fastest.",
    },
    hyperviscosity: { type: "number", min: 0, default: 5e-5, about: "The factor on -∇⁴q in the tendency of q." },
    dt: { type: "number", positive: true, default: 0.5, about: "The length of a step, after which noise is added." },
    substeps: { type: "integer", min: 1, default: 4, about: "The Runge-Kutta steps in one step." },
    tangent: {
      type: "text",
      choices: ["exact", "advection"],
      default: "exact",
      about: 'With "advection", the tangent leaves out what the error\'s own flow does to the estimated vorticity. ' +
        "Errors are then only carried along, and ekf becomes the simplified filter of Evensen (1994).",
    },
    eddyAmplitude: { type: "number", default: 1.5, about: "ψ in the middle of the eddy from which a truth starts." },
    eddyRadius: { type: "number", positive: true, default: 2, about: "The distance at which that has fallen by e." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** A basin, which can also make errors that suit it. */
export interface LayeredBasin extends Model {
  /** Smooth errors that vanish on the walls, for an initial ensemble, a prior or the model's noise. */
  smoothErrors(options: Options<typeof BASIN_ERRORS>): BasinErrors;
  /** An eddy in the middle of the basin, the same in all layers and tapered over one radius from the walls. */
  spinUp(): Float64Array;
}

/**
 * The layered basin. Its state is ψ between the walls: x runs fastest, then y, then the layer from the top. The geometry
 * has its origin in the south-west corner, and z counts the layers up from 0 at the bottom.
 *
 * @example
 * ```ts
 * import { integrate, layeredBasin, moments, Random, shiftRows } from "@sextant/sextant";
 * const basin = layeredBasin(), errors = basin.smoothErrors({ std: 0.5, layerCorrelation: 0.4 });
 * const members = shiftRows(errors.sample(20, new Random(1)), basin.spinUp());
 * moments(integrate(basin, members, { start: 0, end: 10 })).variance; // a Monte Carlo forecast of the error
 * ```
 */
export function layeredBasin(options: Options<typeof LAYERED_BASIN> & NoiseOptions = {}): LayeredBasin {
  const resolved = resolveOptions(LAYERED_BASIN, options), { columns, rows, length, width, eddyRadius } = resolved;
  const depths = Float64Array.from(typeof resolved.depths === "number" ? [resolved.depths] : resolved.depths);
  if (depths.length === 0) throw new InputError('Cannot set up layered-basin: "depths" must list at least one layer.');
  const grid: BasinGrid = { columns, rows, layers: depths.length, dx: length / (columns + 1), dy: width / (rows + 1) };
  const area = columns * rows, size = grid.layers * area;
  const relief = resolved.topography === undefined
    ? undefined
    : broadcast(resolved.topography, (columns + 2) * (rows + 2), 'use "topography"');
  const dynamics = basinDynamics(grid, {
    depths,
    densitySteps: broadcast(resolved.densitySteps, grid.layers - 1, 'use "densitySteps"'),
    hyperviscosity: resolved.hyperviscosity,
    substeps: resolved.substeps,
    exactTangent: resolved.tangent === "exact",
    topography: (i, j) => resolved.slope * (j * grid.dy - width / 2) + (relief?.[j * (columns + 2) + i] ?? 0),
  });

  const each = (value: (k: number) => number) => new Float64Array(size).map((_, k) => value(k));
  const x = each((k) => (k % columns + 1) * grid.dx);
  const y = each((k) => (Math.floor(k / columns) % rows + 1) * grid.dy);
  const z = each((k) => grid.layers - 1 - Math.floor(k / area));

  function eddy(): Float64Array {
    const taper = wallTaper(grid, eddyRadius);
    const radii = (k: number) => Math.hypot(x[k] - length / 2, y[k] - width / 2) / eddyRadius;
    return each((k) => resolved.eddyAmplitude * taper[k % area] * Math.exp(-(radii(k) ** 2)));
  }

  const settings = settingsOf(LAYERED_BASIN, resolved), geometry = geometryOf({ x, y, z });
  const model = { settings, size, dt: resolved.dt, shortSteps: true, geometry, ...dynamics };
  return {
    ...withNoise(model, noiseCovarianceOf(resolved, size)),
    spinUp: eddy,
    smoothErrors: (errorOptions) => basinErrors(grid, errorOptions),
  };
}
