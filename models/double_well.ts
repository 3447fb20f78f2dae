/** A particle in the potential x⁴ / 4 - x² / 2: dx = (x - x³) dt + g dW, by the Euler-Maruyama scheme. */
import type { Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { eulerMaruyamaKernels } from "../lib/wasm/built/euler_maruyama.ts";
import { eulerMaruyamaModel } from "./euler_maruyama.ts";

/** The declaration of {@linkcode doubleWell}. */
export const DOUBLE_WELL = {
  kind: "model",
  name: "double-well",
  summary: "One variable that noise moves between wells at -1 and 1, so that its distribution can have two peaks.",
  reference: "Gregory, Cotter and Reich (2016)",
  create: doubleWell,
  options: {
    noiseAmplitude: { type: "number", min: 0, default: 0.5, about: "The factor g on the white noise." },
    dt: { type: "number", positive: true, default: 0.0625, about: "The length of a step." },
  },
} as const;

/**
 * The double-well model. Twin experiments start it at 0, on the ridge between the wells.
 *
 * @example
 * ```ts
 * import { doubleWell, integrate, Random } from "@sextant/sextant";
 * integrate(doubleWell(), Float64Array.of(0), { start: 0, end: 5 }, new Random(1));
 * ```
 */
export function doubleWell(options: Options<typeof DOUBLE_WELL> = {}): Model {
  const resolved = resolveOptions(DOUBLE_WELL, options), { noiseAmplitude } = resolved;
  const description = {
    settings: settingsOf(DOUBLE_WELL, resolved),
    size: 1,
    variables: ["x"],
    dt: resolved.dt,
    spinUp: () => new Float64Array(1),
  };
  return eulerMaruyamaModel(description, { noiseAmplitude }, (members, states, steps, dt, draws) => {
    eulerMaruyamaKernels().advanceDoubleWell(members, states, steps, dt, noiseAmplitude * Math.sqrt(dt), draws);
  });
}
