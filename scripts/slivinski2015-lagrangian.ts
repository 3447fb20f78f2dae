/** Reproduces Slivinski et al. (2015): a hybrid particle-ensemble Kalman filter for the positions of a drifter. */
import { asPublished, type Claim, ourCheck, type Paper, reproduce } from "@sextant/sextant/report";
import { bimodalStep, failure, setting } from "./slivinski2015-lagrangian/figures.ts";
import type { SizeName } from "./slivinski2015-lagrangian/runs.ts";
import { covariances, fewerParticles, largeEnsembles, smallEnsembles } from "./slivinski2015-lagrangian/tables.ts";
import { manyTruths } from "./slivinski2015-lagrangian/truths.ts";

const FULL = { full: true }, STAND_IN = { standIn: true };

const CLAIMS: Record<string, Claim> = {
  "1a": ourCheck(
    "After one step from a bimodal prior, the Kolmogorov-Smirnov distance from the PF's marginal of y is below 0.04 " +
      "for the hybrid with systematic resampling, and above 0.12 for the EnKF.",
    STAND_IN,
  ),
  "1b": ourCheck("That distance for the hybrid with Metropolis-Hastings resampling.", STAND_IN),
  "2a": ourCheck("For every flow variable that distance is below 0.1, for the hybrid and for the EnKF.", STAND_IN),
  "2b": asPublished("The hybrid's largest distance in the flow minus the EnKF's.", "the same update", STAND_IN),
  "3a": asPublished("At low frequency the PF's drifter error is 0.80 ± 0.15.", 0.801, FULL),
  "3b": asPublished("At low frequency the PF's flow error is 0.64 ± 0.25.", 0.643, FULL),
  "4a": asPublished("At low frequency the hybrid's drifter error is 0.80 ± 0.25.", 0.802, FULL),
  "4b": asPublished("At low frequency the hybrid's flow error is 0.78 ± 0.3.", 0.778, FULL),
  "5": asPublished(
    "At low frequency the PF and the hybrid each have a lower drifter error than the EnKF of 50 members, on at least " +
      "6 truths in 10.",
    "both, on its one truth",
    FULL,
  ),
  "6a": asPublished("At low frequency the large EnKF's drifter error is 1.02 ± 0.2.", 1.016, FULL),
  "6b": asPublished(
    "At low frequency the large EnKF's drifter and flow errors, over the PF's, are above 1.",
    "1.27, 1.28",
    FULL,
  ),
  "6c": asPublished("At low frequency the large EnKF's drifter error, over the hybrid's, is above 1.", 1.27, FULL),
  "7a": ourCheck(
    "At high frequency the PF, the hybrid, the EnKF and the large EnKF have drifter errors from 0.25 to 0.6, and " +
      "flow errors below 0.8.",
    { published: "drifter 0.504, 0.475, 0.325, 0.295; flow 0.473, 0.478, 0.268, 0.22", ...FULL },
  ),
  "7b": asPublished("At high frequency the EnKF's drifter error, over the hybrid's, is at most 1.", 0.684, FULL),
  "7c": asPublished("At high frequency, the large EnKF's flow error over the PF's.", 0.465, FULL),
  "8": asPublished(
    "Every method has a larger drifter error at low frequency than at high.",
    "factors of 1.57 to 3.44",
    FULL,
  ),
  "9": asPublished(
    "Gaussian resampling and the full covariance each change the hybrid's drifter error by under 15%, at high and " +
      "at low frequency.",
    "ratios of 0.983, 1.01, and indistinguishable",
    FULL,
  ),
  "10a": asPublished(
    "The flow error of a PF of 100 particles is at least 1.5 times that of a hybrid of 50 x 100, at high " +
      "and at low frequency.",
    "3.47, 1.9",
  ),
  "10b": asPublished(
    "That PF's drifter errors are at most twice the published ones, at high and at low frequency.",
    "0.734, 1.33",
  ),
  "11": asPublished(
    "At low frequency the hybrid's median drifter error with 100 particles a flow is within 25% of that with 2000.",
    1.05,
    FULL,
  ),
};

export const paper: Paper<SizeName> = {
  id: "slivinski2015-lagrangian",
  title: "A hybrid particle-ensemble Kalman filter for Lagrangian data assimilation",
  citation: "Slivinski, Spiller, Apte and Sandstede (2015)",
  notes: [
    "The paper's truth is one random path that is not published, and the errors depend strongly on the path. So " +
    "claims 3 to 9 are judged on many truths, with smaller ensembles: the median over truths of the median over trials.",
    "The single step is a stand-in, as its prior, observation and length are not printed: the flow is " +
    "N((1, 0.5, 0.9, 1), 0.01 I), x is N(π/2, 0.01), y has modes at π ± 0.3 of variance 0.01, and (1.65, 3.15) is " +
    "observed at time 0.1 with R = 0.09 I. The hybrid's Kalman step is forced.",
    "What the paper leaves open is set as follows. Steps are Runge-Kutta steps of 1/60, and Q is per unit time. " +
    "Resampling starts at half the particles. All of the hybrid's drifters are redrawn about an observation if none " +
    "is within 4 standard deviations of it in both coordinates.",
    "The paper's recipe for the weighted perturbations does not give the moments that it asks for, so they are " +
    "centred and whitened under the weights. Metropolis-Hastings and Gaussian resampling (GR), which it only cites, " +
    "take their usual forms. The largest PF resamples systematically.",
    "The flow error is the distance of the mean amplitudes from the truth. The drifter error is that of the mean " +
    "position, in observation errors of 0.1. Both are averaged over all analyses.",
  ],
  jobs: import.meta.resolve("./slivinski2015-lagrangian/jobs.ts"),
  sizes: {
    repetitions: { quick: 20, full: 20, about: "Trials of the small ensembles on the tables' truth." },
    largeTrials: { quick: 3, full: 20, about: "Trials of the large ensembles on that truth." },
    members: { quick: 5000, full: 90_000, about: "Members of the PF and the large EnKF in table 1." },
    particles: { quick: 100, full: 2000, about: "Particles in each of the hybrid's 50 flows in table 1." },
    reference: { quick: 20_000, full: 2_000_000, about: "Particles of the largest PF." },
    truths: { quick: 2, full: 10, paper: null, about: "Truths on which claims 3 to 9 are judged." },
    truthTrials: { quick: 1, full: 5, paper: null, about: "Trials on each, and of the larger hybrid in claim 11." },
  },
  claims: CLAIMS,
  sections: [setting, bimodalStep, largeEnsembles, failure, covariances, smallEnsembles, fewerParticles, manyTruths],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
