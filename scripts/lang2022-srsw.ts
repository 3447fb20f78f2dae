/** Reproduces Lang et al. (2022): tempering and jittering for Lorenz-63 and stochastic rotating shallow water. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CHANNEL_SECTIONS } from "./lang2022-srsw/channel_sections.ts";
import { CLAIMS } from "./lang2022-srsw/claims.ts";
import { LORENZ_SECTIONS } from "./lang2022-srsw/lorenz_sections.ts";
import type { SizeName } from "./lang2022-srsw/readings.ts";
import { STRIP_SECTIONS } from "./lang2022-srsw/strip_sections.ts";

export const paper: Paper<SizeName> = {
  id: "lang2022-srsw",
  title: "Bayesian inference for fluid dynamics: A case study for the stochastic rotating shallow water model",
  citation: "Lang, van Leeuwen, Crisan and Potthast (2022), Frontiers in Applied Mathematics and Statistics 8, 949354",
  notes: [
    "The paper has no tables and prints one error level, so the tolerances are our reading of its words. It shows one " +
    "realisation of each experiment. Figures here show the first, and claims take the median over the repetitions.",
    "The shallow-water set-up is a reconstruction, so only orderings can agree. Ours are the jet, the viscosity, the " +
    "places of the stations, the observing of h in metres, and the 50 m of noise in figures 11 and 12. The noise is a " +
    "wind that lasts one step, with Gaussian coefficients and the stated length of 10 cells, which the paper's σ² does " +
    "not give.",
    "Figures 9 to 12 use the channel. Repeated runs and the sweep of ρ use a strip of it, 70 columns wide, with one " +
    "wave. Its stations are eight times closer from west to east.",
    "As in the paper, only duplicates are moved, and the last stage's weights are carried. It gives no rule for the " +
    "number of moves or for resampling; here there are five, and resampling is systematic.",
    "Between analyses, curves show the forecast. For Lorenz-63, RMSE and spread are Euclidean norms of the three " +
    "variables. For shallow water they are root mean squares of h, in metres.",
  ],
  jobs: import.meta.resolve("./lang2022-srsw/jobs.ts"),
  sizes: {
    members: { quick: 50, full: 50, about: "Particles." },
    repetitions: { quick: 20, full: 20, paper: 1, about: "Repetitions of each Lorenz-63 experiment." },
    mirroredMembers: { quick: 1000, full: 1000, paper: null, about: "Members of the runs from a mirrored prior." },
    columns: { quick: 70, full: 556, about: "Columns of the shallow-water channel, which has 60 rows." },
    channelRepetitions: { quick: 2, full: 1, about: "Repetitions in the channel." },
    stripRepetitions: { quick: 1, full: 5, paper: null, about: "Repetitions in the strip." },
    steps: { quick: 50, full: 50, about: "Steps of the runs with one station or none: a multiple of 10." },
    hundredStationSteps: { quick: 20, full: 50, about: "Steps of figure 11: a multiple of 5." },
    fiveStationSteps: { quick: 50, full: 100, about: "Steps of figure 12: a multiple of 5." },
    sweepSteps: { quick: 10, full: 10, paper: null, about: "Steps of the sweep of ρ: a multiple of 5." },
  },
  claims: CLAIMS,
  sections: [...LORENZ_SECTIONS, ...STRIP_SECTIONS, ...CHANNEL_SECTIONS],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
