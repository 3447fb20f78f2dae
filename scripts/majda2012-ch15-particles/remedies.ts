/** Sections 15.2.4 to 15.2.6: one analysis for each of the MEPF's remedies. */
import { panels } from "@sextant/sextant/plot";
import type { Section } from "@sextant/sextant/report";
import { repetition, type SizeName, SPARSE, STAGES } from "./common.ts";
import { densityChart, distributionChart, growthChart, scalarAnalysis } from "./densities.ts";
import { firstRemedies } from "./jobs.ts";

/** Remedy C is shown with few members, which can form two clusters. With many, a far outlier also brings it on. */
const FIGURES = [
  { id: "fig15.1", members: 50, caption: "Remedy A: the prior is far off, so the posterior is the likelihood." },
  { id: "fig15.3", members: 50, caption: "Remedy B: the prior is taken as Gaussian." },
  {
    id: "fig15.4",
    members: 5,
    caption: "Remedy C: the fit fails, so the posterior is the likelihood. The prior drawn is the fit's last iterate.",
  },
];
const DESIGN = { ...SPARSE, method: "MEPF", network: "z", cycles: 10_000 } as const;

export const REMEDIES: Section<SizeName> = {
  gives: ["fig15.1", "fig15.2", "fig15.3", "fig15.4"],
  async run(study) {
    for (const [k, { id, members, caption }] of FIGURES.entries()) {
      const [scenes] = await study.jobs(firstRemedies, [repetition(study, { ...DESIGN, members })]);
      const scene = scenes[k];
      if (!scene) throw new Error(`No cycle needed the remedy of ${id}.`);
      const analysis = scalarAnalysis(scene, 2, SPARSE.errorVariance);
      const where = `The first such case with z observed and ${members} members, at time ${scene.time}.`;
      if (id === "fig15.3") study.figure("fig15.2", `A fit that grows in a tail. ${where}`, growthChart(analysis));
      const distributions = STAGES.map((stage) => distributionChart(analysis, stage));
      const charts = [densityChart("Densities and members", analysis), ...distributions];
      study.figure(id, `${caption} ${where}`, panels(charts, { columns: 1 }));
    }
  },
};
