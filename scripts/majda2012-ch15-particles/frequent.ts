/** Section 15.3.1: frequent observations of all of Lorenz-63, where the EAKF does best. */
import { lineChart, type LineChartOptions, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import {
  COLORS,
  type Design,
  medianScores,
  METHODS,
  percent,
  ratios,
  repetition,
  type Run,
  type SizeName,
  STAGES,
  VARIABLES,
  within,
} from "./common.ts";
import { densityChart, pointsAt, scalarAnalysis } from "./densities.ts";
import { type History, history, lastScenes } from "./jobs.ts";

const BOOK = [
  { prior: [0.39, 0.6, 0.57], posterior: [0.38, 0.46, 0.39] },
  { prior: [0.52, 0.8, 0.74], posterior: [0.46, 0.57, 0.52] },
  { prior: [0.36, 0.57, 0.49], posterior: [0.25, 0.4, 0.34] },
];
const FREQUENT = { members: 40, network: "xyz", everySteps: 8, errorVariance: 0.25 };

const designs = (study: Run): Design[] =>
  METHODS.map((method) => ({ ...FREQUENT, method, cycles: study.sizes.shortCycles }));

function errorsOf(run: History, stage: "prior" | "posterior", i: number): number[] {
  return run[stage].map((mean, k) => Math.abs(mean[i] - run.truth[k][i]));
}

const table: Section<SizeName> = {
  gives: ["table15.1", "1a", "1b", "1c", "2"],
  async run(study) {
    const found = await medianScores(study, designs(study));
    study.table(
      "table15.1",
      "RMS errors of x, y, z with all observed every 0.08, error variance 0.25 and 40 members.",
      {
        columns: ["Filter", "Prior", "Prior, book", "Posterior", "Posterior, book", "Remedies A, B, C (%)"],
        rows: found.map((run, m) => [
          METHODS[m],
          ...STAGES.flatMap((stage) => [listed(run[stage]), listed(BOOK[m][stage])]),
          METHODS[m] === "EAKF" ? "" : listed(run.remedies.map(percent)),
        ]),
      },
    );
    const [mepf, rhf, eakf] = found.map(({ posterior }) => posterior), printed = BOOK[2].posterior;
    const shares = eakf.map((error, i) => error / Math.min(mepf[i], rhf[i]));
    study.claim("1a", { measured: listed(shares), holds: shares.every((share) => share < 1) });
    study.claim("1b", { measured: listed(eakf), holds: ratios(eakf, printed).every((ratio) => ratio <= 1) });
    study.claim("1c", {
      measured: listed(eakf),
      holds: within(0.4, eakf, printed),
      note: "Ours are lower. The book's one run loses track for a time, near cycle 803. Factors of 1 and 1.05 on the " +
        "anomalies gave errors of 0.07 to 0.16 in three seeds.",
    });
    study.claim("2", {
      measured: `${listed(rhf)}; ${listed(mepf)}`,
      holds: within(0.4, rhf, BOOK[1].posterior) && within(0.4, mepf, BOOK[0].posterior),
      note: "Marginal: the MEPF's error in z was 29% to 40% above the book's in three seeds.",
    });
  },
};

/** The three filters at the cycle where the one of index `m` has its largest posterior error in x. */
async function worstCycle(study: Run, id: string, runs: History[], m: number): Promise<void> {
  const errors = errorsOf(runs[m], "posterior", 0), cycles = errors.indexOf(Math.max(...errors)) + 1;
  const jobs = designs(study).map((design) => ({ trial: repetition(study, { ...design, cycles }), count: 1 }));
  const scenes = (await study.jobs(lastScenes, jobs)).flat(), [{ truth, observed, time }] = scenes;
  const members = lineChart({
    title: "Members of each filter",
    x: "x",
    y: { label: "Prior above posterior", domain: [0, 7] },
    width: 420,
    height: 170,
    series: [
      ...METHODS.flatMap((method, k) =>
        STAGES.map((stage, s) => pointsAt(method, scenes[k][stage][0], 6.4 - 2 * k - 0.6 * s, COLORS[method]))
      ),
      { name: "Truth", x: [truth[0], truth[0]], y: [0, 7], color: COLORS.truth },
      { name: "Observed", x: [observed[0], observed[0]], y: [0, 7], color: "#999999", style: "dashed" },
    ],
  });
  const densities = densityChart("The MEPF's densities", scalarAnalysis(scenes[0], 0, FREQUENT.errorVariance));
  const caption = `The cycle of the ${METHODS[m]}'s largest error in x, at time ${brief(time)}.`;
  study.figure(id, caption, panels([densities, members], { columns: 1 }));
}

const histories: Section<SizeName> = {
  gives: ["fig15.5", "fig15.6", "fig15.7"],
  async run(study) {
    const runs = await study.jobs(history, designs(study).map((design) => repetition(study, design)));
    const { time } = runs[0], errorStd = Math.sqrt(FREQUENT.errorVariance);
    const charts = VARIABLES.flatMap((name, i) =>
      STAGES.map((stage): LineChartOptions => ({
        title: `${name}, ${stage}`,
        x: "Time",
        y: "Absolute error",
        width: 400,
        height: 130,
        series: [
          ...runs.map((run, m) => ({ name: METHODS[m], x: run.time, y: errorsOf(run, stage, i) })),
          {
            name: "Observation error",
            x: [0, time.at(-1)!],
            y: [errorStd, errorStd],
            style: "dashed",
            color: COLORS.truth,
          },
        ],
      }))
    );
    study.figure("fig15.5", "Errors on Lorenz-63 in the first repetition of table 15.1.", compared(charts));
    await worstCycle(study, "fig15.6", runs, METHODS.indexOf("EAKF"));
    await worstCycle(study, "fig15.7", runs, METHODS.indexOf("MEPF"));
  },
};

export const FREQUENT_SECTIONS = [table, histories];
