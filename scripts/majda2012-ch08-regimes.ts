/** Reproduces chapter 8 of Majda and Harlim (2012): filtering Rossby waves with hidden bursts of instability. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS, type SizeName } from "./majda2012-ch08-regimes/claims.ts";
import { CLIMATE } from "./majda2012-ch08-regimes/climate.ts";
import { FILTERING } from "./majda2012-ch08-regimes/filtering.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch08-regimes",
  title: "Filtering Complex Turbulent Systems, chapter 8: waves with hidden instabilities",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "KF is the full Fourier filter and RFDKF the reduced one, both told the regimes. With ME they use the mean damping 1.5. " +
    "P is the stride of the observations, and ro their error variance.",
    "The chapter prints no RMS, so tolerances are our reading of its words. Reference values come from a separate " +
    "implementation on one truth of 3000 days, and are not the book's.",
    "The book leaves these open, and we chose them: RMS is the root of the mean square over all cycles and points; mode 0 is " +
    "held at zero; the truth has 100 days of spin-up; filters start from zero with the variances k^-3; steps are exact " +
    "across switches; and the values of dt and ro in the sweeps. Its snapshots are at day 5000, so runs last that long.",
    "We keep the printed dampings of modes 1 to 3, whose mean is 1.4. The book's formula gets 1.5 by swapping their weights.",
  ],
  jobs: import.meta.resolve("./majda2012-ch08-regimes/jobs.ts"),
  sizes: {
    days: { quick: 3000, full: 5000, about: "The days of a filter's run at dt = 0.5." },
    repetitions: { quick: 1, full: 4, paper: 1, about: "The truths of those runs." },
    sweepDays: { quick: 200, full: 5000, paper: null, about: "The days of a run in the sweeps over dt and ro." },
    freeDays: { quick: 5000, full: 5000, paper: null, about: "The days of the free run that gives the spectra." },
  },
  claims: CLAIMS,
  sections: [...CLIMATE, ...FILTERING],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
