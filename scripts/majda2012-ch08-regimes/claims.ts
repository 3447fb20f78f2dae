/** The claims of chapter 8. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

export type SizeName = "days" | "repetitions" | "sweepDays" | "freeDays";

const FULL = { full: true };

export const CLAIMS: Record<string, Claim> = {
  "1": asPublished(
    "Over 100,000 days the unstable share is 1/3 within 0.02, and spells last 10 and 5 days within 5%.",
    "0.333, 10, 5",
  ),
  "2a": ourCheck(
    "Modes 1-3, 4-5 and 6-52 hold exactly 83.5, 15.4 and 1.1% of the energy, and 62.7, 36.3 and 0.9% when unstable, within 0.1.",
  ),
  "2b": ourCheck("In a free run modes 4-5 hold 9% to 25% of the energy, and 25% to 50% when unstable."),
  "2c": asPublished(
    "In the model's climate modes 4-5 hold 10% of the energy, and 24% when unstable, within 3 points.",
    "10, 24",
  ),
  "3a": asPublished(
    "Mode 4 has more energy than mode 3 overall and when unstable, as has mode 5, but neither has when stable.",
    "a peak",
  ),
  "3b": asPublished("Modes 6 to 52 follow k^-3 within 10%.", "k^-3"),
  "4": asPublished("With every point observed, each reduced filter equals the full one to 1e-12.", "equal"),
  "5": asPublished(
    "For P up to 7, each reduced filter is within 4% of the full filter with the same model.",
    "almost as good",
  ),
  "6a": asPublished("For P = 15 and 21 with ro = 0.1, KF < KFME < RFDKF in RMS.", "in that order"),
  "6b": asPublished("For P = 15 with ro = 0.1, RFDKF has over 1.5 times the RMS of KF.", "much worse"),
  "7a": asPublished("KF has a lower RMS than KFME at every P.", "lower"),
  "7b": ourCheck("With ro = 0.1, the mean damping costs under 6% at P = 1 and over 20% at P = 15."),
  "8a": asPublished("The RMS of all four filters rises with P and with ro.", "rises", FULL),
  "8b": ourCheck("The RMS of KF and KFME rises with dt, allowing a fall of 2% for noise.", FULL),
  "8c": asPublished("The RMS of the reduced filters rises with dt too, with the same allowance.", "rises", FULL),
  "8d": asPublished("For P = 3 and dt = 0.1, RFDKF-ME has a lower RMS than the full filter KF.", "lower", FULL),
  "9a": ourCheck("For P up to 7, the RMS of KF is within 5% of the reference."),
  "9b": ourCheck("All other RMS values, which depend on the few longest bursts, are within 30% of the reference."),
};
