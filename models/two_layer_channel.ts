/**
 * Two quasi-geostrophic layers in a periodic channel (Fisher et al. 2011). Each carries its potential vorticity,
 * q₁ = ∇²ψ₁ - F₁ (ψ₁ - ψ₂) + β y and q₂ = ∇²ψ₂ - F₂ (ψ₂ - ψ₁) + β y + hill, on the winds u = -∂ψ/∂y and v = ∂ψ/∂x.
 *
 * A step is semi-Lagrangian, first order in time and bicubic in space; or it is a fourth-order Runge-Kutta step with the
 * Jacobian of Arakawa (1966) and a nine-point Laplacian, which is second order in space and has no dissipation. The walls
 * keep the ψ of a uniform flow, and its q extrapolated linearly.
 *
 * The equations hold in any consistent units; the defaults have lengths in 1000 km and speeds in 10 m/s, so that the
 * step is one hour.
 */
import { geometryOf } from "../lib/core/geometry.ts";
import type { Model } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { InputError } from "../lib/errors.ts";
import { helmholtzTable } from "../lib/math/helmholtz.ts";
import { asColumn, row } from "../lib/math/matrix.ts";
import { broadcast } from "../lib/math/vector.ts";
import { twoLayerChannelKernels } from "../lib/wasm/built/two_layer_channel.ts";
import { inout, input, requireMemory, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";
import { requireStable } from "./blow_up.ts";

/** The declaration of {@linkcode twoLayerChannel}. */
export const TWO_LAYER_CHANNEL = {
  kind: "model",
  name: "two-layer-channel",
  summary: "A two-layer quasi-geostrophic channel with a hill, whose sheared flow breaks into baroclinic eddies.",
  reference: "Fisher et al. (2011)",
  create: twoLayerChannel,
  options: {
    columns: { type: "integer", min: 4, default: 64, about: "The number of points along the channel." },
    rows: { type: "integer", min: 2, default: 32, about: "The number of points between the walls." },
    length: { type: "number", positive: true, default: 12, about: "The period in x." },
    width: { type: "number", positive: true, default: 6.3, about: "The distance between the walls." },
    dt: { type: "number", positive: true, default: 0.036, about: "The length of a step." },
    coupling: {
      type: "numbers",
      positive: true,
      default: [1.6666666666666667, 2],
      about: "f² / (g′ depth) of the upper and the lower layer. In the default units it is 10000 m over the depth.",
    },
    beta: { type: "number", default: 1.5, about: "The northward gradient of the Coriolis parameter." },
    winds: {
      type: "numbers",
      default: [4, 1],
      about: "The mean eastward wind of each layer. ψ falls by wind times width from the south wall to the north.",
    },
    southWall: { type: "numbers", default: 0, about: "ψ on the south wall, in each layer." },
    coriolis: { type: "number", default: 0, about: "The Coriolis parameter on the south wall, which is part of q." },
    vorticityFactor: {
      type: "number",
      positive: true,
      default: 1,
      about: "A model error: q between the walls is multiplied by this in each step of length dt.",
    },
    scheme: {
      type: "text",
      choices: ["semi-lagrangian", "arakawa"],
      default: "semi-lagrangian",
      about:
        "The second is Runge-Kutta with Arakawa's Jacobian and a nine-point Laplacian. It needs a Courant number " +
        "under about 2. Its state is ψ with the two wall rows, which enter q and are then put back to their fixed values.",
    },
    hillHeight: { type: "number", default: 4, about: "f times the Gaussian hill's height over the lower depth." },
    hillRadius: { type: "number", positive: true, default: 1, about: "The distance at which it has fallen by e." },
    hillAt: {
      type: "numbers",
      about: "Its x and y. By default it is at column columns / 4 and row 3 rows / 4, from 1.",
    },
    state: {
      type: "text",
      choices: ["streamfunction", "all", "all-from-vorticity"],
      default: "streamfunction",
      about: "It is ψ alone, or ψ, q, u and v in turn. A step reads only ψ, or with the last choice only q, and " +
        "works out the others. An analysis that leaves seams between places does less harm in q.",
    },
    spinUpTime: { type: "number", min: 0, default: 18, about: "The time from the uniform flow to a typical state." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** Points around each layer of the kernel's layout; as in asm/models/two_layer_fields.ts. */
const MARGIN = 4;
const TOO_WINDY = 'With the scheme "arakawa" the wind may cross about two points in a step: use a shorter "dt".';
/** The size of the random start of a spin-up, relative to the ψ across one row. It sets off a flow with no hill. */
const KICK = 1e-3;

/** A field of both layers in the kernel's layout. `value` is asked between the walls, and extrapolated onto them. */
function withMargins(columns: number, rows: number, value: (layer: number, i: number, j: number) => number) {
  const field: number[] = [];
  for (const layer of [0, 1]) {
    for (let i = -MARGIN; i < columns + MARGIN; i++) {
      const at = (j: number) => value(layer, (i + columns) % columns, j);
      for (let j = -MARGIN; j < rows + MARGIN; j++) {
        const both = j < 0 ? 2 * at(0) - at(1) : j < rows ? at(j) : 2 * at(rows - 1) - at(rows - 2);
        field.push(both, both);
      }
    }
  }
  return Float64Array.from(field);
}

/**
 * The two-layer channel. Within a field x runs fastest, then y, then the layer, the upper one first. The geometry has
 * x = 0 at the first column, y = 0 on the south wall, and z = 1 in the upper layer and 0 in the lower.
 *
 * @example
 * ```ts
 * import { Random, twoLayerChannel } from "@sextant/sextant";
 * twoLayerChannel({ columns: 32, rows: 16 }).spinUp!(new Random(1)); // 1024 values of ψ
 * ```
 */
export function twoLayerChannel(options: Options<typeof TWO_LAYER_CHANNEL> & NoiseOptions = {}): Model {
  const resolved = resolveOptions(TWO_LAYER_CHANNEL, options), { columns, rows, length, dt, beta } = resolved;
  const dx = length / columns, dy = resolved.width / (rows + 1);
  const arakawa = resolved.scheme === "arakawa", stateRows = arakawa ? rows + 2 : rows, area = columns * stateRows;
  const diagnosed = resolved.state !== "streamfunction", size = (diagnosed ? 8 : 2) * area;
  if (arakawa && diagnosed) {
    throw new InputError('Cannot set up two-layer-channel: the scheme "arakawa" needs "state": "streamfunction".');
  }
  requireMemory(size + 30 * area, `step two-layer-channel with ${columns} x ${rows} points`);
  const coupling = broadcast(resolved.coupling, 2, 'use "coupling"'),
    winds = broadcast(resolved.winds, 2, 'use "winds"');
  const south = broadcast(resolved.southWall, 2, 'use "southWall"');
  const [hillX, hillY] = broadcast(resolved.hillAt ?? [length / 4 - dx, 0.75 * rows * dy], 2, 'use "hillAt"');

  const background = withMargins(columns, rows, (layer, i, j) => {
    const y = (j + 1) * dy,
      east = i * dx - hillX,
      distance = Math.hypot(east - length * Math.round(east / length), y - hillY);
    const hill = layer * resolved.hillHeight * Math.exp(-((distance / resolved.hillRadius) ** 2));
    const onSouthWall = resolved.coriolis - coupling[layer] * (south[layer] - south[1 - layer]);
    return (beta + coupling[layer] * (winds[layer] - winds[1 - layer])) * y + hill + onSouthWall;
  });
  // On a square grid this gives the stencil (4 edges + corners - 20 centre) / 6.
  const cross = arakawa ? Math.min(dx, dy) ** 2 / 6 : 0;
  const constantsFor = (step: number) =>
    Float64Array.of(dx, dy, ...coupling, ...winds, ...south, resolved.vorticityFactor ** (step / dt), cross);
  const table = helmholtzTable({ columns, rows, dx, dy }, [0, coupling[0] + coupling[1]], cross);
  const each = (value: (k: number) => number) => new Float64Array(size).map((_, k) => value(k));
  const layerOf = (k: number) => Math.floor(k / area) % 2,
    yOf = (k: number) => (Math.floor(k / columns) % stateRows + (arakawa ? 0 : 1)) * dy;

  const advanceFrom = (vorticity: boolean): Model["advance"] => ({ columns: members, data }, span) =>
    scoped(() => {
      const work = (arakawa ? 5 : 3) * background.length + 8 * area, stages = arakawa ? 4 : 1;
      const task = { items: Math.ceil(members / 2), cost: 50 * area * (stages * span.steps + 1), work };
      const ensemble = [columns, rows, members, inout(data)] as const, kernels = twoLayerChannelKernels();
      const steps = [span.steps, span.dt, input(constantsFor(span.dt)), input(background), input(table)] as const;
      if (!arakawa) return parallel(kernels.advance, task, ...ensemble, diagnosed, vorticity, ...steps);
      parallel(kernels.advanceArakawa, task, ...ensemble, ...steps);
    });

  return withNoise({
    settings: settingsOf(TWO_LAYER_CHANNEL, resolved),
    size,
    dt,
    shortSteps: true,
    geometry: geometryOf({
      x: each((k) => k % columns * dx),
      y: each(yOf),
      z: each((k) => 1 - layerOf(k)),
      periodX: length,
    }),
    advance(states, span): void {
      advanceFrom(resolved.state === "all-from-vorticity")(states, span);
      if (arakawa) requireStable(TWO_LAYER_CHANNEL.name, row(states, columns), span, TOO_WINDY);
    },
    spinUp(random): Float64Array {
      const kick = KICK * dy * Math.max(...winds.map(Math.abs));
      const state = each((k) =>
        k < 2 * area ? kick * random.normal() - winds[layerOf(k)] * yOf(k) + south[layerOf(k)] : 0
      );
      advanceFrom(false)(asColumn(state), { time: 0, steps: Math.round(resolved.spinUpTime / dt), dt });
      return state;
    },
  }, noiseCovarianceOf(resolved, size));
}
