/**
 * The ensemble transform particle filter (Reich 2013), with the localization that Gregory, Cotter and Reich (2016) use.
 * In place of random resampling, the weighted members go to equally weighted ones by the optimal transport plan.
 *
 * The transform keeps the weighted mean, but it averages members and so loses some spread. The paper adds none back,
 * and neither do the defaults; a model with little noise needs `additiveStd` or inflation. The analysis is scored after
 * the transform. The paper's radii r_R and r_c are half the supports of triangular tapers.
 */
import type { Analysis } from "../../lib/core/filter.ts";
import type { Localization } from "../../lib/core/localization.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { type EnsembleFilter, ensembleFilter, MEMBERS } from "../ensemble/ensemble_filter.ts";
import { INFLATION, type InflationOptions, withInflation } from "../ensemble/inflation.ts";
import { TRANSPORT_REACH, transportUpdate } from "./transport_update.ts";

/** The declaration of {@linkcode etpf}. */
export const ETPF = {
  kind: "filter",
  name: "etpf",
  summary: "A particle filter that resamples by exact optimal transport, for the whole state or place by place.",
  reference: "Reich (2013); Gregory, Cotter and Reich (2016)",
  create: etpf,
  options: { members: MEMBERS, ...TRANSPORT_REACH, ...INFLATION.options },
} as const;

/** The options of {@linkcode etpf}. */
export type EtpfOptions = Options<typeof ETPF> & InflationOptions & {
  members: number;
  localization?: Localization;
  transportSupport?: number;
};

/**
 * The ensemble transform particle filter. It records `effectiveSize`. One plan for N members needs N² costs, so keep to
 * a few thousand, unless the state is one variable or `transportSupport` is 0.
 *
 * @example
 * ```ts
 * import { etpf } from "@sextant/sextant";
 * const whole = etpf({ members: 200 });
 * const local = etpf({ members: 200, localization: { taper: "triangular", support: 2 } });
 * ```
 */
export function etpf(options: EtpfOptions): EnsembleFilter {
  const resolved = resolveOptions(ETPF, options), { check, update } = transportUpdate(ETPF.name, resolved);
  const analysis: Analysis = { start: check, update };
  const settings = { ...settingsOf(ETPF, resolved), members: resolved.members };
  return ensembleFilter(settings, withInflation(analysis, resolved));
}
