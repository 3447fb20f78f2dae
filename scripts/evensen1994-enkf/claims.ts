/** The claims of Evensen (1994). All but those on the single update rest on the stand-in ocean. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

type More = Pick<Claim, "published" | "full" | "standIn">;

const ours = (statement: string, more?: More): Claim => ourCheck(statement, { standIn: true, ...more });
const published = (statement: string, more?: More): Claim =>
  asPublished(statement, more?.published, { standIn: true, ...more });
const full = true;

export const CLAIMS: Record<string, Claim> = {
  "1a": ours(
    "ASDP is unbounded: its V(200) is over 10 times its V(0) and the large ensemble's V(200), and its V(40) is above " +
      "that ensemble's.",
    { full },
  ),
  "1b": published("ASDP's variance outgrows the large ensemble's early: it is the greater at t = 20 and 40.", { full }),
  "1c": published(
    "At t = 10 and 20, ASDP's upper variance map resembles the large ensemble's, with a correlation over 0.8.",
    { full },
  ),
  "2": published("ASDPs decays: V(200) < V(40) < V(0).", { full }),
  "3a": ours(
    "The small ensemble's variance grows and stays bounded: V(20) > 1.3 V(0), V < 0.5 throughout, and V(200) is over 3 " +
      "times that of ASDPs.",
  ),
  "3b": published("The small ensemble's variance saturates: V(200) is at least 75% of its peak."),
  "4": published(
    "100 members are enough: their V is within 25% of that of 500 at t = 10, 20 and 40, and within 40% at t = 100 and 200.",
    { full },
  ),
  "5a": published("From the same members, model noise gives a larger V at t = 100 and 200."),
  "5b": published("With model noise, more members end as anticyclones, and the final mean has a larger mean square.", {
    full,
  }),
  "6a": ours("The correlation of the layers' anomalies is within 0.1 of exp(-1) at t = 0, and above 0.7 at t = 200."),
  "6b": ours("At t = 200, anticyclones and cyclones each dominate the upper layer in at least 15% of the members."),
  "6c": published("At t = 200, 2/3 of the members are anticyclones, to within 0.1.", { published: 0.667, full }),
  "6d": published("At t = 200, the ensemble mean has a smaller mean square than the central forecast."),
  "7": ours("The gain's relative error falls as the root of the members: that of 100 is 1.7 to 2.9 times that of 500."),
  "8a": ours(
    "At the observed points, 500 members updated as published keep a variance within 25% of 0.0014, and with perturbed " +
      "observations one within 25% of the Kalman filter's 0.0185.",
    { standIn: false },
  ),
  "8b": published(
    "Updating all members with the same observations gives the Kalman filter's variance (41) at the observed points, " +
      "to within 25%.",
    { published: 0.0185, standIn: false },
  ),
  "9a": ours(
    "At t = 60, the mean's square error is under 0.006 in the upper layer, 0.012 in the lower, and 10% of the truth's " +
      "mean square in each; the central forecast's is under 0.015 in each.",
  ),
  "9b": published(
    "The mean square errors of table 1, central and then mean, upper and then lower, hold to a factor of 2.",
    {
      published: "0.001, 0.0028, 0.0022, 0.0013",
      full,
    },
  ),
  "9c": published(
    "At t = 60 the central forecast is the better estimate in the upper layer, and the mean in the lower.",
    {
      full,
    },
  ),
  "9d": published(
    "By t = 30, both estimates have the main structures and amplitudes: in each layer their square error is under 25% " +
      "of the truth's mean square.",
    { full },
  ),
  "10": published(
    "At t = 60 the predicted variance is lower in the upper layer than in the lower, both under 25% of V(0).",
  ),
  "11a": published(
    "The simplified extended Kalman filter's final square error is within a factor of 5 of the mean's.",
    {
      full,
    },
  ),
  "11b": published(
    "The full extended Kalman filter is clearly worse: its final square error is over twice the mean's.",
    {
      full,
    },
  ),
};
