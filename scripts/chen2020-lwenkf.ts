/** Reproduces Chen et al. (2020): the localized weighted ensemble Kalman filter, against local Kalman and particle filters. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./chen2020-lwenkf/claims.ts";
import type { SizeName } from "./chen2020-lwenkf/common.ts";
import { densityMapping } from "./chen2020-lwenkf/mapping.ts";
import { mergingOrResampling, mildSizes, nonlinearSizes } from "./chen2020-lwenkf/sizes.ts";
import { fewParticles, readings } from "./chen2020-lwenkf/small.ts";
import { twoLayers } from "./chen2020-lwenkf/two_layers.ts";

export const paper: Paper<SizeName> = {
  id: "chen2020-lwenkf",
  title: "A localized weighted ensemble Kalman filter for high-dimensional systems",
  citation: "Chen, Zhang and Zhu (2020), manuscript",
  notes: [
    "LEnKF is serial-enkf, LPF is merging-local-pf, LWEnKF is local-weighted-enkf, WEnKF is weighted-enkf and LEnKPF is " +
    "block-enkpf. SU is their update by resampling. The density mapping (KDDM) is on unless a figure says otherwise.",
    "The paper gives none of its tuned parameters, so all are fitted. chen2020-lwenkf/tune.ts finds them by Bayesian " +
    "optimisation on another seed, and keeps them in tuned.json. On Lorenz-96 each filter, N and h has 32 trials of 450 " +
    "cycles; N = 160 has 25 of 350 and lends its values to N = 320, and the ring of 100 takes those of the ring of 40. On " +
    "the channel each has 6 trials of 42 days, or of 65 days on a grid half as fine for the adaptive LEnKF. Such short trials " +
    "leave the settings rough, the more so for the LWEnKF, which has the most. Many lie at an end of their range, above all c.",
    "The LWEnKF and the LPF get a fitted inflation of the forecast, which the paper mentions only for the other two " +
    "filters, and the search allows factors above its 1.2. The table of readings shows the LWEnKF without it.",
    "Three printed steps are repaired: the weighted moments come from the particles before any merge, the proposal " +
    "weights resample once, and the density mapping runs from the merged particles to the weighted ones. The local " +
    "weights keep the floor α. The paper does not scale the proposal weights before their floor; left as they are, they " +
    "come out equal, so they play no part. The channel's runs skip them.",
    "Model noise is added once a cycle, for every filter: 0.076 on Lorenz-96 with the wrong forcing, and 0.031, 1.9, " +
    "0.031 and 0.031 in ψ, q, u and v. In the mild set-up only the LPF and the LWEnKF get noise, of a fitted size. The " +
    "first 50 cycles on Lorenz-96 are extra and not scored. Each repetition has its own truth.",
    "The LEnKPF is rebuilt from Robert and Künsch (2017), and acts on the predicted observations. The channel's constants " +
    "are those of ECMWF's OOPS model, and winds are in its unit of 10 m/s. Its stations are fixed, its members start from " +
    "noise of 0.1 in ψ. Its LEnKF has one adaptive inflation factor for the whole state, with a fitted ceiling, as without one it blew up for the logarithm. The LEnKF with a fitted, fixed " +
    "one is our addition.",
    "The paper analyses ψ, q, u and v, and does not say which of them a forecast starts from. Ours starts from q. In " +
    "trials of 50 days with h = x, starting from ψ took the LPF's error in u from 0.34 to between 1.4 and 2.8, with a " +
    "spread far above the climate's: the seams that merging leaves in ψ are strong vorticity.",
  ],
  jobs: import.meta.resolve("./chen2020-lwenkf/jobs.ts"),
  sizes: {
    repetitions: { quick: 5, full: 2, paper: 10, about: "Runs of each set-up on Lorenz-96." },
    cycles: { quick: 1500, full: 2500, about: "Scored cycles of the nonlinear set-up." },
    mildCycles: { quick: 500, full: 2500, paper: 10_000, about: "Scored cycles of the mild set-up." },
    days: { quick: 10, full: 300, paper: 1000, about: "Days of a run on the channel." },
    channelRepetitions: { quick: 1, full: 1, paper: 10, about: "Runs of each set-up on the channel." },
  },
  claims: CLAIMS,
  sections: [fewParticles, readings, mildSizes, nonlinearSizes, densityMapping, mergingOrResampling, twoLayers],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
