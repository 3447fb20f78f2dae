/** Reproduces Harlim (2006): error growth, the LETKF, the 4D-LETKF and a non-Gaussian ensemble filter. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./harlim2006-letkf/claims.ts";
import type { SizeName } from "./harlim2006-letkf/common.ts";
import { GLOBAL } from "./harlim2006-letkf/global.ts";
import { GROWTH } from "./harlim2006-letkf/growth.ts";
import { LOCAL } from "./harlim2006-letkf/local.ts";
import { TAILS } from "./harlim2006-letkf/tails.ts";

export const paper: Paper<SizeName> = {
  id: "harlim2006-letkf",
  title:
    "Errors in the initial conditions for numerical weather prediction: a study of error growth patterns and error " +
    "reduction with ensemble filtering",
  citation: "Harlim (2006), PhD dissertation, University of Maryland",
  notes: [
    "A dry primitive-equation atmosphere at T21 with 7 levels stands in for NCEP's GFS and for SPEEDY. It has no " +
    "convection and no small scales, so it cannot show the fast growth that the dissertation finds in GFS. A " +
    "quasi-geostrophic sphere relaxed to jets stands in for Marshall and Molteni's, whose forcing came from data.",
    "The two-scale Lorenz-96 is our supplement. The fit of λ, over 0.4 to 0.98 of saturation, and the test of concavity, " +
    "a parabola over 0.002 to 0.9, are ours too. The dry model is sampled every 6 hours.",
    "The dissertation inflates the covariance by ρ = 1 + r, so our factor on the anomalies is √ρ. Members start at the " +
    "truth plus unit noise, and the first 200 analyses of chapter 3 are dropped. Its RMSE is the root of the mean square " +
    "over time and runs; as one lost run dominates that, claims use the median of the runs.",
    "Chapter 5 gives results in words and no set-up, so all of its experiments are ours. Each filter on the globe is tuned on " +
    "another seed over the same grid. The LEKF takes the LETKF's inflation, as the two are the same algebra.",
  ],
  jobs: import.meta.resolve("./harlim2006-letkf/jobs.ts"),
  sizes: {
    repetitions: { quick: 3, full: 3, paper: 10, about: "Runs of each setting of Lorenz-96." },
    cycles: { quick: 2000, full: 5000, paper: 20000, about: "Analyses in each of them." },
    lorenz63Runs: { quick: 5, full: 10, about: "Runs of 1000 analyses of Lorenz-63." },
    ringPairs: { quick: 1000, full: 1000, about: "Twin pairs of Lorenz-96." },
    twoScalePairs: { quick: 10, full: 200, paper: null, about: "Those of the two-scale model." },
    qgPairs: { quick: 2, full: 24, paper: 100, about: "Those of the quasi-geostrophic sphere." },
    atmospherePairs: { quick: 2, full: 8, paper: 1, about: "Those of the dry atmosphere, each run for 120 days." },
    days: { quick: 6, full: 30, paper: null, about: "Days of cycling in chapter 5. The last two thirds are scored." },
    tuningDays: {
      quick: 3,
      full: 10,
      paper: null,
      about: "Days of each run that tunes it; twice that for daily analyses.",
    },
    truncation: {
      quick: 21,
      full: 21,
      paper: 30,
      about: "The dry atmosphere's truncation. At 30 it is SPEEDY's size.",
    },
  },
  claims: CLAIMS,
  sections: [...GROWTH, ...LOCAL, ...TAILS, ...GLOBAL],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
