/**
 * The local particle filter of Penny and Miyoshi (2016). Each domain weighs the particles by the observations near it
 * and resamples them, heaviest first and with one comb for all domains. Each member is then blended with the members
 * that the neighbouring domains chose in its place, which smooths the seams.
 *
 * The paper cuts observations off sharply (the boxcar taper); other tapers temper the likelihood. Its additive noise is
 * white in space, which its authors call unsuitable for realistic models, so here it must be asked for. There are no
 * global weights, so the analysis is scored as an equally weighted ensemble, after the rejuvenation.
 */
import { InputError, shown } from "../../lib/errors.ts";
import { domainsOf } from "../../lib/core/domains.ts";
import type { Analysis } from "../../lib/core/filter.ts";
import {
  LOCALIZATION,
  type Localization,
  neighbours,
  neighboursInScope,
  requireGeometry,
  requirePlaces,
} from "../../lib/core/localization.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { requireShape, temporary, updating } from "../../lib/math/matrix.ts";
import { type EnsembleFilter, ensembleFilter, MEMBERS } from "../ensemble/ensemble_filter.ts";
import { LOCALIZED } from "../ensemble/ensemble_kalman.ts";
import { blendDomains, domainMoments, resampleDomains } from "./domain_resampling.ts";
import { type DomainLikelihood, domainLikelihood, weighDomains } from "./domain_weights.ts";
import { PARTICLES, type Rejuvenation } from "./particle_filter.ts";
import { type Resampler, resamplerOf, type ResamplingName } from "./resampling.ts";
import { type DomainEstimate, NOISE_FLOOR, spreadJitter } from "./spread_jitter.ts";

/** The declaration of {@linkcode smoothedLocalSir}. */
export const SMOOTHED_LOCAL_SIR = {
  kind: "filter",
  name: "smoothed-local-sir",
  summary: "A local particle filter that resamples at each place and blends the choices of neighbouring places.",
  reference: "Penny and Miyoshi (2016)",
  create: smoothedLocalSir,
  options: {
    members: MEMBERS,
    localization: { ...LOCALIZED, required: true },
    smoothingRadius: {
      type: "number",
      min: 0,
      about: "The distance up to which places blend their choices; 0 for none. By default it is half the support. " +
        "Vertically it is the same share of verticalSupport.",
    },
    resampling: PARTICLES.options.resampling,
    likelihood: { type: "function", about: "From code, each domain's log-likelihoods, in place of the error law's." },
    likelihoodFloor: {
      type: "number",
      min: 0,
      default: Number.EPSILON,
      about: "Added to each likelihood, which is 1 for a perfect fit under Gaussian errors. A place where all " +
        "particles miss badly then keeps them all. With more than about 30 observations in reach, lower it or use 0.",
    },
    rejuvenation: {
      type: "data",
      default: "none",
      about:
        'What separates the copies: "none", or "spread" for the paper\'s white noise, which doubles the variance ' +
        "everywhere; from code, also a function. A model without noise needs one.",
    },
    noiseFloor: NOISE_FLOOR,
  },
} as const;

/** The options of {@linkcode smoothedLocalSir}. */
export type SmoothedLocalSirOptions = Options<typeof SMOOTHED_LOCAL_SIR> & {
  members: number;
  localization: Localization;
  resampling?: ResamplingName | Resampler;
  likelihood?: DomainLikelihood;
  rejuvenation?: "none" | "spread" | Rejuvenation;
  noiseFloor?: number | ArrayLike<number>;
};

function rejuvenationOf({ rejuvenation, noiseFloor }: SmoothedLocalSirOptions): Rejuvenation | undefined {
  const refuse = (cause: string) => new InputError(`Cannot set up ${SMOOTHED_LOCAL_SIR.name}: ${cause}.`);
  if (rejuvenation === "spread") return spreadJitter({ noiseFloor });
  if (noiseFloor !== undefined) throw refuse('"noiseFloor" goes with "rejuvenation": "spread"');
  if (typeof rejuvenation === "function") return rejuvenation;
  if (rejuvenation === "none") return undefined;
  throw refuse(`"rejuvenation" must be "none", "spread" or a function; received ${shown(rejuvenation)}`);
}

/** The reach of the blending, which has the shape of the localization's. */
function blendingReach({ support, verticalSupport }: Localization, radius: number): Localization | undefined {
  if (radius === 0) return undefined;
  return { taper: "boxcar", support: radius, verticalSupport: verticalSupport && verticalSupport * radius / support };
}

/**
 * The local particle filter with smoothing by weights. It records `effectiveSize`, the mean over the domains, with
 * `leastEffectiveSize` and `flooredShare`, the share of domains in which the floor outweighed every likelihood.
 *
 * @example
 * ```ts
 * import { smoothedLocalSir } from "@sextant/sextant";
 * const localization = { taper: "boxcar", support: 2 } as const;
 * const filter = smoothedLocalSir({ members: 100, localization, rejuvenation: "spread" });
 * ```
 */
export function smoothedLocalSir(options: SmoothedLocalSirOptions): EnsembleFilter {
  const resolved = resolveOptions(SMOOTHED_LOCAL_SIR, options), { name } = SMOOTHED_LOCAL_SIR;
  const localization = resolveOptions(LOCALIZATION, resolved.localization);
  const { smoothingRadius = localization.support / 2, likelihood = domainLikelihood, likelihoodFloor } = resolved;
  const reach = blendingReach(localization, smoothingRadius);
  const resample = resamplerOf(resolved.resampling!), rejuvenation = rejuvenationOf(resolved);

  const analysis: Analysis = {
    start: (space) => void requireGeometry(space, name),
    update(members, space, context): void {
      const geometry = requireGeometry(space, name), domains = domainsOf(geometry.places, localization);
      const { batch, random } = context, { places } = domains;
      requireShape(members, domains.rows.length, members.columns, "give every state variable a place");
      updating(members, (particles) => {
        const near = neighboursInScope(geometry, places, requirePlaces(batch, name), localization);
        const weights = temporary(places.x.length, particles.columns);
        const logLikelihoods = likelihood(particles, batch, near, weights);
        requireShape(logLikelihoods, weights.rows, weights.columns, "weigh the particles in each domain");
        if (logLikelihoods !== weights) weights.data.set(logLikelihoods.data);
        const effectiveSize = weighDomains(weights, near, likelihoodFloor, context);
        const weighted: DomainEstimate | undefined = rejuvenation &&
          { ...domainMoments(particles, domains, weights), effectiveSize };
        const parents = resampleDomains(weights, near, resample, random);
        blendDomains(particles, domains, parents, reach && neighbours(geometry, places, places, reach));
        rejuvenation?.(particles, weighted!, space, context);
      });
    },
  };
  const settings = settingsOf(SMOOTHED_LOCAL_SIR, { ...resolved, localization, smoothingRadius });
  return ensembleFilter({ ...settings, members: resolved.members }, analysis);
}
