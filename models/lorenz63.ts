/**
 * The convection model of Lorenz (1963), by the classical Runge-Kutta scheme:
 * dx/dt = sigma (y - x), dy/dt = x (rho - z) - y, dz/dt = x y - beta z.
 */
import { rungeKuttaDerivatives } from "../lib/core/derivatives.ts";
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
import { type Matrix, matrixOf } from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import type { Draws } from "../lib/math/random.ts";
import { lorenz63Kernels } from "../lib/wasm/built/lorenz63.ts";
import { inout, input, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";

/** The declaration of {@linkcode lorenz63}. */
export const LORENZ63 = {
  kind: "model",
  name: "lorenz63",
  summary: "Three variables x, y and z on the butterfly attractor.",
  reference: "Lorenz (1963)",
  create: lorenz63,
  options: {
    sigma: { type: "number", default: 10, about: "The Prandtl number." },
    rho: { type: "number", default: 28, about: "The scaled Rayleigh number." },
    beta: { type: "number", default: 8 / 3, about: "The geometric factor." },
    dt: { type: "number", positive: true, default: 0.01, about: "The length of a step." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** Members in a tile; as in asm/models/lorenz63.kernels.ts. */
const TILE = 256;
/** Long enough, in model time, to forget the start. */
const SPIN_UP = 20;

/** Sigma, rho and beta: for all members, or as the rows of a matrix with a column for each. */
type Constants = [number, number, number] | Matrix;

function advance(
  { columns, data }: Matrix,
  { steps, dt }: Span,
  constants: Constants,
  noiseStd: number,
  draws: Draws,
): void {
  scoped(() => {
    const task = { items: Math.ceil(columns / TILE), cost: (noiseStd ? 9 : 3.5) * TILE * steps, work: 12 * TILE };
    const values = Array.isArray(constants) ? [...constants, 0] as const : [0, 0, 0, input(constants.data)] as const;
    parallel(lorenz63Kernels().advance, task, columns, inout(data), steps, dt, ...values, noiseStd, ...draws);
  });
}

/**
 * The Lorenz-63 model.
 *
 * @example
 * ```ts
 * import { lorenz63 } from "@sextant/sextant";
 * const model = lorenz63({ noiseStd: 0.1 });
 * ```
 */
export function lorenz63(options: Options<typeof LORENZ63> & NoiseOptions = {}): Model {
  const resolved = resolveOptions(LORENZ63, options), { sigma, rho, beta } = resolved;
  const model: Model = withFusedNoise(
    {
      settings: settingsOf(LORENZ63, resolved),
      size: 3,
      variables: ["x", "y", "z"],
      dt: resolved.dt,
      shortSteps: true,
      parameters: parametersOf(
        3,
        { sigma, rho, beta },
        (states, values, span) => advance(states, span, values, 0, NO_DRAWS),
      ),
      ...rungeKuttaDerivatives({
        size: 3,
        tendency: ([x, y, z], out) => out.set([sigma * (y - x), x * (rho - z) - y, x * y - beta * z]),
        jacobianProduct([x, y, z], vectors, out, _time, transposeA): void {
          multiply(matrixOf([[-sigma, sigma, 0], [rho - z, -1, -x], [y, x, -beta]]), vectors, { transposeA, out });
        },
      }),
      spinUp: (random) =>
        integrate(model, random.normals(3, 1).data.map((draw) => 8 + draw), { start: 0, end: SPIN_UP }, random),
    },
    noiseCovarianceOf(resolved, 3),
    (states, span, noiseStd, draws) => advance(states, span, [sigma, rho, beta], noiseStd, draws),
  );
  return model;
}
