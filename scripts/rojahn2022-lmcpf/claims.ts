/** The claims. */
import type { Claim } from "@sextant/sextant/report";
import { EXACT, FULL, ours, published } from "../potthast2019-lapf/claims.ts";

const ORDER = "the spreads of experiments 2 to 7 obey 2 > 3, 3 > 6 and 4 > 7.";

export const CLAIMS: Record<string, Claim> = {
  "1a": published(
    "The scalar gain at kappa = 1, 2.5, 10 and 25 is within 0.01 of the paper's.",
    "0.8, 0.9, 0.97, 0.99",
    EXACT,
  ),
  "1b": ours("The filter moves a member by that gain, to 1e-12.", EXACT),
  "2a": published("L: at kappa = 1e-9 the exact and the approximate weights agree to 1e-6.", 0),
  "2b": ours("L: at kappa = 5 the mean effective sample size is larger with exact weights than with approximate ones."),
  "3a": ours("The root mean square of norm / √40 is within 2% of 4.00, 4.91, 6.04, 6.58 and 7.97, as derived.", EXACT),
  "3b": ours("The norm's standard deviation over its mean is within 0.02 of 0.11, 0.20, 0.41, 0.65 and 0.72.", EXACT),
  "4a": published(
    "L: the median shift of the mean rises from the LAPF through kappa = 1 and 2.5 to 25.",
    "2.62 to 3.54",
  ),
  "4b": published(
    "L: the greatest of those is at most 1.05 times the observations' median distance from the mean.",
    0.98,
  ),
  "5": published("L: the members' average move correlates with that distance, at kappa = 1, 2.5 and 25.", "positive"),
  "6": ours("L: the default LMCPF's first guess has an error of 0.70 ± 0.10, as in a trial run."),
  "7a": ours("L: that error is at most 0.92 times the LAPF's.", { ...FULL, published: "under 0.9" }),
  "7b": ours("L: it is within a relaxed 12% of the tuned LETKF's. The ratio is shown.", {
    ...FULL,
    published: "0.97 to 1.03",
  }),
  "8a": published("L: kappa = 2.5 beats kappa = 1 in both o-f and o-a RMSE. The ratios are shown.", "under 1", FULL),
  "8b": published("L: its spread is under the LETKF's. The ratio is shown.", "under 1", FULL),
  "9a": published(`L, observed at every step: ${ORDER}`, "in that order", FULL),
  "9b": published(`G: ${ORDER}`, "in that order", FULL),
  "10": published(
    "G: the LMCPF ends the month, with a spread over days 22 to 31 within 25% of days 8 to 17.",
    "stable",
    FULL,
  ),
  "11a": ours("G: its o-f RMSE, over the levels of T and u, is under the LAPF's. The ratio is shown.", FULL),
  "11b": published("G: it is more than 10% under.", "under 0.9", FULL),
  "11c": ours("G: it is within a relaxed 10% of the LETKF's. The ratio is shown.", {
    ...FULL,
    published: "0.97 to 1.03",
  }),
  "11d": published("G: it is within 3% of the LETKF's.", "0.97 to 1.03", FULL),
  "11e": published(
    "G: its forecast RMSE at 1, 2 and 3 days is under the LAPF's. The ratios are shown.",
    "under 1",
    FULL,
  ),
  "11f": published("G: it is within 3% of the LETKF's at those leads.", "0.97 to 1.03", FULL),
  "12a": ours("G: the median of the fitted decay exponent nu is in a relaxed 0.5 to 3.", {
    ...FULL,
    published: "0.7 to 2.2",
  }),
  "12b": published("G: the central 95% of the fitted exponents lie between 0.7 and 2.2.", "0.7 to 2.2", FULL),
};
