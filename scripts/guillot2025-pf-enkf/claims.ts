/** The statements that are checked. RMSE is that by site, and coverage that of observed sites, unless they say otherwise. */
import type { Claim } from "@sextant/sextant/report";

function published(statement: string, value?: Claim["published"], more: Partial<Claim> = {}): Claim {
  return { statement, basis: "published", published: value, ...more };
}

const OURS = { basis: "ours" } as const, REBUILT = { standIn: true };
/** The score itself is our reading of the paper's tables. */
const READING = { standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1a": published("With the true Q, the EnKF's RMSE by site is 1.09 ± 0.06.", 1.09, READING),
  "1b": published("Estimating Q, the PF-EnKF's RMSE by site is 1.19 ± 0.08.", 1.19, READING),
  "1c": published("Both cover the truth at observed sites 92% to 97% of the time.", "0.95, 0.94", READING),
  "1d": published("The RMSE formula as printed gives those errors, within the same tolerances.", "1.19, 1.09"),
  "2": published("Estimating Q multiplies the RMSE by between 1 and 1.15.", 1.09),
  "3": published(
    "After time 50, the estimated size of Q correlates above 0.85 with the truth and errs under 0.2.",
    null,
    OURS,
  ),
  "4": published("The estimated length of Q lags the truth, by at most half as much with 40 observations as with 20."),
  "5": published(
    "With R estimated or known, all five RMSE by site are 4.68 ± 0.25 and within 0.2 of each other.",
    "4.68, 4.69, 4.70, 4.74, 4.68",
    REBUILT,
  ),
  "6": published(
    "Coverage is at least 0.89 in those five, but under 0.6 for Frei-Künsch from the bad start.",
    "0.95, 0.92, 0.95, 0.25, 0.94",
    REBUILT,
  ),
  "7a": published(
    "From the bad start, the PF-EnKF's parameters of R after time 100 average 2 and 1.41, ± 0.3.",
    "2, 1.41",
    OURS,
  ),
  "7b": published("From the bad start, Frei-Künsch ends with a median length under 0.5.", "near 0", REBUILT),
  "7c": published("From the bad start, the PF-EnKF has both parameters within 0.3 over times 51 to 60.", "2, 1.41"),
  "7d": published("From the bad start, Frei-Künsch ends with a median standard deviation of 2 ± 0.3.", 2, REBUILT),
  "8a": published("Estimating inflation and localization, the PF-EnKF's RMSE by site is 2.26 ± 0.18.", 2.26, REBUILT),
  "8b": published("Desroziers inflation with the best localization has an RMSE by site of 2.17 ± 0.15.", 2.17, READING),
  "8c": published("The first over the second lies between 0.97 and 1.12.", 1.04, REBUILT),
  "8d": published("Both have a coverage of 0.88 ± 0.04.", "0.88, 0.87", REBUILT),
  "9a": published(
    "The mean estimated half-width lies between 0.7 and 2.5 with 10 members, and rises over 10, 20 and 50.",
    "near 1, rising",
    { ...OURS, ...REBUILT },
  ),
  "9b": published("With 10 members, the mean inflations of the two methods differ by less than 0.3.", null, REBUILT),
  "9c": published("With 10 members, the best fixed half-width lies between 1 and 3.", 1, OURS),
  "9d": published("With 10 members, the best fixed half-width is 1.", 1),
  "10": published(
    "In the static study, likelihood and RMSE are best at inflations of 1.5 to 2.25 and half-widths of 6 to 9, " +
      "and the RMSE at the two optima is within 1%.",
    null,
    OURS,
  ),
  "11": published(
    "Halving or doubling either step of the random walk changes the median RMSE by at most 10%.",
    null,
    OURS,
  ),
  "12a": published("A gain for each particle does much the same: the ratio of RMSE is 1 ± 0.05.", "similar", {
    full: true,
  }),
  "12b": published("Weights from sampled noise do worse: the ratio of RMSE is above 1.", "worse", { full: true }),
};
