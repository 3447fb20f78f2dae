/** The claims of Harlim (2006). */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const FULL = { full: true }, STAND_IN = { full: true, standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished("In Lorenz-96, errors between 5e-5 and 1e-3 of saturation grow at 0.35 ± 0.04 a day.", 0.35),
  "1b": asPublished("They saturate with the exponent -0.22 ± 0.05.", -0.22),
  "1c": asPublished("The rate is concave in the logarithm of the error. A parabola's curvature is shown.", "concave"),
  "2a": asPublished(
    "Without convection the curve is concave, with a plateau: the rate from 1e-3 to 0.03 of saturation is within 25% of " +
      "that below. Curvatures and then ratios are shown, for the dry atmosphere and the quasi-geostrophic sphere.",
    "concave",
    STAND_IN,
  ),
  "2b": ourCheck("In the dry atmosphere an error of 1e-7 of saturation is still under 1e-4 after 18 hours.", STAND_IN),
  "2c": ourCheck(
    "With two scales, errors at 1e-4 of saturation grow more than twice as fast as those at 0.1.",
    STAND_IN,
  ),
  "2d": asPublished("As in GFS, an error of 1e-7 of saturation passes 0.001 within 18 hours.", 0.002, STAND_IN),
  "3a": asPublished("The LETKF with 10 members and ρ = 1.05 has an RMSE of 0.21 ± 0.02.", 0.21),
  "3b": asPublished("The LEKF is within 0.01 of it.", "0.21, 0.21"),
  "3c": ourCheck("Without inflation its RMSE over 20,000 analyses is above 0.3."),
  "4a": asPublished("The LETKF with 10 members has an RMSE of 0.21 ± 0.02 on both 40 and 80 variables.", 0.21, FULL),
  "4b": asPublished(
    "The global filter reaches 0.19 ± 0.02 with 20 or 25 members on 40 variables, and 40 or 45 on 80.",
    0.19,
    FULL,
  ),
  "4c": asPublished("With half of 20 and of 40 members its RMSE is above 1.", "fails", FULL),
  "5a": asPublished(
    "With 40 members the non-symmetric root gives 0.25 ± 0.05, which is worse than the symmetric one.",
    0.25,
    FULL,
  ),
  "5b": asPublished("Its local form with 12 members and ρ = 1.3 has an RMSE above 1.", "diverges", FULL),
  "5c": ourCheck("With its members centred again after each analysis, the root of 5a gives 0.25 ± 0.05.", FULL),
  "6a": asPublished(
    "At 2 to 5 steps between analyses, the 4D-LETKF beats the LETKF that drops earlier observations.",
    "lower",
  ),
  "6b": ourCheck("At 5 steps the first is under 0.30 and the second above 0.45."),
  "7a": asPublished("Every entry of table 4.1 is met within 15%. The largest gap is shown.", 0),
  "7b": asPublished("Every entry of table 4.2 is met within 25%. The largest gap is shown.", 0),
  "8a": asPublished("On Lorenz-63 the non-Gaussian filter has 5% to 18% less error in all three cases.", 0.1),
  "8b": asPublished(
    "With large model error the Gaussian filter's error is above 2, and the other's under 2.05.",
    "2.15, 1.89",
  ),
  "9a": asPublished(
    "At a lead of 0.5, with no or small model error, the non-Gaussian filter beats the Gaussian one, which beats direct " +
      "insertion. The Gaussian filter is shown first.",
    "in that order",
  ),
  "9b": asPublished("Direct insertion has an analysis error of 2 ± 0.05.", 2),
  "9c": asPublished("Its variability is 1.83 ± 0.05.", 1.83),
  "9d": ourCheck("Its variability is that of the observations' errors, 1.21 ± 0.03."),
  "10a": asPublished(
    "On Lorenz-96 the non-Gaussian filter has 3% to 15% less error, at F = 8 and at 8.5.",
    "0.1, 0.05",
  ),
  "10b": ourCheck("It has 10% to 45% less variability in both."),
  "10c": asPublished("It has 30% ± 10% less variability in both.", 0.3),
  "11a": asPublished(
    "On the globe the errors of u and T of the LETKF and the LEKF agree within 5%, and are under 1.",
    "as accurate",
    STAND_IN,
  ),
  "11b": asPublished("The LEKF's analysis takes this many times as long as the LETKF's.", 2, STAND_IN),
  "12a": asPublished(
    "With 24-hour windows the 4D-LETKF has smaller errors of u and T than FGAT and than ignoring times.",
    "clearly better",
    STAND_IN,
  ),
  "12b": asPublished("The same three with 6-hour windows.", "clearly better", STAND_IN),
  "12c": asPublished(
    "The mean and the standard deviation of the error of the 4D-LETKF, and then of 4D-Var.",
    "alike; steadier",
    STAND_IN,
  ),
};
