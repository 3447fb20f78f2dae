/** Reproduces Chorin, Morzfeld and Tu (2013): the implicit particle filter on four models. */
import { type Claim, type Paper, reproduce } from "@sextant/sextant/report";
import type { SizeName } from "./chorin2013-implicit/cells.ts";
import { geomagnetism, kuramoto, plankton } from "./chorin2013-implicit/figures.ts";
import { identity, lorenz, preciseLorenz } from "./chorin2013-implicit/lorenz.ts";

const ON_STAND_IN = { basis: "published", full: true, standIn: true } as const;

const CLAIMS: Record<string, Claim> = {
  "1": {
    statement: "Lorenz-63: the implicit filter with 5 particles has a lower mean error than SIR with 10, 20 and 50.",
    basis: "published",
    published: "0.219 against 0.996, 0.535, 0.427",
  },
  "2": {
    statement: "Lorenz-63: the implicit filter with 20 particles is no worse than SIR with 100, and the error of SIR " +
      "falls at each step from 10 to 20, 50 and 100 particles.",
    basis: "published",
    published: "implicit 0.193; SIR 0.996, 0.535, 0.427, 0.234",
    full: true,
  },
  "3": {
    statement: "Lorenz-63, observation variance 0.1, 20 implicit particles: the error norm e has a mean of 0.38 to " +
      "0.52 and a mean square of 0.17 to 0.30.",
    basis: "ours",
    published: 0.1927,
    full: true,
  },
  "3-precise": {
    statement: "With an observation variance of 0.01 that mean is 0.16 ± 0.03.",
    basis: "ours",
    published: 0.1927,
    full: true,
  },
  "3-published": {
    statement: "Lorenz-63: the seven mean errors of Table 1 are matched within 25% at the stated variance of 0.1.",
    basis: "published",
    published: "0.219, 0.232, 0.193, 0.996, 0.535, 0.427, 0.234",
    full: true,
  },
  "4": {
    statement: "Lorenz-63, 20 particles: the effective share is above 0.7 for the implicit filter and below 0.2 for " +
      "SIR, and the random map takes a median of at most 6 Newton steps.",
    basis: "ours",
    published: "4 to 6 steps",
  },
  "4-cost": {
    statement: "Lorenz-63: the run time of 20 implicit particles over that of SIR with 100.",
    basis: "published",
    published: "about 1",
  },
  "5": {
    statement: "Kuramoto-Sivashinsky: 10 implicit particles have a lower mean error than SIR with 1000.",
    ...ON_STAND_IN,
    basis: "ours",
  },
  "6": {
    statement: "Geomagnetic model: 4 implicit particles have errors below 15% in u and 1% in b.",
    published: "u < 15%, b < 1%",
    ...ON_STAND_IN,
  },
  "7": {
    statement: "Geomagnetic model: SIR with 1000 particles and the EnKF with 10 members are worse than 4 implicit " +
      "particles in both fields, and SIR by a factor above 5 in b.",
    ...ON_STAND_IN,
  },
  "7-sir": {
    statement: "Geomagnetic model: SIR with 1000 particles has errors of 20% in u and 10% in b, within half of each.",
    published: "u 20%, b 10%",
    ...ON_STAND_IN,
  },
  "7-enkf": {
    statement: "Geomagnetic model: of 10, 50, 100 and 500 members, the EnKF needs at least 500 to match 4 implicit " +
      "particles in both fields.",
    published: 500,
    ...ON_STAND_IN,
  },
  "8": {
    statement: "Plankton model: 10 implicit particles fit the data better than SIR with 10, at both noise levels.",
    ...ON_STAND_IN,
    full: false,
  },
  "8-sir": {
    statement: "Plankton model: 10 implicit particles fit the data as SIR does with 100, within 25%, at both levels.",
    ...ON_STAND_IN,
  },
  "9": {
    statement: "On a linear Gaussian model the closed form, the quadratic map and the random map give the same " +
      "particles and log weights from the same draws, to 1e-10.",
    basis: "ours",
  },
};

export const paper: Paper<SizeName> = {
  id: "chorin2013-implicit",
  title: "A survey of implicit particle filters for data assimilation",
  citation: "Chorin, Morzfeld and Tu (2013)",
  jobs: new URL("./chorin2013-implicit/jobs.ts", import.meta.url).href,
  notes: [
    "Unless a table says otherwise, the unknowns are the whitened noises of a window (288 for Lorenz-63, as many as " +
    "the paper's states), the minimiser is Gauss-Newton, and the random map is shaped by its Hessian. The paper uses " +
    "Newton's method, and for the geomagnetic model gradient descent with an unshaped map.",
    "The maps use a factor of the inverse Hessian. The paper prints a factor of the Hessian, which does not solve its " +
    "own equation. All particles start at the true state, and are resampled at every observation.",
    "Kuramoto-Sivashinsky: the paper gives no noise levels or final time. Ours are g = 4, an observation variance of " +
    "1 and 100 steps, so only the order of the filters can be compared.",
    "Geomagnetic model: the initial and boundary data are ours, and the cosine noise is changed to vanish at the " +
    "walls. The EnKF perturbs its observations, and has no localization or inflation.",
    "Plankton model: synthetic twins stand in for the SeaWiFS data, and the quadratic map for the paper's iterative " +
    "filter. The grazing term is corrected, mass is conserved, and concentrations have a floor of 1% of their initial " +
    "values. The printed noise of P, P(0), may be a slip for 0.01 P(0), so both are run.",
  ],
  sizes: {
    repetitions: { quick: 100, full: 1000, about: "Lorenz-63 twins." },
    preciseTwins: { quick: 20, full: 1000, paper: null, about: "Lorenz-63 twins at an observation variance of 0.01." },
    modes: { quick: 128, full: 128, paper: 512, about: "Kuramoto-Sivashinsky coefficients." },
    kuramotoTwins: { quick: 2, full: 100, paper: 500, about: "Kuramoto-Sivashinsky twins." },
    largeKuramotoTwins: { quick: 0, full: 5, paper: 500, about: "Further twins with 512 coefficients." },
    order: { quick: 32, full: 128, paper: 300, about: "The degree of each geomagnetic field." },
    geomagneticTwins: { quick: 2, full: 20, paper: 100, about: "Geomagnetic twins." },
    planktonTwins: { quick: 2, full: 50, paper: null, about: "Plankton twins." },
  },
  claims: CLAIMS,
  sections: [lorenz, preciseLorenz, kuramoto, geomagnetism, plankton, identity],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
