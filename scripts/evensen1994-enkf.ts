/** Reproduces Evensen (1994): Monte Carlo error forecasts and the first ensemble Kalman filter, on a two-layer ocean. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./evensen1994-enkf/claims.ts";
import type { SizeName } from "./evensen1994-enkf/common.ts";
import { PREDICTION } from "./evensen1994-enkf/prediction.ts";
import { SINGLE_UPDATE } from "./evensen1994-enkf/single_update.ts";
import { TWIN } from "./evensen1994-enkf/twin.ts";

export const paper: Paper<SizeName> = {
  id: "evensen1994-enkf",
  title:
    "Sequential data assimilation with a nonlinear quasi-geostrophic model using Monte Carlo methods to forecast " +
    "error statistics",
  citation: "Evensen (1994), Journal of Geophysical Research",
  notes: [
    "The paper leaves most of its model's constants and all its numerics to an earlier one, so the ocean is a stand-in: " +
    "layered-basin with its defaults, on the paper's 17 x 17 points. The maps, the timing of growth, the split between " +
    "end states and the digits of table 1 depend on those choices. Pass marks are ours, also for published statements.",
    "MCS is a Monte Carlo forecast with that many members, and with n also model noise. ASDP is the extended Kalman " +
    "filter's covariance equation, and ASDPs the same with errors only advected. V is the predicted variance, averaged " +
    "over all points of both layers, walls included; we read the paper's mean square error in figures 6 and 12 as that.",
    "The published analysis gives all members the same observations. The perturbed form, which enkf uses by default, is " +
    "run beside it. The observed points, an analysis at t = 0, and the error variance 0.02 in figures 8 and 9 are ours.",
    "Initial members come from the appendix's random phases, with 1 - alpha² for the 1 - alpha of (A13). Model noise is " +
    "Gaussian with the same correlations and a variance of 0.0001, and is added every 0.5 time units, which is our choice.",
    "Maps show the first repetition. Lengths are in Rossby radii. Contours are solid above zero and dashed below.",
  ],
  jobs: import.meta.resolve("./evensen1994-enkf/jobs.ts"),
  sizes: {
    repetitions: { quick: 2, full: 5, paper: 1, about: "Ensembles in the twin experiment." },
    forecasts: { quick: 3, full: 6, paper: 1, about: "Repetitions of the small Monte Carlo forecasts." },
    members: { quick: 40, full: 100, about: "Members of the small Monte Carlo forecasts." },
    largeMembers: { quick: 80, full: 500, about: "Members of the large one." },
    twinMembers: { quick: 100, full: 500, about: "Members in the twin experiment." },
    probes: {
      quick: 20,
      full: 0,
      about: "Random errors that stand for the covariance in ASDP and ASDPs; 0 for all of it.",
    },
    draws: { quick: 20, full: 20, paper: 1, about: "Ensembles of each size in the single update." },
  },
  claims: CLAIMS,
  sections: [PREDICTION, SINGLE_UPDATE, ...TWIN],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
