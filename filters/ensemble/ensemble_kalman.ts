/** What all ensemble Kalman filters share: their options, inflation, and the Gaussian log-likelihood. */
import type { Analysis } from "../../lib/core/filter.ts";
import { LOCALIZATION, type Localization, requireGeometry } from "../../lib/core/localization.ts";
import { resolveOptions, type Schema, settingsOf } from "../../lib/core/options.ts";
import { ensembleLogLikelihood } from "../../lib/core/whitening.ts";
import { type EnsembleFilter, ensembleFilter, MEMBERS } from "./ensemble_filter.ts";
import { madeBy } from "./origins.ts";
import { INFLATION, type InflationOptions, withInflation } from "./inflation.ts";

/** The options of every ensemble Kalman filter. */
export const ENSEMBLE_KALMAN = {
  name: "ensemble Kalman filter",
  options: { members: MEMBERS, ...INFLATION.options },
} as const;

/** The options of every ensemble Kalman filter. */
export type EnsembleKalmanOptions = InflationOptions & { members: number };

/** The `localization` option of the filters that can taper. */
export const LOCALIZED = {
  type: "data",
  about: "How influence fades with distance: taper, support, verticalSupport and verticalGrowth.",
} as const;

/**
 * Makes a filter from its schema, its options and an update, which gets the options checked and with defaults. The
 * log-likelihood is the members' own Gaussian one, unless `ownLikelihood` says that the update returns it.
 */
export function ensembleKalmanFilter<Given extends EnsembleKalmanOptions & { localization?: Localization }>(
  schema: Schema,
  options: Given,
  updateFor: (resolved: Given) => Analysis["update"],
  { ownLikelihood = false } = {},
): EnsembleFilter {
  const resolved: Given = resolveOptions(schema, options);
  const localization = resolved.localization === undefined
    ? undefined
    : resolveOptions(LOCALIZATION, resolved.localization);
  const update = updateFor({ ...resolved, localization });
  const analysis: Analysis = {
    start: (space) => void (localization && requireGeometry(space, schema.name)),
    update(members, space, context): number | void {
      if (ownLikelihood) return update(members, space, context, undefined);
      const logLikelihood = context.wantsLikelihood ? ensembleLogLikelihood(members, context.batch) : undefined;
      update(members, space, context, undefined);
      return logLikelihood;
    },
  };
  const settings = { ...settingsOf(schema, { ...resolved, localization }), members: resolved.members };
  return madeBy(schema, ensembleFilter(settings, withInflation(analysis, resolved, localization)));
}

/**
 * Marks a filter's analysis as piecewise, unless its inflation treats state variables one by one in a way that the
 * predicted observations would not follow. An adaptive scheme needs all observations, so it drops the `reach`.
 */
export function inPieces(filter: EnsembleFilter, reach?: number): EnsembleFilter {
  const { additiveStd, additiveCovariance, additiveSamples, spreadLimit, inflation } = filter.settings;
  if (additiveStd || additiveCovariance || additiveSamples || spreadLimit) return filter;
  const piecewise = { reach: typeof inflation === "number" ? reach : undefined };
  return Object.assign(filter, { analysis: { ...filter.analysis, piecewise } });
}
