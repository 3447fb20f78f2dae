/** The paper's figures. */
import { asColumn, type Matrix, matrix, range, type SquareFlow, squareFlow } from "@sextant/sextant";
import { barChart, fieldChart, type Figure, lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import type { Section } from "@sextant/sextant/report";
import { stationsOf, velocityOf } from "./fields.ts";
import { RANKED, TRACED } from "./filtering.ts";
import {
  type Case,
  imperfectRuns,
  perfectRuns,
  prepared,
  RANK_BINS,
  rankCounts,
  rankRuns,
  type Run,
  type SizeName,
} from "./runs.ts";

const TIME = "Time (turnover times)", [BLUE, RED, , , , SKY] = PALETTE, GREY = "#aaaaaa";
const MAP = { x: { label: "x", domain: [0, 1] }, y: { label: "y", domain: [0, 1] }, width: 300, height: 300 } as const;
const NORM = { label: "L² norm of the velocity", log: true };

/** The length of the vector at each node. */
function magnitudes(
  { cells, nodes }: SquareFlow,
  vectors: Float64Array,
): { values: Matrix; xs: Float64Array; ys: Float64Array } {
  const count = nodes.x.length, xs = nodes.x.subarray(0, cells + 1);
  const values = matrix(cells + 1, cells + 1, nodes.x.map((_, k) => Math.hypot(vectors[k], vectors[count + k])));
  return { values, xs, ys: xs };
}

function speeds(vorticity: Float64Array): ReturnType<typeof magnitudes> {
  const flow = squareFlow(Math.sqrt(vorticity.length));
  return magnitudes(flow, velocityOf(flow, asColumn(vorticity)).data);
}

const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The vorticity and the speed of each flow, on the colour scales of the first. */
function flowMaps(flows: Record<string, Float64Array>): Figure {
  const [first] = Object.values(flows), reach = largest(first);
  const turning = { label: "Vorticity", domain: [-reach, reach] as const };
  const moving = { label: "Speed", domain: [0, largest(speeds(first).values.data)] as const };
  return panels(
    Object.entries(flows).flatMap(([title, vorticity]) => {
      const cells = Math.sqrt(vorticity.length), xs = squareFlow(cells).centres.x.subarray(0, cells);
      const values = matrix(cells, cells, vorticity);
      return [
        fieldChart({ ...MAP, title, values, xs, ys: xs, color: turning, diverging: true }),
        fieldChart({ ...MAP, title, ...speeds(vorticity), color: moving }),
      ];
    }),
  );
}

async function networkMaps(study: Run): Promise<Figure> {
  const { coarsened, velocityStd } = await prepared(study), frame = { ...MAP, marks: stationsOf(81) };
  const errors = magnitudes(squareFlow(study.sizes.coarseCells), velocityStd);
  return panels([
    fieldChart({ ...frame, ...speeds(coarsened[0]), title: "Coarsened flow", color: "Speed" }),
    fieldChart({ ...frame, ...errors, title: "Observation error, before its factor λ", color: "Standard deviation" }),
  ]);
}

function errorChart({ time, analysis, forecast, free: [prior], noisyRmse }: Case): Figure {
  const ensembles = [["Prior (no observations)", prior, RED], ["Forecast", forecast, SKY], [
    "Posterior",
    analysis,
    BLUE,
  ]] as const;
  const series = ensembles.flatMap(([name, { rmse, spread }, color]): Series[] => [
    { name, x: time, y: rmse, color },
    { name, x: time, y: spread, color, style: "dashed" },
  ]);
  const noisy = { name: "Forecast against observations", x: time, y: noisyRmse, color: GREY };
  return lineChart({
    title: "RMSE (solid) and spread (dashed)",
    x: TIME,
    y: NORM,
    width: 640,
    height: 320,
    series: [noisy, ...series],
  });
}

/** The paper charges every stage a forecast of all particles, and five moves of 30% of them. */
export const paperCount = (stages: number, members: number): number => stages * members * (1 + 5 * 0.3);

function comparison(runs: Case[], members: number): Figure {
  const chart = (label: string, of: (run: Case) => number[], dashed?: { name: string; of: (run: Case) => number[] }) =>
    lineChart({
      title: dashed && `Dashed: ${dashed.name}`,
      x: TIME,
      y: { label, log: !label.startsWith("Effective") },
      width: 380,
      series: runs.flatMap((run): Series[] => {
        const line = { name: run.name, x: run.time };
        return [{ ...line, y: of(run) }, ...dashed ? [{ ...line, y: dashed.of(run), style: "dashed" as const }] : []];
      }),
    });
  const byPaper = ({ diagnostics }: Case) => diagnostics.stages.map((stages) => paperCount(stages, members));
  return panels([
    chart("Posterior RMSE", (run) => run.analysis.rmse),
    chart("Posterior spread", (run) => run.analysis.spread),
    chart("Model runs in a cycle", (run) => run.diagnostics.modelRuns, { name: "by the paper's formula", of: byPaper }),
    chart(
      "Effective size",
      (run) => run.diagnostics.effectiveSize,
      { name: "without tempering", of: (run) => run.diagnostics.untemperedSize },
    ),
  ]);
}

function leadChart({ free, job }: Case): Figure {
  const series = free.slice(1).flatMap(({ rmse, spread }, k): Series[] => {
    const name = `From cycle ${job.free[k + 1].from}`;
    return [{ name, y: rmse }, { name, y: spread, style: "dashed" }];
  });
  return lineChart({ title: "RMSE (solid) and spread (dashed)", x: "Lead (windows)", y: NORM, series });
}

/** Departures from the truth are drawn too, because the curves themselves are too close to tell apart. */
function trajectories({ time: x, traces }: Case): Figure {
  return panels(traces.flatMap((trace, k) =>
    [false, true].map((relative) => {
      const of = (read: (values: typeof trace[0]) => number) =>
        trace.map((values) => read(values) - (relative ? values.truth : 0));
      const members = relative ? trace[0].members.map((_, j) => of((values) => values.members[j])) : [];
      return lineChart({
        title: `At (${TRACED[k].join(", ")})`,
        x: TIME,
        y: relative ? "v minus the truth" : "v",
        width: 360,
        height: 170,
        series: [
          { name: "Observations", x, y: of((values) => values.observed), style: "points", color: GREY },
          ...members.map((y) => ({ name: `${members.length} members`, x, y, color: SKY })),
          { name: "Prior mean", x, y: of((values) => values.prior), color: RED },
          { name: "Posterior mean", x, y: of((values) => values.posterior), color: BLUE },
          { name: "Truth", x, y: of((values) => values.truth), style: "dashed", color: "black" },
        ],
      });
    })
  ));
}

function rankCharts(run: Case, members: number): Figure {
  const frequencies = rankCounts(run, members).map(({ counts, expected }) =>
    counts.map((count, bin) => count / expected[bin])
  );
  const domain = [0, Math.ceil(Math.max(1, ...frequencies.flat().filter(Number.isFinite)))] as const;
  const charts = frequencies.map((values, k) =>
    barChart({
      title: `At (${RANKED[k].join(", ")})`,
      x: "Tenth of the ranks",
      y: { label: "Frequency (1 is flat)", domain },
      categories: range(RANK_BINS, 1),
      series: [{ name: "ranks", values }],
      width: 220,
      height: 130,
    })
  );
  return panels(charts, { columns: 3 });
}

function section(id: string, caption: string, draw: (study: Run) => Promise<Figure>, full = false): Section<SizeName> {
  return { gives: [id], full, run: async (study) => study.figure(id, caption, await draw(study)) };
}

/** The six figures that the paper draws for each scenario, numbered from `first`. */
function scenarioFigures(first: number, runs: (study: Run) => Promise<Case[]>, names: string[], full: boolean) {
  const figures: [string, (both: Case[], members: number) => Figure][] = [
    [`${names[0]}: errors and spreads.`, ([one]) => errorChart(one)],
    [`${names[1]}: errors and spreads.`, ([, other]) => errorChart(other)],
    ["The runs from initial sets 1 (narrow) and 2 (wide) compared, with their costs.", comparison],
    [`${names[0]}: free forecasts from two analyses.`, ([one]) => leadChart(one)],
    [`${names[0]}: the northward velocity v at four stations.`, ([one]) => trajectories(one)],
    [`${names[1]}: the northward velocity v at four stations.`, ([, other]) => trajectories(other)],
  ];
  return figures.map(([caption, draw], k) =>
    section(`fig${first + k}`, caption, async (study) => draw(await runs(study), study.sizes.members), full)
  );
}

function rankFigure(id: string, index: number, name: string): Section<SizeName> {
  const draw = async (study: Run) => rankCharts((await rankRuns(study))[index], study.sizes.members);
  return section(
    id,
    `${name}, observation error factor λ = 10: ranks of the true eastward velocity in the forecast.`,
    draw,
    true,
  );
}

export const FIGURES: Section<SizeName>[] = [
  section("fig1", "The 81 stations (dots), over the flow and the observation error.", networkMaps),
  section("fig2", "The perfect scenario's truth at the start.", async (study) => {
    return flowMaps({ "Stochastic truth": (await prepared(study)).perfectStart });
  }),
  section("fig3", "The imperfect scenario's truth at the start.", async (study) => {
    const { fineStart, coarsened } = await prepared(study);
    return flowMaps({ Fine: fineStart, Coarsened: coarsened[0] });
  }),
  ...scenarioFigures(5, perfectRuns, ["Perfect model, set 1", "Perfect model, set 2"], false),
  rankFigure("fig11", 0, "Perfect model, 289 stations"),
  rankFigure("fig12", 1, "Perfect model, 81 stations"),
  ...scenarioFigures(13, imperfectRuns, [
    "Imperfect model, set 1, 289 stations",
    "Imperfect model, set 2, 1089 stations",
  ], true),
  rankFigure("fig19", 2, "Imperfect model, 289 stations"),
  rankFigure("fig20", 3, "Imperfect model, 81 stations"),
];
