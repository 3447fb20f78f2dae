/** The claims. Errors are medians over the repetitions. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const EAKF = "0.25, 0.4, 0.34", QUADRATIC_MEPF = "0.62, 2.18, 3.29", QUADRATIC_RHF = "13.57, 13.07, 55.18";
/** The book states its rule for choosing a root only for y^2. */
const ROOT_RULE = { standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished(
    "With frequent observations the EAKF has the lowest posterior error in x, y and z. Its ratio to the next is shown.",
    "0.66, 0.87, 0.87",
  ),
  "1b": ourCheck("The EAKF's posterior errors are no worse than in table 15.1.", { published: EAKF }),
  "1c": asPublished("The EAKF's posterior errors are within 40% of table 15.1.", EAKF),
  "2": asPublished(
    "Those of the RHF and of the MEPF are within 40% of table 15.1.",
    "0.46, 0.57, 0.52; 0.38, 0.46, 0.39",
  ),
  "3a": asPublished(
    "With x or z alone observed, the MEPF and the RHF have no skill in the other two: within 10% of table 15.2.",
    "9.16, 8.47, 8, 9.11, 8.92, 8.42, 8.07, 9.09",
  ),
  "3b": asPublished("With x and z observed, the error in y is 6 to 8 for the MEPF and for the RHF.", "6.99, 7.44"),
  "4a": asPublished("With x and y observed, the MEPF's errors are within 35% of table 15.2.", "0.08, 0.09, 0.26"),
  "4b": asPublished("With y observed, the MEPF's errors are within 40% of table 15.2.", "0.67, 0.09, 0.88"),
  "5a": ourCheck(
    "On the networks y, xy and yz, no error of the RHF is above 1.3 times table 15.2. The ratios are shown.",
  ),
  "5b": ourCheck("The MEPF's errors over the RHF's on those networks.", {
    published: "0.61, 0.64, 0.58, 0.5, 0.56, 0.55, 0.54, 0.78, 0.56",
  }),
  "5c": asPublished("The MEPF beats the RHF in all nine errors of those networks.", 9),
  "5d": asPublished("The RHF's nine errors are within 40% of table 15.2. The ratios are shown.", 1),
  "6a": asPublished("With 3 members, and y or yz observed, every error of the MEPF is under 1.6.", "small"),
  "6b": asPublished(
    "Those errors are under twice their values with 50 members. The ratios are shown.",
    "slightly above 1",
  ),
  "7a": ourCheck("Under a quadratic of y, the MEPF's posterior errors are at most 1.5 times table 15.3.", {
    published: QUADRATIC_MEPF,
    ...ROOT_RULE,
  }),
  "7b": ourCheck("The RHF's posterior errors under those quadratics.", { published: QUADRATIC_RHF, ...ROOT_RULE }),
  "7c": asPublished(
    "The MEPF's posterior errors are within 50% of table 15.3, on either side.",
    QUADRATIC_MEPF,
    ROOT_RULE,
  ),
  "7d": asPublished(
    "The RHF has no skill under those quadratics: its errors exceed the climate's 8.98.",
    QUADRATIC_RHF,
    ROOT_RULE,
  ),
  "8a": asPublished(
    "With y^2 observed, the MEPF's error in y is under 1 wherever its mean has the right sign. The largest is shown.",
    "reasonably small",
  ),
  "8b": asPublished(
    "The time of each repetition's first wrong root: the wrong sign, with an error of 1 or more.",
    99.75,
  ),
  "9a": asPublished(
    "On Lorenz-96, until any overflow, the median error at observed points is under 0.2 and under that at the others. " +
      "It is shown for the MEPF, the RHF and the EAKF, each at r = 0 and 0.05.",
    "accurate",
  ),
  "9b": asPublished(
    "The RHF's spatial RMS error bursts above 2 in most repetitions, at r = 0 and at 0.05.",
    "near time 100",
  ),
  "9c": asPublished("The repetitions in which the MEPF bursts, and the EAKF, at r = 0 and 0.05.", "both, in one run"),
  "10": ourCheck("With x alone observed, regression on y and z brings all the RHF's errors under 0.5."),
  "11": asPublished(
    "The EAKF diverges on most of the six networks of table 15.2. Those with an RMS error above 2 are shown.",
    "most of the time",
  ),
};
