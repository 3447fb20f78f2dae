/** The claims. */
import type { Claim } from "@sextant/sextant/report";

const published = (statement: string, value: Claim["published"], more: Partial<Claim> = {}): Claim => ({
  statement,
  basis: "published",
  published: value,
  ...more,
});
const FULL = { full: true }, OURS = { basis: "ours" } as const, CALIBRATED = { full: true, standIn: true };

export const CLAIMS: Record<string, Claim> = {
  "1": published("Lorenz-96, 50 members: EnRDA-I with η = 0.44 has an RMSE of 0.85 ± 0.05.", 0.85),
  "2a": published("Over η from 0.1 to 0.6, the RMSE is least at an η from 0.35 to 0.52.", 0.44),
  "2b": published("The bias rises with η.", "rises"),
  "3": published("The PF with 5000 particles has an RMSE over 3, and EnRDA-I's is at least 70% lower.", "80%", FULL),
  "4a": published("With 50 members EnRDA-I is at least 7% below SEnKF-e, and at most 5% above the SEnKF.", "20%", OURS),
  "4b": published("With 50 members EnRDA-I is about 20% below the SEnKF: 12% or more.", 20),
  "5a": published("With 20 members EnRDA-I has an RMSE under 1, at least 20% below the SEnKF's.", "works from 20"),
  "5b": published("From 50 to 100 members, EnRDA-I's RMSE moves by under 5%.", "levels off"),
  "5c": published("The SEnKF's RMSE stays above 1, with 100 members too.", "above 1"),
  "6": published("With 50 members, EnRDA-II's RMSE at analyses is under 1, and no lower than EnRDA-I's.", "under 1"),
  "7": published("The best η with 100 members is no smaller than with 10.", "rises", FULL),
  "8a": published("Laplace errors: EnRDA-I is 15% to 35% below SEnKF-e.", 26, { ...OURS, ...FULL }),
  "8b": published("Laplace errors: EnRDA-I is at least 47% below the PF.", 47, FULL),
  "8c": published("Laplace errors: EnRDA-I is 15% to 35% below the SEnKF.", 26, FULL),
  "9a": published("Calibrated channel, η = 0.4: the lower layer's first RMSE is 0.28 ± 0.05.", 0.28, CALIBRATED),
  "9b": published("Calibrated channel, η = 0.4: the 15-day mean RMSE is 0.17 to 0.32.", 0.21, CALIBRATED),
  "9c": published("With the paper's literal observations, that mean RMSE is 0.17 to 0.32.", 0.21, FULL),
  "9d": published(
    "Calibrated channel: the SEnKF's first RMSE in the lower layer and its 15-day mean are within 20% of the paper's.",
    "0.46, 0.25",
    CALIBRATED,
  ),
  "10a": published(
    "Calibrated channel: the RMSE is lower at η = 0.4 than at 0.25, and least between 0.25 and 0.8.",
    "least at 0.4",
    { ...OURS, ...CALIBRATED },
  ),
  "10b": published("Calibrated channel: the RMSE is least at η = 0.4 ± 0.05.", 0.4, CALIBRATED),
  "11a": published("Calibrated channel: EnRDA is below the SEnKF at intervals of 6, 12 and 18 h.", "below", CALIBRATED),
  "11b": published("Calibrated channel: Laplace errors move EnRDA's RMSE by under 10%.", "little", CALIBRATED),
  "11c": published("Calibrated channel: EnRDA's RMSE at intervals of 6, 12 and 18 h.", "grows", CALIBRATED),
  "11d": published(
    "Calibrated channel: EnRDA's gain on the SEnKF is 20% to 33% at each interval.",
    "20% to 33%",
    CALIBRATED,
  ),
};
