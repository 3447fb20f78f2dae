/** The bootstrap particle filter with a likelihood that distrusts small scales (Robinson 2019, chapters 2 and 3). */
import type { Filter } from "../../lib/core/filter.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { type Likelihood, particleFilter, type ParticleOptions, type ParticleState } from "./particle_filter.ts";
import { gaussianJitter, SIR } from "./sir.ts";

/** The declaration of {@linkcode smoothedSir}. */
export const SMOOTHED_SIR = {
  kind: "filter",
  name: "smoothed-sir",
  summary: "The bootstrap filter weighted by smoothed innovations, which gives up small scales to delay its collapse.",
  reference: "Robinson (2019)",
  create: smoothedSir,
  options: {
    ...SIR.options,
    likelihood: { type: "part", of: "likelihood", required: true, about: "It weighs the particles." },
  },
} as const;

/**
 * The bootstrap particle filter with a smoothed likelihood.
 *
 * @example
 * ```ts
 * import { randomFieldLikelihood, smoothedSir } from "@sextant/sextant";
 * const filter = smoothedSir({ members: 400, likelihood: randomFieldLikelihood({ length: 0.55 }) });
 * ```
 */
export function smoothedSir(
  options: Options<typeof SIR> & ParticleOptions & { likelihood: Likelihood },
): Filter<ParticleState> {
  const resolved = resolveOptions(SMOOTHED_SIR, options);
  const rejuvenation = resolved.jitterStd === 0 ? undefined : gaussianJitter(resolved.jitterStd);
  return particleFilter(settingsOf(SMOOTHED_SIR, resolved), { ...resolved, rejuvenation });
}
