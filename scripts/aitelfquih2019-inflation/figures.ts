/** Figures 1 to 4, and the claims on how the inflation settles. */
import { mean, range } from "@sextant/sextant";
import { type Figure, lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { listed } from "@sextant/sextant/report";
import { type Cell, cells, NAMES, of, type Part, type Run, SCHEMES } from "./cells.ts";
import { type Outcome, SHOWN_VARIABLES } from "./jobs.ts";

type History = NonNullable<Outcome["series"]>;

const Z_99 = 2.576, FIRST_CYCLES = 150, LAST_CYCLES = 60;
const LINES = SCHEMES.map((scheme, s) => ({ name: NAMES[scheme], color: PALETTE[s] }));
const TRUTH = { name: "Truth", style: "dashed", color: "black" } as const;

const overRepetitions = (cell: Cell, key: "inflation" | "variance" | "rmse", f = (value: number) => value): number[] =>
  cell[0].series![key].map((_, t) => mean(cell.map(({ series }) => f(series![key][t]))));

function inflationCharts(both: Cell[]): Figure {
  return panels(both.map((cell, s) => {
    const error = overRepetitions(cell, "variance", Math.sqrt).map((std) => Z_99 * std);
    const series = [{ ...LINES[s], y: overRepetitions(cell, "inflation"), error }];
    const y = { label: "Inflation", domain: [0.9, 2.6] as const };
    return lineChart({ title: LINES[s].name, x: "Cycle", y, width: 420, series });
  }));
}

/** Over a whole run the curves would hide each other, so there it draws their departures from the truth. */
function stateCharts(runs: History[]): Figure {
  return panels(SHOWN_VARIABLES.flatMap((number, k) => {
    const truth = runs[0].truth.map((values) => values[k]), frame = { x: "Cycle", width: 420, height: 120 };
    const analyses = runs.map((run, s) => ({ ...LINES[s], y: run.mean.map((values) => values[k]) }));
    const early = [...analyses, { ...TRUTH, y: truth }].map((line) => ({ ...line, y: line.y.slice(0, FIRST_CYCLES) }));
    const errors = analyses.map((line) => ({ ...line, y: line.y.map((value, t) => value - truth[t]) }));
    return [
      lineChart({ ...frame, y: `Variable ${number}`, series: early }),
      lineChart({ ...frame, y: "Analysis minus truth", series: errors }),
    ];
  }));
}

function errorChart(both: Cell[]): Figure {
  const series = both.map((cell, s) => ({
    name: `${LINES[s].name}, RMSE ${of(cell, "rmse").mean.toFixed(2)}`,
    y: overRepetitions(cell, "rmse", (rmse) => rmse ** 2),
  }));
  return lineChart({ x: "Cycle", y: { label: "Mean squared error", log: true }, width: 800, series });
}

function closeUps(runs: History[]): Figure {
  const x = range(runs[0].rmse.length, 1).slice(-LAST_CYCLES);
  return panels(SHOWN_VARIABLES.flatMap((number, k) => {
    const last = (rows: number[][], cycles = LAST_CYCLES) => rows.slice(-cycles).map((values) => values[k]);
    return runs.map((run, s) => {
      const title = `Mean analysis variance ${mean(last(run.std, 200).map((std) => std ** 2)).toFixed(2)}`;
      const series: Series[] = [
        { ...LINES[s], x, y: last(run.mean), error: last(run.std).map((std) => Z_99 * std) },
        { ...TRUTH, x, y: last(run.truth) },
      ];
      const y = { label: `Variable ${number}`, domain: [-12, 16] as const };
      return lineChart({ title, x: "Cycle", y, width: 380, height: 130, series });
    });
  }));
}

function draw(study: Run, both: Cell[]): void {
  const runs = both.map(([first]) => first.series!);
  study.figure(
    "fig1",
    "The inflation factor on the covariance with its 99% band, averaged over repetitions.",
    inflationCharts(both),
  );
  study.figure(
    "fig2",
    "Four variables of Lorenz-96 in the first repetition: the early analyses, and the errors of the whole run.",
    stateCharts(runs),
  );
  study.figure("fig3", "The mean squared analysis error, averaged over repetitions.", errorChart(both));
  study.figure(
    "fig4",
    `The last ${LAST_CYCLES} analyses with 99% bands. Variances are means over the last 200 cycles.`,
    closeUps(runs),
  );
}

export const evolution: Part = {
  gives: ["fig1", "fig2", "fig3", "fig4", "10a", "10b", "10c", "10d"],
  async run(study) {
    const both = await cells(study, SCHEMES.map((scheme) => ({ scheme })), true);
    const curves = both.map((cell) => overRepetitions(cell, "inflation"));
    draw(study, both);
    const settled = curves.map((curve, s) =>
      curve.findLastIndex((value) => Math.abs(value - of(both[s], "inflation").mean) > 0.1) + 2
    );
    study.claim("10a", { measured: listed(settled), holds: settled.every((cycle) => cycle <= 900) });
    study.claim("10d", {
      measured: listed(curves.map((curve) => curve[0])),
      holds: curves.every((curve) => Math.abs(curve[0] - 1.5) <= 0.1),
      note:
        "Both priors have mean 1.5. But the members start far off and overconfident, so the first batch alone raises it.",
    });
    study.claim("10b", { measured: settled[0], holds: "reported" });
    study.claim("10c", { measured: settled[1], holds: "reported" });
  },
};
