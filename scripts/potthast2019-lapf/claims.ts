/** The claims. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

type More = Pick<Claim, "published" | "full" | "standIn">;

/** A statement of the paper, tried on a stand-in. */
export const published = (statement: string, value: Claim["published"], more?: More): Claim =>
  asPublished(statement, value, { standIn: true, ...more });
/** A check of ours on a stand-in. */
export const ours = (statement: string, more?: More): Claim => ourCheck(statement, { standIn: true, ...more });
export const FULL = { full: true }, EXACT = { standIn: false };

const GAP = "1.10 to 1.15";

export const CLAIMS: Record<string, Claim> = {
  "1": published(
    "The weights of equation 15, and the filter's, equal the classical ones under a tapered R to 1e-10.",
    0,
    EXACT,
  ),
  "2a": ours("L: with the paper's constants the LAPF's first guess has an error of 0.83 ± 0.12, as in a trial run."),
  "2b": published("L: it starts safely from identical members: of 100 runs of 100 cycles, none blows up.", "stable"),
  "3a": published(
    "L: with fixed jitter the filter diverges: its error is over 3 and its spread under 0.4.",
    "diverges",
  ),
  "3b": published("L: so it does with resampling alone.", "diverges"),
  "3c": published("L: without localization its error is greater. The ratio is shown.", "worse"),
  "4a": ours("L: the LAPF's first-guess error is a relaxed 1.03 to 1.30 times the tuned LETKF's.", {
    ...FULL,
    published: GAP,
  }),
  "4b": published("L: that ratio is 1.10 to 1.15.", GAP, FULL),
  "5": ours("L: from identical members the spread levels off: the last quarter's is within 20% of the second's."),
  "6a": ours("L: on average 6 to 15 of the 40 members have at least the mean weight."),
  "6b": ours("L: fewer do when all 40 variables are observed. The counts for 20 and for 40 are shown."),
  "7a": ours("G: the LAPF ends the month, with errors in T and u from day 8 under 60% of a free ensemble's.", FULL),
  "7b": published(
    "G: it runs stably: its spread over days 22 to 31 is within 25% of that over days 8 to 17.",
    "stable",
    FULL,
  ),
  "8a": ours("G: its o-f RMSE is a relaxed 1.0 to 1.4 times the LETKF's, over the levels of T and u.", {
    ...FULL,
    published: GAP,
  }),
  "8b": published("G: that ratio is 1.10 to 1.15.", GAP, FULL),
  "9a": published(
    "G: fewer members survive at 12 UTC than at 03 and at 21 UTC, which have fewer observations.",
    "fewer",
    FULL,
  ),
  "9b": published("G: fewer survive at 500 hPa than on the sparsely observed top level.", "fewer", FULL),
  "10": published(
    "G: the LAPF's spread of T at 500 hPa is under that of the LETKF with RTPP 0.75. The ratio is shown.",
    0.757,
    FULL,
  ),
  "11a": ours(
    "G: forecast RMSE and CRPS of u, v and T grow with every day of lead, for both filters: 12 curves.",
    FULL,
  ),
  "11b": ours("G: at 1, 2 and 3 days the LAPF's forecast RMSE is at least 0.97 times the LETKF's.", {
    ...FULL,
    published: GAP,
  }),
  "11c": published("G: the mean of those three ratios is 1.10 to 1.15.", GAP, FULL),
};
