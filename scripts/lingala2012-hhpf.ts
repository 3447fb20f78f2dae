/** Reproduces Lingala et al. (2012): the homogenized hybrid particle filter (HHPF) on the two-scale Lorenz-96 model. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import type { SizeName } from "./lingala2012-hhpf/cells.ts";
import { CHECKS, CLAIMS } from "./lingala2012-hhpf/claims.ts";
import { FIGURES } from "./lingala2012-hhpf/figures.ts";
import { TABLES } from "./lingala2012-hhpf/tables.ts";

export const paper: Paper<SizeName> = {
  id: "lingala2012-hhpf",
  title: "Particle filtering in high-dimensional chaotic systems",
  citation: "Lingala, Sri Namachchivaya, Perkowski and Yeong (2012)",
  notes: [
    "E is the norm of the error over the 36 slow variables, averaged from cycle 41 on. The paper shows single runs and " +
    "prints no errors, so the tolerances are our reading of its words. All slow variables are observed, except on the " +
    "sparse network, which has every other one.",
    "A fitted reading underlies the HHPF: its noise is Q = T per macro step, where T has 1 on the diagonal and 0.5 beside " +
    "it. That is 16 times the truth's noise, which is T per unit time. The table of variants gives the other reading.",
    "The macro step is Runge-Kutta with the averaged coupling held fixed, where the paper writes Euler's scheme. The HHPF " +
    "resamples when half its particles or fewer are effective; the paper gives no threshold.",
    "The PF is a reconstruction with fitted settings. The paper says only that its pull grows exponentially and scales with " +
    "the model's noise. Ours has strength 0.7 and steepness 10, resamples in every cycle, and has no equal-weight step.",
    "Ensembles of 200 or more run on one truth, as in the paper. Claims compare them with smaller ones on that truth.",
    "The published times are of MATLAB R2010b on a Xeon X5675. Ours include whatever else the machine was doing, and our " +
    "HHPF adds its noise inside its kernel, which the two baselines do not.",
  ],
  jobs: import.meta.resolve("./lingala2012-hhpf/jobs.ts"),
  sizes: {
    repetitions: { quick: 2, full: 3, paper: 1, about: "Truths for ensembles of under 200 members." },
    cycles: { quick: 120, full: 320, about: "Their cycles, each of 1/16 of a unit of time." },
    sparseRepetitions: { quick: 1, full: 3, paper: 1, about: "Their truths on the sparse network." },
    largeRepetitions: { quick: 1, full: 1, about: "Truths for ensembles of 200 or more." },
    largeCycles: { quick: 80, full: 320, about: "Their cycles." },
  },
  claims: CLAIMS,
  sections: [...CHECKS, ...FIGURES, ...TABLES],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
