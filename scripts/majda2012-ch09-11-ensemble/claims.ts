/** What the script checks. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const full = (claim: Claim): Claim => ({ ...claim, full: true });
const standIn = (claim: Claim): Claim => ({ ...claim, full: true, standIn: true });

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished(
    "Lorenz-63, all observed every 0.08: the median errors of the EKF, EnKF, ETKF and EAKF are within 0.10 of print.",
    "0.28, 0.26, 0.29, 0.26",
  ),
  "1b": ourCheck("With y alone observed every 0.08, each filter's median error is from 0.3 to 0.7.", {
    published: "0.47, 0.32, 0.45, 0.48",
  }),
  "2": asPublished(
    "With z alone observed, each filter's median error is above 3, at intervals of 0.08 and 0.25.",
    "4.09 to 21.2",
  ),
  "3a": asPublished("All observed every 0.08: the EnKF's median error with 3 members is over 3 times that with 10."),
  "3b": asPublished(
    "There the ETKF and the EAKF with 3 members have a lower median error with r = 0.04 than with r = 0.",
  ),
  "4a": ourCheck("All observed every 0.25: the median error of the EnKF with 10 members is from 0.55 to 1.2.", {
    published: 0.75,
  }),
  "4b": asPublished(
    "There the ETKF and the EAKF with 3 members have a lower median error than that EnKF.",
    "0.59, 0.62 < 0.75",
  ),
  "5a": full(ourCheck("Stochastic advection: no run's pooled error is over 5% below the exact Kalman filter's.")),
  "5b": full(
    ourCheck("There the ETKF with r = 0 is no worse than print, and with 300 members within 10% of the exact filter."),
  ),
  "5c": full(asPublished("The errors of tables 9.3 and 9.4 are within 15% of print.", "56 of 56")),
  "5d": full(
    asPublished("With weak damping, no ETKF or EAKF has an error below that of the observations, 1.43.", 1.49),
  ),
  "6a": full(
    asPublished(
      "Lorenz-96 at F = 6, 8, 16: the leading exponent and the entropy are within 7% of print, the count of positive " +
        "exponents within 1, and the correlation time, over lags to 5, within 10%.",
      "1.02, 12, 5.54, 8.23; 1.74, 13, 10.9, 6.70; 3.94, 16, 27.9, 5.59",
    ),
  ),
  "6b": full(
    asPublished("The climate's standard deviation there is within 2% of the unfiltered error.", "2.84, 3.66, 6.35"),
  ),
  "7": full(
    asPublished(
      "EAKF, F = 6 and 8, error variance 0.01, interval 0.078: the median error of 3 seeds is at most 0.02 above print, " +
        "with every first to fifth variable observed.",
      "10 of 10",
    ),
  ),
  "8": asPublished(
    "ETKF, all observed, error variance 3, interval 0.078: within 15% of print at F = 6 and 16.",
    "0.35, 0.66",
  ),
  "9a": asPublished(
    "EAKF, F = 16, every second variable, error variance 3, interval 0.234: within 10% of print.",
    4.14,
  ),
  "9b": full(
    ourCheck("Each EAKF cell of tables 11.2 to 11.4 that is finite in print is at most 1.25 times that plus 0.02."),
  ),
  "9c": full(
    ourCheck("The runs of tables 11.2 to 11.4 that overflow, of 60 for each filter.", { published: "EAKF 1, ETKF 38" }),
  ),
  "9d": full(asPublished("The ETKF overflows within 25 cycles in the cells in which the book says so.", "38 of 38")),
  "10a": ourCheck(
    "Two layers with k_d² = 4 F: the top growth rates are within 0.01 of print, at (3, 0) in the atmosphere and at " +
      "(8, 0) or (9, 0) in the ocean.",
    { published: "0.21, 0.48, 0.18" },
  ),
  "10b": asPublished("The same with k_d² = 8 F, as the text defines it.", "0.21, 0.48, 0.18"),
  "11a": standIn(
    asPublished("Atmosphere: the local EAKF's error is below that of the observations, with either drag."),
  ),
  "11b": standIn(
    ourCheck("The 12 barotropic modes with |k|, |l| up to 2 hold over 85% of the variance.", { published: "over 0.9" }),
  ),
  "11c": standIn(
    asPublished(
      "Atmosphere: the local EAKF's error over that of the observations is within 15% of print, in all four cells.",
      "0.541, 0.503, 0.433, 0.365",
    ),
  ),
  "11d": standIn(
    asPublished("Ocean: the local EAKF's error is above that of the observations.", "1.62, 1.67, 1.70 times"),
  ),
  "11e": standIn(asPublished("Ocean: the local EAKF overflows with boxes of D = 5.")),
  "11f": standIn(asPublished("Atmosphere: the five leading modes hold 95% of the variance, to within 3 points.", 0.95)),
};
