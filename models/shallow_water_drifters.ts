/**
 * Drifters in the linear rotating shallow water equations, cut down to steady cells and one inertia-gravity wave
 * (Apte et al. 2008; Slivinski et al. 2015):
 *
 *     u = -l sin(kx) cos(ly) u0 + cos(my) u1,   v = k cos(kx) sin(ly) u0 + cos(my) v1,
 *     u0' = 0,   u1' = v1,   v1' = -u1 - m h1,   h1' = m v1.
 *
 * Amplitudes and drifters take classical Runge-Kutta steps together. Positions are not wrapped.
 */
import { RK4_REACH, RK4_WEIGHT } from "../lib/core/derivatives.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import {
  advanceOfSplit,
  drifterVariables,
  type TracerModel,
  tracersPerFlow,
  type TracerSplit,
} from "../lib/core/tracers.ts";
import { addScaled, identity, type Matrix, matrixOf, row, rowRange, temporaryCopy } from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { shallowWaterDriftersKernels } from "../lib/wasm/built/shallow_water_drifters.ts";
import { inout, input, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";

/** The declaration of {@linkcode shallowWaterDrifters}. */
export const SHALLOW_WATER_DRIFTERS = {
  kind: "model",
  name: "shallow-water-drifters",
  summary: "Drifters x, y in linear shallow water: steady cells u0, and an inertia-gravity wave u1, v1, h1.",
  reference: "Slivinski et al. (2015)",
  create: shallowWaterDrifters,
  options: {
    k: { type: "number", default: 4, about: "The cells' wavenumber in x." },
    l: { type: "number", default: 4, about: "The cells' wavenumber in y." },
    m: { type: "number", default: 4, about: "The wave's wavenumber in y." },
    u0: {
      type: "number",
      default: 1,
      about: "The cells' amplitude. With unknownCells, a twin's truth starts from it.",
    },
    unknownCells: { type: "boolean", default: false, about: "Whether u0 is a state variable, the first." },
    drifters: { type: "integer", min: 1, default: 1, about: "The number of drifters." },
    dt: { type: "number", positive: true, default: 1 / 60, about: "The length of a step." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** Drifters in a tile; as in asm/models/shallow_water_drifters.kernels.ts. */
const TILE = 256;

/** The wave is linear, so matrices give its u1 and v1 at each stage, and all of it at the end of the step. */
function waveMaps(m: number, dt: number): { dt: number; stages: Float64Array; whole: Matrix } {
  const tendency = matrixOf([[0, 1, 0], [-1, 0, -m], [0, m, 0]]), stages = new Float64Array(24), whole = identity(3);
  let slope = identity(3);
  for (let s = 0; s < 4; s++) {
    const stage = s === 0 ? identity(3) : addScaled(identity(3), slope, RK4_REACH[s] * dt);
    stages.set(rowRange(stage, 0, 2).data, 6 * s);
    slope = multiply(tendency, stage);
    addScaled(whole, slope, RK4_WEIGHT[s] * dt);
  }
  return { dt, stages, whole };
}

/**
 * Drifters in linear shallow water. A twin's truth starts with the wave (0.5, 0.9, 1) and the first drifter at
 * (π/2, π), which is a saddle of the default cells; any others start at random.
 *
 * @example
 * ```ts
 * import { shallowWaterDrifters } from "@sextant/sextant";
 * const model = shallowWaterDrifters({ noiseStd: [0.03, 0.04, 0.04, 0, 0] });
 * model.variables; // u1, v1, h1, x, y
 * ```
 */
export function shallowWaterDrifters(options: Options<typeof SHALLOW_WATER_DRIFTERS> & NoiseOptions = {}): TracerModel {
  const resolved = resolveOptions(SHALLOW_WATER_DRIFTERS, options), { k, l, m, u0, unknownCells, drifters } = resolved;
  const flowSize = unknownCells ? 4 : 3, size = flowSize + 2 * drifters, usual = waveMaps(m, resolved.dt);
  const tracers: TracerSplit = {
    flowSize,
    step(flows, positions, _time, dt): void {
      const each = tracersPerFlow(flows, positions, flowSize, size), maps = dt === usual.dt ? usual : waveMaps(m, dt);
      scoped(() => {
        const waves = rowRange(flows, flowSize - 3, flowSize), before = temporaryCopy(waves);
        const task = { items: Math.ceil(positions.columns / TILE), cost: 30 * TILE * drifters, work: 14 * TILE };
        const counts = [flows.columns, each, drifters] as const;
        const flow = [unknownCells ? input(row(flows, 0)) : 0, u0, input(before.data), input(maps.stages)] as const;
        parallel(shallowWaterDriftersKernels().advect, task, ...counts, ...flow, k, l, m, dt, inout(positions.data));
        multiply(maps.whole, before, { out: waves });
      });
    },
  };
  const model = withNoise({
    settings: settingsOf(SHALLOW_WATER_DRIFTERS, resolved),
    size,
    variables: [...["u0", "u1", "v1", "h1"].slice(-flowSize), ...drifterVariables(drifters, 2)],
    dt: resolved.dt,
    shortSteps: true,
    advance: advanceOfSplit(tracers),
    spinUp(random): Float64Array {
      const others = Array.from({ length: 2 * drifters - 2 }, () => 2 * Math.PI * random.uniform());
      return Float64Array.of(...[u0, 0.5, 0.9, 1].slice(-flowSize), Math.PI / 2, Math.PI, ...others);
    },
  }, noiseCovarianceOf(resolved, size));
  return { ...model, tracers };
}
