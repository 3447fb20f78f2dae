/** The claims. Those on shallow water rest on the reconstructed set-up. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const water = (claim: Claim, full = true): Claim => ({ ...claim, standIn: true, full });

export const CLAIMS: Record<string, Claim> = {
  "1": asPublished(
    "Free Lorenz-63: over steps 300 to 500, RMSE and spread are both from 5 to 25.",
    "the attractor's size",
  ),
  "2a": asPublished(
    "Lorenz-63 with H = (x, y, z): the analysis RMSE is under 0.3, and 0.5 to 3 times the spread.",
    "comparable",
  ),
  "2b": asPublished(
    "Of the three operators, H = (x, y, z) has the least RMSE over all steps after the first analysis.",
    "best",
  ),
  "3": asPublished(
    "With H = (x², y, z), the RMSE is under 1 on at least 85% of steps after the first analysis.",
    "most",
  ),
  "4a": ourCheck(
    "With H = (x², y², z²), the analysis error of z is under 0.5, while RMSE or spread passes 5 in at least one run.",
  ),
  "4b": asPublished(
    "With H = (x², y², z²), the particles can cover both wings: the analysis spread passes 5 in at least one run.",
    "the attractor's size",
  ),
  "5": asPublished(
    "With H = (x, y, z), the analysis RMSE is at most 1.2 times the bootstrap filter's, which is under 1.",
    "a minimal gain",
  ),
  "6a": water(
    asPublished("Free shallow water: at step 50, the RMSE of h is 0.6 to 1.6 times its spread.", "same order"),
    false,
  ),
  "6b": water(ourCheck("At step 50, the free spread with 200 m of noise is 3.5 to 4.5 times that with 50 m."), false),
  "7": water(asPublished(
    "With one station, every 10 steps and 200 m of noise, its analysis RMSE and spread are under half the free run's.",
    "reduced",
  )),
  "8a": water(asPublished(
    "At the station, over all steps, RMSE and spread are less with 5 steps and 50 m than with 10 steps and 200 m.",
    "much smaller",
  )),
  "8b": water(
    asPublished("At equal noise, that spread is less with a window of 5 steps than of 10.", "more concentrated"),
  ),
  "9a": water(
    asPublished("The analysis spread over the domain is less with 100 stations than with one.", "much reduced"),
  ),
  "9b": water(
    ourCheck("With 100 stations, each cycle reaches a temperature of 1, with 80% effective particles in each stage."),
  ),
  "9c": water(ourCheck("The bootstrap weights of the same forecasts leave fewer than 2 effective particles.")),
  "9d": water(ourCheck("The analysis RMSE over the domain with 100 stations, as a multiple of that with one.")),
  "9e": water(
    asPublished("At the probe, over all steps, the RMSE is less with 100 stations than with one.", "much better"),
  ),
  "9f": water(asPublished(
    "100 stations are assimilated without degeneracy: the analysis RMSE there is at most 3 times the spread.",
    "no degeneracy",
  )),
  "10a": water(ourCheck("With 5 stations, the analysis RMSE there is below the free run's.")),
  "10b": water(asPublished(
    "With 5 stations, the truth at the probe is within two standard deviations of the mean on over half of the steps.",
    "most of the time",
  )),
  "11": water(ourCheck("In the strip, the first cycle's stages grow in number from 1 to 5 to 100 stations."), false),
  "12": water(asPublished("The share of the particles that a resampling makes duplicates, with one station.", 0.1)),
};
