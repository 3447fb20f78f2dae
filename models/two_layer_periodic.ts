/**
 * Two quasi-geostrophic layers on a doubly periodic square, driven by a fixed vertical shear (Salmon 1998; Majda and
 * Harlim 2012, section 11.4). With qᵢ = ∇²ψᵢ + Fᵢ (ψⱼ - ψᵢ), where j is the other layer, the eddies obey
 *
 *     ∂qᵢ/∂t + J(ψᵢ, qᵢ) + Uᵢ ∂qᵢ/∂x + (β + Fᵢ (Uᵢ - Uⱼ)) ∂ψᵢ/∂x = -κ ∇²ψ₂ (lower layer only) - hyperviscosity.
 *
 * It is pseudo-spectral, and keeps the waves under a third of the points a side, so products have no aliasing. A step
 * is fourth-order Runge-Kutta with the hyperviscosity in an integrating factor. Whatever else a state holds, as after
 * a local analysis, is dropped when it is next advanced: shorter waves, and the mean of each layer.
 */
import { type Geometry, geometryOf, type Places, selectPlaces } from "../lib/core/geometry.ts";
import type { Model, Span } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Operator, stencilOperator } from "../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { InputError } from "../lib/errors.ts";
import { rootsOfUnity } from "../lib/math/fft.ts";
import { checkedIndices, type Matrix, row } from "../lib/math/matrix.ts";
import { broadcast } from "../lib/math/vector.ts";
import { twoLayerPeriodicKernels } from "../lib/wasm/built/two_layer_periodic.ts";
import { inout, input, requireMemory, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";
import { requireStable } from "./blow_up.ts";

/** The declaration of {@linkcode twoLayerPeriodic}. */
export const TWO_LAYER_PERIODIC = {
  kind: "model",
  name: "two-layer-periodic",
  summary: "Spectral two-layer quasi-geostrophic turbulence on a doubly periodic square, with jets and Rossby waves.",
  reference: "Majda and Harlim (2012)",
  create: twoLayerPeriodic,
  options: {
    points: {
      type: "integer",
      min: 4,
      default: 48,
      about: "The even number of points a side. It is fastest with no prime factor above 3.",
    },
    length: { type: "number", positive: true, default: 6.283185307179586, about: "The period in x and in y." },
    dt: { type: "number", positive: true, default: 0.025, about: "The length of a step." },
    coupling: {
      type: "numbers",
      positive: true,
      default: 8,
      about: "f² / (g′ depth) of the upper and the lower layer. Their sum is the squared deformation wavenumber.",
    },
    beta: { type: "number", default: 2, about: "The northward gradient of the Coriolis parameter." },
    winds: { type: "numbers", default: [0.2, -0.2], about: "The mean eastward wind of each layer, which is not in ψ." },
    drag: { type: "number", min: 0, default: 0.1, about: "The rate of Ekman friction in the lower layer." },
    hyperviscosity: {
      type: "number",
      min: 0,
      default: 10,
      about: "The rate at which q is damped in the shortest wave kept along an axis.",
    },
    hyperviscosityOrder: {
      type: "number",
      positive: true,
      default: 8,
      about: "The power of the wavenumber with which that rate grows.",
    },
    state: {
      type: "text",
      choices: ["layers", "vertical-modes"],
      default: "layers",
      about: "It is ψ₁ and ψ₂, or the barotropic ψ, which is their mean by depth, and the baroclinic (ψ₁ - ψ₂) / 2.",
    },
    spinUpTime: { type: "number", min: 0, default: 200, about: "The time from weak noise to a typical state." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** The doubly periodic two-layer model. */
export interface TwoLayerPeriodic extends Model {
  /**
   * What `observe` needs to read the barotropic ψ at some grid points, each counted from 0 with x running fastest.
   * Their places have z = 1.
   */
  barotropicAt(gridPoints: ArrayLike<number>): { operator: Operator; places: Places };
}

/** The size of the noise that starts a spin-up, relative to the ψ of the shear across one cell. */
const KICK = 0.5;

/** The squared length of each kept wave, in the kernel's order and in units of the longest. */
function squaredWavenumbers(highest: number): Float64Array {
  const columns = highest + 1;
  return new Float64Array((2 * highest + 1) * columns)
    .map((_, i) => (i % columns) ** 2 + (Math.floor(i / columns) - highest) ** 2);
}

/** The factors that give each layer's ψ: on its own q, and on the other's. */
function inversionOf(squared: number, [upper, lower]: Float64Array): number[] {
  const factor = squared ? -1 / (squared * (squared + upper + lower)) : 0;
  return [squared + lower, squared + upper, upper, lower].map((value) => factor * value);
}

/** The factors from the state's fields to the layers, and back, where the upper layer has `share` of the depth. */
function mixingOf(verticalModes: boolean, share: number): number[] {
  if (!verticalModes) return [1, 1, 0, 0, 1, 1, 0, 0];
  return [1, -2 * share, 2 * (1 - share), 1, share, -0.5, 1 - share, 0.5];
}

function geometryOfGrid(points: number, length: number): Geometry {
  const each = (value: (i: number) => number) => new Float64Array(2 * points * points).map((_, i) => value(i));
  return geometryOf({
    x: each((i) => i % points * length / points),
    y: each((i) => Math.floor(i / points) % points * length / points),
    z: each((i) => i < points * points ? 1 : 0),
    periodX: length,
    periodY: length,
  });
}

const TOO_WINDY = 'The wind may cross about one point in a step: use a shorter "dt".';

/**
 * The doubly periodic two-layer model. Within a field x runs fastest, then y. The first field has z = 1 and the second
 * z = 0, so with `state: "vertical-modes"` a `verticalSupport` under 1 keeps an analysis to the barotropic flow. The
 * defaults give a turbulent jet like that of the mid-latitude atmosphere.
 *
 * @example
 * ```ts
 * import { observe, twin, twoLayerPeriodic } from "@sextant/sextant";
 * const model = twoLayerPeriodic({ points: 24, spinUpTime: 10 });
 * const observations = observe({ ...model.barotropicAt([0, 12, 288, 300]), everySteps: 10, errorStd: 0.3 });
 * twin({ model, observations, cycles: 20, initialStd: 0.01 });
 * ```
 */
export function twoLayerPeriodic(options: Options<typeof TWO_LAYER_PERIODIC> & NoiseOptions = {}): TwoLayerPeriodic {
  const resolved = resolveOptions(TWO_LAYER_PERIODIC, options), { points, length, dt } = resolved;
  if (points % 2) throw new InputError(`Cannot set up two-layer-periodic: "points" must be even; received ${points}.`);
  const area = points * points;
  requireMemory(16 * area, `step two-layer-periodic with ${points} x ${points} points`);
  const coupling = broadcast(resolved.coupling, 2, 'use "coupling"');
  const winds = broadcast(resolved.winds, 2, 'use "winds"');
  const verticalModes = resolved.state === "vertical-modes";
  const upperShare = coupling[1] / (coupling[0] + coupling[1]);
  const highest = Math.floor((points - 1) / 3), squares = squaredWavenumbers(highest);
  const unit = 2 * Math.PI / length;
  const gradients = coupling.map((value, layer) => resolved.beta + value * (winds[layer] - winds[1 - layer]));
  // The layout is that of asm/models/two_layer_periodic.kernels.ts.
  const table = Float64Array.from([
    ...[unit, unit, ...coupling, ...winds, ...gradients, 0, resolved.drag],
    ...mixingOf(verticalModes, upperShare),
    ...Array.from(squares).flatMap((squared) => inversionOf(unit * unit * squared, coupling)),
  ]);
  const rates = squares.map((s) => resolved.hyperviscosity * (s / highest ** 2) ** (resolved.hyperviscosityOrder / 2));
  const decayOver = (step: number) => rates.map((rate) => Math.exp(-rate * step / 2));
  const usualDecay = decayOver(dt);
  const geometry = geometryOfGrid(points, length);

  function advance(states: Matrix, span: Span): void {
    scoped(() => {
      const kernels = twoLayerPeriodicKernels(), decay = span.dt === dt ? usualDecay : decayOver(span.dt);
      const task = { items: states.columns, cost: 12 * area * (4 * span.steps + 1), work: kernels.workSize(points) };
      const tables = [input(table), input(decay), input(rootsOfUnity(points))] as const;
      parallel(kernels.advance, task, points, states.columns, inout(states.data), span.steps, span.dt, ...tables);
    });
    requireStable(TWO_LAYER_PERIODIC.name, row(states, 0), span, TOO_WINDY);
  }

  const model = withNoise({
    settings: settingsOf(TWO_LAYER_PERIODIC, resolved),
    size: 2 * area,
    dt,
    shortSteps: true,
    geometry,
    advance,
    spinUp(random): Float64Array {
      const state = random.normals(2 * area, 1), kick = KICK * Math.abs(winds[0] - winds[1]) * length / points;
      state.data.forEach((value, i) => state.data[i] = kick * value);
      advance(state, { time: 0, steps: Math.round(resolved.spinUpTime / dt), dt });
      return state.data;
    },
  }, noiseCovarianceOf(resolved, 2 * area));

  return {
    ...model,
    barotropicAt(gridPoints) {
      const listed = checkedIndices(gridPoints, area, "observe grid points");
      const stencilAt = (i: number) =>
        verticalModes
          ? { indices: [i], weights: [1] }
          : { indices: [i, area + i], weights: [upperShare, 1 - upperShare] };
      return {
        operator: stencilOperator(Array.from(listed, stencilAt)),
        places: selectPlaces(geometry.places, listed),
      };
    },
  };
}
