/** Reproduces chapters 9 and 11 of Majda and Harlim (2012): extended and ensemble Kalman filters on four models. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./majda2012-ch09-11-ensemble/claims.ts";
import { LORENZ63 } from "./majda2012-ch09-11-ensemble/lorenz63.ts";
import { LORENZ96_CLIMATE } from "./majda2012-ch09-11-ensemble/lorenz96_climate.ts";
import { LORENZ96_FILTERS } from "./majda2012-ch09-11-ensemble/lorenz96_filters.ts";
import { QG_CLIMATE } from "./majda2012-ch09-11-ensemble/qg_climate.ts";
import { QG_FILTERS } from "./majda2012-ch09-11-ensemble/qg_filters.ts";
import { QG_GROWTH } from "./majda2012-ch09-11-ensemble/qg_growth.ts";
import { type SizeName, SIZES } from "./majda2012-ch09-11-ensemble/sizes.ts";
import { SPDE } from "./majda2012-ch09-11-ensemble/spde.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch09-11-ensemble",
  title: "Filtering Complex Turbulent Systems, chapters 9 and 11: extended and ensemble Kalman filters",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "The book does not define its RMS error. Ours is the time mean of each cycle's RMS error of the analysis mean; " +
    '"pooled" is the root of the mean of all squares. Correlations are spatial, about the climatological mean. Each ' +
    "printed value is from one run.",
    "r inflates variances. The batch EAKF inflates its members, and moves its mean by the gain. The book leaves the " +
    "order and signs of its eigenvectors open; with ours it equals the ETKF when all variables are observed alike.",
    "On stochastic advection the book gives no length of run, and does not say whether members get model noise. " +
    "Ours do, and a further table shows them without.",
    "The two-layer runs are stand-ins: 48 points a side for the atmosphere and 96 for the ocean, where the book has " +
    "128, with 2/3 dealiasing and our own time scheme, hyperviscosity and initial members. The squared deformation " +
    "wavenumber is 4 F; see claim 10b. Error variances are the book's shares of the stand-in's own variance E, and " +
    "boxes are scaled to the grid. The ocean's members take a fifth of the truth's step, as in the book.",
    "The local EAKF of table 11.6 analyses the barotropic field alone, and r enters only its gain, as the book prints " +
    "it. A further table shows both fields analysed, and the members inflated.",
  ],
  jobs: import.meta.resolve("./majda2012-ch09-11-ensemble/jobs.ts"),
  sizes: SIZES,
  claims: CLAIMS,
  sections: [
    ...LORENZ63,
    ...SPDE,
    ...LORENZ96_CLIMATE,
    ...LORENZ96_FILTERS,
    ...QG_GROWTH,
    ...QG_CLIMATE,
    ...QG_FILTERS,
  ],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
