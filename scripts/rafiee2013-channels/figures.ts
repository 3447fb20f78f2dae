/** The boundary series, and the course of the estimates and their errors. */
import { type Figure, lineChart, panels, type Series } from "@sextant/sextant/plot";
import type { Section } from "@sextant/sextant/report";
import { underOneLegend } from "../shared/comparison.ts";
import { DT, FORCING, PERIOD, RAMP } from "./delta.ts";
import { type Outcome, SHOWN, THINNING } from "./jobs.ts";
import { block, FORWARD, map, nameOf, runs, sir, type Size } from "./runs.ts";

type History = Outcome["series"] & { name: string };

const TIME = "Time (h)";
const hoursOf = (values: number[]): number[] => values.map((_, k) => (k + 1) * THINNING * DT / 3600);

function boundaryCharts(x: number[]): Figure {
  const forcing = Object.entries(FORCING).map(([node, { mean = 0, cos = 0, sin = 0 }]) => {
    const phases = x.map((hour) => 2 * Math.PI * 3600 * hour / PERIOD);
    const y = phases.map((w, k) => Math.min(1, 3600 * x[k] / RAMP) * (mean + cos * Math.cos(w) + sin * Math.sin(w)));
    return { name: `Node ${node}`, x, y };
  });
  return panels([
    lineChart({ x: TIME, y: "Outflow (ft³/s)", width: 440, series: forcing.filter(({ name }) => name !== "Node 4") }),
    lineChart({
      x: TIME,
      y: "Stage at node 4 (ft)",
      width: 440,
      series: forcing.filter(({ name }) => name === "Node 4"),
    }),
  ]);
}

/** A chart for each shown place of one field. */
function placeCharts(histories: History[], wanted: "H" | "Q", label: string): Figure {
  const charts = SHOWN.flatMap(([field, channel], k) => {
    if (field !== wanted) return [];
    const series: Series[] = histories.map(({ name, estimate }) => ({ name, x: hoursOf(estimate[k]), y: estimate[k] }));
    const truth = histories[0].truth[k];
    series.push({ name: "Truth", x: hoursOf(truth), y: truth, style: "dashed", color: "black" });
    return [lineChart({ title: `Channel ${channel}`, x: TIME, y: label, width: 440, height: 170, series })];
  });
  return underOneLegend(charts);
}

export const figures: Section<Size> = {
  gives: ["fig7", "fig8", "fig9", "fig10"],
  async run(study) {
    const histories: History[] = [];
    for (const setup of [FORWARD, sir(study.sizes.sirMembers), block(study.sizes.blockMembers), map()]) {
      const [{ series }] = await runs(study, setup);
      histories.push({ ...series, name: setup === FORWARD ? "No assimilation" : nameOf(setup) });
    }
    study.figure(
      "fig7",
      "The stand-in boundary series, before their errors are added.",
      boundaryCharts(hoursOf(histories[0].error)),
    );
    study.figure(
      "fig8",
      "Stage without assimilation, on the stand-in.",
      placeCharts(histories.slice(0, 1), "H", "Stage (ft)"),
    );
    study.figure(
      "fig9",
      "Discharge in six channels with no gauge, on the stand-in. Channels are named by their nodes; 8a9 is a second one from 8 to 9.",
      placeCharts(histories.slice(0, 2), "Q", "Discharge (ft³/s)"),
    );
    const series = histories.map(({ name, error }) => ({ name, x: hoursOf(error), y: error }));
    study.figure(
      "fig10",
      "The relative error in discharge, on the stand-in.",
      lineChart({ x: TIME, y: { label: "Relative error (%)", log: true }, width: 800, series }),
    );
  },
};
