/** Reproduces Robinson (2019): particle filters with smoothed innovations, and their hybrid with a square-root filter. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import {
  doubledVariance,
  ensembleSizeEstimate,
  modeErrors,
  smoothingLengths,
} from "./robinson2019-smoothed/advection.ts";
import { ensembleSizes, networks } from "./robinson2019-smoothed/advection_sweeps.ts";
import { CLAIMS } from "./robinson2019-smoothed/claims.ts";
import { climate, fewMembers, manyMembers, trueModel } from "./robinson2019-smoothed/hybrids.ts";
import { circle, greensFunction, radiosondes } from "./robinson2019-smoothed/scattered.ts";
import { type SizeName, SIZES } from "./robinson2019-smoothed/shared.ts";
import { tuning } from "./robinson2019-smoothed/tuning.ts";

export const paper: Paper<SizeName> = {
  id: "robinson2019-smoothed",
  title:
    "Beating the curse of dimensionality of sequential Monte Carlo for Bayesian inverse problems in nonlinear fluids",
  citation: "Robinson (2019), Ph.D. thesis, University of Colorado",
  notes: [
    "l is the smoothing length, tau² the variance of the log weights, r the inflation less 1, L the localization " +
    "radius in grid points, ESS0 the effective size that the particle step leaves, and J the points for each large " +
    "scale. Chapter 2 uses 64 observations and 400 particles unless it says otherwise. All tolerances are ours.",
    "The advection model's Fourier normalisation is not given. Ours is the real part of independent complex modes; a " +
    "table shows the other reading too. The particles start from the climate. The random field's neighbour entry is " +
    "-0.36 l² over the squared spacing, as the printed one gives no covariance. A grid of 256 points drops waves that " +
    "hold 0.02% of the variance.",
    "The radiosondes and the WRF ensemble of chapter 3 are not available. The stations, the truth and the 80 members " +
    "are synthetic, with covariance 0.36 exp(-d / 3°), unit errors, beta = 1/2 and Gaussians of deviation 5°.",
    "Chapter 4 tapers by a Gaussian of deviation L. Here the taper is Gaspari and Cohn's with the same curvature, of " +
    "support 3.65 L, which is within 0.04 of it everywhere. The model takes Runge-Kutta steps of 0.04, the smoother has " +
    "l = 1/20 and beta = 2, and the square-root step sees unsmoothed observations.",
    "Table 4.1 is too costly at its own size, so it has two reductions: the true model for few cycles, and a smaller " +
    "model with J = 16, on which only orderings carry over. In both the ESRF runs the dropped cycles and all filters " +
    "go on from its ensemble, which understates a gain that builds slowly. Standard errors of such short series tend " +
    "to be too small.",
    "The searches are a stand-in on the smaller model, with 200 and 100 members for the thesis's 1200 and 400, the " +
    "same truths for all arms, and our own box: r from 0 to 0.15, L from 5 to 80, and ESS0 / N from 0.3 to 0.95. " +
    "Their trials are few and short, so the best arms are uncertain and can lie on the edge of the box. They show " +
    "the procedure; the tables do not use what they find.",
  ],
  jobs: import.meta.resolve("./robinson2019-smoothed/jobs.ts"),
  sizes: SIZES,
  claims: CLAIMS,
  sections: [
    ensembleSizeEstimate,
    modeErrors,
    smoothingLengths,
    doubledVariance,
    networks,
    ensembleSizes,
    greensFunction,
    circle,
    radiosondes,
    climate,
    trueModel,
    fewMembers,
    manyMembers,
    tuning,
  ],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
