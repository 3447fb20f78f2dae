/** Reproduces Mitchell and Carrassi (2015): model error from unresolved scales, estimated from reanalysis increments. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import type { SizeName } from "./mitchell2015-unresolved/cells.ts";
import { CLAIMS } from "./mitchell2015-unresolved/claims.ts";
import {
  byCoupling,
  byMembers,
  byObservationError,
  oneRun,
  ranking,
  reanalyses,
  scoreTable,
} from "./mitchell2015-unresolved/comparisons.ts";
import { errorGrowth, spectra } from "./mitchell2015-unresolved/dynamics.ts";
import { amplitudes, optima } from "./mitchell2015-unresolved/tuning.ts";

export const paper: Paper<SizeName> = {
  id: "mitchell2015-unresolved",
  title: "Accounting for model error due to unresolved scales within ensemble Kalman filtering",
  citation: "Mitchell and Carrassi (2015), Quarterly Journal of the Royal Meteorological Society",
  notes: [
    "RMSE is in units of the climate's standard deviation, 3.54, over a month of 240 cycles with no burn-in. Unless " +
    "stated, there are 72 members, δ = 0.9, r = 3 and α = 1.",
    "As in the paper, the factor 1 + δ and the taper reach only the gain of the ETKF's mean, so the baseline gains no " +
    "spread and is weak. The factor sits in the EnSRF's gain alone too, which is our reading. The control, which is " +
    "ours, puts it on the members instead.",
    "There are two reanalyses. The continuous one is the paper's single run of the baseline; its bias, which the paper " +
    "finds negligible, is removed. The restarted one is ours: it starts afresh near the truth each month, and keeps " +
    "its bias, with the sign of equation 23 and not that of 24. Pairs of values are for the continuous one first.",
    "A long run of the baseline can blow up, which the paper does not mention. A reanalysis then drops its last month " +
    "and starts afresh. The table of reanalyses counts these.",
    "The paper does not state these choices: a Gaspari-Cohn taper of half-width r, a first guess off by N(0, I) with " +
    "members N(0, I) around it, and the grids of the sweeps.",
    "Lyapunov exponents are those of the slow variables' block of the Jacobian, along the coupled trajectory.",
  ],
  jobs: import.meta.resolve("./mitchell2015-unresolved/jobs.ts"),
  sizes: {
    repetitions: { quick: 12, full: 60, paper: 200, about: "Months in the tables and in figures 6 and 8." },
    sweepRepetitions: {
      quick: 2,
      full: 12,
      paper: 200,
      about: "Months in each cell of figures 4 and 7. For figure 7 the paper's text says 20 and its caption 200.",
    },
    couplingRepetitions: { quick: 5, full: 30, paper: 200, about: "Months for each coupling in figure 9." },
    years: { quick: 2, full: 10, about: "Years of 2920 cycles in each reanalysis, and in figures 2 and 3." },
    lyapunovSteps: { quick: 20_000, full: 200_000, paper: 1_000_000, about: "Steps for each Lyapunov spectrum." },
  },
  claims: CLAIMS,
  sections: [
    spectra,
    errorGrowth,
    reanalyses,
    oneRun,
    scoreTable,
    ranking,
    byMembers,
    amplitudes,
    byObservationError,
    optima,
    byCoupling,
  ],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
