/** The local least-squares EAKF of section 11.5: the serial EAKF, with each observation confined to a square box. */
import * as S from "@sextant/sextant";

/** The settings of {@linkcode boxEakf}. */
export interface BoxOptions {
  members: number;
  /** The grid points a side of each field. */
  points: number;
  /** D: the box has 2 D + 1 points a side. */
  radius: number;
  /** r, by which variances grow in each cycle. */
  inflation: number;
  /**
   * Whether r widens the analysed fields of the members, or enters only the gain, as the book prints it. The
   * second gives the errors of table 11.6. The first is worse, and needs a shorter step.
   */
  inflated: "members" | "gain";
  /** How many of the state's fields are analysed, from the first. */
  fields: number;
}

/** The filter, for `twoLayerPeriodic` with its default length. Its first field has z = 1 and its second z = 0. */
export function boxEakf(options: BoxOptions): S.EnsembleFilter {
  const { members, points, radius, inflated, fields } = options, factor = Math.sqrt(1 + options.inflation);
  const support = (radius + 0.5) * 2 * Math.PI / points;
  const localization = { taper: "square", support, verticalSupport: fields - 0.5 } as const;
  if (inflated === "gain") return S.eakf({ members, localization, gainInflation: factor });
  const { analysis } = S.eakf({ members, localization });
  return S.ensembleFilter({ name: "box-eakf", ...options }, {
    ...analysis,
    update(states, ...rest): number | void {
      S.inflate(S.rowRange(states, 0, fields * points ** 2), factor);
      return analysis.update(states, ...rest);
    },
  });
}
