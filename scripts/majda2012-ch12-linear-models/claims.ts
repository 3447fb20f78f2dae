/** The sizes and claims of chapter 12. */
import { asPublished, ourCheck } from "@sextant/sextant/report";
import type * as Report from "@sextant/sextant/report";

export const SIZES = {
  climateTime: { quick: 6000, full: 10_000, about: "Time units of each climate." },
  cycles: { quick: 2000, full: 5000, about: "Cycles of each Fourier filter on a sparse network." },
  ensembleCycles: { quick: 100, full: 5000, about: "Cycles of each ensemble filter there." },
  repetitions: { quick: 1, full: 2, paper: 1, about: "The truths of those runs." },
  plentifulCycles: { quick: 500, full: 500, about: "Cycles of each run with every point observed." },
} as const;

export type SizeName = keyof typeof SIZES;
export type Study = Report.Study<SizeName>;
export type Section = Report.Section<SizeName>;

const FULL = { full: true };

export const CLAIMS: Record<string, Report.Claim> = {
  "1a": asPublished("With no filter the RMS for F = 6, 8 and 16 is within 2% of the printed one.", "2.85, 3.66, 6.38"),
  "1b": asPublished("For each F the most energetic mode is 7, 8 or 9.", "6 to 10"),
  "2a": asPublished("The largest mode's energy over the mean falls from F = 6 to 8 to 16.", "falls"),
  "2b": asPublished("The model error of MSM1 and of MSM2 rises with n and with F.", "rises"),
  "2c": asPublished("MSM1 has the larger model error in all nine cases but F = 6, n = 2.", "8 of 9"),
  "2d": asPublished("The same with the smaller root for MSM2.", "8 of 9"),
  "3a": ourCheck("FDKF with MSM1 and with MSM2 is at most 3% worse than printed in tables 12.1 to 12.3."),
  "3b": ourCheck("FDKF MSM1 is within 8% of the reference values 1.73, 2.86 and 4.26 there."),
  "3c": asPublished(
    "With the printed forcing, FDKF MSM1 and MSM2 are within 5% of tables 12.1 to 12.3.",
    "2.27, 2.63; 3.18, 3.53; 4.73, 4.84",
  ),
  "4a": asPublished("For n = 150, FDKF MSM1 and CLIMATE are within 5% of print and 2% of each other.", "2.83, 2.81"),
  "4b": asPublished("Their correlations are within 0.03 of print.", 0.64),
  "5": asPublished(
    "EAKF true is within 0.2 of tables 12.1 and 12.2, and of the value for n = 150.",
    "0.88, 2.69, 2.97",
    FULL,
  ),
  "6": asPublished(
    "In table 12.1, EAKF true < FDKF MSM1 < RFDKF MSM1 < no filter; in table 12.2 the same without RFDKF.",
    "0.88, 2.27, 2.39, 2.85; 2.69, 3.18, 3.66",
    FULL,
  ),
  "7": asPublished("FDKF is no worse with MSM1 than with MSM2 in tables 12.1 to 12.3.", "ratios 0.86, 0.90, 0.98"),
  "8": asPublished(
    "With either fitted model, FDKF beats the EAKF on every sparse network, and neither overflows.",
    "beats it",
    FULL,
  ),
  "9": asPublished("With every point observed, FDKF's RMS is at most 1.03 times the observations' error.", "below it"),
  "10a": asPublished("With every point observed, EAKF true beats both FDKFs for F = 6, n = 2, ro = 4.", "beats them"),
  "10b": asPublished(
    "Both FDKFs beat EAKF true for F = 6, n = 15, ro = 0.25 and for F = 16, n = 15, ro = 9.",
    "beat it",
  ),
  "10c": asPublished(
    "With every point observed, MSM2 filters better than MSM1 for n = 2, and worse for n = 15.",
    "better, worse",
  ),
  "10e": asPublished("The same as 10c with the smaller root for MSM2.", "better, worse"),
  "10d": asPublished("EAKF true overflows in table 12.3.", "infinite", FULL),
};
