/** The statements that are checked. RMSE is that by site, and coverage that of observed sites, unless they say otherwise. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const REBUILT = { standIn: true };
/** The score itself is our reading of the paper's tables. */
const READING = { standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished("With the true Q, the EnKF's RMSE by site is 1.09 ± 0.06.", 1.09, READING),
  "1b": asPublished("Estimating Q, the PF-EnKF's RMSE by site is 1.19 ± 0.08.", 1.19, READING),
  "1c": asPublished("Both cover the truth at observed sites 92% to 97% of the time.", "0.95, 0.94", READING),
  "1d": asPublished("The RMSE formula as printed gives those errors, within the same tolerances.", "1.19, 1.09"),
  "2": asPublished("Estimating Q multiplies the RMSE by between 1 and 1.15.", 1.09),
  "3": ourCheck("After time 50, the estimated size of Q correlates above 0.85 with the truth and errs under 0.2."),
  "4": asPublished(
    "The estimated length of Q lags the truth, by at most half as much with 40 observations as with 20.",
  ),
  "5": asPublished(
    "With R estimated or known, all five RMSE by site are 4.68 ± 0.25 and within 0.2 of each other.",
    "4.68, 4.69, 4.70, 4.74, 4.68",
    REBUILT,
  ),
  "6": asPublished(
    "Coverage is at least 0.89 in those five, but under 0.6 for Frei-Künsch from the bad start.",
    "0.95, 0.92, 0.95, 0.25, 0.94",
    REBUILT,
  ),
  "7a": ourCheck("From the bad start, the PF-EnKF's parameters of R after time 100 average 2 and 1.41, ± 0.3.", {
    published: "2, 1.41",
  }),
  "7b": asPublished("From the bad start, Frei-Künsch ends with a median length under 0.5.", "near 0", REBUILT),
  "7c": asPublished("From the bad start, the PF-EnKF has both parameters within 0.3 over times 51 to 60.", "2, 1.41"),
  "7d": asPublished("From the bad start, Frei-Künsch ends with a median standard deviation of 2 ± 0.3.", 2, REBUILT),
  "8a": asPublished("Estimating inflation and localization, the PF-EnKF's RMSE by site is 2.26 ± 0.18.", 2.26, REBUILT),
  "8b": asPublished(
    "Desroziers inflation with the best localization has an RMSE by site of 2.17 ± 0.15.",
    2.17,
    READING,
  ),
  "8c": asPublished("The first over the second lies between 0.97 and 1.12.", 1.04, REBUILT),
  "8d": asPublished("Both have a coverage of 0.88 ± 0.04.", "0.88, 0.87", REBUILT),
  "9a": ourCheck(
    "The mean estimated half-width lies between 0.7 and 2.5 with 10 members, and rises over 10, 20 and 50.",
    { published: "near 1, rising", ...REBUILT },
  ),
  "9b": asPublished("With 10 members, the mean inflations of the two methods differ by less than 0.3.", null, REBUILT),
  "9c": ourCheck("With 10 members, the best fixed half-width lies between 1 and 3.", { published: 1 }),
  "9d": asPublished("With 10 members, the best fixed half-width is 1.", 1),
  "10": ourCheck(
    "In the static study, likelihood and RMSE are best at inflations of 1.5 to 2.25 and half-widths of 6 to 9, " +
      "and the RMSE at the two optima is within 1%.",
  ),
  "11": ourCheck("Halving or doubling either step of the random walk changes the median RMSE by at most 10%."),
  "12a": asPublished("A gain for each particle does much the same: the ratio of RMSE is 1 ± 0.05.", "similar", {
    full: true,
  }),
  "12b": asPublished("Weights from sampled noise do worse: the ratio of RMSE is above 1.", "worse", { full: true }),
};
