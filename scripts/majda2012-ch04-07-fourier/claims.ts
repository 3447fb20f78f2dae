/** The claims of chapters 4 to 7. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

export type SizeName = "repetitions" | "plentifulRepetitions" | "ensembleRepetitions";

const FULL = { full: true }, CHOSEN_FORCING = { standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished("The Rossby waves' exact variance is 2.4017, and that of 100 members is within 3% of 2.40.", 2.4),
  "1b": asPublished("Their covariances in time and in space are within 0.1 of the closed forms.", "agree"),
  "2a": ourCheck(
    "Under uniform damping the shortest wave's steady gain is within 0.001 of the reference on six meshes.",
  ),
  "2b": asPublished(
    "Under either damping that gain rises with the mesh for a flat spectrum, and falls for k^-5/3.",
    "to 1, to 0",
  ),
  "2c": asPublished(
    "For k^-5/3 and uniform damping, its exponent between N = 500 and 1000 is within 0.05 of -2/3.",
    -0.667,
  ),
  "3a": ourCheck("The closed-form steady RMS of the true and six approximate filters is within 0.1 of the reference."),
  "3b": ourCheck("The mean RMS of their runs is within 5% of the reference."),
  "4a": asPublished(
    "In steady RMS, true < BE info < TR info, and BE info is within 7% of true.",
    "BE info nearly true",
  ),
  "4b": asPublished("Both forward Euler filters are within 2% of the observations' error.", "trust the observations"),
  "4c": asPublished("With their discretized noise, BE and TR have over 1.6 times the observations' error.", "poor"),
  "5a": asPublished("With all points observed, one realization raises the steady RMS by under 25%.", "acceptable"),
  "5b": asPublished(
    "With every third point observed and a flat spectrum, ten realizations raise the RMS by under 7%.",
    "enough",
  ),
  "5c": ourCheck("There, one realization raises the FDKF's RMS by 30% to 50%."),
  "5d": asPublished("There too, the loss with one realization is small: under 25%.", "relatively small"),
  "6a": asPublished(
    "At the book's sizes, on k^-5/3, the ETKF is within 20% of the FDKF for the true, FE and BE info models.",
    "comparable",
    FULL,
  ),
  "6b": ourCheck(
    "With the FE model the ETKF blows up for N = 20, K = 30 and N = 80, K = 100, but not for N = 80, K = 200.",
    FULL,
  ),
  "6c": asPublished(
    "With the true model too, the ETKF diverges for N = 20, K = 30 and for N = 80, K = 100.",
    "diverges",
    FULL,
  ),
  "7a": ourCheck("For dt of 0.1 and 1, the RMS of the four sparse filters is within 5% of the reference."),
  "7b": asPublished("There FDKF, VSDAF and SDAF agree within 4%.", "comparable"),
  "7c": asPublished(
    "There RFDKF is over 30% worse than FDKF for the flat spectrum, and within 4% for k^-5/3.",
    "worse, comparable",
  ),
  "7d": asPublished("At dt = 0.001 with the flat spectrum, FDKF < VSDAF < SDAF in RMS.", "in that order"),
  "7e": asPublished(
    "At dt = 0.001, VSDAF is nearly as good as FDKF: within 10% for both spectra.",
    "nearly comparable",
  ),
  "8a": ourCheck(
    "Under resonant forcing, SDAF has an RMS within 0.05 of 0.74 and a correlation of at least 0.98.",
    CHOSEN_FORCING,
  ),
  "8b": asPublished(
    "The unfiltered run there has an RMS of 1.6 to 3.2 and a correlation of 0.83 to 0.96.",
    "2.4, 0.93",
    CHOSEN_FORCING,
  ),
  "9a": asPublished(
    "With weak damping and resonant forcing, all four plain filters have a correlation of at least 0.99.",
    0.99,
    CHOSEN_FORCING,
  ),
  "9b": asPublished(
    "There, artificial diffusion raises the RMS of RFDKF more than tenfold.",
    "far worse",
    CHOSEN_FORCING,
  ),
  "9c": asPublished("That RMS is of order 100: between 32 and 316.", 100, CHOSEN_FORCING),
  "10a": asPublished(
    "At the unobservable dt, with one realization, SDAF's RMS is 0.7 to 0.9 of the unfiltered run's.",
    0.775,
  ),
  "10b": asPublished("Those two RMS values are within 20% of the book's.", "10.96, 14.14"),
  "11a": ourCheck(
    "With the true model, forcing changes no error of the four Fourier filters or the ETKF by over 1e-8.",
  ),
  "11b": asPublished(
    "At dt = 2 pi / 41, every aliasing set of the weakly damped model has observability rank 1.",
    "unobservable",
  ),
  "12a": asPublished(
    "Under resonant forcing the ETKF with 150 members diverges: its RMS is above the unfiltered run's.",
    "diverges",
  ),
  "12b": asPublished(
    "With weak damping and non-resonant forcing, artificial diffusion lowers the RMS of any of the four filters.",
    "helps",
    CHOSEN_FORCING,
  ),
  "12c": asPublished(
    "With weak damping and resonant forcing, plain RFDKF has a larger RMS than the unfiltered run.",
    "much larger",
  ),
  "12d": asPublished("There, increased noise lowers the RMS of RFDKF.", "helps"),
  "12e": asPublished(
    "At the unobservable dt, FDKF and VSDAF diverge: their RMS is over 1.5 times the unfiltered run's.",
    "diverge",
  ),
  "12f": asPublished("The ETKF diverges there too, by the same measure.", "diverges", { standIn: true }),
  "12g": asPublished("SDAF and RFDKF do not diverge there.", "no divergence"),
};
