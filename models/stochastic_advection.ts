/**
 * Linear stochastic advection and diffusion on a ring of length 2 pi (Robinson 2019, section 2.3):
 * du/dt = (-b - c d/dx + nu d²/dx²) u + F, where F is white in time and has a spectrum in proportion to 1 / (1 + |k|).
 * Each Fourier mode is an Ornstein-Uhlenbeck process, and a step is its exact solution.
 *
 * The thesis does not give its Fourier normalisation. By default the field is the real part of a sum of independent
 * complex modes, which halves their variances. The shortest wave of an even grid has no phase, so it is not advected.
 */
import { circulantCovariance } from "../lib/core/circulant.ts";
import { type Covariance, sampleGaussian } from "../lib/core/covariance.ts";
import type { Model } from "../lib/core/model.ts";
import { withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { multiplySpectrum, signedWavenumbers } from "../lib/math/fft.ts";
import type { Matrix } from "../lib/math/matrix.ts";
import { cosEach, expEach, sinEach } from "../lib/math/vector.ts";
import { requireMemory } from "../lib/wasm/memory.ts";

/** The declaration of {@linkcode stochasticAdvection}. */
export const STOCHASTIC_ADVECTION = {
  kind: "model",
  name: "stochastic-advection",
  summary: "Linear advection, diffusion and damping on a ring of length 2 pi, with random forcing at all scales.",
  reference: "Robinson (2019)",
  create: stochasticAdvection,
  options: {
    size: { type: "integer", min: 2, default: 2048, about: "The number of grid points." },
    damping: { type: "number", positive: true, default: 1, about: "The rate b at which all scales decay." },
    speed: { type: "number", default: 2 * Math.PI, about: "The speed c of advection." },
    diffusion: { type: "number", min: 0, default: 1 / 9, about: "The diffusivity nu." },
    varianceFactor: {
      type: "number",
      positive: true,
      default: 0.5,
      about: "The forcing of the Fourier coefficient k has this variance over 1 + |k|, per unit time.",
    },
    dt: { type: "number", positive: true, default: 0.04, about: "The length of a step, which is exact." },
  },
} as const;

/**
 * The stochastic advection-diffusion model. `climate` is its stationary covariance, about a mean of zero.
 *
 * @example
 * ```ts
 * import { observe, sir, stochasticAdvection, twin } from "@sextant/sextant";
 * const model = stochasticAdvection({ size: 64 }), initial = { mean: 0, covariance: model.climate };
 * twin({ model, initial, observations: observe({ stride: 16, errorStd: 0.6 }), cycles: 10 }).run(sir({ members: 100 }));
 * ```
 */
export function stochasticAdvection(
  options: Options<typeof STOCHASTIC_ADVECTION> = {},
): Model & { readonly climate: Covariance } {
  const resolved = resolveOptions(STOCHASTIC_ADVECTION, options);
  const { size, damping, speed, diffusion, varianceFactor, dt } = resolved;
  requireMemory(16 * size, `step stochastic-advection with ${size} points`);
  const wavenumbers = signedWavenumbers(size), decay = wavenumbers.map((k) => damping + diffusion * k * k);
  const stationary = wavenumbers.map((k, i) => size * varianceFactor / (2 * (1 + Math.abs(k)) * decay[i]));
  const climate = circulantCovariance(stationary);

  function carry(states: Matrix, time: number, velocity: number): void {
    const kept = expEach(decay.map((rate) => -rate * time));
    const turns = wavenumbers.map((k) => 2 * k === size ? 0 : -k * velocity * time);
    multiplySpectrum(states, cosEach(turns).map((c, k) => c * kept[k]), sinEach(turns).map((s, k) => s * kept[k]));
  }

  const model = withNoise({
    settings: settingsOf(STOCHASTIC_ADVECTION, resolved),
    size,
    dt,
    linear: true,
    geometry: { places: { x: new Float64Array(size).map((_, i) => 2 * Math.PI * i / size) }, periodX: 2 * Math.PI },
    advance: (states, span) => carry(states, span.steps * span.dt, speed),
    tangent: (_state, vectors, _time, step) => carry(vectors, step, speed),
    adjoint: (_state, vectors, _time, step) => carry(vectors, step, -speed),
    spinUp: (random) => sampleGaussian(climate, 1, random).data,
  }, circulantCovariance(stationary.map((variance, k) => -variance * Math.expm1(-2 * decay[k] * dt))));
  return { ...model, climate };
}
