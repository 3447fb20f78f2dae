/** The paper's figures, each of the first truth. */
import { type Figure, lineChart, PALETTE, panels } from "@sextant/sextant/plot";
import type { Section } from "@sextant/sextant/report";
import { type Cell, cells, NAMES, type Run, type SizeName, three } from "./cells.ts";

const HALF = "Half of the slow variables observed";
const SHAPE = { x: "Time", width: 820, height: 190 };

function lineOf({ method, members, runs }: Cell): { name: string; color: string; x: number[] } {
  const color = PALETTE[Object.keys(NAMES).indexOf(method)];
  return { name: `${NAMES[method]}, ${members} members`, color, x: runs[0].series.time };
}

function component(row: Cell[], index: number): Figure {
  const { time, truth } = row[0].runs[0].series, role = index ? "hidden" : "observed";
  return lineChart({
    ...SHAPE,
    y: `Slow variable ${index + 1} (${role})`,
    series: [
      ...row.map((cell) => ({ ...lineOf(cell), y: cell.runs[0].series.estimate[index] })),
      { name: "Truth", x: time, y: truth[index], style: "dashed", color: "black" },
    ],
  });
}

/** The error norms of a row, on an axis that also holds those of the cells it is compared with. */
function errors(row: Cell[], norm: "all" | "observed", compared = row): Figure {
  const { time, observations } = row[0].runs[0].series;
  const values = [...observations, ...compared.flatMap(({ runs }) => runs[0].series[norm])].filter(Number.isFinite);
  const domain = [0, 1.05 * Math.max(...values)] as const;
  const reference = row[0].sparse && norm === "all" ? "Observations, of their half only" : "Observations";
  return lineChart({
    ...SHAPE,
    y: { label: `Error norm, ${norm} slow variables`, domain },
    series: [
      { name: reference, x: time, y: observations, color: "#aaaaaa" },
      ...row.map((cell) => ({ ...lineOf(cell), y: cell.runs[0].series[norm] })),
    ],
  });
}

const tracking = (row: Cell[]) => [component(row, 0), errors(row, "all")];
const bothComponents = (row: Cell[]) => [component(row, 0), component(row, 1)];
const pair = (study: Run, optimized: number, direct: number, sparse = false) =>
  cells(study, [{ method: "optimized", members: optimized, sparse }, { method: "direct", members: direct, sparse }]);

async function sparseErrors(study: Run, norm: "all" | "observed"): Promise<Figure[]> {
  const rows = [await three(study, 20, true), await three(study, 100, true)];
  return rows.map((row) => errors(row, norm, rows.flat()));
}

function section(
  id: string,
  caption: string,
  charts: (study: Run) => Promise<Figure[]>,
  full = true,
): Section<SizeName> {
  return {
    gives: [id],
    full,
    run: async (study) => study.figure(id, caption, panels(await charts(study), { columns: 1 })),
  };
}

export const FIGURES: Section<SizeName>[] = [
  section("fig2", "All slow variables observed, 2 particles.", async (s) => tracking(await pair(s, 2, 2)), false),
  section("fig3", "All slow variables observed, 100 particles.", async (s) => tracking(await pair(s, 100, 100)), false),
  section("fig4", `${HALF}: estimates of two of them.`, async (s) => bothComponents(await pair(s, 100, 400, true))),
  section(
    "fig5",
    `${HALF}: the errors of the runs of figure 4.`,
    async (s) => [errors(await pair(s, 100, 400, true), "observed")],
  ),
  section("fig6", "All slow variables observed, 20 members.", async (s) => tracking(await three(s, 20)), false),
  section("fig7", "All slow variables observed, 100 members.", async (s) => [errors(await three(s, 100), "all")]),
  section("fig8", `${HALF}, 20 members.`, async (s) => bothComponents(await three(s, 20, true)), false),
  section("fig9", `${HALF}, 100 members.`, async (s) => bothComponents(await three(s, 100, true))),
  section("fig10", `${HALF}: errors of that half.`, (s) => sparseErrors(s, "observed")),
  section("fig11", `${HALF}: errors of all slow variables.`, (s) => sparseErrors(s, "all")),
];
