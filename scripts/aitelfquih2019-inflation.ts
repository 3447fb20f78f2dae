/** Reproduces Ait-El-Fquih and Hoteit (2019): adaptive inflation by a scalar particle filter, against Anderson (2007). */
import { type Paper, reproduce } from "@sextant/sextant/report";
import type { SizeName } from "./aitelfquih2019-inflation/cells.ts";
import { defaultValues, trends, wholeTables } from "./aitelfquih2019-inflation/checks.ts";
import { CLAIMS } from "./aitelfquih2019-inflation/claims.ts";
import { evolution } from "./aitelfquih2019-inflation/figures.ts";
import { tableSection, variants } from "./aitelfquih2019-inflation/tables.ts";

export const paper: Paper<SizeName> = {
  id: "aitelfquih2019-inflation",
  title: "A particle filter-based adaptive inflation scheme for the ensemble Kalman filter",
  citation:
    "Ait-El-Fquih and Hoteit (2019), Quarterly Journal of the Royal Meteorological Society, doi:10.1002/qj.3716",
  notes: [
    'A fitted setting underlies every number: the stated "length scale 2" is read as a Gaspari-Cohn half-width of 3.65. ' +
    "The same taper applies in the particles' weights. A07 is the scheme of Anderson (2007), derived from the paper's outline.",
    "Means leave out runs in which a member blew up, which happens now and then with 10 members. The tables count them.",
    "Inflation here is the factor on the covariance, as in the paper. Pairs of values are for the PF-EnKF and then A07.",
  ],
  jobs: import.meta.resolve("./aitelfquih2019-inflation/jobs.ts"),
  sizes: {
    repetitions: {
      quick: 3,
      full: 30,
      about: "Runs on the one truth, each with its own members and observation errors.",
    },
    steps: { quick: 7300, full: 7300, about: "Model steps in a run; 7300 are five years." },
  },
  claims: CLAIMS,
  sections: [
    evolution,
    defaultValues,
    trends,
    tableSection(1, "perfect"),
    tableSection(2, "perfect"),
    ...[3, 4].map((table) => ({ ...tableSection(table, "noisy"), full: true })),
    ...[5, 6].flatMap((table) =>
      (["literal", "fitted"] as const).map((scenario) => ({ ...tableSection(table, scenario), full: true }))
    ),
    wholeTables,
    variants,
  ],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
