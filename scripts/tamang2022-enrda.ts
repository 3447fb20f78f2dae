/** Reproduces Tamang et al. (2022): ensemble Riemannian data assimilation (EnRDA) on Lorenz-96 and in a QG channel. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { BARYCENTRES } from "./tamang2022-enrda/barycentres.ts";
import type { SizeName } from "./tamang2022-enrda/cells.ts";
import { CHANNEL_SECTIONS } from "./tamang2022-enrda/channel_sections.ts";
import { CLAIMS } from "./tamang2022-enrda/claims.ts";
import { LORENZ_SECTIONS } from "./tamang2022-enrda/lorenz_sections.ts";

export const paper: Paper<SizeName> = {
  id: "tamang2022-enrda",
  title: "Ensemble Riemannian data assimilation: towards large-scale dynamical systems",
  citation: "Tamang, Ebtehaj, van Leeuwen, Lerman and Foufoula-Georgiou (2022)",
  notes: [
    "The paper does not define its RMSE. For Lorenz-96 ours is the root mean square over every model step, with the " +
    "model's noise added in each step. RMSE at analyses is the time mean of the spatial error, and is used for the channel.",
    "The paper gives its filters no regularization. We use 10 for Lorenz-96, with as many perturbed observations as " +
    "members, and enrda's default for the channel. Sinkhorn's iteration stops when 10⁻⁴ of the mass is misplaced.",
    "SEnKF is the stochastic EnKF, whose perturbations are Gaussian under Laplace errors too. SEnKF-e is our variant, " +
    "with the perturbations' sample covariance for R. That the authors used it is only a guess.",
    "The channel's errors are in 10⁶ m²/s. Its literal observations are the paper's: a moving 5 x 3 average with 10% " +
    "noise. The calibrated ones are a stand-in, with the same bias, no averaging and 1% noise. They were picked to land " +
    "near the published errors, so they do not confirm them.",
    "The channel's initial field is repaired from a garbled formula. Arakawa's Jacobian and the stencil are our choice. " +
    "Analysed wall rows enter q and are then reset, which sheds the observations' uniform bias in each cycle.",
    "The channel's SEnKF is tuned on a seed of its own, at the ends of the paper's range of inflation, and only within its range of widths. Its solves " +
    "stop at a residual of 10⁻³. The banana density of the first figure is a stand-in: the printed one has no finite integral.",
  ],
  jobs: import.meta.resolve("./tamang2022-enrda/jobs.ts"),
  sizes: {
    repetitions: { quick: 10, full: 50, about: "Lorenz-96 runs of each filter and weight." },
    sweepRepetitions: { quick: 2, full: 50, about: "Lorenz-96 runs in the sweeps over ensemble size." },
    particleRepetitions: { quick: 1, full: 50, about: "Lorenz-96 runs of the particle filter." },
    channelRepetitions: { quick: 1, full: 3, paper: 10, about: "Channel runs of each set-up." },
    days: { quick: 1, full: 15, about: "Days of the main channel runs." },
    intervalDays: { quick: 1, full: 15, about: "Days of those with other intervals or Laplace errors." },
    sweepDays: { quick: 1, full: 15, about: "Days of those over the weight, literal ones, and tuning." },
    tuningWidths: { quick: 1, full: 3, about: "How many of the half-widths 400, 1000 and 1800 km are tried." },
  },
  claims: CLAIMS,
  sections: [BARYCENTRES, ...LORENZ_SECTIONS, ...CHANNEL_SECTIONS],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
