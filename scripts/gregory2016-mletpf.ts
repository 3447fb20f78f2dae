/** Reproduces Gregory, Cotter and Reich (2016): the multilevel ensemble transform particle filter. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./gregory2016-mletpf/claims.ts";
import type { SizeName } from "./gregory2016-mletpf/common.ts";
import { COSTS } from "./gregory2016-mletpf/costs.ts";
import { RATES } from "./gregory2016-mletpf/rates.ts";

export const paper: Paper<SizeName> = {
  id: "gregory2016-mletpf",
  title: "Multilevel ensemble transform particle filtering",
  citation: "Gregory, Cotter and Reich (2016), SIAM J. Sci. Comput. 38(3), A1317-A1338",
  notes: [
    "The paper prints rates but no errors or costs, and shows one run a figure. It gives no initial law and no step for " +
    "the truth. Ours takes 128 steps between observations, and members start at the truth plus N(0, I). Lorenz-63 has " +
    "global weights in all its runs. Lorenz-96 has the printed advection, -4/3 times the usual, and noise of amplitude 0.4.",
    "The printed sizes leave the finest levels of Lorenz-96 with one member, which filters nothing, and its printed " +
    "step of 1/16 is barely stable. So the claims marked a have at least 32 members a level, and on Lorenz-96 halved " +
    "steps. Those marked b are the paper's own statements. Claims 4c to 6c were added after ensembles of 32 were seen " +
    "to lose the truth in long runs. Rates leave out levels of one member.",
    "The paper does not list its accuracies ε. Ours are powers of 2, with 1/ε² members and log₂(1/ε) levels. On " +
    "Lorenz-96 that is a reduced version: the paper's formula asks for about 12 levels more.",
    "The double well's reference is a grid filter on [-5, 5], where the paper has a very large ETPF. Its repetitions " +
    "share one truth. Lorenz-96 has two references with the same localization: an ETPF at half the smallest ε, and a " +
    "large multilevel run.",
    "Operations are variables updated by the stepper plus entries swept in transforms and couplings. The paper does not " +
    "define its count, so only slopes compare.",
  ],
  jobs: import.meta.resolve("./gregory2016-mletpf/jobs.ts"),
  sizes: {
    lorenz63Cycles: { quick: 200, full: 5120, about: "Cycles of Lorenz-63." },
    lorenz63Members: { quick: 64, full: 500, about: "Its members on level 0. Finer levels keep the paper's sizes." },
    wellCycles: { quick: 800, full: 800, about: "Cycles of the double well." },
    wellAccuracy: { quick: 5, full: 7, paper: null, about: "log₂(1/ε) of its smallest ε." },
    repetitions: { quick: 2, full: 5, paper: 1, about: "Its runs at each ε." },
    lorenz96Cycles: { quick: 100, full: 1600, about: "Cycles of Lorenz-96 for its rates and errors." },
    lorenz96Levels: { quick: 7, full: 10, about: "Its finer levels there." },
    largerLevels: { quick: 4, full: 5, paper: 10, about: "The same in the run with 128 members or more a level." },
    costCycles: { quick: 20, full: 1600, about: "Cycles of Lorenz-96 for cost against accuracy." },
    costAccuracy: { quick: 4, full: 6, paper: null, about: "log₂(1/ε) of the smallest ε there." },
    referenceMembers: { quick: 4096, full: 65536, paper: null, about: "Level 0 of the multilevel reference there." },
    referenceLevels: { quick: 5, full: 8, paper: null, about: "Its finer levels." },
  },
  claims: CLAIMS,
  sections: [...RATES, ...COSTS],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
