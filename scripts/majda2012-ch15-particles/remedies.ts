/** Sections 15.2.4 to 15.2.6: one analysis for each of the MEPF's remedies. */
import { panels } from "@sextant/sextant/plot";
import type { Section } from "@sextant/sextant/report";
import { repetition, type SizeName, SPARSE } from "./common.ts";
import { densityChart, distributionChart, growthChart, scalarAnalysis } from "./densities.ts";
import { firstRemedies, type Trial } from "./jobs.ts";

const FIGURES = [
  ["fig15.1", "Remedy A: the prior lies in the likelihood's tail, so the posterior is the likelihood."],
  ["fig15.3", "Remedy B: the prior is taken as Gaussian."],
  [
    "fig15.4",
    "Remedy C: the fit fails, so the posterior is the likelihood. The prior drawn is the fit's last iterate.",
  ],
];

export const REMEDIES: Section<SizeName> = {
  gives: ["fig15.1", "fig15.2", "fig15.3", "fig15.4"],
  async run(study) {
    const design: Omit<Trial, "seed"> = { ...SPARSE, method: "MEPF", members: 50, network: "z", cycles: 10_000 };
    const [scenes] = await study.jobs(firstRemedies, [repetition(study, design)]);
    scenes.forEach((scene, k) => {
      if (!scene) return;
      const [id, caption] = FIGURES[k], analysis = scalarAnalysis(scene, 2, SPARSE.errorVariance);
      const where = `The first such case with z observed and 50 members, at time ${scene.time}.`;
      if (id === "fig15.3") study.figure("fig15.2", `A fit that grows in a tail. ${where}`, growthChart(analysis));
      const distributions = [distributionChart(analysis, "prior"), distributionChart(analysis, "posterior")];
      const charts = [densityChart("Densities and members", analysis), ...distributions];
      study.figure(id, `${caption} ${where}`, panels(charts, { columns: 1 }));
    });
  },
};
