/**
 * Stochastic barotropic Rossby waves along a circle of latitude, with time in days (Majda and Harlim 2012, section 5.4),
 * and the same waves with a damping that switches between two regimes (chapter 8). Mode 0 gets no noise. The book names
 * no integrator for the switching waves; ours cuts each step at the switches and solves the pieces exactly.
 */
import { InputError } from "../lib/errors.ts";
import { type Covariance, sampleGaussian } from "../lib/core/covariance.ts";
import {
  composeModeSteps,
  covarianceOfModes,
  modelOfModes,
  type ModeStep,
  modeStepOf,
  moveModes,
} from "../lib/core/mode_steps.ts";
import type { Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { fieldOfModes, modesOfField } from "../lib/math/fourier_modes.ts";
import { ouStep } from "../lib/math/ornstein_uhlenbeck.ts";
import { Random } from "../lib/math/random.ts";
import { type TwoStateChain, twoStateChain } from "../lib/math/two_state_chain.ts";
import {
  byWavenumber,
  fieldOfSpectrum,
  forcedShifts,
  MODE_FORCING,
  type ModeForcingOptions,
  type OuField,
  perMode,
  processesOf,
  type Spectrum,
} from "./ou_field.ts";

/** The declaration of {@linkcode rossbyWaves}. */
export const ROSSBY_WAVES = {
  kind: "model",
  name: "rossby-waves",
  summary: "Damped barotropic Rossby waves on a ring, randomly forced to a power-law spectrum.",
  reference: "Majda and Harlim (2012)",
  create: rossbyWaves,
  options: {
    size: { type: "integer", min: 2, default: 105, about: "The number of grid points." },
    beta: { type: "number", default: 8.91, about: "Mode k turns at this rate over k. The default is for 45° north." },
    damping: { type: "number", positive: true, default: 1.5, about: "The damping for which the noise is calibrated." },
    energy: { type: "number", positive: true, default: 1, about: "Under it, mode k has this variance times k^-slope." },
    slope: { type: "number", default: 3, about: "The exponent of that spectrum." },
    dt: { type: "number", positive: true, default: 0.1, about: "The length of a step, which is exact." },
    ...MODE_FORCING.options,
  },
} as const;

/** The options of {@linkcode rossbyWaves}. */
export type RossbyWavesOptions = Options<typeof ROSSBY_WAVES> & ModeForcingOptions;

/** The declaration of {@linkcode switchingRossbyWaves}. */
export const SWITCHING_ROSSBY_WAVES = {
  kind: "model",
  name: "switching-rossby-waves",
  summary: "Rossby waves whose damping jumps between a stable regime and one with bursts of instability.",
  reference: "Majda and Harlim (2012)",
  create: switchingRossbyWaves,
  options: {
    ...ROSSBY_WAVES.options,
    stableDamping: {
      type: "numbers",
      about: "The stable regime's damping, by wavenumber from 0. By default 1.3 for 1 to 3, and 2.27 for 4 and 5.",
    },
    unstableDamping: {
      type: "numbers",
      about: "The unstable regime's. By default 1.6 for 1 to 3, and -0.04 for 4 and 5. Other modes keep damping.",
    },
    onsetRate: { type: "number", positive: true, default: 0.1, about: "The rate of leaving the stable regime." },
    recoveryRate: { type: "number", positive: true, default: 0.2, about: "The rate of leaving the unstable regime." },
    regimeSeed: {
      type: "integer",
      default: 1,
      about: "The seed of the regimes' path, which all members share. A filter that runs this model knows that path.",
    },
  },
} as const;

/** Waves with two regimes. */
export interface SwitchingWaves extends Model {
  /** The covariance for which the noise is calibrated, which is that of the waves without switching. */
  readonly nominalClimate: Covariance;
  /** The regimes: 0 is stable and 1 unstable. */
  readonly regimes: TwoStateChain;
  /** The damping of each wavenumber from 0, in each regime. */
  readonly dampings: readonly Float64Array[];
  /** The stationary variance of an unforced mode, over all paths and within each regime. It may be infinite. */
  energyOf(wavenumber: number): { overall: number; stable: number; unstable: number };
}

/** The days for which the truth runs before time 0. */
const SPIN_UP = 100;

function spectrumOf(options: Record<"size" | "beta" | "damping" | "energy" | "slope", number>): Spectrum {
  const { size, beta, damping, energy, slope } = options;
  return {
    damping: byWavenumber(size, () => damping),
    frequency: byWavenumber(size, (k) => k === 0 ? 0 : beta / k),
    energy: byWavenumber(size, (k) => k === 0 ? 0 : energy * k ** -slope),
  };
}

/**
 * Rossby waves with a constant damping. This is the mean stochastic model of {@linkcode switchingRossbyWaves}.
 *
 * @example
 * ```ts
 * import { rossbyWaves } from "@sextant/sextant";
 * rossbyWaves({ size: 41 }).varianceAfter(10); // 2.40
 * ```
 */
export function rossbyWaves(options: RossbyWavesOptions = {}): OuField {
  const resolved = resolveOptions(ROSSBY_WAVES, options);
  return fieldOfSpectrum(settingsOf(ROSSBY_WAVES, resolved), resolved, spectrumOf(resolved));
}

/** Solves (2 diag(dampings) - Qᵀ) e = noiseRate p, for the variance that each regime contributes. */
function regimeEnergies(noiseRate: number, dampings: number[], [onset, recovery]: readonly number[]) {
  if (noiseRate === 0) return { overall: 0, stable: 0, unstable: 0 };
  const first = 2 * dampings[0] + onset, second = 2 * dampings[1] + recovery;
  const determinant = first * second - onset * recovery;
  const level = first > 0 && determinant > 0 ? noiseRate / determinant : Infinity;
  const stable = level * Math.abs(second + onset), unstable = level * Math.abs(first + recovery);
  return { overall: (recovery * stable + onset * unstable) / (onset + recovery), stable, unstable };
}

/**
 * Rossby waves with bursts of instability. As a filter's model it is the perfect one, which knows the regimes.
 *
 * @example
 * ```ts
 * import { fourierKalman, observe, rossbyWaves, switchingRossbyWaves, twin } from "@sextant/sextant";
 * const observations = observe({ stride: 5, errorStd: 0.3 });
 * twin({ model: rossbyWaves(), truth: switchingRossbyWaves(), observations, cycles: 50 }).run(fourierKalman({ stride: 5 }));
 * ```
 */
export function switchingRossbyWaves(
  options: Options<typeof SWITCHING_ROSSBY_WAVES> & RossbyWavesOptions = {},
): SwitchingWaves {
  const resolved = resolveOptions(SWITCHING_ROSSBY_WAVES, options), { size, dt, damping } = resolved;
  const spectrum = spectrumOf(resolved), nominal = processesOf(spectrum, size);
  const banded = (long: number, bursting: number) =>
    byWavenumber(size, (k) => k === 0 || k > 5 ? damping : k <= 3 ? long : bursting);
  const dampings = [
    perMode(resolved.stableDamping ?? banded(1.3, 2.27), size, "stableDamping"),
    perMode(resolved.unstableDamping ?? banded(1.6, -0.04), size, "unstableDamping"),
  ];
  const rates = [resolved.onsetRate, resolved.recoveryRate] as const;
  const regimes = twoStateChain(rates, new Random(resolved.regimeSeed).fork("regimes"), -SPIN_UP);

  function stepsWithin(regime: number, length: number): (time: number) => ModeStep {
    const processes = nominal.map((process, k) => ({ ...process, damping: dampings[regime][k] }));
    const step = modeStepOf(processes.map((process) => ouStep(process, length)));
    const shiftsAt = forcedShifts(resolved, processes, length);
    return (time) => shiftsAt ? { ...step, shifts: shiftsAt(time) } : step;
  }
  const unbroken = [stepsWithin(0, dt), stepsWithin(1, dt)];
  function stepBetween(from: number, to: number, whole?: typeof unbroken): ModeStep {
    const spells = regimes.spells(from, to);
    if (whole && spells.length === 1) return whole[spells[0].state](from);
    return spells.map(({ state, start, end }) => stepsWithin(state, end - start)(start)).reduce(composeModeSteps);
  }

  const settings = settingsOf(SWITCHING_ROSSBY_WAVES, resolved),
    nominalClimate = covarianceOfModes(spectrum.energy, size);
  return {
    ...modelOfModes({ settings, size, dt, stepAt: (time) => stepBetween(time, time + dt, unbroken) }),
    spinUp(random): Float64Array {
      const { factors, variances, shifts } = stepBetween(-SPIN_UP, 0);
      const first = modesOfField(sampleGaussian(nominalClimate, 1, random).data);
      const noise = sampleGaussian(covarianceOfModes(variances, size), 1, random).data;
      return fieldOfModes(moveModes(first, factors, shifts), size).map((value, i) => value + noise[i]);
    },
    nominalClimate,
    regimes,
    dampings,
    energyOf(wavenumber) {
      if (!nominal[wavenumber]) {
        throw new InputError(`Cannot give the energy of mode ${wavenumber}: they run from 0 to ${size >> 1}.`);
      }
      return regimeEnergies(nominal[wavenumber].noiseRate, dampings.map((own) => own[wavenumber]), rates);
    },
  };
}
