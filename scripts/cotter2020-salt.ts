/** Reproduces Cotter et al. (2020): tempering and jittering for two-dimensional Euler flow with transport noise. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CHECKS } from "./cotter2020-salt/checks.ts";
import { CLAIMS } from "./cotter2020-salt/claims.ts";
import { FIGURES } from "./cotter2020-salt/figures.ts";
import type { SizeName } from "./cotter2020-salt/runs.ts";

export const paper: Paper<SizeName> = {
  id: "cotter2020-salt",
  title: "A particle filter for stochastic advection by Lie transport (SALT): a case study for the damped and forced " +
    "incompressible 2D Euler equation",
  citation: "Cotter, Crisan, Holm, Pan and Shevchenko (2020), preprint",
  notes: [
    "Finite volumes stand in for the paper's finite elements, and have a sixth of their unknowns on the same grid. The " +
    "paper's fields, noise modes and observation errors are not published and are rebuilt here, so curves can agree only " +
    "in size and order. It prints no errors beyond its Table 1; the other tolerances are our reading of its words.",
    "The noise is a reconstruction: the leading principal components of what coarse graining (k = 64) removes from the " +
    "fine streamfunction, enough for half the variance and at least the paper's 51.",
    "The spin-up is ours: 200 units of time on a coarser grid, and 25 on the fine one before the snapshots. The turnover " +
    "time is the paper's nominal 2.5. The perfect model's truth starts from a deformation with β = 0.05, fitted to Table 1. " +
    "Deformations last as long as the paper's, in steps at a Courant number of 0.8.",
    "The imperfect model is much worse here than in the paper. Run without noise from the coarsened truth, the 64² model " +
    "was 2.8e-3 from it after one turnover time and 1.2e-2 after five. The filter removes little of that drift.",
    "The coarse vorticity is the one that gives back the coarsened streamfunction exactly, which leaves a faint " +
    "chequerboard in its maps.",
    "As in the paper, only duplicates are moved, five times with ρ = 0.9995, and each experiment is one realisation. " +
    "Resampling is systematic. Errors and spreads are L² norms of the velocity; against observations, the norm is taken " +
    "over the stations. Rank histograms rank the truth without observation error.",
  ],
  jobs: import.meta.resolve("./cotter2020-salt/jobs.ts"),
  sizes: {
    members: { quick: 40, full: 100, about: "Particles." },
    cycles: { quick: 60, full: 250, about: "Cycles of five steps, for the perfect model." },
    rankCycles: { quick: 40, full: 250, about: "Cycles of five steps, for the rank histograms." },
    imperfectCycles: { quick: 100, full: 625, about: "Cycles of one step, for the imperfect model." },
    coarseCells: { quick: 32, full: 64, about: "Cells along a side of the filter's grid: a multiple of 32." },
    fineCells: { quick: 128, full: 256, paper: 512, about: "Those of the fine grid: a multiple of coarseCells." },
    spinUpCells: { quick: 64, full: 128, paper: null, about: "Those of the spin-up." },
    snapshots: { quick: 250, full: 500, paper: null, about: "Fine snapshots, 0.1 apart, for the calibration." },
    noisePercent: { quick: 100, full: 100, about: "The strength of the noise, in percent of the calibrated one." },
  },
  claims: CLAIMS,
  sections: [...CHECKS, ...FIGURES],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
