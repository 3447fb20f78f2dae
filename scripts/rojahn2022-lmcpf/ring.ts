/** The LMCPF on stand-in L. */
import { correlation, mean } from "@sextant/sextant";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { ringForecastCharts, ringInnovations, ringTable, SCORES, spreadCharts } from "../potthast2019-lapf/charts.ts";
import type { Method } from "../potthast2019-lapf/methods.ts";
import type { RingResult } from "../potthast2019-lapf/ring_job.ts";
import { judgedIfFinished, LAPF, meanOver, RING_LETKF, ringRuns, type SizeName } from "../potthast2019-lapf/runs.ts";
import {
  distanceCharts,
  medianOf,
  moveCharts,
  SHIFT_NAMES,
  shiftCharts,
  valuesOf,
  weightChart,
} from "./ensemble_space.ts";
import { byExperiment, EXPERIMENTS, LEGEND, spreadOrder, TABLE, TABLE_COLUMNS } from "./settings.ts";

const LMCPF: Method = { name: "lmcpf" };
/** The forecast ensembles of each run that are analysed again. One has only 40 points. */
const COMPARED = { compared: 5 };

const analyses: Section<SizeName> = {
  gives: ["fig1-ring", "fig2-ring", "fig4-ring", "fig5-ring", "2a", "2b", "4a", "4b", "5"],
  async run(study) {
    const [runs] = await ringRuns(study, [LMCPF], COMPARED), found = runs.flatMap((run) => run.comparisons);
    const shifts = SHIFT_NAMES.map((_, k) => found.flatMap((comparison) => comparison.shifts[k]));
    study.figure("fig1-ring", "Stand-in L: exact and approximate weights at one point.", weightChart(found[0].weights));
    study.figure("fig2-ring", "Stand-in L: distances in ensemble space.", distanceCharts({ "All points": shifts[0] }));
    study.figure("fig4-ring", "Stand-in L: the shift of the mean, from the same forecasts.", shiftCharts(shifts));
    study.figure("fig5-ring", "Stand-in L: the members' moves against the observations' distance.", moveCharts(shifts));

    const gaps = found.flatMap(({ weights }) =>
      weights.approximate.map((weight, l) => Math.abs(weight - weights.exact[0][l]))
    );
    study.claim("2a", { measured: Math.max(...gaps), holds: Math.max(...gaps) < 1e-6 });
    const sizes = (["exact", "approximate"] as const).map((key) =>
      mean(found.flatMap(({ effective }) => effective[key]))
    );
    study.claim("2b", { measured: listed(sizes), holds: sizes[0] > sizes[1] });
    const medians = shifts.map((points) => medianOf(points, "meanShift")), reach = medianOf(shifts[0], "meanDistance");
    study.claim("4a", {
      measured: listed(medians),
      holds: medians.every((median, k) => k === 0 || median > medians[k - 1]),
    });
    const share = Math.max(...medians) / reach;
    study.claim("4b", { measured: share, holds: share <= 1.05, note: `The median distance is ${brief(reach)}.` });
    const links = shifts.slice(1).map((points) =>
      correlation(valuesOf(points, "averageMove"), valuesOf(points, "meanDistance"))
    );
    study.claim("5", { measured: listed(links), holds: links.every((link) => link > 0) });
  },
};

const errorRatios = (a: RingResult[], b: RingResult[]) => a.map((run, k) => run.rmse.forecast / b[k].rmse.forecast);

const skill: Section<SizeName> = {
  gives: ["fig7-ring", "fig9-ring", "6", "7a", "7b", "8a", "8b"],
  async run(study) {
    const [mixture] = await ringRuns(study, [LMCPF], COMPARED);
    const variants: Method[] = [{ ...LMCPF, weights: "exact" }, { ...LMCPF, kernelFactor: 1 }, {
      ...LMCPF,
      kernelFactor: 25,
    }];
    const [exact, narrow, wide, particles, kalman] = await ringRuns(study, [...variants, LAPF, RING_LETKF]);
    const main = { "LMCPF": mixture, "LAPF": particles, "LETKF, RTPP 0.3": kalman };
    const others = { "LMCPF, exact weights": exact, "LMCPF, kappa = 1": narrow, "LMCPF, kappa = 25": wide };
    study.table(
      "fig7-ring",
      "Stand-in L: innovations, and errors against the truth.",
      ringTable({ ...main, ...others }),
    );
    study.figure("fig9-ring", "Stand-in L: the scores of forecasts from every tenth cycle.", ringForecastCharts(main));

    study.claim(
      "6",
      judgedIfFinished(mixture.map((run) => run.rmse.forecast), (error) => Math.abs(error - 0.7) <= 0.1),
    );
    study.claim("7a", judgedIfFinished(errorRatios(mixture, particles), (ratio) => ratio <= 0.92));
    study.claim("7b", judgedIfFinished(errorRatios(mixture, kalman), (ratio) => Math.abs(ratio - 1) <= 0.12));
    const gains = (["forecast", "analysis"] as const).map((stage) =>
      SCORES.RMSE(ringInnovations(mixture, stage)) / SCORES.RMSE(ringInnovations(narrow, stage))
    );
    study.claim("8a", { measured: listed(gains), holds: gains.every((ratio) => ratio < 1) });
    study.claim("8b", judgedIfFinished(mixture.map((run, k) => run.spread / kalman[k].spread), (ratio) => ratio < 1));
  },
};

const settings: Section<SizeName> = {
  gives: ["table1-ring", "fig8-ring", "9a"],
  full: true,
  async run(study) {
    const found = await ringRuns(study, EXPERIMENTS, { everySteps: 1 });
    const spreads = found.map((runs) => meanOver(runs, (run) => run.spread));
    study.table("table1-ring", "Stand-in L, observed at every step: the settings of table 1.", {
      columns: [...TABLE_COLUMNS, "Spread", "Forecast error"],
      rows: TABLE.map((
        row,
        k,
      ) => [k + 2, ...row, brief(spreads[k]), brief(meanOver(found[k], (run) => run.rmse.forecast))]),
    });
    const charts = spreadCharts(byExperiment(found.map(([run]) => run.spreads)), "L");
    study.figure(
      "fig8-ring",
      `Stand-in L, observed at every step: the spread under the settings of table 1. ${LEGEND}`,
      charts,
    );
    study.claim("9a", spreadOrder(spreads));
  },
};

export const RING = [analyses, skill, settings];
