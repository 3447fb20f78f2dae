/** The claims. Those of chapter 2 are on means over the truths, with 64 observations and 400 particles unless they say. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const standIn = (claim: Claim): Claim => ({ ...claim, standIn: true });
const full = (claim: Claim): Claim => ({ ...claim, full: true });

export const CLAIMS: Record<string, Claim> = {
  "1a": ourCheck("tau² falls as l² rises, and from l² = 0 to 1 the particles needed fall by more than 10 decades.", {
    published: 22,
  }),
  "1b": ourCheck(
    "At l² = 0, 0.1, 0.3 and 1, tau² is within 0.2 of 92.6, 64.5, 53.2 and 42.0, from a separate program of ours.",
  ),
  "1c": asPublished(
    "About 10^26 particles are needed at l² = 0 and 8,000 at l² = 1, each within a decade.",
    "10^26, 10^3.9",
  ),
  "2a": asPublished("The Kalman filter that knows the true errors has a median RMSE within 0.05 of 0.32.", 0.32),
  "2b": asPublished(
    "At l² = 0, 0.3 and 1 the particles' median RMSE is above that, under 0.6, and changes by under 20%.",
  ),
  "2c": asPublished("The field's standard deviation is about 0.8.", 0.8),
  "3a": ourCheck("The median effective size is under 4 at l² = 0, at least 4 times that at 0.3, and 12 times at 1."),
  "3b": ourCheck("At l² = 1 the mean effective size is 7% to 22% of the particles."),
  "3c": ourCheck("From l² = 0 to 1 the ratio of spread to RMSE rises at least 1.6-fold.", { published: 2 }),
  "3d": asPublished(
    "The median effective size grows 10-fold by l² = 0.3 and 30-fold by 1, each within a quarter.",
    "10, 30",
  ),
  "3e": asPublished("At l² = 1 the mean effective size is 10% to 20% of the particles.", "0.1 to 0.2"),
  "3f": asPublished("The ratio of spread to RMSE is 0.36 at l² = 0 and 0.71 at 1, each within 0.05.", "0.36, 0.71"),
  "4a": asPublished("The median CRPS at l² = 0.3 is 12% to 30% below that at 0.", 0.19),
  "4b": ourCheck("At l² = 0 and 0.3 the median CRPS is within 0.07 of 0.27 and 0.22.", { published: "0.27, 0.22" }),
  "4c": asPublished("At l² = 0 and 0.3 the median CRPS is 0.27 and 0.22, each within 0.02.", "0.27, 0.22"),
  "5a": full(
    asPublished("With 16, 32, 64 and 128 observations some l² above 0 lowers the median CRPS: each gain is positive."),
  ),
  "5b": full(
    asPublished("The gain and the best l² are larger with 128 observations than with 16.", "best l² = 0.12, 0.7"),
  ),
  "5c": full(asPublished("With 16 observations the median CRPS is lower at l² = 0.12 than at 1.")),
  "5d": full(
    asPublished("With 128 observations the median CRPS is over 0.29 at l² = 0 and under 0.22 near 0.7.", "0.29, 0.22"),
  ),
  "6": ourCheck("At l² = 0.3 the mean CRPS falls from 100 to 400 to 1600 particles, by under 40% in all."),
  "7": asPublished("The Gaussians give the Green's function's spectrum within 0.05% up to wavenumber 49.", 5e-4),
  "8a": asPublished("On the circle the eigenvalues of SᵀS lie between 0 and 1, and fall with the Fourier index."),
  "8b": ourCheck(
    "At indices 0, 1, 2, 10, 25 and 49 they are within 0.002 of 0.881, 0.878, 0.869, 0.650, 0.291 and 0.116, from a " +
      "separate program of ours.",
  ),
  "9a": standIn(
    ourCheck(
      "At scattered stations the median effective size at l = 4° is above that at 0, and at 8° at least 1.5 times it.",
    ),
  ),
  "9b": standIn(asPublished("At l = 4° the median effective size is about 3.", 3)),
  "10a": full(
    standIn(
      ourCheck(
        "On the true two-scale model with 400 members, the ESRF and the unsmoothed and smoothed hybrids have an analysis " +
          "CRPS of 0.075 to 0.14, an analysis RMSE of 0.22 to 0.42, and a forecast RMSE of 0.85 to 1.5.",
        { published: "0.102, 0.0999, 0.0993; 0.303, 0.317, 0.3; 1.23, 1.19, 1.18" },
      ),
    ),
  ),
  "10b": full(
    standIn(ourCheck("The largest of those three CRPS values is at most 1.2 times the least.", { published: 1.03 })),
  ),
  "11a": full(
    standIn(
      ourCheck(
        "On the smaller model with 1200 members, the smoothed hybrid's analysis CRPS less the ESRF's is below 0.",
        { published: -0.015 },
      ),
    ),
  ),
  "11b": standIn(ourCheck("The same difference with 200 members and untuned parameters.")),
  "11c": full(
    standIn(
      asPublished(
        "At the thesis's size every score of table 4.1 is met within 8%, and with 1200 members the analysis CRPS falls " +
          "from the ESRF to the unsmoothed to the smoothed hybrid.",
      ),
    ),
  ),
  "12a": full(
    standIn(
      ourCheck(
        "In tuning the ESRF with 100 members, the leave-one-out Spearman correlation over all arms is above 0.5.",
      ),
    ),
  ),
  "12b": full(
    standIn(ourCheck("In that search the median analysis CRPS falls from the Sobol arms to the optimised ones.")),
  ),
};
