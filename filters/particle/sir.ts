/** The bootstrap particle filter, or sampling importance resampling (Gordon et al. 1993). */
import { InputError } from "../../lib/errors.ts";
import { addGaussian, diagonalCovariance } from "../../lib/core/covariance.ts";
import type { Filter } from "../../lib/core/filter.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { gaussianResampling } from "./gaussian_resampling.ts";
import {
  particleFilter,
  type ParticleOptions,
  PARTICLES,
  type ParticleState,
  type Rejuvenation,
} from "./particle_filter.ts";

/** The declaration of {@linkcode sir}. */
export const SIR = {
  kind: "filter",
  name: "sir",
  summary: "The bootstrap particle filter: exact in the limit of many particles, and only for small problems.",
  reference: "Gordon et al. (1993)",
  create: sir,
  options: {
    ...PARTICLES.options,
    gaussianResampling: {
      type: "boolean",
      about:
        "Whether resampled particles are replaced by draws from the Gaussian with the weighted mean and covariance.",
    },
    jitterStd: {
      type: "numbers",
      min: 0,
      default: 0,
      about: "The standard deviation of noise added after resampling. A model without noise needs some.",
    },
  },
} as const;

/** Adds independent Gaussian noise to every particle: one standard deviation for all variables, or one each. */
export function gaussianJitter(std: number | ArrayLike<number>): Rejuvenation {
  return (particles, _weighted, space, { random }) =>
    void addGaussian(particles, diagonalCovariance(std, space.size), random);
}

/**
 * The bootstrap particle filter.
 *
 * @example
 * ```ts
 * import { sir } from "@sextant/sextant";
 * const filter = sir({ members: 1000, resampling: "residual" });
 * ```
 */
export function sir(options: Options<typeof SIR> & ParticleOptions): Filter<ParticleState> {
  const resolved = resolveOptions(SIR, options);
  const jitter = resolved.jitterStd === 0 ? undefined : gaussianJitter(resolved.jitterStd);
  if (jitter && resolved.gaussianResampling) {
    throw new InputError('Cannot use both "jitterStd" and "gaussianResampling": give one of them.');
  }
  const rejuvenation = resolved.gaussianResampling ? gaussianResampling() : jitter;
  return particleFilter(settingsOf(SIR, resolved), { ...resolved, rejuvenation });
}
