/**
 * The Fourier-domain Kalman filter and its cheaper variants (Majda and Harlim 2012, chapters 6 and 7). For a problem
 * that is the same all around a ring, observed at every s-th point, the Kalman filter splits into one complex filter
 * of s modes for each aliasing set, and a cycle costs n s operations in place of n³. The variants keep covariances for
 * only the first modes of each set, and cost n.
 *
 * The book has odd grids only, and never reports a variant's variance. Here a conjugate pair within a set is kept or
 * dropped together, so that the field stays real. The reported variance includes the modes without covariances: as the
 * model carries it in the reduced filter, and as their shares of the update leave it in the strongly damped ones.
 */
import { InputError } from "../../lib/errors.ts";
import type { Cycle, Filter } from "../../lib/core/filter.ts";
import { checkedModeStep, type ModeStep, modeStepAcross, modeVariancesOf } from "../../lib/core/mode_steps.ts";
import { type Options, resolveOptions, type Schema, settingsOf } from "../../lib/core/options.ts";
import {
  type AliasedGaussian,
  aliasedGaussian,
  forgetUncorrelated,
  gridMoments,
  predictSets,
  scatterOf,
  updateSets,
} from "./aliasing_sets.ts";
import { FOURIER_NETWORK, fourierFilter, type FourierNetworkOptions } from "./fourier_filter.ts";

/** The declaration of {@linkcode fourierKalman}. */
export const FOURIER_KALMAN = {
  kind: "filter",
  name: "fourier-kalman",
  summary: "The exact Kalman filter, in Fourier space, for a uniform linear model on a ring with evenly spaced gauges.",
  reference: "Majda and Harlim (2012)",
  create: fourierKalman,
  options: {
    ...FOURIER_NETWORK.options,
    realizations: {
      type: "integer",
      min: 1,
      about: "Averages this many noisy runs of the model, all with the same gain, in place of the exact mean.",
    },
    forecast: { type: "function", about: "From code, gives each cycle's step of the modes, in place of the model's." },
  },
} as const;

/** The options of every Fourier Kalman filter. */
export type FourierKalmanOptions = Options<typeof FOURIER_KALMAN> & FourierNetworkOptions & {
  forecast?: (cycle: Cycle) => ModeStep;
};

/** The options of the variants that treat the first modes of a set apart. */
export const PRIMARY_MODES = {
  name: "primary modes",
  options: {
    primaryModes: { type: "integer", min: 1, default: 1, about: "The modes of each set that are filtered in full." },
    primary: {
      type: "text",
      choices: ["longest", "energetic"],
      default: "longest",
      about: "Which those are: the longest waves, or those with most variance in the initial state.",
    },
  },
} as const;

/** The options of the variants that treat the first modes of a set apart. */
export type PrimaryModeOptions = FourierKalmanOptions & Options<typeof PRIMARY_MODES>;

/** The declaration of {@linkcode sdaf}. */
export const SDAF = {
  kind: "filter",
  name: "sdaf",
  summary: "The strongly damped approximate filter: a Fourier filter in which the aliased modes have no memory.",
  reference: "Majda and Harlim (2012)",
  create: sdaf,
  options: { ...FOURIER_KALMAN.options, ...PRIMARY_MODES.options },
} as const;

/** The declaration of {@linkcode vsdaf}. */
export const VSDAF = {
  kind: "filter",
  name: "vsdaf",
  summary: "A Fourier filter with the gains of sdaf, in which the means of all modes follow the model.",
  reference: "Majda and Harlim (2012)",
  create: vsdaf,
  options: SDAF.options,
} as const;

/** The declaration of {@linkcode rfdkf}. */
export const RFDKF = {
  kind: "filter",
  name: "rfdkf",
  summary:
    "The reduced Fourier-domain Kalman filter, which corrects the primary modes and trusts the model for the rest.",
  reference: "Majda and Harlim (2012)",
  create: rfdkf,
  options: SDAF.options,
} as const;

/** What becomes of the modes of a set that are not primary. */
type Others = "filtered" | "memoryless" | "memoryless variance" | "trusted";

function setFilter(schema: Schema, options: PrimaryModeOptions, others: Others): Filter<AliasedGaussian> {
  const resolved: PrimaryModeOptions = resolveOptions(schema, options);
  const { stride = 1, primaryModes = stride, primary, realizations, forecast } = resolved;
  const layout = { stride, correlated: primaryModes, byEnergy: primary === "energetic", lists: realizations ?? 1 };
  const refuse = (cause: string) => new InputError(`Cannot run ${schema.name}: ${cause}.`);
  if (primaryModes > stride) throw refuse(`"primaryModes" is ${primaryModes}, but a set has only ${stride}`);
  return fourierFilter(settingsOf(schema, resolved), {
    start({ model, prior }): AliasedGaussian {
      if (!forecast && !model.linear) {
        throw refuse(
          `${model.settings.name} is not linear. Make it the truth, and filter with a model such as ou-field`,
        );
      }
      const energies = modeVariancesOf(prior.covariance());
      if (energies) return aliasedGaussian(prior.mean, energies, layout);
      throw refuse("the covariance of the initial state is not the same all around the ring. Use kalman");
    },
    forecast(state, cycle): void {
      const step = forecast ? checkedModeStep(forecast(cycle), cycle.model.size) : modeStepAcross(cycle.model, cycle);
      if (others === "memoryless" || others === "memoryless variance") {
        forgetUncorrelated(state, others === "memoryless");
      }
      predictSets(state, step, realizations ? cycle.random : undefined);
    },
    update(state, seen, cycle): number | undefined {
      const { logLikelihood, logWeightVariance } = updateSets(state, seen, others !== "trusted");
      if (others === "filtered") cycle.record("logWeightVariance", logWeightVariance);
      if (realizations) cycle.record("realizationVariance", scatterOf(state));
      return realizations ? undefined : logLikelihood;
    },
    moments: gridMoments,
  });
}

/**
 * The Kalman filter for a linear model whose step, noise, prior and observation errors are all circulant (FDKF). It
 * records each forecast's `logWeightVariance`, and the `realizationVariance` of any realizations about their mean.
 *
 * @example
 * ```ts
 * import { fourierKalman, observe, stochasticAdvection, twin } from "@sextant/sextant";
 * const observations = observe({ stride: 32, errorStd: 0.6 });
 * twin({ model: stochasticAdvection(), observations, cycles: 10 }).run(fourierKalman({ stride: 32 }));
 * ```
 */
export function fourierKalman(options: FourierKalmanOptions = {}): Filter<AliasedGaussian> {
  return setFilter(FOURIER_KALMAN, options, "filtered");
}

/**
 * The strongly damped approximate filter. The modes that are not primary start each cycle from zero, and share the
 * innovation in proportion to their noise.
 *
 * @example
 * ```ts
 * import { sdaf } from "@sextant/sextant";
 * const filter = sdaf({ stride: 3 });
 * ```
 */
export function sdaf(options: PrimaryModeOptions = {}): Filter<AliasedGaussian> {
  return setFilter(SDAF, options, "memoryless");
}

/**
 * The variance strongly damped approximate filter, which forgets the variances of the other modes but not their means.
 *
 * @example
 * ```ts
 * import { vsdaf } from "@sextant/sextant";
 * const filter = vsdaf({ stride: 3 });
 * ```
 */
export function vsdaf(options: PrimaryModeOptions = {}): Filter<AliasedGaussian> {
  return setFilter(VSDAF, options, "memoryless variance");
}

/**
 * The reduced Fourier-domain Kalman filter. Its gain takes the forecast of the other modes to be exact.
 *
 * @example
 * ```ts
 * import { rfdkf } from "@sextant/sextant";
 * const filter = rfdkf({ stride: 4, primary: "energetic" });
 * ```
 */
export function rfdkf(options: PrimaryModeOptions = {}): Filter<AliasedGaussian> {
  return setFilter(RFDKF, options, "trusted");
}
