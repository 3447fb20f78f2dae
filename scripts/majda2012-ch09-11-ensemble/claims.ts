/** What the script checks. */
import type { Claim } from "@sextant/sextant/report";

const ours = (statement: string, published?: Claim["published"]): Claim => ({ statement, basis: "ours", published });
const book = (statement: string, published?: Claim["published"]): Claim => ({
  statement,
  basis: "published",
  published,
});
const full = (claim: Claim): Claim => ({ ...claim, full: true });
const standIn = (claim: Claim): Claim => ({ ...claim, full: true, standIn: true });

export const CLAIMS: Record<string, Claim> = {
  "1a": book(
    "Lorenz-63, all observed every 0.08: the median errors of the EKF, EnKF, ETKF and EAKF are within 0.10 of print.",
    "0.28, 0.26, 0.29, 0.26",
  ),
  "1b": ours(
    "With y alone observed every 0.08, each filter's median error is from 0.3 to 0.7.",
    "0.47, 0.32, 0.45, 0.48",
  ),
  "2": book(
    "With z alone observed, each filter's median error is above 3, at intervals of 0.08 and 0.25.",
    "4.09 to 21.2",
  ),
  "3a": book("All observed every 0.08: the EnKF's median error with 3 members is over 3 times that with 10."),
  "3b": book("There the ETKF and the EAKF with 3 members have a lower median error with r = 0.04 than with r = 0."),
  "4a": ours("All observed every 0.25: the median error of the EnKF with 10 members is from 0.55 to 1.2.", 0.75),
  "4b": book(
    "There the ETKF and the EAKF with 3 members have a lower median error than that EnKF.",
    "0.59, 0.62 < 0.75",
  ),
  "5a": full(ours("Stochastic advection: no run's pooled error is over 5% below the exact Kalman filter's.")),
  "5b": full(
    ours("There the ETKF with r = 0 is no worse than print, and with 300 members within 10% of the exact filter."),
  ),
  "5c": full(book("The errors of tables 9.3 and 9.4 are within 15% of print.", "56 of 56")),
  "5d": full(book("With weak damping, no ETKF or EAKF has an error below that of the observations, 1.43.", 1.49)),
  "6a": full(book(
    "Lorenz-96 at F = 6, 8, 16: the leading exponent and the entropy are within 7% of print, the count of positive " +
      "exponents within 1, and the correlation time, over lags to 5, within 10%.",
    "1.02, 12, 5.54, 8.23; 1.74, 13, 10.9, 6.70; 3.94, 16, 27.9, 5.59",
  )),
  "6b": full(book("The climate's standard deviation there is within 2% of the unfiltered error.", "2.84, 3.66, 6.35")),
  "7": full(book(
    "EAKF, F = 6 and 8, error variance 0.01, interval 0.078: the median error of 3 seeds is at most 0.02 above print, " +
      "with every first to fifth variable observed.",
    "10 of 10",
  )),
  "8": book("ETKF, all observed, error variance 3, interval 0.078: within 15% of print at F = 6 and 16.", "0.35, 0.66"),
  "9a": book("EAKF, F = 16, every second variable, error variance 3, interval 0.234: within 10% of print.", 4.14),
  "9b": full(
    ours("Each EAKF cell of tables 11.2 to 11.4 that is finite in print is at most 1.25 times that plus 0.02."),
  ),
  "9c": full(ours("The runs of tables 11.2 to 11.4 that overflow, of 60 for each filter.", "EAKF 1, ETKF 38")),
  "9d": full(book("The ETKF overflows within 25 cycles in the cells in which the book says so.", "38 of 38")),
  "10a": ours(
    "Two layers with k_d² = 4 F: the top growth rates are within 0.01 of print, at (3, 0) in the atmosphere and at " +
      "(8, 0) or (9, 0) in the ocean.",
    "0.21, 0.48, 0.18",
  ),
  "10b": book("The same with k_d² = 8 F, as the text defines it.", "0.21, 0.48, 0.18"),
  "11a": standIn(book("Atmosphere: the local EAKF's error is below that of the observations, with either drag.")),
  "11b": standIn(ours("The 12 barotropic modes with |k|, |l| up to 2 hold over 85% of the variance.", "over 0.9")),
  "11c": standIn(book(
    "Atmosphere: the local EAKF's error over that of the observations is within 15% of print, in all four cells.",
    "0.541, 0.503, 0.433, 0.365",
  )),
  "11d": standIn(book("Ocean: the local EAKF's error is above that of the observations.", "1.62, 1.67, 1.70 times")),
  "11e": standIn(book("Ocean: the local EAKF overflows with boxes of D = 5.")),
  "11f": standIn(book("Atmosphere: the five leading modes hold 95% of the variance, to within 3 points.", 0.95)),
};
