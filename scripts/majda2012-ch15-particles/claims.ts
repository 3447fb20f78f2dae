/** The claims. Errors are medians over the repetitions. */
import type { Claim } from "@sextant/sextant/report";

const book = (statement: string, published: Claim["published"], more: Partial<Claim> = {}): Claim => ({
  statement,
  basis: "published",
  published,
  ...more,
});
const ours = (statement: string, more: Partial<Claim> = {}): Claim => ({ statement, basis: "ours", ...more });
const EAKF = "0.25, 0.4, 0.34", QUADRATIC_MEPF = "0.62, 2.18, 3.29", QUADRATIC_RHF = "13.57, 13.07, 55.18";
/** The book states its rule for choosing a root only for y^2. */
const ROOT_RULE = { standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1a": book(
    "With frequent observations the EAKF has the lowest posterior error in x, y and z. Its ratio to the next is shown.",
    "0.66, 0.87, 0.87",
  ),
  "1b": ours("The EAKF's posterior errors are no worse than in table 15.1.", { published: EAKF }),
  "1c": book("The EAKF's posterior errors are within 40% of table 15.1.", EAKF),
  "2": book("Those of the RHF and of the MEPF are within 40% of table 15.1.", "0.46, 0.57, 0.52; 0.38, 0.46, 0.39"),
  "3a": book(
    "With x or z alone observed, the MEPF and the RHF have no skill in the other two: within 10% of table 15.2.",
    "9.16, 8.47, 8, 9.11, 8.92, 8.42, 8.07, 9.09",
  ),
  "3b": book("With x and z observed, the error in y is 6 to 8 for the MEPF and for the RHF.", "6.99, 7.44"),
  "4a": book("With x and y observed, the MEPF's errors are within 35% of table 15.2.", "0.08, 0.09, 0.26"),
  "4b": book("With y observed, the MEPF's errors are within 40% of table 15.2.", "0.67, 0.09, 0.88"),
  "5a": ours("On the networks y, xy and yz, no error of the RHF is above 1.3 times table 15.2. The ratios are shown."),
  "5b": ours("The MEPF's errors over the RHF's on those networks.", {
    published: "0.61, 0.64, 0.58, 0.5, 0.56, 0.55, 0.54, 0.78, 0.56",
  }),
  "5c": book("The MEPF beats the RHF in all nine errors of those networks.", 9),
  "5d": book("The RHF's nine errors are within 40% of table 15.2. The ratios are shown.", 1),
  "6a": book("With 3 members, and y or yz observed, every error of the MEPF is under 1.6.", "small"),
  "6b": book("Those errors are under twice their values with 50 members. The ratios are shown.", "slightly above 1"),
  "7a": ours("Under a quadratic of y, the MEPF's posterior errors are at most 1.5 times table 15.3.", {
    published: QUADRATIC_MEPF,
    ...ROOT_RULE,
  }),
  "7b": ours("The RHF's posterior errors under those quadratics.", { published: QUADRATIC_RHF, ...ROOT_RULE }),
  "7c": book("The MEPF's posterior errors are within 50% of table 15.3, on either side.", QUADRATIC_MEPF, ROOT_RULE),
  "7d": book(
    "The RHF has no skill under those quadratics: its errors exceed the climate's 8.98.",
    QUADRATIC_RHF,
    ROOT_RULE,
  ),
  "8a": book(
    "With y^2 observed, the MEPF's error in y is under 1 wherever its mean has the right sign. The largest is shown.",
    "reasonably small",
  ),
  "8b": book("The time of each repetition's first wrong root: the wrong sign, with an error of 1 or more.", 99.75),
  "9a": book(
    "On Lorenz-96, until any overflow, the median error at observed points is under 0.2 and under that at the others. " +
      "It is shown for the MEPF, the RHF and the EAKF, each at r = 0 and 0.05.",
    "accurate",
  ),
  "9b": book("The RHF's spatial RMS error bursts above 2 in most repetitions, at r = 0 and at 0.05.", "near time 100"),
  "9c": book("The repetitions in which the MEPF bursts, and the EAKF, at r = 0 and 0.05.", "both, in one run"),
  "10": ours("With x alone observed, regression on y and z brings all the RHF's errors under 0.5."),
  "11": book(
    "The EAKF diverges on most of the six networks of table 15.2. Those with an RMS error above 2 are shown.",
    "most of the time",
  ),
};
