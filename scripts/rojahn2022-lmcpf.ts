/** Reproduces Rojahn, Schenk, van Leeuwen and Potthast (2022) on stand-ins: the mixture coefficients particle filter. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { type SizeName, SIZES, SPHERE_FRAME, STAND_INS, TUNING } from "./potthast2019-lapf/runs.ts";
import { CLAIMS } from "./rojahn2022-lmcpf/claims.ts";
import { FORMULAS } from "./rojahn2022-lmcpf/formulas.ts";
import { RING } from "./rojahn2022-lmcpf/ring.ts";
import { SPHERE } from "./rojahn2022-lmcpf/sphere.ts";

export const paper: Paper<SizeName> = {
  id: "rojahn2022-lmcpf",
  title: "Particle Filtering and Gaussian Mixtures: On a Localized Mixture Coefficients Particle Filter for Global NWP",
  citation: "Rojahn, Schenk, van Leeuwen and Potthast (2022), preprint",
  notes: [
    STAND_INS,
    SPHERE_FRAME,
    TUNING,
    "The paper does not give the jitter of its main run. Ours is c0 = 0.02, c1 = 0.5, rho0 = 1 and rho1 = 1.5, from its " +
    "table 1. Figures 1 to 5 analyse forecasts of the run with kappa = 2.5; on L they pool five from each truth.",
    "The truths, the LETKF and the LAPF are those of potthast2019-lapf. A copy of its jobs folder spares their runs.",
  ],
  jobs: import.meta.resolve("./potthast2019-lapf/jobs.ts"),
  sizes: SIZES,
  claims: CLAIMS,
  sections: [...FORMULAS, ...RING, ...SPHERE],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
