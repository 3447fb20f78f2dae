/** The statements that are checked, and how lists of values are compared. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

export type SizeName = "scalarRuns" | "repetitions" | "errorLevels" | "lyapunovTime";

export const CLAIMS: Record<string, Claim> = {
  "1a": asPublished(
    "Table 2.1's factor, noise, gain and stability hold within 1e-4 for the true and the Euler filters.",
  ),
  "1b": ourCheck(
    "Its trapezoidal rows are 0.9902, 0.0196, 0.2370, 0.7555 and 0.9902, 0.6997, 0.7809, 0.2169, within 1e-4.",
  ),
  "1c": asPublished("Its trapezoidal rows hold as printed, within 1e-4.", "factor 0.9756"),
  "2a": ourCheck(
    "Over at least 1e5 cycles, each RMS of table 2.1 is within 1% of the reference and of the closed form.",
  ),
  "2b": asPublished("Each is within 7% of the printed RMS.", "0.42, 0.49, 0.95, 0.82, 0.49, 0.43, 0.48"),
  "3a": asPublished("The RMS rises in the order true, BE with information noise, TR with it, FE, TR, BE."),
  "3b": asPublished("Information noise brings backward Euler within 2% of the true filter.", "0.43 for both"),
  "3c": asPublished("It changes the RMS of forward Euler by under 0.1%.", "0.49 for both"),
  "4a": ourCheck("In figure 3.1 at error variance 0.8, the expected RMS is 0.834, 0.859, 0.841, 0.861, within 0.002."),
  "4b": ourCheck("Runs of 1000 cycles are within 8% of those values."),
  "4c": asPublished("Observing a stable mode weakly raises the expected RMS by under 5%."),
  "5a": asPublished("With little energy in the second mode, G and G2 give the same expected RMS, within 1%."),
  "5b": asPublished(
    "With G the condition number is then 50 to 200, yet the RMS is lower than in figure 3.1.",
    "order 100",
  ),
  "6": asPublished("Losing observability altogether raises the expected RMS with G by under 6%."),
  "7": asPublished("The backward Euler filter's expected RMS is within 3% of the exact one's, for all four operators."),
  "8a": asPublished("The forward Euler filter's expected RMS is below 1 with G, G1 and G2."),
  "8b": ourCheck(
    "With G3 it is 50.1, and the top eigenvalues of the filter's and the true covariance 9143 and 7519, within 1%.",
  ),
  "8c": asPublished(
    "With G3 both eigenvalues are within a factor 3 of 1e4, although the rank test is passed.",
    "order 1e4",
  ),
  "8d": asPublished("8a and 8c also hold with little energy in the second mode."),
  "8e": asPublished(
    "Forward Euler's expected RMS is higher with G1 and with G2 than with G.",
    "skill declines slightly",
  ),
  "9": asPublished("In figure 3.7 the estimate's mean norm is 55 to 90, and the truth's 1 to 2.", "73 and 1"),
  "10a": ourCheck(
    "In the model's own time, table 1.1's leading exponents hold within 6%, and its entropies within 12%.",
    { published: "1.02, 1.74, 3.945; 5.547, 10.94, 27.94", full: true },
  ),
  "10b": asPublished("Its numbers of growing directions hold within 1.", "12, 13, 16", { full: true }),
  "10c": asPublished("Its correlation times hold within 15%.", "8.23, 6.704, 5.594", { full: true, standIn: true }),
  "10d": asPublished(
    "With the forcing, the exponent in the model's time, the directions and the entropy rise, and the correlation time falls.",
    null,
    { full: true, standIn: true },
  ),
  "10e": asPublished(
    "The leading exponents hold within 6% in rescaled time, in which the book says they are.",
    "1.02, 1.74, 3.945",
    { full: true },
  ),
  "11a": asPublished("The recursion 2.35 gives the true filter's RMS, within 2% of that of the runs.", 0.43),
  "11b": ourCheck(
    "From a known state, the bias and mean square of all seven filters are within 4.5 standard errors of the runs'.",
  ),
  "11c": asPublished("The closed form printed above equation 2.37 solves the recursion of the bias, within 1e-9."),
  "11d": asPublished("Equation 2.37 bounds the bias of forward Euler with information noise."),
  "11e": ourCheck(
    "In chapter 3, the mean RMS of the runs is within 12% / √repetitions of the closed form in every setting.",
  ),
  "12": asPublished("Observability is necessary for a stable filter, whatever the model."),
  "13": asPublished(
    "In section 3.4's non-normal example, the filter on the unstable subspace has over 10 times the Kalman filter's error.",
    null,
    { standIn: true },
  ),
};

export const largestGap = (found: number[], wanted: number[]): number =>
  Math.max(...found.map((value, i) => Math.abs(value - wanted[i])));
export const ratios = (found: number[], wanted: number[]): number[] => found.map((value, i) => value / wanted[i]);
export const largestShare = (found: number[], wanted: number[]): number =>
  Math.max(...ratios(found, wanted).map((ratio) => Math.abs(ratio - 1)));
export const rises = (values: number[]): boolean => values.every((value, i) => i === 0 || value > values[i - 1]);
