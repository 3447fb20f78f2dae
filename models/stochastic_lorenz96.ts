/**
 * Lorenz-96 driven by white noise: dx[i] = (a (x[i+1] - x[i-2]) x[i-1] - x[i] + F) dt + g dW[i], by the Euler-Maruyama
 * scheme. The usual model has a = 1. Gregory, Cotter and Reich (2016) print a = -1 / (3 Δx) with Δx = 1/4.
 */
import { ring } from "../lib/core/geometry.ts";
import { integrate, type Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import type { Random } from "../lib/math/random.ts";
import { eulerMaruyamaKernels } from "../lib/wasm/built/euler_maruyama.ts";
import { requireMemory, reserve } from "../lib/wasm/memory.ts";
import { eulerMaruyamaModel } from "./euler_maruyama.ts";
import { LORENZ96 } from "./lorenz96.ts";

/** The declaration of {@linkcode stochasticLorenz96}. */
export const STOCHASTIC_LORENZ96 = {
  kind: "model",
  name: "stochastic-lorenz96",
  summary: "Lorenz-96 as a stochastic differential equation, by the Euler-Maruyama scheme.",
  reference: "Gregory, Cotter and Reich (2016)",
  create: stochasticLorenz96,
  options: {
    size: LORENZ96.options.size,
    forcing: LORENZ96.options.forcing,
    advection: { type: "number", default: 1, about: "The factor on the quadratic term. The paper has -4/3." },
    noiseAmplitude: { type: "number", min: 0, default: 0.4, about: "The factor g on each variable's white noise." },
    dt: { type: "number", positive: true, default: 2 ** -8, about: "The length of a step. Long steps are unstable." },
  },
} as const;

/** Long enough, in model time, to forget the start. */
const SPIN_UP = 20;

/**
 * The stochastic Lorenz-96 model.
 *
 * @example
 * ```ts
 * import { stochasticLorenz96 } from "@sextant/sextant";
 * const model = stochasticLorenz96({ advection: -4 / 3, dt: 1 / 32 });
 * ```
 */
export function stochasticLorenz96(options: Options<typeof STOCHASTIC_LORENZ96> = {}): Model {
  const resolved = resolveOptions(STOCHASTIC_LORENZ96, options),
    { size, forcing, advection, noiseAmplitude } = resolved;
  requireMemory(4 * size, `step stochastic-lorenz96 with ${size} variables`);
  const description = {
    settings: settingsOf(STOCHASTIC_LORENZ96, resolved),
    size,
    dt: resolved.dt,
    geometry: ring(size),
    spinUp: (random: Random) => integrate(model, random.normals(size, 1).data, { start: 0, end: SPIN_UP }, random),
  };
  const model: Model = eulerMaruyamaModel(description, { noiseAmplitude }, (members, states, steps, dt, draws) => {
    const std = noiseAmplitude * Math.sqrt(dt), work = reserve(2 * (size + 3) * members);
    eulerMaruyamaKernels().advanceLorenz96(size, members, states, steps, dt, advection, forcing, std, draws, work);
  });
  return model;
}
