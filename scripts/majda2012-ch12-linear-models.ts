/** Reproduces chapter 12 of Majda and Harlim (2012): filtering Lorenz-96 with one fitted process for each mode. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS, type SizeName, SIZES } from "./majda2012-ch12-linear-models/claims.ts";
import { CLIMATE } from "./majda2012-ch12-linear-models/climate.ts";
import { PLENTIFUL } from "./majda2012-ch12-linear-models/plentiful.ts";
import { SPARSE } from "./majda2012-ch12-linear-models/sparse.ts";

export const paper: Paper<SizeName> = {
  id: "majda2012-ch12-linear-models",
  title: "Filtering Complex Turbulent Systems, chapter 12: linear stochastic models for a nonlinear signal",
  citation: "Majda and Harlim (2012), Cambridge University Press",
  notes: [
    "FDKF is the Fourier-domain Kalman filter and RFDKF the reduced one. MSM1 fits each mode's damping and frequency, " +
    "MSM2 keeps the linear frequency, and CLIMATE has no memory. F is the forcing, P the stride of the observations, " +
    "ro their error variance, and n the steps of 1/64 between them.",
    "The book's models keep the forcing F minus the mean on mode 0, which biases the field. Ours drop it; rows marked " +
    '"forced" keep it as printed. Reference values come from a separate implementation, and are not the book\'s.',
    "RFDKF corrects the most energetic mode of each set. For F = 6 that is mode 20 and not mode 0, so with the " +
    "printed forcing it never removes the bias.",
    "The book leaves these open, and we chose them: correlations are integrated to a lag of 10; MSM2 takes the larger " +
    "of the two dampings that fit, and MSM2s the smaller; RMS and correlation are time means of spatial ones, the latter about the climate's mean; FDKF starts from " +
    "the climate, and members from the truth plus climatological noise; and the noise levels of figure 12.3.",
  ],
  jobs: import.meta.resolve("./majda2012-ch12-linear-models/jobs.ts"),
  sizes: SIZES,
  claims: CLAIMS,
  sections: [...CLIMATE, ...PLENTIFUL, ...SPARSE],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
