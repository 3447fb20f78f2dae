/**
 * A dry global atmosphere: the primitive equations in spherical harmonics on sigma levels (Hoskins and Simmons 1975),
 * forced as in Held and Suarez (1994). It has no mountains and no moisture. The reproductions use it as a stand-in for
 * ICON, GFS and SPEEDY.
 *
 * Steps are semi-implicit leapfrog with a Robert-Asselin filter. The state has one time level, so each call of
 * `advance` starts with a midpoint step, and a run made in pieces differs a little from one made whole. The truth and
 * the members of a twin experiment are cut at the same times.
 */
import type { Model, Rows, Span } from "../../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { NumericalError } from "../../lib/errors.ts";
import {
  asColumn,
  type Matrix,
  requireShape,
  row,
  rowRange,
  scale,
  temporaryCopy,
  updating,
} from "../../lib/math/matrix.ts";
import { sphereTables } from "../../lib/math/sphere_tables.ts";
import { type SphericalTransform, sphericalTransform } from "../../lib/math/spherical_transform.ts";
import { expEach, logEach } from "../../lib/math/vector.ts";
import { primitiveEquationsKernels } from "../../lib/wasm/built/primitive_equations.ts";
import { input, requireMemory } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import { requireStable } from "../blow_up.ts";
import { layersGeometry, TOO_WINDY, TRUNCATION } from "../global_grid.ts";
import { constantsOf, equilibriumTemperature, solversOf } from "./constants.ts";
import { type AtmosphereField, fieldOf, regridded } from "./fields.ts";

export type { AtmosphereField };

/** The declaration of {@linkcode primitiveEquations}. */
export const PRIMITIVE_EQUATIONS = {
  kind: "model",
  name: "primitive-equations",
  summary: "A dry spectral global atmosphere with Held-Suarez forcing: a stand-in for weather models. Time is in days.",
  reference: "Held and Suarez (1994)",
  create: primitiveEquations,
  options: {
    truncation: TRUNCATION,
    levels: { type: "integer", min: 1, max: 100, default: 7, about: "The number of layers, each of equal mass." },
    dt: {
      type: "number",
      positive: true,
      about: "The step in days. By default it is 40 minutes at truncation 21, 30 at 30, and 20 at 42.",
    },
    forced: { type: "boolean", default: true, about: "Whether heating, cooling and surface friction act." },
    hyperviscosity: {
      type: "number",
      min: 0,
      default: 4,
      about: "The rate a day at which eighth-order diffusion damps the highest wavenumber.",
    },
    timeFilter: { type: "number", min: 0, max: 0.5, default: 0.04, about: "The Robert-Asselin coefficient." },
    spinUpTime: { type: "number", min: 0, default: 200, about: "The days from rest to a typical state." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/**
 * The global atmosphere. Its state has the `fields` u and v in m/s and T in K, each on all levels from the top down, and
 * then the surface pressure ps in hPa. In its geometry z is -ln σ, and ps stands on the lowest level.
 */
export interface PrimitiveEquations extends Model {
  /** The rows of each field. */
  readonly fields: Readonly<Record<"u" | "v" | "T" | "ps", Rows>>;
  /** The grid of one level, and its transform. */
  readonly sphere: SphericalTransform;
  /** The pressure of each level as a share of that at the surface. */
  readonly sigma: Float64Array;
  /** A new matrix with one field of each state on one level, counted from 0 at the top; by default the lowest. */
  field(states: Matrix | Float64Array, name: AtmosphereField, level?: number): Matrix;
  /** States of an atmosphere with the same levels, cut or padded to this one's truncation. */
  regrid(states: Matrix | Float64Array, from: PrimitiveEquations): Matrix;
}

/** The surface pressure of the equations' reference, in hPa. */
const STANDARD_PRESSURE = 1000;

function requirePositive(pressure: Matrix): void {
  const bad = pressure.data.findIndex((value) => !(value > 0));
  if (bad < 0) return;
  throw new NumericalError(
    `Member ${bad % pressure.columns + 1} of primitive-equations has a surface pressure of ${pressure.data[bad]} hPa.`,
  );
}

/**
 * The dry global atmosphere.
 *
 * @example
 * ```ts
 * import { observe, primitiveEquations, Random } from "@sextant/sextant";
 * const model = primitiveEquations({ truncation: 10, levels: 3, spinUpTime: 10 });
 * const jet = model.field(model.spinUp!(new Random(1)), "u", 0);
 * const barometers = observe({ at: { x: [10, 250], y: [50, 40] }, fields: ["ps"], errorStd: 1, everySteps: 6 });
 * ```
 */
export function primitiveEquations(
  options: Options<typeof PRIMITIVE_EQUATIONS> & NoiseOptions = {},
): PrimitiveEquations {
  const given = resolveOptions(PRIMITIVE_EQUATIONS, options), { truncation, levels } = given;
  const resolved = { ...given, dt: given.dt ?? 1 / (12 * Math.max(2, Math.ceil(truncation / 7.5))) }, { dt } = resolved;
  const sphere = sphericalTransform(truncation), tables = sphereTables(truncation), points = sphere.areas.length;
  const volume = levels * points, size = 3 * volume + points, width = 3 * levels + 1;
  const work = tables.work(6 * levels + 2, 7 * width + levels);
  requireMemory(size + work, `step primitive-equations at truncation ${truncation} with ${levels} levels`);
  const sigma = new Float64Array(levels).map((_, k) => (k + 0.5) / levels),
    heights = Array.from(sigma, (s) => -Math.log(s));
  const geometry = layersGeometry(sphere, [...heights, ...heights, ...heights, heights[levels - 1]]);
  const constants = constantsOf(sigma, resolved), solvers = solversOf(sigma, truncation, dt);
  const rowsOf = (k: number): Rows => ({ begin: k * volume, end: Math.min(size, (k + 1) * volume) });

  // The kernel steps the logarithm of the surface pressure.
  const advance = (states: Matrix, span: Span, increments?: Matrix) =>
    updating(states, (x) => {
      const pressure = rowRange(x, 3 * volume, size), added = increments && temporaryCopy(increments);
      requirePositive(pressure);
      if (added) {
        const rise = rowRange(added, 3 * volume, size).data;
        logEach(rise.map((change, k) => 1 + change / pressure.data[k]), rise);
      }
      logEach(scale(pressure, 1 / STANDARD_PRESSURE).data, pressure.data);
      const task = { items: x.columns, cost: 12 * levels * tables.cost * (span.steps + 2), work };
      const fitted = span.dt === dt ? solvers : solversOf(sigma, truncation, span.dt);
      const physics = [...tables.arguments(), levels, input(constants), input(fitted)] as const;
      const ensemble = [x.columns, input(x.data), added ? input(added.data) : 0] as const;
      parallel(primitiveEquationsKernels().advance, task, ...physics, ...ensemble, span.steps, span.dt);
      expEach(pressure.data, pressure.data);
      scale(pressure, STANDARD_PRESSURE);
      requireStable(PRIMITIVE_EQUATIONS.name, row(x, 0), span, TOO_WINDY);
    });

  const general = withNoise({
    settings: settingsOf(PRIMITIVE_EQUATIONS, resolved),
    size,
    dt,
    shortSteps: true,
    geometry,
    advance: (states, span) => advance(states, span),
    advanceAdding(states, span, increments): void {
      for (const part of [states, increments]) requireShape(part, size, states.columns, "step primitive-equations");
      advance(states, span, increments);
    },
    spinUp(random): Float64Array {
      const state = new Float64Array(size).fill(STANDARD_PRESSURE, 3 * volume);
      for (let k = 0; k < volume; k++) {
        state[2 * volume + k] = equilibriumTemperature(geometry.places.y![k], sigma[Math.floor(k / points)]) +
          random.normal();
      }
      advance(asColumn(state), { time: 0, steps: Math.round(resolved.spinUpTime / dt), dt });
      return state;
    },
  }, noiseCovarianceOf(resolved, size));
  const model: PrimitiveEquations = {
    ...general,
    fields: { u: rowsOf(0), v: rowsOf(1), T: rowsOf(2), ps: rowsOf(3) },
    sphere,
    sigma,
    field: (states, name, level = levels - 1) => fieldOf(model, states, name, level),
    regrid: (states, from) => regridded(states, from, model),
  };
  return model;
}
