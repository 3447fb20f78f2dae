/** Reproduces chapter 15 of Majda and Harlim (2012): the rank histogram and maximum-entropy particle filters. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./majda2012-ch15-particles/claims.ts";
import type { SizeName } from "./majda2012-ch15-particles/common.ts";
import { FREQUENT_SECTIONS } from "./majda2012-ch15-particles/frequent.ts";
import { PARTIAL_SECTIONS } from "./majda2012-ch15-particles/partial.ts";
import { QUADRATIC_SECTIONS } from "./majda2012-ch15-particles/quadratic.ts";
import { REMEDIES } from "./majda2012-ch15-particles/remedies.ts";
import { RING } from "./majda2012-ch15-particles/ring.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch15-particles",
  title: "Filtering Complex Turbulent Systems, chapter 15: rank histogram and maximum-entropy particle filters",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "On Lorenz-63 the RHF and the MEPF move only the observed variables, as the book implies; by default the library " +
    "regresses on the others too. An error there is the root of the time mean of one variable's squared error. The " +
    "EAKF is the batch filter with the variance inflated by r = 0.05. Tables give medians over the repetitions, which " +
    "share one truth.",
    "Remedy A takes the likelihood as the posterior where its prior mean, with its peak at 1, is below 1e-4; both " +
    "filters use it here. Remedy B takes a Gaussian prior where the entropy fit grows in a tail. Remedy C takes the " +
    "likelihood where that fit fails. The MEPF's integrals are on a refined grid, in place of the book's Gauss-Hermite rule.",
    "The book keeps the root nearer the prior mean only for y^2. We do so for every quadratic, and for both filters.",
    "The book gives no initial members: ours are the truth plus noise of the observations' variance. It gives no " +
    "inflation for Lorenz-96, so we run r = 0 and 0.05.",
  ],
  jobs: import.meta.resolve("./majda2012-ch15-particles/jobs.ts"),
  sizes: {
    repetitions: { quick: 3, full: 5, paper: 1, about: "Runs of each setting." },
    cycles: {
      quick: 2000,
      full: 10_000,
      about: "Cycles of each run of tables 15.2 and 15.3, and figures 15.8 to 15.11.",
    },
    shortCycles: { quick: 1000, full: 1000, about: "Cycles of each run of table 15.1, and with y^2 observed." },
    ringCycles: { quick: 800, full: 800, about: "Cycles of each run of Lorenz-96." },
  },
  claims: CLAIMS,
  sections: [REMEDIES, ...FREQUENT_SECTIONS, ...PARTIAL_SECTIONS, ...QUADRATIC_SECTIONS, RING],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
