/** Reproduces chapters 13 and 14 of Majda and Harlim (2012): filters that forecast their moments exactly. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS, type SizeName, SIZES } from "./majda2012-ch13-14-spekf/claims.ts";
import { FIELD } from "./majda2012-ch13-14-spekf/field.ts";
import { FLOWS } from "./majda2012-ch13-14-spekf/flows.ts";
import { ONE_MODE } from "./majda2012-ch13-14-spekf/one_mode.ts";
import { TRACER_CLIMATE } from "./majda2012-ch13-14-spekf/tracer_climate.ts";
import { TRACER_FILTERS } from "./majda2012-ch13-14-spekf/tracer_filters.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch13-14-spekf",
  title: "Filtering Complex Turbulent Systems, chapters 13 and 14: SPEKF and the turbulent tracer",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "SPEKF-A learns a bias b for each mode, SPEKF-M a damping, and SPEKF-C both. MSM is the filter with the mean " +
    "damping, and the perfect one is told the regimes. ro is the observations' error variance. Each printed value is " +
    "from one run. The RMS of one mode is per real component, and that of the field is pooled over time and space.",
    "The two-layer runs are stand-ins, on the grids of chapter 11's script. The book gives no parameters for its cheap " +
    "filters there. Ours filter the 12 waves with |k| and |l| up to 2, about a mean of zero, with tapered fits from an " +
    "earlier run; MSM2 has the barotropic Rossby frequency. SPEKF's two noises are 4 times the mode's, times one " +
    "factor fitted on that earlier run. The local EAKF runs only the first cycles.",
    "The tracer's book gives neither the waves' energy nor mode 0: we take 1, and zero. Its free runs have no forcing " +
    "of the waves, and their correlations come from one long path, where the book has 400. Its filters start from " +
    "the climate, and scores leave out the first tenth of the cycles. The single gauges have errors of 10%.",
  ],
  jobs: import.meta.resolve("./majda2012-ch13-14-spekf/jobs.ts"),
  sizes: SIZES,
  claims: CLAIMS,
  sections: [...ONE_MODE, ...FIELD, ...FLOWS, ...TRACER_CLIMATE, ...TRACER_FILTERS],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
