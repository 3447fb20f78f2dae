/** Reproduces Potthast, Walter and Rhodin (2019) on stand-ins: the localized adaptive particle filter. */
import { type Paper, reproduce } from "@sextant/sextant/report";
import { CLAIMS } from "./potthast2019-lapf/claims.ts";
import { RING } from "./potthast2019-lapf/ring.ts";
import { type SizeName, SIZES, SPHERE_FRAME, STAND_INS, TUNING } from "./potthast2019-lapf/runs.ts";
import { SPHERE } from "./potthast2019-lapf/sphere.ts";

export const paper: Paper<SizeName> = {
  id: "potthast2019-lapf",
  title: "A Localized Adaptive Particle Filter within an Operational NWP Framework",
  citation: "Potthast, Walter and Rhodin (2019), Monthly Weather Review 147",
  notes: [
    STAND_INS,
    SPHERE_FRAME,
    TUNING,
    "The paper's relaxation of 0.75 leaves the LETKF far too wide on L, so comparisons there use 0.3.",
    "The jitter follows equation 27, which gives it 39 times the covariance that the paper's text states.",
  ],
  jobs: import.meta.resolve("./potthast2019-lapf/jobs.ts"),
  sizes: { ...SIZES, cycles: { ...SIZES.cycles, quick: 1000 } },
  claims: CLAIMS,
  sections: [...RING, SPHERE],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
