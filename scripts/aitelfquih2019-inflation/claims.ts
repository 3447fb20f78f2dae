/** What Ait-El-Fquih and Hoteit (2019) claim, and our own checks. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

/** The claims, by their numbers. */
export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished("With 20 members and observations every 4 steps, the PF-EnKF's inflation is 1.149 ± 0.06.", 1.149),
  "1b": asPublished("In that case A07's inflation is 1.161 ± 0.06.", 1.161),
  "1c": asPublished("In that case the PF-EnKF's RMSE is 0.84 ± 15%.", 0.84),
  "1d": asPublished("In that case A07's RMSE is 0.87 ± 15%.", 0.87),
  "2": asPublished(
    "In tables 1 to 4 every inflation is within 0.07 (0.10 at 10 members) and every RMSE within 15%.",
    "40 cells",
    { full: true },
  ),
  "3a": asPublished("The variance of A07's estimate is 2.82e-4 ± 15%.", 2.82e-4),
  "3b": ourCheck("The variance of the PF-EnKF's estimate lies between 1e-4 and 8e-4.", { published: 2.03e-4 }),
  "4": asPublished(
    "Inflation and RMSE fall over 10, 20 and 50 members, and inflation drops by 0.25 ± 0.1 from 10 to 20.",
    "drops of 0.248, 0.236",
  ),
  "5a": asPublished(
    "RMSE rises with the observation interval, over threefold from 2 to 10 steps, and inflation stays below 1.3.",
    "factors of 3.61, 3.55",
  ),
  "5b": asPublished(
    "Overall, inflation grows with the observation interval: their correlation is positive.",
    "peaks at 6, 6",
  ),
  "6a": ourCheck("Over tables 1 and 2, the PF-EnKF's RMSE over A07's averages between 0.93 and 1.02.", {
    published: 0.98,
    full: true,
  }),
  "6b": asPublished("The PF-EnKF has the lower RMSE in every cell of tables 1 and 2.", "9 of 9 cells", { full: true }),
  "7": asPublished(
    "Model noise lowers the inflation at every ensemble size, and changes RMSE by less than 8%.",
    0.063,
    {
      full: true,
    },
  ),
  "8": ourCheck("Assuming 1.2 R where R = I lowers the inflation and keeps RMSE below 1.1, unlike table 5."),
  "9a": ourCheck(
    "With a fitted R = 6 I, tables 5 and 6 are met within 0.05 in inflation and 15% in RMSE, and 50 members deflate.",
    { published: "20 cells", full: true, standIn: true },
  ),
  "9b": asPublished(
    "With R = I as stated, tables 5 and 6 are met within 0.05 in inflation and 15% in RMSE.",
    "20 cells",
    { full: true },
  ),
  "10a": ourCheck("Both estimates stay within 0.1 of their final value from cycle 900 on."),
  "10b": asPublished("The cycle from which the PF-EnKF's inflation stays within 0.1 of its final value.", 150),
  "10c": asPublished("The cycle from which A07's inflation stays within 0.1 of its final value.", 300),
  "10d": ourCheck("After the first analysis both estimates are within 0.1 of 1.5."),
};
