/** The sizes and claims of chapters 13 and 14. */
import { asPublished, ourCheck } from "@sextant/sextant/report";
import type * as Report from "@sextant/sextant/report";

export const SIZES = {
  paths: { quick: 100_000, full: 100_000, paper: null, about: "Simulated paths that check the exact moments." },
  cycles: { quick: 2000, full: 2000, about: "Cycles of each run on the switching mode or field." },
  repetitions: { quick: 5, full: 10, paper: 1, about: "The truths of those runs." },
  sweepRepetitions: { quick: 1, full: 1, about: "The truths of figures 13.7, 13.13 and 13.14." },
  atmospherePoints: { quick: 48, full: 48, paper: 128, about: "Grid points a side of the atmosphere." },
  oceanPoints: { quick: 96, full: 96, paper: 128, about: "Grid points a side of the ocean." },
  atmosphereTime: { quick: 200, full: 1500, paper: 5000, about: "Time units of each run of the atmosphere." },
  oceanTime: { quick: 10, full: 40, paper: 200, about: "Time units of each run of the ocean." },
  atmosphereCycles: { quick: 4, full: 30, paper: 10_000, about: "Cycles of the local EAKF in the atmosphere." },
  oceanCycles: { quick: 4, full: 14, paper: 10_000, about: "Cycles of the local EAKF in the ocean." },
  tracerModes: { quick: 10, full: 52, about: "The tracer's highest wavenumber: 10 or 52." },
  tracerTime: { quick: 500, full: 6000, paper: 30_000, about: "Time units of each free run of the tracer." },
  tracerCycles: { quick: 300, full: 1000, paper: 2000, about: "Cycles of the run of figures 14.8 and 14.9." },
  spectrumModes: { quick: 10, full: 10, paper: 52, about: "The highest wavenumber in figures 14.10 to 14.14." },
  spectrumCycles: { quick: 50, full: 1000, paper: 2000, about: "Cycles of each run of figures 14.10 to 14.14." },
  gaugeCycles: { quick: 100, full: 800, paper: 2000, about: "Cycles of each run of figures 14.15 to 14.20." },
} as const;

export type SizeName = keyof typeof SIZES;
export type Study = Report.Study<SizeName>;
export type Section = Report.Section<SizeName>;

function flow(statement: string, published: Report.Reading): Report.Claim {
  return asPublished(statement, published, { full: true, standIn: true });
}

const FULL = { full: true };

export const CLAIMS: Record<string, Report.Claim> = {
  "1a": asPublished(
    "SPEKF's exact means and covariances are within 4 standard errors of simulated paths.",
    "they agree",
  ),
  "1b": ourCheck("So are the tracer's, with 3 modes, where the second moments are our own derivation."),
  "2a": asPublished("On one mode with known forcing, the perfect filter has RMS 0.042 within 0.004.", 0.042),
  "2b": ourCheck("Each SPEKF has from 0.04 to 0.06 there, which is below the observations' 0.063."),
  "2c": asPublished("Each SPEKF has from 0.04 to 0.05 there.", "0.04 to 0.05"),
  "2d": asPublished("MSM has from 0.10 to 0.18 there.", 0.14),
  "3a": asPublished(
    "With the forcing withheld, SPEKF-C and -A are within 0.01 of print, and -M within 0.03.",
    "0.055, 0.059, 0.111",
  ),
  "3b": asPublished("With the forcing withheld, SPEKF-C <= SPEKF-A < SPEKF-M.", "in that order"),
  "4a": asPublished("On the unforced field the perfect filter is within 5% of table 13.2.", 0.346),
  "4b": asPublished("The other cells are within 20%, or 35% for MSM and SPEKF-M without the forcing.", "table 13.2"),
  "5a": asPublished(
    "On the field with known forcing, perfect < SPEKF-M < SPEKF-C < MSM.",
    "0.391, 0.418, 0.444, 0.477",
  ),
  "5b": asPublished(
    "With it withheld, perfect < SPEKF-C and -A < SPEKF-M < MSM, and SPEKF-C beats the MSM that is told it.",
    "0.454, 0.588, 0.601, 0.787, 1.169; 0.728",
  ),
  "6a": asPublished(
    "With known forcing, a factor 3 in the damping's relaxation or noise moves SPEKF-C by under 20%.",
    "robust",
    FULL,
  ),
  "6b": asPublished("With known forcing, every filter's RMS rises with ro.", "rises", FULL),
  "6c": asPublished(
    "With it withheld, SPEKF-C and -A get worse with a tenth of the bias's noise, and with a bias frequency of 10.",
    "worse",
    FULL,
  ),
  "7a": flow(
    "On both two-layer flows SPEKF and MSM1 beat the observations, and MSM2 is worse than both.",
    "tables 13.3, 13.4",
  ),
  "7b": flow("In the atmosphere SPEKF is no worse than MSM1.", "ratios 0.75 to 0.78"),
  "7c": flow("In the ocean they are within 15% of each other.", "ratios 1.01, 0.99"),
  "7d": flow("A cycle of SPEKF is over 1000 times faster than one of the local EAKF.", "tens of thousands"),
  "7e": flow("SPEKF's error over that of the local EAKF.", "0.88 to 1.07 in the atmosphere, 0.15 to 0.17 in the ocean"),
  "8a": asPublished(
    "From wavenumber 20 up the tracer's variance has the slope -4.5 within 0.7, for both waves.",
    -4.5,
    FULL,
  ),
  "8b": asPublished("The tracer's kurtosis exceeds 3 for both kinds of wave.", "fat tails", FULL),
  "9a": asPublished("With every third point observed, the tracer's mean correlation is at least 0.95.", 0.98, FULL),
  "9b": asPublished(
    "That of the waves is at least 0.98 at the gauges, and 0.85 within 0.08 between them.",
    "1, 0.85",
    FULL,
  ),
  "10a": asPublished(
    "The error of the recovered spectra grows from every point to every third to every seventh.",
    "grows",
    FULL,
  ),
  "10b": asPublished(
    "The tracer's spectrum is worst with the waves alone observed, and adding the sweep helps.",
    "as stated",
    FULL,
  ),
  "11a": asPublished(
    "With the sweep alone, the waves' correlation is under 0.25 if non-dispersive, and 0.65 within 0.1 if Rossby.",
    "0.1, 0.65",
    FULL,
  ),
  "11b": asPublished(
    "One gauge of the tracer lifts its mean correlation above 0.75 for both waves.",
    "0.85, 0.9",
    FULL,
  ),
  "11c": asPublished(
    "One gauge of the waves raises it by over 0.3 for non-dispersive waves, and by less for Rossby waves.",
    "0.6, none",
    FULL,
  ),
};
