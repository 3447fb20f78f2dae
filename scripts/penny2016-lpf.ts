/** Reproduces Penny and Miyoshi (2016): a local particle filter with smoothing by weights, against the LETKF. */
import { asPublished, type Claim, ourCheck, type Paper, reproduce } from "@sextant/sextant/report";
import {
  extremes,
  longWindows,
  mixtures,
  radii,
  shortWindows,
  type SizeName,
  smoothing,
} from "./penny2016-lpf/cases.ts";
import { costSweep, errorSweep } from "./penny2016-lpf/sweeps.ts";

const FULL = { full: true };

const CLAIMS: Record<string, Claim> = {
  "1": asPublished(
    "At dt = 0.05 the SIR with k = 1500, l = 20 and no noise diverges (analysis MAE above 2.5), while the LETKF with " +
      "k = 20, l = 10 stays below 0.5.",
  ),
  "2": asPublished(
    "At dt = 0.05, k = 40, l = 20 the LETKF's analysis MAE is below the LPF's, which is below 0.4 and below that of " +
      "the SIR with k = 1500, with or without noise.",
  ),
  "3a": ourCheck("At dt = 0.5, k = 100, l = 80 the LPF's forecast MAE is 0.73 ± 0.10, and within 15% of the LETKF's."),
  "3b": asPublished("In that case the LPF's forecast MAE over the LETKF's is below 1."),
  "4": asPublished("At dt = 0.5, k = 400, l = 40 the LPF has lower forecast and analysis MAE than the LETKF."),
  "5a": asPublished(
    "At dt = 0.5 the LPF's forecast MAE minus the LETKF's is on average negative over the cells with k ≥ 200 and " +
      "l ≥ 30, and positive over those with k ≤ 30.",
    null,
    FULL,
  ),
  "5b": asPublished(
    "With k > 200 the LPF is the more accurate for l > 20: that difference is on average negative in each of the " +
      "bands of l from 22 to 40, 42 to 60 and 62 to 80.",
    null,
    FULL,
  ),
  "6a": asPublished("At dt = 0.5, k = 100, l = 10 the LETKF and the LPF both diverge: their forecast MAE is above 2."),
  "6b": asPublished("In that case large errors are more frequent for the LPF: its share over the LETKF's is above 1."),
  "7": asPublished(
    "From k = 100 to 400 the log-log slope of analysis time is 2.3 to 3.3 for the dense LETKF and 0.8 to 1.3 for " +
      "the LPF, which at k = 400 is at least 20 times faster.",
    "slopes 3, 1",
    FULL,
  ),
  "8a": asPublished(
    "With mixture errors, analysis MAE rises from the LPF with l = 80 to the LPF with l = 20 to the LETKF with " +
      "l = 80, whose MAE is above 0.45.",
  ),
  "8b": ourCheck("The analysis MAE of that LETKF once the bias is removed and it is given the true error variance."),
  "9a": asPublished("At dt = 0.5, k = 100, l = 40 the forecast MAE with smoothing over that without is below 1."),
  "9b": asPublished("The forecast MAE with neighbour radius 2 over that with radius 1 is at least 0.95."),
  "10": asPublished("The mean effective size with smoothing over that without is at least 1.1."),
  "11a": asPublished(
    "The LETKF with k = 20, l = 10 at dt = 0.05 gets worse over the localization radii 2, 4, 8.",
    null,
    FULL,
  ),
  "11b": asPublished(
    "The LPF with k = 40, l = 20 at dt = 0.05 gets worse over the localization radii 2, 4, 8.",
    null,
    FULL,
  ),
  "11c": ourCheck("The forecast MAE of the LETKF with k = 400, l = 40 at dt = 0.5, over those radii.", FULL),
};

export const paper: Paper<SizeName> = {
  id: "penny2016-lpf",
  title: "A local particle filter for high-dimensional geophysical systems",
  citation: "Penny and Miyoshi (2016), Nonlinear Processes in Geophysics 23, 391-405",
  notes: [
    "k is the number of members, l the observations in a cycle, and dt the time between analyses. MAE is the mean " +
    "absolute error of the ensemble mean, after the first 100 cycles or the first quarter, whichever is shorter. The " +
    "paper prints no errors, so its statements are orderings and the numerical thresholds are ours.",
    "The paper leaves these open, and we chose them: RK4 with a step of 0.05, members that start at the truth plus " +
    "N(0, 0.25), an LETKF inflation of 1.1 on the covariance, and a likelihood floor of 2.2e-16.",
    "The paper does not say whether its SIR had the LPF's noise, so both are run. Neither has the likelihood floor, " +
    "and both are scored with their weights, before resampling.",
    "Each observation draws its own mixture component, and the LPF is told so. The paper's formula gives one component " +
    "to a whole vector; the table has that likelihood too. The noise floor stays at 0.5, the width of a component.",
    "Means leave out runs that blew up, which the tables count.",
  ],
  jobs: import.meta.resolve("./penny2016-lpf/jobs.ts"),
  sizes: {
    repetitions: { quick: 5, full: 5, paper: 1, about: "Runs of each single case, each on its own truth." },
    cycles: { quick: 400, full: 600, paper: null, about: "Cycles in a run of a single case." },
    sweepCycles: {
      quick: 200,
      full: 600,
      about: "Cycles in a cell of figure 5: 20 cells, or all 1600 in full.",
    },
  },
  claims: CLAIMS,
  sections: [shortWindows, longWindows, extremes, errorSweep, costSweep, mixtures, smoothing, radii],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
