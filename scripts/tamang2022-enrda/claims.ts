/** The claims. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const FULL = { full: true }, CALIBRATED = { full: true, standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1": asPublished("Lorenz-96, 50 members: EnRDA-I with η = 0.44 has an RMSE of 0.85 ± 0.05.", 0.85),
  "2a": asPublished("Over η from 0.1 to 0.6, the RMSE is least at an η from 0.35 to 0.52.", 0.44),
  "2b": asPublished("The bias rises with η.", "rises"),
  "3": asPublished("The PF with 5000 particles has an RMSE over 3, and EnRDA-I's is at least 70% lower.", "80%", FULL),
  "4a": ourCheck("With 50 members EnRDA-I is at least 7% below SEnKF-e, and at most 5% above the SEnKF.", {
    published: "20%",
  }),
  "4b": asPublished("With 50 members EnRDA-I is about 20% below the SEnKF: 12% or more.", 20),
  "5a": asPublished("With 20 members EnRDA-I has an RMSE under 1, at least 20% below the SEnKF's.", "works from 20"),
  "5b": asPublished("From 50 to 100 members, EnRDA-I's RMSE moves by under 5%.", "levels off"),
  "5c": asPublished("The SEnKF's RMSE stays above 1, with 100 members too.", "above 1"),
  "6": asPublished("With 50 members, EnRDA-II's RMSE at analyses is under 1, and no lower than EnRDA-I's.", "under 1"),
  "7": asPublished("The best η with 100 members is no smaller than with 10.", "rises", FULL),
  "8a": ourCheck("Laplace errors: EnRDA-I is 15% to 35% below SEnKF-e.", { published: 26, ...FULL }),
  "8b": asPublished("Laplace errors: EnRDA-I is at least 47% below the PF.", 47, FULL),
  "8c": asPublished("Laplace errors: EnRDA-I is 15% to 35% below the SEnKF.", 26, FULL),
  "9a": asPublished("Calibrated channel, η = 0.4: the lower layer's first RMSE is 0.28 ± 0.05.", 0.28, CALIBRATED),
  "9b": asPublished("Calibrated channel, η = 0.4: the 15-day mean RMSE is 0.17 to 0.32.", 0.21, CALIBRATED),
  "9c": asPublished("With the paper's literal observations, that mean RMSE is 0.17 to 0.32.", 0.21, FULL),
  "9d": asPublished(
    "Calibrated channel: the SEnKF's first RMSE in the lower layer and its 15-day mean are within 20% of the paper's.",
    "0.46, 0.25",
    CALIBRATED,
  ),
  "10a": ourCheck("Calibrated channel: the RMSE is lower at η = 0.4 than at 0.25, and least between 0.25 and 0.8.", {
    published: "least at 0.4",
    ...CALIBRATED,
  }),
  "10b": asPublished("Calibrated channel: the RMSE is least at η = 0.4 ± 0.05.", 0.4, CALIBRATED),
  "11a": asPublished(
    "Calibrated channel: EnRDA is below the SEnKF at intervals of 6, 12 and 18 h.",
    "below",
    CALIBRATED,
  ),
  "11b": asPublished("Calibrated channel: Laplace errors move EnRDA's RMSE by under 10%.", "little", CALIBRATED),
  "11c": asPublished("Calibrated channel: EnRDA's RMSE at intervals of 6, 12 and 18 h.", "grows", CALIBRATED),
  "11d": asPublished(
    "Calibrated channel: EnRDA's gain on the SEnKF is 20% to 33% at each interval.",
    "20% to 33%",
    CALIBRATED,
  ),
};
