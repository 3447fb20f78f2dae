/**
 * A field on a ring of length 2 pi whose Fourier modes are independent Ornstein-Uhlenbeck processes with a given
 * spectrum (Majda and Harlim 2012, chapter 5), and the approximate models of their section 6.3. Mode 0, and the
 * shortest wave of an even grid, have no phase, so they do not turn.
 */
import { InputError } from "../lib/errors.ts";
import { type Covariance, sampleGaussian } from "../lib/core/covariance.ts";
import { covarianceOfModes, modelOfModes, type ModeStep, modeStepOf, moveModes } from "../lib/core/mode_steps.ts";
import type { Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../lib/core/options.ts";
import { isRealMode, modeCount, modesOfField } from "../lib/math/fourier_modes.ts";
import {
  complexProduct,
  informationNoise,
  OU_SCHEMES,
  ouForcedResponse,
  type OuProcess,
  ouStep,
  type PeriodicForcing,
  polar,
} from "../lib/math/ornstein_uhlenbeck.ts";
import { broadcast, sum } from "../lib/math/vector.ts";
import { requireMemory } from "../lib/wasm/memory.ts";

/** The options that force each mode periodically. */
export const MODE_FORCING = {
  name: "forcing",
  options: {
    forcing: { type: "numbers", about: "The amplitude A of the forcing A exp(i (w t + p)), by wavenumber from 0." },
    forcingFrequency: { type: "numbers", about: "Its frequency w. By default it is the mode's own, which resonates." },
    forcingPhase: { type: "numbers", about: "Its phase p; 0 by default." },
  },
} as const;

/** The options that force each mode periodically. */
export type ModeForcingOptions = Options<typeof MODE_FORCING>;

/** The options that make a field's step approximate, for a filter's model. */
export const MODE_APPROXIMATION = {
  name: "approximation",
  options: {
    scheme: {
      type: "text",
      choices: OU_SCHEMES,
      about: "How a step is taken; exactly by default. The effect of the forcing is always exact.",
    },
    informationErrorStd: {
      type: "number",
      positive: true,
      about: "Sets the noise so that the steady gains are the exact model's, when all points are seen with this error.",
    },
    extraNoiseVariance: {
      type: "numbers",
      min: 0,
      about: "A variance added to each step's noise, by wavenumber from 0.",
    },
  },
} as const;

/** The options that make a field's step approximate. */
export type ModeApproximationOptions = Options<typeof MODE_APPROXIMATION>;

/** The declaration of {@linkcode ouField}. */
export const OU_FIELD = {
  kind: "model",
  name: "ou-field",
  summary: "A field on a ring whose Fourier modes are Ornstein-Uhlenbeck processes with any spectrum and dispersion.",
  reference: "Majda and Harlim (2012)",
  create: ouField,
  options: {
    size: { type: "integer", min: 1, required: true, about: "It is the number of grid points." },
    damping: { type: "numbers", min: 0, default: 1, about: "The rate of decay, by wavenumber from 0 to size / 2." },
    frequency: { type: "numbers", default: 0, about: "The rate at which each mode turns." },
    energy: { type: "numbers", min: 0, default: 1, about: "The stationary variance of each mode." },
    mean: { type: "numbers", about: "The field to which it relaxes, by grid point; 0 by default." },
    dt: { type: "number", positive: true, default: 0.1, about: "The length of a step." },
    ...MODE_FORCING.options,
    ...MODE_APPROXIMATION.options,
  },
} as const;

/** A field of Ornstein-Uhlenbeck modes. Its statistics are those of the exact equation, about the forced mean. */
export interface OuField extends Model {
  /** The stationary covariance. */
  readonly climate: Covariance;
  /** The exact process of each wavenumber from 0. */
  readonly processes: readonly OuProcess[];
  /** The variance at a point, this long after a known state. */
  varianceAfter(time: number): number;
  /** The stationary covariance of u(x, t) with u(x + distance, t + lag). */
  covarianceAt(distance: number, lag: number): number;
}

/** A value for each wavenumber of a grid. */
export function byWavenumber(size: number, value: (wavenumber: number) => number): Float64Array {
  requireMemory(16 * size, `step a field of ${size} points`);
  return new Float64Array(modeCount(size)).map((_, k) => value(k));
}

/** An option's value for each wavenumber of a grid. */
export function perMode(values: number | ArrayLike<number>, size: number, option: string): Float64Array {
  requireMemory(16 * size, `step a field of ${size} points`);
  return broadcast(values, modeCount(size), `use "${option}" for wavenumbers 0 to ${size >> 1}`);
}

type ForcedOptions = ModeForcingOptions & { size: number };

function forcingsOf(options: ForcedOptions, processes: readonly OuProcess[]): PeriodicForcing[] {
  const { size, forcing = 0, forcingFrequency = processes.map(({ frequency }) => frequency) } = options;
  const amplitudes = perMode(forcing, size, "forcing");
  const phases = perMode(options.forcingPhase ?? 0, size, "forcingPhase");
  const frequencies = perMode(forcingFrequency, size, "forcingFrequency");
  return Array.from(amplitudes, (amplitude, k) => ({ amplitude, frequency: frequencies[k], phase: phases[k] }));
}

/** Gives the shifts that the forcing adds over `dt` from a time, or is `undefined` if there is no forcing. */
export function forcedShifts(
  options: ForcedOptions,
  processes: readonly OuProcess[],
  dt: number,
): ((time: number) => Float64Array) | undefined {
  const forcings = forcingsOf(options, processes);
  if (forcings.every(({ amplitude }) => amplitude === 0)) return undefined;
  const responses = processes.map((process, k) => ouForcedResponse(process, forcings[k].frequency, dt));
  return (time) => {
    const shifts = new Float64Array(2 * responses.length);
    for (let k = 0; k < responses.length; k++) {
      const { amplitude, frequency, phase } = forcings[k];
      if (amplitude === 0) continue;
      const { re, im } = complexProduct(responses[k], polar(amplitude, frequency * time + phase));
      shifts[2 * k] = re;
      shifts[2 * k + 1] = isRealMode(k, options.size) ? 0 : im;
    }
    return shifts;
  };
}

/** The rates and the stationary variance of each mode. */
export type Spectrum = Record<"damping" | "frequency" | "energy", Float64Array>;

/** The processes that have a spectrum. */
export function processesOf({ damping, frequency, energy }: Spectrum, size: number): OuProcess[] {
  return Array.from(energy, (variance, k) => ({
    damping: damping[k],
    frequency: isRealMode(k, size) ? 0 : frequency[k],
    noiseRate: 2 * damping[k] * variance,
  }));
}

type FieldOptions = ModeForcingOptions & ModeApproximationOptions & {
  size: number;
  dt: number;
  mean?: number | ArrayLike<number>;
};

function approximateStep(options: FieldOptions, exact: readonly OuProcess[], stepped: readonly OuProcess[]): ModeStep {
  const { size, dt, scheme, informationErrorStd } = options;
  const extra = perMode(options.extraNoiseVariance ?? 0, size, "extraNoiseVariance");
  return modeStepOf(stepped.map((process, k) => {
    const { factor, variance } = ouStep(process, dt, scheme);
    const noise = informationErrorStd
      ? informationNoise(ouStep(exact[k], dt), factor, informationErrorStd ** 2 / size)
      : variance;
    return { factor, variance: noise + extra[k] };
  }));
}

/** The step of a field that relaxes to the modes `centre`, and not to zero. */
function centred(step: ModeStep, centre: Float64Array): ModeStep {
  const moved = moveModes(centre.slice(), step.factors);
  return { ...step, shifts: centre.map((value, i) => value - moved[i]) };
}

/** The field of a spectrum. `discretize` gives the process that is stepped in place of the exact one. */
export function fieldOfSpectrum(
  settings: Settings,
  options: FieldOptions,
  spectrum: Spectrum,
  discretize: (exact: OuProcess, wavenumber: number) => OuProcess = (exact) => exact,
): OuField {
  const { size, dt } = options, { energy } = spectrum, processes = processesOf(spectrum, size);
  const bad = energy.findIndex((variance) => !Number.isFinite(variance));
  if (bad >= 0) throw new InputError(`Cannot set up ${settings.name}: mode ${bad} has no finite stationary variance.`);
  const stepped = processes.map(discretize), plain = approximateStep(options, processes, stepped);
  const mean = broadcast(options.mean ?? 0, size, 'use "mean"'), centre = modesOfField(mean);
  const step = options.mean === undefined ? plain : centred(plain, centre);
  const shiftsAt = forcedShifts(options, processes, dt), climate = covarianceOfModes(energy, size);
  function stepAt(time: number): ModeStep {
    if (!shiftsAt) return step;
    const shifts = shiftsAt(time);
    step.shifts?.forEach((shift, i) => shifts[i] += shift);
    return { ...step, shifts };
  }
  const exact = (options.scheme ?? "exact") === "exact" && !options.informationErrorStd &&
    !options.extraNoiseVariance &&
    stepped.every((process, k) => process === processes[k]);
  const equations = forcingsOf(options, processes)
    .map((forcing, k) => ({ process: processes[k], forcing, mean: { re: centre[2 * k], im: centre[2 * k + 1] } }));
  const summed = (share: (process: OuProcess, k: number) => number) =>
    sum(processes.map((process, k) => (isRealMode(k, size) ? 1 : 2) * energy[k] * share(process, k)));
  return {
    ...modelOfModes({ settings, size, dt, stepAt, steadyNoise: true, equations: exact ? equations : undefined }),
    spinUp: (random) => sampleGaussian(climate, 1, random).data.map((value, i) => value + mean[i]),
    climate,
    processes,
    varianceAfter: (time) => summed(({ damping }) => -Math.expm1(-2 * damping * time)),
    covarianceAt: (distance, lag) =>
      summed(({ damping, frequency }, k) =>
        Math.exp(-damping * Math.abs(lag)) * Math.cos(k * distance + frequency * lag)
      ),
  };
}

/**
 * A field whose modes are Ornstein-Uhlenbeck processes. Each list is one number for all modes, or one for each.
 *
 * @example
 * ```ts
 * import { ouField } from "@sextant/sextant";
 * ouField({ size: 7, damping: 0.5, frequency: [0, 1, 4, 9], energy: [0, 1, 0.5, 0.1] }).varianceAfter(2);
 * ```
 */
export function ouField(options: Options<typeof OU_FIELD> & ModeForcingOptions & ModeApproximationOptions): OuField {
  const resolved = resolveOptions(OU_FIELD, options),
    list = (key: keyof Spectrum) => perMode(resolved[key], resolved.size, key);
  const spectrum = { damping: list("damping"), frequency: list("frequency"), energy: list("energy") };
  return fieldOfSpectrum(settingsOf(OU_FIELD, resolved), resolved, spectrum);
}
