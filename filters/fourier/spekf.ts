/**
 * The stochastic parameterization extended Kalman filter (Majda and Harlim 2012, chapter 13). Each observed mode of a
 * linear model gets a random bias and a random damping, which the filter learns as it goes. Their mean and covariance
 * are forecast exactly, with no linearisation. On a sparse network it corrects the longest wave of each aliasing set
 * and trusts the model for the rest, as `rfdkf` does.
 *
 * Departures: the integrals over time take Gauss-Lobatto nodes unless the book's trapezoid rule is asked for. The sets
 * whose observation is real, such as that of mode 0, get the plain update of `rfdkf`. The variance reported on the grid
 * takes each mode's error to have no preferred phase.
 */
import { InputError } from "../../lib/errors.ts";
import type { Cycle, Filter } from "../../lib/core/filter.ts";
import {
  keptFor,
  type ModeEquation,
  modeEquationsOf,
  modeStepAcross,
  modeVariancesOf,
} from "../../lib/core/mode_steps.ts";
import type { Model } from "../../lib/core/model.ts";
import {
  correctedMode,
  type Corrections,
  MOMENT_QUADRATURE,
  type MomentQuadratureOptions,
} from "../../lib/core/modulated_modes.ts";
import { modulatedForecast } from "../../lib/core/modulated_moments.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { broadcast } from "../../lib/math/vector.ts";
import { modulatedMomentsKernels } from "../../lib/wasm/built/modulated_moments.ts";
import { inout, input, output, scoped } from "../../lib/wasm/memory.ts";
import { type AliasedGaussian, aliasedGaussian, gridMoments, predictSets, updateSets } from "./aliasing_sets.ts";
import { FOURIER_NETWORK, fourierFilter, type FourierNetworkOptions } from "./fourier_filter.ts";

/** The declaration of {@linkcode spekf}. */
export const SPEKF = {
  kind: "filter",
  name: "spekf",
  summary: "A Fourier filter that learns a bias and a damping for each mode, with an exact forecast of their moments.",
  reference: "Majda and Harlim (2012)",
  create: spekf,
  options: {
    ...FOURIER_NETWORK.options,
    corrections: {
      type: "text",
      choices: ["combined", "additive", "multiplicative"],
      default: "combined",
      about: "What it learns: both, the bias alone, or the damping alone.",
    },
    biasDamping: {
      type: "numbers",
      min: 0,
      about: "The rate at which the bias decays, by wavenumber from 0. By default a tenth of the mode's damping γ.",
    },
    biasFrequency: { type: "numbers", about: "The rate at which it turns; by default the mode's own." },
    biasNoise: { type: "numbers", min: 0, about: "The factor on its white noise; by default 2.5 γ times the mode's." },
    dampingRelaxation: {
      type: "numbers",
      min: 1e-6,
      about: "The rate at which the damping relaxes; by default γ / 10.",
    },
    dampingNoise: { type: "numbers", min: 0, about: "The factor on its white noise; by default γ^1.5 / 3." },
    ...MOMENT_QUADRATURE.options,
  },
} as const;

/** The options of {@linkcode spekf}. */
export type SpekfOptions = Options<typeof SPEKF> & FourierNetworkOptions & MomentQuadratureOptions;

/** What {@linkcode spekf} carries. Its lists hold the corrected modes in turn, from wavenumber 1. */
export interface SpekfState {
  /** All modes, with the corrected ones copied in. */
  readonly sets: AliasedGaussian;
  /** Six means each: the damping less the model's, an unused one, the bias, and the mode less the model's mean. */
  readonly means: Float64Array;
  /** Their 6 x 6 covariances. */
  readonly covariances: Float64Array;
  /** The 6 x 2 gains of the last update. */
  readonly gains: Float64Array;
}

/** The numbers that a corrected mode carries, and the places among them of its bias and its amplitude. */
const CARRIED = 6, BIAS = 2, AMPLITUDE = 4;

const refuse = (cause: string) => new InputError(`Cannot run spekf: ${cause}.`);
const diagonalAt = (index: number, place: number): number => CARRIED * (CARRIED * index + place) + place;

/** Gives the corrections of a wavenumber. The defaults keep their meaning in any units of time and of the field. */
function correctionsOf(options: SpekfOptions, equations: readonly ModeEquation[]): (k: number) => Corrections {
  const given = (key: keyof Corrections, k: number) =>
    options[key] === undefined
      ? undefined
      : broadcast(options[key], equations.length, `use "${key}" for wavenumbers 0 to ${equations.length - 1}`)[k];
  return (k) => {
    const { damping, frequency, noiseRate } = equations[k].process;
    const biasNoise = given("biasNoise", k) ?? 2.5 * damping * Math.sqrt(noiseRate);
    const dampingNoise = given("dampingNoise", k) ?? damping ** 1.5 / 3;
    return {
      biasDamping: given("biasDamping", k) ?? damping / 10,
      biasFrequency: given("biasFrequency", k) ?? frequency,
      biasNoise: options.corrections === "multiplicative" ? 0 : biasNoise,
      dampingRelaxation: given("dampingRelaxation", k) ?? (damping / 10 || SPEKF.options.dampingRelaxation.min),
      dampingNoise: options.corrections === "additive" ? 0 : dampingNoise,
    };
  };
}

/** The equations of a model's corrected modes, and the forecast of their moments. */
function correctedModes(model: Model, options: SpekfOptions & { stride: number }) {
  const all = modeEquationsOf(model), count = Math.ceil(model.size / options.stride / 2) - 1;
  if (!all) {
    throw refuse(
      `${model.settings.name} does not step one Ornstein-Uhlenbeck process for each mode exactly. Make it the truth, ` +
        "and filter with ou-field, which meanStochasticModel can fit",
    );
  }
  if (count < 1) throw refuse("it needs at least 3 observations in a batch to see a wave. Use rfdkf");
  const equations = all.slice(1, count + 1), corrections = correctionsOf(options, all);
  const systems = equations.map(({ process, forcing }, index) =>
    correctedMode(process, forcing, corrections(index + 1))
  );
  return { equations, forecast: modulatedForecast(systems, options) };
}

/** Copies the corrected modes into the sets, where each is the first of its own. */
function publish({ sets, means, covariances }: SpekfState, equations: readonly ModeEquation[]): void {
  equations.forEach(({ mean }, index) => {
    const variance = covariances[diagonalAt(index, AMPLITUDE)] + covariances[diagonalAt(index, AMPLITUDE + 1)];
    sets.modes[2 * index + 2] = mean.re + means[CARRIED * index + AMPLITUDE];
    sets.modes[2 * index + 3] = mean.im + means[CARRIED * index + AMPLITUDE + 1];
    sets.variances[(index + 1) * sets.stride] = Math.max(0, variance);
  });
}

/** The observation of each corrected mode's set, less the forecasts of all modes in it (equation 13.17). */
function innovationsOf({ stride, waves, modes }: AliasedGaussian, observed: Float64Array, count: number): Float64Array {
  const innovations = observed.slice(2, 2 + 2 * count);
  for (let index = 0; index < count; index++) {
    for (let slot = (index + 1) * stride; slot < (index + 2) * stride; slot++) {
      innovations[2 * index] -= modes[2 * Math.abs(waves[slot])];
      innovations[2 * index + 1] -= Math.sign(waves[slot]) * modes[2 * Math.abs(waves[slot]) + 1];
    }
  }
  return innovations;
}

function recordCorrections({ means }: SpekfState, equations: readonly ModeEquation[], cycle: Cycle): void {
  const biasOf = (index: number) => ({ re: means[CARRIED * index + BIAS], im: means[CARRIED * index + BIAS + 1] });
  cycle.record("dampings", equations.map(({ process }, index) => process.damping + means[CARRIED * index]));
  cycle.record("biases", equations.map((_, index) => biasOf(index)));
}

/**
 * The stochastic parameterization extended Kalman filter, for a model such as `ouField` or `rossbyWaves`. It records
 * the `dampings` and the complex `biases` that it has learnt, from wavenumber 1. They start from the model's, and from
 * zero.
 *
 * @example
 * ```ts
 * import { observe, rossbyWaves, spekf, switchingRossbyWaves, twin } from "@sextant/sextant";
 * const observations = observe({ stride: 7, errorStd: 0.4 }), model = rossbyWaves();
 * const initial = { mean: 0, covariance: model.climate };
 * twin({ model, truth: switchingRossbyWaves(), observations, initial, cycles: 100 }).run(spekf({ stride: 7 }));
 * ```
 */
export function spekf(options: SpekfOptions = {}): Filter<SpekfState> {
  const resolved = resolveOptions(SPEKF, options);
  const correctedIn = keptFor((model: Model) => correctedModes(model, resolved));
  return fourierFilter(settingsOf(SPEKF, resolved), {
    start({ model, prior }): SpekfState {
      const { equations } = correctedIn(model),
        energies = modeVariancesOf(prior.covariance()),
        count = equations.length;
      if (!energies) throw refuse("the covariance of the initial state is not the same all around the ring");
      const layout = { stride: resolved.stride, correlated: 1, byEnergy: false, lists: 1 };
      const sets = aliasedGaussian(prior.mean, energies, layout);
      const means = new Float64Array(CARRIED * count), covariances = new Float64Array(CARRIED ** 2 * count);
      equations.forEach(({ mean }, index) => {
        means.set(
          [sets.modes[2 * index + 2] - mean.re, sets.modes[2 * index + 3] - mean.im],
          CARRIED * index + AMPLITUDE,
        );
        for (const place of [AMPLITUDE, AMPLITUDE + 1]) covariances[diagonalAt(index, place)] = energies[index + 1] / 2;
      });
      return { sets, means, covariances, gains: new Float64Array(2 * CARRIED * count) };
    },
    forecast(state, cycle): void {
      const { equations, forecast } = correctedIn(cycle.model);
      predictSets(state.sets, modeStepAcross(cycle.model, cycle));
      forecast(state.means, state.covariances, cycle);
      publish(state, equations);
    },
    update(state, seen, cycle): undefined {
      const { equations } = correctedIn(cycle.model), { sets, means, covariances, gains } = state;
      const innovations = innovationsOf(sets, seen.modes, equations.length);
      updateSets(sets, seen, false);
      scoped(() => {
        const observed = [input(innovations), input(seen.errorVariances) + Float64Array.BYTES_PER_ELEMENT] as const;
        const { observeAmplitudes } = modulatedMomentsKernels();
        observeAmplitudes(equations.length, ...observed, inout(means), inout(covariances), output(gains));
      });
      publish(state, equations);
      recordCorrections(state, equations, cycle);
    },
    moments: ({ sets }) => gridMoments(sets),
  });
}
