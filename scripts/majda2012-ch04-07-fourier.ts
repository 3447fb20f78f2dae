/** Reproduces chapters 4 to 7 of Majda and Harlim (2012): Fourier-domain Kalman filters for stochastic PDEs. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS, type SizeName } from "./majda2012-ch04-07-fourier/claims.ts";
import { OFFLINE } from "./majda2012-ch04-07-fourier/offline.ts";
import { PLENTIFUL } from "./majda2012-ch04-07-fourier/plentiful.ts";
import { SIGNALS } from "./majda2012-ch04-07-fourier/signals.ts";
import { SPARSE } from "./majda2012-ch04-07-fourier/sparse.ts";
import { WEAK_DAMPING } from "./majda2012-ch04-07-fourier/weak_damping.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch04-07-fourier",
  title: "Filtering Complex Turbulent Systems, chapters 4 to 7: Fourier-domain filters",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "These chapters show single runs and have no tables of results, so tolerances are our reading of the text. Reference " +
    "values come from a separate implementation of the book's equations, and are not the book's.",
    "The book leaves these open, and we chose them: mode 0 is held at zero; chapter 6 starts its truth from the hump " +
    "100 exp(-2 (x - pi)²) less its mean; other truths start from the climate; filters and unfiltered runs start from one " +
    "independent draw from it; chapter 7's forcing is 0.1 on modes 1 to 20, as in chapter 5; SDAF and VSDAF keep one mode.",
    "RMS is the time mean of the root-mean-square error over all grid points: of cycles 50 to 100 in chapter 6, and of " +
    "all 1000 in chapter 7. Unless realizations are named, filters and unfiltered runs carry the noise-free mean.",
    "A forcing that truth and model share cancels from a linear filter's error (claim 11a), so resonance cannot make " +
    "one diverge, and no change to the model can beat the exact filter on average. The failures that chapter 7 reports " +
    "(claims 12a to 12e) therefore cannot come from its equations. The text does not show what caused them.",
    "The ETKF has no localization, and the book's inflation r is a factor 1 + r on the covariance. A run has blown up if it " +
    "breaks down or its RMS passes 100 times the observations' error.",
  ],
  jobs: import.meta.resolve("./majda2012-ch04-07-fourier/jobs.ts"),
  sizes: {
    repetitions: { quick: 3, full: 16, paper: 1, about: "Truths for each setting of chapter 7." },
    plentifulRepetitions: { quick: 20, full: 20, paper: 1, about: "Truths for the table of chapter 6." },
    ensembleRepetitions: { quick: 1, full: 3, paper: 1, about: "Truths for the ETKF's tables." },
  },
  claims: CLAIMS,
  sections: [...SIGNALS, ...OFFLINE, ...PLENTIFUL, ...SPARSE, ...WEAK_DAMPING],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
