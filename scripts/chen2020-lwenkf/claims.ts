/** What is checked of Chen et al. (2020). Every claim rests on fitted settings. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const FITTED = { full: true, standIn: true };
const published = (statement: string, value?: number): Claim => asPublished(statement, value, FITTED);
const ours = (statement: string): Claim => ourCheck(statement, FITTED);
const quick = (claim: Claim): Claim => ({ ...claim, full: false });

export const CLAIMS: Record<string, Claim> = {
  "1a": quick(
    published(
      "Nonlinear set-up, h = x: with 10 particles the LWEnKF's analysis RMSE is below its forecast RMSE, and below 2.",
    ),
  ),
  "1b": quick(published("There the WEnKF collapses: its mean effective size is below 2.")),
  "2a": published("Mild set-up: the LWEnKF beats the LPF at every N from 10 to 320 (RMSE ratios)."),
  "2b": published("Mild set-up: the LWEnKF beats the LEnKPF at N = 10 (RMSE ratio)."),
  "2c": published("Mild set-up: the LWEnKF is within 15% of the LEnKF at N = 320 (RMSE ratio)."),
  "2d": published("Mild set-up: the LWEnKF beats the LEnKPF at N = 20 (RMSE ratio)."),
  "2e": published("Mild set-up: the LEnKPF is the best filter at N = 320 (RMSE over the best other's)."),
  "3a": quick(published("Nonlinear set-up, h = x, N = 20: the LWEnKF is within 20% of the LEnKF (RMSE ratio).")),
  "3b": quick(published("There the LPF's RMSE is at least 25% above the LEnKF's (ratio).")),
  "3c": published("h = x: the LEnKPF is the best filter from N = 40 to 320 (RMSE over the best other's)."),
  "4a": published("h = |x|: the LWEnKF beats the LPF at N = 10, 20 and 40 (RMSE ratios)."),
  "4b": ours("h = |x|: the LWEnKF's RMSE is at most 1.1 times the LEnKF's at N = 10, 20 and 40."),
  "4c": published("h = |x|: the LWEnKF is the best filter at every N (RMSE over the best other's)."),
  "4d": published("h = |x|: the LPF has caught up with the LEnKF from N = 40 on (RMSE ratios)."),
  "4e": published("The LWEnKF beats the LEnKPF at every N, for h = |x| and then ln(|x| + 1) (RMSE ratios)."),
  "5a": published(
    "h = ln(|x| + 1): from N = 20 on, the LPF and then the LWEnKF are no worse than the LEnKF (RMSE ratios).",
  ),
  "5b": published("There the LWEnKF is within 15% of the LPF (RMSE ratios)."),
  "5c": published("h = ln(|x| + 1): the LPF beats the LEnKF already at N = 10 (RMSE ratio)."),
  "6a": ours("100 variables: the density mapping raises the RMSE of the LPF and of the LWEnKF by at most 3% (ratios)."),
  "6b": published("The density mapping lowers the RMSE of both (ratios)."),
  "6c": published("There the LEnKF has too little spread: RMSE over spread is above 1."),
  "6d": published("Without the mapping, RMSE over spread is below 1 for the LPF and above 1 for the LWEnKF."),
  "7a": ours("Averaged over N, merging beats resampling for each h, in the LWEnKF and then the LPF (RMSE ratios)."),
  "7b": published("For each h, merging gains more in the LPF than in the LWEnKF (the LPF's ratio over the LWEnKF's)."),
  "7c": published("Merging beats resampling for every h and N, in both filters."),
  "8a": published(
    "Channel, h = x: the RMSE of ψ, q, u and v is within 40% of Table 1, for the LEnKF and then the LWEnKF (ratios).",
  ),
  "8b": published("There the LWEnKF is within 15% of the LEnKF in all four fields (RMSE ratios)."),
  "9a": published(
    "Channel, h = x and then |x|: the LPF has the largest RMSE in every field (over the worse of the others).",
  ),
  "9b": ours("Channel, h = |x|: the LWEnKF's RMSE is at most 1.05 times the LEnKF's in every field."),
  "9c": published("There the LWEnKF beats the LEnKF in every field (RMSE ratios)."),
  "10a": published(
    "Channel, logarithmic h: the LEnKF has the largest RMSE in every field (over the worse of the others).",
  ),
  "10b": published("There the LEnKF's RMSE of ψ is over twice its spread.", 4.14),
  "11": quick(
    ours("The effective size of the LWEnKF's 40 proposal weights after their floor, for each h on Lorenz-96."),
  ),
  "12": ours(
    "With no inflation, as the paper describes it, the LWEnKF's RMSE is at most 1.2 times the LEnKF's for each h at N = 40.",
  ),
  "13": ours(
    "On the channel the floor makes the 20 proposal weights equal: over 5 days their effective size is above 19.99 for each h.",
  ),
};
