/** The section on the two-layer channel. */
import { matrix, mean, quantile } from "@sextant/sextant";
import { fieldChart, type Figure, lineChart, PALETTE, panels } from "@sextant/sextant/plot";
import { listed, type Table } from "@sextant/sextant/report";
import { type ChannelJob, type ChannelOutcome, FIELDS } from "./channel.ts";
import { allOf, below, type Part, ratios, type Run, within } from "./common.ts";
import { channelTrial } from "./jobs.ts";
import { ON_CHANNEL, OPERATORS, tunedOnChannel } from "./tuned.ts";

const NAMES = ["LEnKF", "LPF", "LWEnKF", "LEnKF, fixed inflation"], LABELS = ["x", "|x|", "ln|x - mean|"];
/** The colours that the first three have in figures 1 and 2. */
const COLORS = [PALETTE[2], PALETTE[1], PALETTE[0]];
const COLUMNS = 64, ROWS = 32, SHOWN_DAY = 250, CHECKED_DAYS = 5;

/** Table 1 by field and filter: RMSE and spread for each operator in turn. */
const PUBLISHED = [
  [[0.4069, 0.3041, 0.5772, 0.5375, 2.0611, 0.4973], [0.9015, 0.7629, 1.0565, 0.8046, 1.7954, 1.5133], [
    0.3989,
    0.2942,
    0.4686,
    0.3443,
    1.6295,
    0.8137,
  ]],
  [[2.9881, 1.5766, 3.2899, 2.2606, 6.3760, 2.3413], [3.7592, 2.3937, 4.0428, 2.4628, 5.0439, 3.4901], [
    2.9990,
    1.5664,
    3.2108,
    1.7760,
    5.3939,
    2.9349,
  ]],
  [[0.3979, 0.3043, 0.5096, 0.4680, 1.5996, 0.4719], [0.7366, 0.5924, 0.8388, 0.6178, 1.3094, 1.0600], [
    0.3999,
    0.2985,
    0.4620,
    0.3413,
    1.2555,
    0.6539,
  ]],
  [[0.3563, 0.2619, 0.4658, 0.4138, 1.3751, 0.4089], [0.6394, 0.5161, 0.7441, 0.5491, 1.0932, 0.8771], [
    0.3530,
    0.2572,
    0.4127,
    0.2992,
    1.0752,
    0.5651,
  ]],
];

const FITTED = "The paper gives no settings for the channel. Ours come from six short trials for each filter.";

/** The means of one filter's repetitions, and the first of them. */
interface Scores {
  rmse: number[];
  spread: number[];
  diverged: number;
  first: ChannelOutcome;
}

/** All runs go out together, since one alone would leave the other cores idle for much of its analysis. */
async function scoresOfEach(study: Run, jobs: Omit<ChannelJob, "seed">[]): Promise<Scores[]> {
  const seeds = Array.from({ length: study.sizes.channelRepetitions }, (_, r) => study.seed("channel", r));
  const runs = await study.jobs(channelTrial, jobs.flatMap((job) => seeds.map((seed) => ({ ...job, seed }))));
  return jobs.map((_, k) => scoresOf(runs.slice(k * seeds.length, (k + 1) * seeds.length)));
}

function scoresOf(runs: ChannelOutcome[]): Scores {
  const [rmse, spread] = (["rmse", "spread"] as const).map((key) =>
    FIELDS.map((_, f) => mean(runs.map((run) => run[key][f])))
  );
  return { rmse, spread, diverged: runs.filter((run) => Number.isNaN(run.rmse[0])).length, first: runs[0] };
}

function tableOf(found: Scores[][]): Table {
  const pair = (values: number[] = []) => values.map((value) => value.toFixed(2)).join(", ");
  return {
    columns: ["Field", "Filter", ...LABELS.flatMap((label) => [`${label}, published`, label])],
    rows: FIELDS.flatMap((field, f) =>
      NAMES.map((name, m) => [
        field,
        name,
        ...found.flatMap((
          row,
          h,
        ) => [pair(PUBLISHED[f][m]?.slice(2 * h, 2 * h + 2)), pair([row[m].rmse[f], row[m].spread[f]])]),
      ])
    ),
  };
}

/** q and ψ of the upper layer, side by side. */
function maps(title: string, [psi, q]: number[][], reaches?: number[]): Figure[] {
  const xs = Array.from({ length: COLUMNS }, (_, i) => 12 * i / COLUMNS);
  const ys = Array.from({ length: ROWS }, (_, j) => 6.3 * (j + 1) / (ROWS + 1));
  return [q, psi].map((values, k) => {
    const domain: [number, number] = reaches ? [-reaches[k], reaches[k]] : k ? [-30, 5] : [0, 42];
    const axes = { x: "x (1000 km)", y: "y (1000 km)", color: { label: k ? "ψ" : "q", domain }, xs, ys };
    return fieldChart({
      title,
      values: matrix(ROWS, COLUMNS, Float64Array.from(values)),
      ...axes,
      diverging: !!reaches,
      height: 190,
    });
  });
}

function drawAbsolute(study: Run, found: Scores[], day: number): void {
  const runs = found.slice(0, 3).map(({ first }, m) => ({ ...first, name: NAMES[m], color: COLORS[m] }));
  const series = FIELDS.map((field, f) =>
    lineChart({
      x: "Day",
      y: { label: `RMSE of ${field}`, log: true },
      width: 440,
      series: runs.map(({ name, color, series }) => ({
        name,
        color,
        x: series[f].map((_, k) => (k + 1) / 2),
        y: series[f],
      })),
    })
  );
  study.figure(
    "fig7",
    "Errors on the channel with h(x) = |x| and fitted settings: streamfunction ψ, potential vorticity q, " +
      "and winds u and v in 10 m/s.",
    panels(series),
  );
  const shown = runs.flatMap(({ name, shown }) => shown ? [{ name, ...shown }] : []);
  const states = shown.flatMap(({ name, analysis }) => maps(name, analysis));
  study.figure(
    "fig8",
    `The truth and the analyses of the upper layer on day ${day}: potential vorticity q and streamfunction ψ.`,
    panels([...shown.length ? maps("Truth", shown[0].truth) : [], ...states]),
  );
  const errors = shown.flatMap(({ name, analysis, truth }) =>
    maps(name, analysis.map((field, f) => field.map((value, i) => value - truth[f][i])), [15, 4])
  );
  study.figure(
    "fig9",
    `Analysis minus truth in the upper layer on day ${day}: potential vorticity q and streamfunction ψ.`,
    panels(errors),
  );
}

/** The least mean effective size of the proposal weights, in short runs that do work them out. */
async function proposalSize(study: Run): Promise<number> {
  const run = {
    columns: COLUMNS,
    days: CHECKED_DAYS,
    droppedDays: 0,
    seed: study.seed("channel", 0),
    variant: undefined,
  };
  const jobs = OPERATORS.map((problem) => ({ ...tunedOnChannel(problem, "LWEnKF"), ...run, case: problem }));
  return Math.min(...(await study.jobs(channelTrial, jobs)).map(({ diagnostics }) => diagnostics.proposalSize));
}

export const twoLayers: Part = {
  gives: ["table1", "fig7", "fig8", "fig9", "8a", "8b", "9a", "9b", "9c", "10a", "10b", "13"],
  full: true,
  async run(study) {
    const { days } = study.sizes, shownDay = Math.min(SHOWN_DAY, days), found: Scores[][] = [];
    const run = { columns: COLUMNS, days, droppedDays: Math.min(50, Math.floor(days / 4)), shownDay };
    for (const problem of OPERATORS) {
      const jobs = ON_CHANNEL.map((method) => ({ ...tunedOnChannel(problem, method), ...run, case: problem }));
      found.push(await scoresOfEach(study, jobs));
    }
    const diverged = found.flat().reduce((count, scores) => count + scores.diverged, 0);
    study.table(
      "table1",
      `RMSE and spread on the channel, with fitted settings. ${diverged} runs diverged.`,
      tableOf(found),
    );
    drawAbsolute(study, found[1], shownDay);

    const [linear, abs, log] = found.map((row) => row.map(({ rmse }) => rmse));
    const published = (m: number) => PUBLISHED.map((field) => field[m][0]);
    const overWorse = (row: number[][], m: number) =>
      row[m].map((rmse, f) => rmse / Math.max(...[0, 1, 2].filter((k) => k !== m).map((k) => row[k][f])));
    const againstFixed = (row: number[][]) =>
      `Against the LEnKF with a fitted, fixed inflation: ${listed(ratios(row[2], row[3]))}. See claim 8a.`;
    study.claim("8a", allOf([0, 2].flatMap((m) => ratios(linear[m], published(m))), within(0.4), FITTED));
    study.claim("8b", allOf(ratios(linear[2], linear[0]), within(0.15), againstFixed(linear)));
    study.claim(
      "9a",
      allOf(
        [...overWorse(linear, 1), ...overWorse(abs, 1)],
        (ratio) => ratio > 1,
        `The LPF's RMSE of ψ is ${listed([linear[1][0], abs[1][0]])}, against the paper's 0.90 and 1.06.`,
      ),
    );
    study.claim("9b", allOf(ratios(abs[2], abs[0]), below(1.05), againstFixed(abs)));
    const medians = [2, 0].map((m) => quantile(found[1][m].first.series[2], 0.5));
    const spells = "Spells of lost track weigh on the means; see figure 7. The median errors in u of the LWEnKF and " +
      `the LEnKF are ${listed(medians)}. The trials that fitted their settings are too short to meet such spells.`;
    study.claim("9c", allOf(ratios(abs[2], abs[0]), below(1), spells));
    study.claim(
      "10a",
      allOf(
        overWorse(log, 0),
        (ratio) => ratio > 1,
        `The RMSE of ψ is ${listed(log.map(([psi]) => psi))} for the four filters of the table, against ` +
          "the paper's 2.06, 1.80 and 1.63 for the first three. The fourth is the LEnKF with fixed inflation.",
      ),
    );
    study.claim(
      "10b",
      allOf(
        [log[0][0] / found[2][0].spread[0]],
        (ratio) => ratio > 2,
        `The adaptive factor has a fitted ceiling, and the spread of ψ is ${listed([found[2][0].spread[0]])}. ` +
          `With fixed inflation the ratio is ${listed([log[3][0] / found[2][3].spread[0]])}.`,
      ),
    );
    const size = await proposalSize(study);
    study.claim("13", { measured: size, holds: size > 19.99 });
  },
};
