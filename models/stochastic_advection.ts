/**
 * Linear stochastic advection and diffusion on a ring of length 2 pi: du/dt = (-b - c d/dx + nu d²/dx²) u + F, where F
 * is white in time. Each Fourier mode is an Ornstein-Uhlenbeck process, and by default a step is its exact solution.
 *
 * In Robinson (2019, section 2.3) F has a spectrum in proportion to 1 / (1 + |k|). The thesis does not give its Fourier
 * normalisation. By default the field is the real part of a sum of independent complex modes, which halves their
 * variances. In Majda and Harlim (2012, chapters 5 to 7) F is calibrated to a power law of energy. The book does not
 * specify mode 0, where that law is infinite, so it gets no noise.
 */
import { InputError } from "../lib/errors.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { isRealMode, stencilSymbol } from "../lib/math/fourier_modes.ts";
import type { OuProcess } from "../lib/math/ornstein_uhlenbeck.ts";
import {
  byWavenumber,
  fieldOfSpectrum,
  MODE_APPROXIMATION,
  type ModeApproximationOptions,
  type OuField,
} from "./ou_field.ts";

/** The declaration of {@linkcode stochasticAdvection}. */
export const STOCHASTIC_ADVECTION = {
  kind: "model",
  name: "stochastic-advection",
  summary: "Linear advection, diffusion and damping on a ring of length 2 pi, with random forcing at all scales.",
  reference: "Robinson (2019); Majda and Harlim (2012)",
  create: stochasticAdvection,
  options: {
    size: { type: "integer", min: 2, default: 2048, about: "The number of grid points." },
    damping: { type: "number", min: 0, default: 1, about: "The rate b at which all scales decay." },
    speed: { type: "number", default: 2 * Math.PI, about: "The speed c of advection." },
    diffusivity: { type: "number", min: 0, default: 1 / 9, about: "The diffusivity nu." },
    varianceFactor: {
      type: "number",
      positive: true,
      default: 0.5,
      about: "The forcing of the Fourier coefficient k has this variance over 1 + |k|, per unit time.",
    },
    energy: {
      type: "number",
      positive: true,
      about: "In place of varianceFactor: mode k has this stationary variance times |k|^-slope, and mode 0 has none.",
    },
    slope: { type: "number", about: "The exponent of that spectrum; 0 by default." },
    forcing: { type: "number", about: "The amplitude of a periodic forcing of modes 1 to forcedModes." },
    forcedModes: { type: "integer", min: 1, about: "The last mode that it forces. By default it forces all." },
    detuning: { type: "number", about: "Its frequency minus the mode's own. The default, 0, is resonant." },
    dt: { type: "number", positive: true, default: 0.04, about: "The length of a step." },
    upwind: { type: "boolean", about: "Whether to advect by upwind differences, and not exactly." },
    ...MODE_APPROXIMATION.options,
  },
} as const;

/** The process of a mode when its advection is an upwind difference. */
function upwinded(exact: OuProcess, wavenumber: number, size: number, speed: number): OuProcess {
  const spacing = 2 * Math.PI / size, rate = Math.abs(speed) / spacing;
  const { re, im } = stencilSymbol({ 0: -rate, [speed > 0 ? -1 : 1]: rate }, wavenumber * spacing);
  return { ...exact, damping: exact.damping - re, frequency: isRealMode(wavenumber, size) ? 0 : im };
}

/**
 * The stochastic advection-diffusion model. `climate` is its stationary covariance.
 *
 * @example
 * ```ts
 * import { observe, sir, stochasticAdvection, twin } from "@sextant/sextant";
 * const model = stochasticAdvection({ size: 64 }), initial = { mean: 0, covariance: model.climate };
 * twin({ model, initial, observations: observe({ stride: 16, errorStd: 0.6 }), cycles: 10 }).run(sir({ members: 100 }));
 * ```
 */
export function stochasticAdvection(
  options: Options<typeof STOCHASTIC_ADVECTION> & ModeApproximationOptions = {},
): OuField {
  const resolved = resolveOptions(STOCHASTIC_ADVECTION, options);
  const { size, speed, varianceFactor, energy, slope = 0, forcing = 0, forcedModes = size, detuning = 0 } = resolved;
  const refuse = (cause: string) => new InputError(`Cannot set up stochastic-advection: ${cause}.`);
  if (energy && options.varianceFactor) throw refuse('give "energy" or "varianceFactor", not both');
  if (!energy && slope) throw refuse('"slope" needs "energy"');
  if (!energy && resolved.damping === 0) throw refuse('"damping" must be above 0, unless "energy" is given');
  const damping = byWavenumber(size, (k) => resolved.damping + resolved.diffusivity * k * k);
  const frequency = byWavenumber(size, (k) => isRealMode(k, size) ? 0 : -k * speed);
  const variances = energy
    ? byWavenumber(size, (k) => k === 0 ? 0 : energy * k ** -slope)
    : byWavenumber(size, (k) => varianceFactor / (2 * (1 + k) * damping[k]));
  const periodic = {
    forcing: byWavenumber(size, (k) => k >= 1 && k <= forcedModes ? forcing : 0),
    forcingFrequency: frequency.map((own) => own + detuning),
  };
  return fieldOfSpectrum(
    settingsOf(STOCHASTIC_ADVECTION, { ...resolved, varianceFactor: energy ? undefined : varianceFactor }),
    { ...resolved, ...periodic },
    { damping, frequency, energy: variances },
    resolved.upwind ? (exact, k) => upwinded(exact, k, size, speed) : undefined,
  );
}
