/** The claims. α and β are the orders in the step of the mean and the variance of fine minus coarse. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const published = (statement: string, value: string): Claim => asPublished(statement, value, { full: true });
const ours = (statement: string, value: string): Claim => ourCheck(statement, { published: value, full: true });
const reduced = (claim: Claim): Claim => ({ ...claim, standIn: true });

const FLOORED = "Lorenz-96 with halved steps and at least 32 members a level", PRINTED = "Lorenz-96 as printed";
const LARGER = "Lorenz-96 with halved steps, at least 128 members a level and fewer levels";
const RATES = "over levels 2 to 8, the order α of the mean difference is 0.7 to 1.3, and β of its variance 1.4 to 2.4.";
const STEADY = "the observations' error ends within 2% of 15.49, and the filter's under 0.7 of that and at most 15% " +
  "above its value at half time.";
const SQUARES = "the error of the second moment over that of the squared observations ends below 1.";
const EACH = "each variable transported on its own: the order β of the variance is 1.5 to 2.5.";
const WHOLE = "one plan for the whole state: β is 0.5 to 1.6, and less than with each variable on its own.";

export const CLAIMS: Record<string, Claim> = {
  "1": {
    ...published(
      "Double well, levels 1 to 6: the order α of the mean difference is 0.8 to 1.2, and β of its variance 1.6 to 2.3.",
      "1, 2",
    ),
    full: false,
  },
  "2": published(
    "Double well: log cost against log RMSE has the slope -3 ± 0.5 for the ETPF, and -2 ± 0.4 for the multilevel ETPF.",
    "-3, -2",
  ),
  "3": ours(
    "Double well, smallest ε: the multilevel ETPF is at least 5 times cheaper, with an RMSE within a factor of 2.",
    "cheaper",
  ),
  "4a": ours(`${FLOORED}: ${RATES}`, "1, 2"),
  "4b": published(`${PRINTED}: ${RATES}`, "1, 2"),
  "4c": ours(`${LARGER}: ${RATES.replace("2 to 8", "2 and up")}`, "1, 2"),
  "5a": ours(`${FLOORED}: ${STEADY}`, "steady and lower"),
  "5b": published(`${PRINTED}: ${STEADY}`, "steady and lower"),
  "5c": ours(`${LARGER}: ${STEADY}`, "steady and lower"),
  "6a": ours(`${FLOORED}: ${SQUARES}`, "lower"),
  "6b": published(`${PRINTED}: ${SQUARES}`, "lower"),
  "6c": ours(`${LARGER}: ${SQUARES}`, "lower"),
  "7a": ours(`Lorenz-63, at least 32 members a level, ${EACH}`, "2"),
  "7b": published(`Lorenz-63, printed sizes, ${EACH}`, "2"),
  "8a": ours(`Lorenz-63, at least 32 members a level, ${WHOLE}`, "1"),
  "8b": published(`Lorenz-63, printed sizes, ${WHOLE}`, "1"),
  "9a": reduced(ours(
    "Lorenz-96, against a multilevel reference: the ETPF's cost slope is steeper than the multilevel one by 0.5 or " +
      "more, and at the smallest ε its cost over the multilevel one's is above 1.",
    "steeper, dearer",
  )),
  "9b": reduced(published(
    "Lorenz-96, against an ETPF reference: the slopes are -3 ± 0.5 for the ETPF and -2 ± 0.4 for the multilevel ETPF.",
    "-3, -2",
  )),
  "9c": reduced(ours(
    "Lorenz-96, each filter against a reference of its own kind: the ETPF's slope is steeper by 0.5 or more.",
    "steeper",
  )),
  "9d": reduced(ours(
    "With at least 128 members a level, the multilevel error from the ETPF reference falls at each ε, with a cost slope " +
      "of -2 ± 0.4. The errors are shown.",
    "-2",
  )),
  "10": { statement: "Double well, a control: pairing at random gives a β below 0.3.", basis: "ours" },
  "11": reduced(published(
    "Lorenz-96: the two localized filters tend to the same estimate. At the smallest ε, the multilevel one is at " +
      "most twice as far from a large ETPF as the ETPF is.",
    "consistent",
  )),
};
