/** Reproduces Guillot et al. (2025): a particle filter for Q, R, inflation and localization around a stochastic EnKF. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./guillot2025-pf-enkf/claims.ts";
import type { SizeName } from "./guillot2025-pf-enkf/common.ts";
import { errorTracking } from "./guillot2025-pf-enkf/errors.ts";
import { noiseTracking, noiseVariants, truthFields, walkSensitivity } from "./guillot2025-pf-enkf/noise.ts";
import { changingObservations, ensembleSizes, staticStudy, tuningComparison } from "./guillot2025-pf-enkf/tuning.ts";

export const paper: Paper<SizeName> = {
  id: "guillot2025-pf-enkf",
  title: "State and stochastic parameters estimation with combined ensemble Kalman and particle filters",
  citation: "Guillot, Ailliot, Frénod, Ruiz and Tandeo (2025), Monthly Weather Review; preprint hal-04916479",
  notes: [
    "The scores are a fitted reading. RMSE by site takes the root of the members' mean squared error at each site, and " +
    "then averages. Coverage counts the mean ± 1.96 standard deviations at observed sites. The tables also give the " +
    "paper's printed formula, the error of the mean, and coverage at all sites.",
    "The method of Frei and Künsch (2012) is rebuilt from the paper's outline, with a shrinkage of 0.95.",
    "The algorithm for inflation and localization is rebuilt from a partial listing. It tapers the covariance of the " +
    "members after their noise, and inflates only the gain. Table 3 also shows the other reading, with Q itself in the gain.",
    "Resampling is systematic, as the paper names no scheme. The grid of half-widths is ours, and is searched on other " +
    "truths than the scored one. Bands of quantiles take the place of box plots.",
  ],
  jobs: import.meta.resolve("./guillot2025-pf-enkf/jobs.ts"),
  sizes: {
    repetitions: { quick: 5, full: 10, about: "Runs on one truth and its observations, each with its own draws." },
    sweeps: { quick: 1, full: 5, paper: null, about: "Runs for each setting of the sensitivity studies and variants." },
    times: { quick: 500, full: 500, about: "Times in a run, the initial one included." },
    draws: { quick: 3000, full: 10_000, about: "Independent analyses in the static study." },
  },
  claims: CLAIMS,
  sections: [
    truthFields,
    noiseTracking,
    errorTracking,
    tuningComparison,
    ensembleSizes,
    changingObservations,
    staticStudy,
    walkSensitivity,
    noiseVariants,
  ],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
