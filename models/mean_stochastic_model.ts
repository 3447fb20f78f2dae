/**
 * The mean stochastic models of Majda and Harlim (2012, section 12.1): one Ornstein-Uhlenbeck process for each Fourier
 * mode, fitted to a field's climate. The book also forces mode 0, which biases the field; here it relaxes to its mean.
 */
import { InputError } from "../lib/errors.ts";
import { type Options, resolveOptions } from "../lib/core/options.ts";
import { isRealMode, modeCount } from "../lib/math/fourier_modes.ts";
import { sum } from "../lib/math/vector.ts";
import { type FieldStatistics, fitOuProcess, OU_FIT } from "../lib/scores/series_statistics.ts";
import { OU_FIELD, type OuField, ouField, perMode } from "./ou_field.ts";

/** The options of {@linkcode meanStochasticModel}. */
export const MEAN_STOCHASTIC_MODEL = {
  name: "the mean stochastic model",
  options: {
    dt: OU_FIELD.options.dt,
    frequency: {
      type: "numbers",
      about: "The rate at which each mode turns, by wavenumber from 0 (MSM2). By default it is fitted too (MSM1).",
    },
    root: OU_FIT.options.root,
  },
} as const;

/** A mode with less than this share of the energy holds only rounding errors. */
const ROUNDING = 1e-24;

/**
 * The `ouField` that has a field's climate. Its `settings` describe it in an experiment file.
 *
 * @example
 * ```ts
 * import { fieldStatistics, integrate, lorenz96, meanStochasticModel, Random } from "@sextant/sextant";
 * const model = lorenz96({ size: 10 }), state = model.spinUp!(new Random(1));
 * const series = Array.from({ length: 4000 }, () => integrate(model, state, { start: 0, end: 0.1 }).slice());
 * meanStochasticModel(fieldStatistics(series, { interval: 0.1, longestLag: 10, tapered: true }), { dt: 0.2 });
 * ```
 */
export function meanStochasticModel(
  statistics: FieldStatistics,
  options: Options<typeof MEAN_STOCHASTIC_MODEL> = {},
): OuField {
  const { dt, frequency, root } = resolveOptions(MEAN_STOCHASTIC_MODEL, options), { mean, modes } = statistics ?? {};
  if (!mean?.length || modes?.length !== modeCount(mean.length)) {
    throw new InputError("Cannot fit a mean stochastic model: make its statistics with fieldStatistics.");
  }
  const size = mean.length, fixed = frequency === undefined ? undefined : perMode(frequency, size, "frequency");
  const least = ROUNDING * sum(modes.map(({ energy, mean }) => energy + mean.re ** 2 + mean.im ** 2));
  const energy = modes.map((mode) => mode.energy > least ? mode.energy : 0);
  const processes = modes.map((mode, k) => {
    if (energy[k] === 0) return { damping: 1 / dt, frequency: 0 };
    try {
      return fitOuProcess(mode, { frequency: isRealMode(k, size) ? 0 : fixed?.[k], root });
    } catch (cause) {
      throw cause instanceof InputError ? new InputError(`Mode ${k}: ${cause.message}`, { cause }) : cause;
    }
  });
  const damping = processes.map((process) => process.damping);
  return ouField({ size, dt, mean, energy, damping, frequency: processes.map((process) => process.frequency) });
}
