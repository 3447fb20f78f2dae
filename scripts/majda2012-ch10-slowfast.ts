/** Reproduces chapter 10 of Majda and Harlim (2012): filtering a slow-fast triad with its exact moments. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./majda2012-ch10-slowfast/claims.ts";
import type { SizeName } from "./majda2012-ch10-slowfast/common.ts";
import { FORCED } from "./majda2012-ch10-slowfast/forced.ts";
import { FORMULAS } from "./majda2012-ch10-slowfast/formulas.ts";
import { SKILL } from "./majda2012-ch10-slowfast/skill.ts";
import { STATISTICS } from "./majda2012-ch10-slowfast/statistics.ts";
import { SWEEPS } from "./majda2012-ch10-slowfast/sweeps.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch10-slowfast",
  title: "Filtering Complex Turbulent Systems, chapter 10: a slow-fast test model with exact statistics",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "As in the book, no noise is added to the observations, and r0 enters only the gain. Scores are therefore better " +
    "than real data would give. Claims 4a, 4b, 4c and the table of noisy observations add the noise, as the library does by default.",
    "NEKF is the Gaussian filter over the triad's exact moments, and LSMF the same filter over those without coupling. " +
    "XC is the correlation with no mean removed, averaged over the two parts of u2. RMSE is the root of the time mean " +
    "of the squared modulus of the error. D is the time between observations.",
    "The book does not give its fast forcing. Our stand-in is exp(11 i t) under a switch that may flip at whole times: on " +
    "with probability 0.05, and off with probability 0.25. Both filters know it. Its moment formulas are ours.",
    "The book gives no initial data. Filter runs start the truth and the mean at 0, with covariance I / 2. The statistics " +
    "and the mean model error start from the mean (1, 2, 0) and covariance I / 10. The sweep is ours: D = j pi / 100 up to j = 64.",
    "Our covariance of u2 with u1 has a term that (10.24) leaves out; see claim 5c.",
  ],
  jobs: import.meta.resolve("./majda2012-ch10-slowfast/jobs.ts"),
  sizes: {
    repetitions: { quick: 2, full: 5, paper: 1, about: "Truths for each cell of the tables." },
    cycles: { quick: 6000, full: 10_000, about: "Cycles of each run of tables 10.4 to 10.7." },
    forcedCycles: { quick: 4000, full: 10_000, about: "Cycles of each run with fast forcing." },
    sweepCycles: { quick: 4000, full: 10_000, about: "Cycles at each time between observations." },
    paths: { quick: 10_000, full: 10_000, about: "Sampled paths for the statistics." },
  },
  claims: CLAIMS,
  sections: [...FORCED, ...STATISTICS, ...FORMULAS, ...SKILL, ...SWEEPS],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
