/** Reproduces chapters 1 to 3 of Majda and Harlim (2012): scalar and vector Kalman filters, stability and model error. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CHAOS } from "./majda2012-ch02-03-kalman/chaos.ts";
import { CLAIMS, type SizeName } from "./majda2012-ch02-03-kalman/claims.ts";
import { SCALAR } from "./majda2012-ch02-03-kalman/scalar.ts";
import { VECTOR } from "./majda2012-ch02-03-kalman/vector.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch02-03-kalman",
  title: "Filtering Complex Turbulent Systems, chapters 1 to 3: Kalman filters, stability and model error",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "The book shows single runs, so tolerances are our reading of its text. Reference values come from a separate " +
    "implementation of its equations, and are not the book's.",
    "The book leaves these open, and we chose them: truths start from the climate, and filters from its mean and " +
    "covariance; chapter 3's error variances are 0.1 to 1; Lorenz-96 takes Runge-Kutta steps of 0.01.",
    "RMS is the root of the time mean of the squared error, with no burn-in: of the complex modulus in chapter 2, and " +
    "averaged over the three variables in chapter 3. Expected values are exact steady states, and need no run.",
    "The true error covariance in chapter 3's figures is that of the analysis mean. The book's equation 2.35 follows " +
    "the forecast, and adds a draw of the model's noise to it (claim 11a).",
    "Table 2.1 heads its stability column with the true factor, but its numbers follow from the filter's, which we use. " +
    "We read the norm in section 3.2's stability condition as the spectral radius.",
    "The book does not define its correlation time. Ours is a reconstruction: the integral of the autocorrelation's " +
    "modulus over lags 0 to 50, in time multiplied by the root of half the summed variance.",
  ],
  jobs: import.meta.resolve("./majda2012-ch02-03-kalman/jobs.ts"),
  sizes: {
    scalarRuns: { quick: 250, full: 5000, paper: 1, about: "Runs of 400 cycles for each filter of table 2.1." },
    repetitions: { quick: 1, full: 10, paper: 1, about: "Runs of 1000 cycles for each setting of chapter 3." },
    errorLevels: {
      quick: 1,
      full: 10,
      paper: null,
      about: "Of chapter 3's ten error variances, those that are also run.",
    },
    lyapunovTime: { quick: 50, full: 2000, paper: null, about: "The time over which table 1.1 is averaged." },
  },
  claims: CLAIMS,
  sections: [...CHAOS, ...SCALAR, ...VECTOR],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
