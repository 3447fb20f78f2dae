/** Section 15.3.3: observations of a quadratic of y. */
import type { LineChartOptions } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import {
  COLORS,
  type Design,
  medianScores,
  percent,
  ratios,
  repeated,
  repetition,
  type SizeName,
  SPARSE,
  VARIABLES,
  within,
} from "./common.ts";
import { densityChart, scalarAnalysis } from "./densities.ts";
import { type History, history, lastScenes } from "./jobs.ts";

/** The rows of table 15.3, with the book's prior and posterior errors. */
const ROWS = [
  { quadratic: [0, 0.8, 0.1], everySteps: 15, MEPF: [0.72, 0.62], RHF: [13.04, 13.57] },
  { quadratic: [0, 0.8, 0.1], everySteps: 25, MEPF: [2.98, 2.18], RHF: [10.95, 13.07] },
  { quadratic: [0, 0.5, 0.4], everySteps: 15, MEPF: [3.28, 3.29], RHF: [23.6, 55.18] },
];
const COMMON = { ...SPARSE, network: "y", members: 25 }, Y = 1, CLIMATE_STD = 8.98;

const table: Section<SizeName> = {
  gives: ["table15.3", "7a", "7b", "7c", "7d"],
  async run(study) {
    const cells = (["MEPF", "RHF"] as const).flatMap((method) =>
      ROWS.map(({ quadratic, everySteps, [method]: book }) => (
        { book, design: { ...COMMON, method, quadratic, everySteps, cycles: study.sizes.cycles } }
      ))
    );
    const found = await medianScores(study, cells.map(({ design }) => design));
    study.table("table15.3", "Prior and posterior RMS errors of y when only g(y) is observed, with 25 members.", {
      columns: ["Filter", "g(y)", "Interval", "Errors", "Errors, book", "Remedies A, B, C (%)", "Overflows"],
      rows: cells.map(({ book, design: { method, quadratic, everySteps } }, k) => [
        method,
        `${quadratic[1]} y + ${quadratic[2]} y^2`,
        everySteps / 100,
        listed([found[k].prior[Y], found[k].posterior[Y]]),
        listed(book),
        listed(found[k].remedies.map(percent)),
        found[k].overflows,
      ]),
    });
    const errors = found.map(({ posterior }) => posterior[Y]), printed = ROWS.map((row) => row.MEPF[1]);
    const mepf = errors.slice(0, ROWS.length), rhf = errors.slice(ROWS.length);
    study.claim("7a", { measured: listed(mepf), holds: ratios(mepf, printed).every((ratio) => ratio <= 1.5) });
    study.claim("7b", { measured: listed(rhf), holds: "reported" });
    study.claim("7c", {
      measured: listed(mepf),
      holds: within(0.5, mepf, printed),
      note: "Ours is far lower in the first row, and in short runs also in the third. Both quadratics are " +
        "two-to-one on the attractor, and the book does not say which root it takes for them.",
    });
    study.claim("7d", {
      measured: listed(rhf),
      holds: rhf.every((error) => error > CLIMATE_STD),
      note:
        "With remedy A about the nearer root, the RHF does about as well as the MEPF. Without the remedy its errors " +
        "were 12.3, 5.3 and 12.3 in runs of 2000 cycles.",
    });
  },
};

/** The first cycle, from 0, on the wrong root (or -1), and the largest error in y of the cycles with the right sign. */
function rootsOf({ truth, posterior }: History): { first: number; largest: number } {
  const errors = posterior.map((mean, k) => Math.abs(mean[Y] - truth[k][Y]));
  const mirrored = posterior.map((mean, k) => mean[Y] * truth[k][Y] < 0);
  return {
    first: errors.findIndex((error, k) => mirrored[k] && error >= 1),
    largest: errors.reduce((most, error, k) => mirrored[k] ? most : Math.max(most, error), 0),
  };
}

const square: Section<SizeName> = {
  gives: ["fig15.12", "fig15.13", "8a", "8b"],
  async run(study) {
    const design: Design = { ...COMMON, method: "MEPF", quadratic: [0, 0, 1], cycles: study.sizes.shortCycles };
    const [runs] = await repeated(study, history, [design]), roots = runs.map(rootsOf);
    const largest = Math.max(...roots.map((run) => run.largest));
    study.claim("8a", { measured: largest, holds: largest < 1 });
    const times = roots.map(({ first }, k) => runs[k].time[first] ?? "never");
    study.claim("8b", { measured: times.join(", "), holds: "reported" });

    const shown = Math.max(0, roots.findIndex(({ first }) => first >= 0)), { time, truth, posterior } = runs[shown];
    const charts = VARIABLES.map((name, i): LineChartOptions => ({
      title: name,
      x: "Time",
      y: { label: "Absolute error", log: true },
      height: 130,
      series: [
        { name: "Posterior", x: time, y: posterior.map((mean, k) => Math.abs(mean[i] - truth[k][i])) },
        { name: "Observation error", x: [0, time.at(-1)!], y: [0.1, 0.1], style: "dashed", color: COLORS.truth },
      ],
    }));
    study.figure("fig15.12", "The MEPF's errors when y^2 is observed.", compared(charts, 1));
    const trial = repetition(study, { ...design, cycles: roots[shown].first + 1 || design.cycles }, shown);
    const [[scene]] = await study.jobs(lastScenes, [{ trial, count: 1 }]);
    const chart = densityChart(`Time ${scene.time}`, scalarAnalysis(scene, Y, SPARSE.errorVariance, true), false);
    study.figure("fig15.13", "The first analysis of that run to take the wrong root, or its last if none does.", chart);
  },
};

export const QUADRATIC_SECTIONS = [table, square];
