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
import { type Matrix, selectRows, temporary, updating } from "../lib/math/matrix.ts";
import type { Draws } from "../lib/math/random.ts";
import { lorenz96Kernels } from "../lib/wasm/built/lorenz96.ts";
import { input, output, requireMemory, scoped } from "../lib/wasm/memory.ts";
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
/** The most steps that a band takes between exchanges with its neighbours. */
const BAND_STEPS = 4;
/** Long enough, in model time, to forget the start. */
const SPIN_UP = 50;

/** The rows that some steps read before and after each band; as in asm/models/lorenz96.kernels.ts. */
function seamRows(size: number, height: number, steps: number): Int32Array {
  const before = 8 * steps, each = 12 * steps, rows = new Int32Array(each * Math.ceil(size / height));
  for (let k = 0; k < rows.length; k++) {
    const top = height * Math.floor(k / each), offset = k % each - before;
    rows[k] = (size + offset + (offset < 0 ? top : Math.min(size, top + height))) % size;
  }
  return rows;
}

function advance(
  states: Matrix,
  { steps, dt }: Span,
  forcing: number | Float64Array,
  noiseStd: number,
  [keyHigh, keyLow, first]: Draws,
): void {
  const { rows: size, columns: members } = states, height = Math.ceil(size / Math.ceil(size / TILE_HEIGHT));
  if (members === 0) return;
  // A tile that spans the ring takes all steps at once. Bands take a few, with a copy of their neighbours' edges.
  const banded = height < size, mostAtOnce = !banded ? steps : noiseStd ? 1 : BAND_STEPS;
  const items = Math.ceil(size / height) * Math.ceil(members / TILE_MEMBERS), work = 8 * (height + 12 * BAND_STEPS + 4);
  updating(states, (x) => {
    const forcings = typeof forcing === "number" ? [forcing, 0] as const : [0, input(forcing)] as const;
    // The first round takes the odd steps, so the seams change their shape at most once.
    let edges: Int32Array | undefined, seams: Matrix | undefined;
    for (let step = 0, atOnce = steps % mostAtOnce || mostAtOnce; step < steps; step += atOnce, atOnce = mostAtOnce) {
      if (banded && step <= mostAtOnce) {
        edges = seamRows(size, height, atOnce);
        seams = temporary(edges.length, members);
      }
      const task = { items, cost: 2 * height * Math.min(members, TILE_MEMBERS) * atOnce, work };
      const arrays = [input(x.data), edges ? input(selectRows(x, edges, seams).data) : 0] as const;
      const noise = [noiseStd, keyHigh, keyLow, first + step * x.data.length] as const;
      parallel(lorenz96Kernels().advance, task, size, members, height, ...arrays, atOnce, dt, ...forcings, ...noise);
    }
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
