/**
 * The ring of Lorenz (1996): dx[i]/dt = (x[i+1] - x[i-2]) x[i-1] - x[i] + F, by the classical Runge-Kutta scheme.
 * A step of 0.05 stands for six hours of weather.
 */
import { rungeKuttaDerivatives } from "../lib/core/derivatives.ts";
import { ring } from "../lib/core/geometry.ts";
import { integrate, type Model, type Span } from "../lib/core/model.ts";
import {
  ADDITIVE_NOISE,
  NO_DRAWS,
  noiseCovarianceOf,
  type NoiseOptions,
  withFusedNoise,
} from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { parametersOf } from "../lib/core/parameters.ts";
import { type Matrix, updating } from "../lib/math/matrix.ts";
import type { Draws } from "../lib/math/random.ts";
import { lorenz96Kernels } from "../lib/wasm/built/lorenz96.ts";
import { input, output, requireMemory, scoped, scratch } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";

/** The declaration of {@linkcode lorenz96}. */
export const LORENZ96 = {
  kind: "model",
  name: "lorenz96",
  summary: "A chaotic ring of variables, one unit apart, that mimics weather along a circle of latitude.",
  reference: "Lorenz (1996)",
  create: lorenz96,
  options: {
    size: { type: "integer", min: 4, default: 40, about: "The number of variables." },
    forcing: { type: "number", default: 8, about: "The constant forcing F." },
    dt: { type: "number", positive: true, default: 0.05, about: "The length of a step." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** The most variables in a tile, so that its four buffers fit a first-level cache of 32 KB; and its members. */
const TILE_HEIGHT = 400, TILE_MEMBERS = 8;
/** Long enough, in model time, to forget the start. */
const SPIN_UP = 50;

function advance(
  states: Matrix,
  { steps, dt }: Span,
  forcing: number | Float64Array,
  noiseStd: number,
  draws: Draws,
): void {
  const { rows: size, columns: members } = states, [keyHigh, keyLow, first] = draws;
  if (members === 0) return;
  const bands = Math.ceil(size / TILE_HEIGHT), height = Math.ceil(size / bands);
  // A tile that spans the ring takes all steps at once. Otherwise each step goes from one array to the other.
  const stepsAtOnce = bands === 1 ? steps : 1;
  const items = Math.ceil(size / height) * Math.ceil(members / TILE_MEMBERS);
  const task = { items, cost: 2 * height * Math.min(members, TILE_MEMBERS) * stepsAtOnce, work: 8 * (height + 16) };
  updating(states, ({ data }) => {
    const kernel = lorenz96Kernels().advance;
    const forcings = typeof forcing === "number" ? [forcing, 0] as const : [0, input(forcing)] as const;
    let source = data, target = bands === 1 ? data : scratch(data.length);
    for (let step = 0; step < steps; step += stepsAtOnce, [source, target] = [target, source]) {
      const noise = [noiseStd, keyHigh, keyLow, first + step * data.length] as const;
      const arrays = [input(source), input(target)] as const;
      parallel(kernel, task, size, members, height, ...arrays, stepsAtOnce, dt, ...forcings, ...noise);
    }
    if (source !== data) data.set(source);
  });
}

/**
 * The Lorenz-96 model.
 *
 * @example
 * ```ts
 * import { lorenz96 } from "@sextant/sextant";
 * const model = lorenz96({ size: 40, noiseStd: 0.1 });
 * ```
 */
export function lorenz96(options: Options<typeof LORENZ96> & NoiseOptions = {}): Model {
  const resolved = resolveOptions(LORENZ96, options), { size, forcing, dt } = resolved;
  requireMemory(2 * size, `step lorenz96 with ${size} variables`);
  const model: Model = withFusedNoise(
    {
      settings: settingsOf(LORENZ96, resolved),
      size,
      dt,
      shortSteps: true,
      geometry: ring(size),
      parameters: parametersOf(
        size,
        { forcing },
        (states, values, span) => advance(states, span, values.data, 0, NO_DRAWS),
      ),
      ...rungeKuttaDerivatives({
        size,
        tendency: (state, out) => scoped(() => lorenz96Kernels().tendency(size, forcing, input(state), output(out))),
        jacobianProduct: (state, { columns, data }, out, _time, transposed) =>
          scoped(() =>
            lorenz96Kernels().jacobianProduct(size, columns, transposed, input(state), input(data), output(out.data))
          ),
      }),
      spinUp(random): Float64Array {
        const state = random.normals(size, 1).data.map((draw) => forcing + draw);
        return integrate(model, state, { start: 0, end: SPIN_UP }, random);
      },
    },
    noiseCovarianceOf(resolved, size),
    (states, span, noiseStd, draws) => advance(states, span, forcing, noiseStd, draws),
  );
  return model;
}
