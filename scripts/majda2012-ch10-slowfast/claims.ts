/** The claims. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const FULL = { full: true }, STAND_IN = { standIn: true };
const LSMF_FAST = "0.864, 0.543, 0.618, 0.436";

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished(
    "The NEKF's posterior and prior XC of u1 are within 0.01 of table 10.4. The largest gap is shown.",
    0,
  ),
  "1b": asPublished("Those of u2 are within 0.025 of table 10.5. The largest gap is shown.", 0),
  "2a": asPublished("The LSMF's XC of u1 is within 0.015 of table 10.6.", "0.985, 0.921, 0.95, 0.856"),
  "2b": ourCheck("The LSMF's XC of u2 is within a relaxed 0.08 of table 10.7.", { published: LSMF_FAST }),
  "2c": asPublished("The LSMF's XC of u2 is within 0.025 of table 10.7, the tolerance that the NEKF gets.", LSMF_FAST),
  "2d": ourCheck("A filter with the linear mean and the nonlinear covariance is within 0.025 of table 10.7.", {
    published: LSMF_FAST,
    standIn: true,
  }),
  "3a": asPublished(
    "The NEKF's posterior XC beats its prior XC, and both fall as D or r0 rises, for u1 and u2.",
    "all 24",
  ),
  "3b": asPublished(
    "The LSMF loses under 0.03 of the NEKF's XC on u1, and over 0.08 on u2.",
    "at most 0.015; at least 0.103",
  ),
  "4a": ourCheck(
    "With noisy observations the NEKF's XC is within 0.015 of 0.979, 0.915, 0.914, 0.799 for u1, and within 0.04 of " +
      "0.934, 0.650, 0.665, 0.262 for u2.",
  ),
  "4b": ourCheck("With noisy observations the NEKF's XC of u2 still exceeds the LSMF's in all four cells."),
  "4c": asPublished(
    "With the noisy observations that the book defines, the NEKF's XC of u2 is within 0.025 of table 10.5.",
    "0.967, 0.74, 0.911, 0.622",
  ),
  "5a": ourCheck("Without fast forcing, all means and covariances match sampled paths within 4 standard errors."),
  "5b": ourCheck("With fast forcing they do too.", STAND_IN),
  "5c": asPublished("The covariance (10.24), as printed, matches sampled paths within 4 standard errors.", "agreement"),
  "6": ourCheck(
    "Without coupling, at r0 = 0.002, the steady standard deviation of u1 for types 1, 2, 3 is within 0.002 of 0.501, " +
      "0.409, 0.043 at D = pi / 5, and of 0.189, 0.123, 0.042 at D = 0.47.",
  ),
  "7a": asPublished(
    "At r0 = 0.002, for types 1 and 2 and both waves, the NEKF's RMSE at D = pi / 5 is over 1.2 times that at 0.47 and 0.8.",
    "peaks",
  ),
  "7b": asPublished(
    "For type 1, the RMSE at D = pi / 10 is over 1.2 times that at 0.2 for u2, and not for u1.",
    "a peak in u2 only",
  ),
  "7c": asPublished(
    "Type 2 has that peak in u2 too: its RMSE is over 1.1 times the line from D = 0.2 to 0.47.",
    "a peak",
  ),
  "8a": asPublished(
    "The NEKF's RMSE of u1 falls from type 1 to 2 to 3 throughout the sweep, allowing 3%.",
    "falls",
    FULL,
  ),
  "8b": asPublished(
    "At D = pi / 5, type 1, the LSMF's RMSE of u1 over the NEKF's is above 1.2 at r0 = 0.002 and below 1.15 at 2.048.",
    "falls",
    FULL,
  ),
  "8c": asPublished(
    "The NEKF's RMSE of u2 falls from type 1 to 2 to 3 throughout the sweep, allowing 3%.",
    "falls",
    FULL,
  ),
  "8d": asPublished(
    "For every D and type, the LSMF's RMSE of u2 over the NEKF's falls as r0 rises, allowing 3%.",
    "for all D",
    FULL,
  ),
  "9a": asPublished(
    "With weak damping, the skewness and excess kurtosis of Re u2 peak above 0.5 in size, and are below 0.25 at time 60.",
    "strongly non-Gaussian",
  ),
  "9b": asPublished("With strong damping both stay below 0.3.", "nearly Gaussian"),
  "10a": asPublished(
    "With fast forcing, the NEKF's RMSE of u2 over the LSMF's is below 1 in all six cells.",
    "below 1",
    STAND_IN,
  ),
  "10b": asPublished("For u1 that ratio is within 12% of 1 where r0 is at least 1.", "1, 0.97, 1, 0.98", STAND_IN),
  "10c": ourCheck("For |u2| it is below 1 at r0 = 0.1, and above 1 at r0 = 10, D = 1.", STAND_IN),
  "10d": asPublished(
    "For |u2| it is above 1 at (r0, D) = (1, 1), (10, 0.1) and (10, 1).",
    "1.18, 1.26, 1.29",
    STAND_IN,
  ),
  "10e": asPublished("How many of the 36 values of tables 10.1 to 10.3 are met within 15%.", 36, STAND_IN),
  "11": asPublished(
    "The off-line and the pathwise XC both dip at unobservable times and are best for type 3, without agreeing in size.",
    "alike in kind",
    FULL,
  ),
  "12a": asPublished("With weak damping, each variable's variance at equilibrium is 1, within 5%.", "1, 1, 1"),
  "12b": asPublished("With strong damping they are 0.5, 0.5625 and 0.5625, within 5%.", "0.5, 0.5625, 0.5625"),
  "13": asPublished("Observability is lost only at the times (10.30), the multiples of 0.628.", "0.628, 1.26, 1.88"),
  "14": asPublished("The fast period is 2 pi omega0 / epsilon, as section 10.5 writes it, within 1%.", 62.8),
  "15a": asPublished(
    "Euler-Maruyama with h = 0.001 follows the exact u2 to a relative RMS error of 0.1, with strong and weak damping.",
    "close agreement",
  ),
  "15b": ourCheck("With h = 0.00001 it does so to 0.01."),
  "15c": asPublished(
    "Increments of variance h / sqrt(2), as under (10.13), give Re u2 the variance (10.11), within 5%.",
    0.5,
  ),
  "16a": asPublished("The invariant density (10.10) integrates to 1 with weak damping, within 1%.", 1),
  "16b": asPublished(
    "The characteristic function (10.20), whose constant (10.21) shares, is 1 at zero, as (10.19) is.",
    1,
  ),
};
