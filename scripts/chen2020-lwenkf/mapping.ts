/** The section on the density mapping, on a ring of 100 variables. */
import { mean, sum } from "@sextant/sextant";
import { barChart, type Figure, hovmoller, panels } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { allOf, below, type Cell, cells, divergences, errorOf, type Part } from "./common.ts";
import { RANKED_VARIABLES } from "./ring.ts";
import { tunedOnRing } from "./tuned.ts";

const NAMES = ["LEnKF", "LPF", "LPF, KDDM", "LWEnKF", "LWEnKF, KDDM"];

const RANKS_A_BIN = 3;

/** How often the truth fell in each bin of ranks of one variable, as a multiple of an even share. */
function frequencies(cell: Cell, variable: number): number[] {
  const counts = cell[0].ranks![variable].map((_, bin) => sum(cell.map(({ ranks }) => ranks![variable][bin])));
  return counts.map((count) => count / mean(counts));
}

function rankCharts(found: Cell[]): Figure {
  const histograms = found.flatMap((cell, k) =>
    RANKED_VARIABLES.map((variable, v) => ({ title: `${NAMES[k]}: x${variable}`, values: frequencies(cell, v) }))
  );
  const highest = Math.max(1, ...histograms.flatMap(({ values }) => values).filter(Number.isFinite));
  const y = { label: "Frequency (1 is flat)", domain: [0, Math.ceil(highest)] as const };
  const charts = histograms.map(({ title, values }) => {
    const categories = values.map((_, bin) => RANKS_A_BIN * bin), series = [{ name: "ranks", values }];
    return barChart({ title, x: "Rank of the truth", y, width: 170, height: 120, categories, series });
  });
  return panels(charts, { columns: RANKED_VARIABLES.length });
}

export const densityMapping: Part = {
  gives: ["fig3", "fig4", "fig5", "fig6", "mapping", "6a", "6b", "6c", "6d"],
  full: true,
  async run(study) {
    const weighted = (["LPF", "LWEnKF"] as const).flatMap((
      method,
    ) => [{ method, variant: { densityMapping: false } }, { method }]);
    const choices = [{ method: "LEnKF" as const }, ...weighted].map((one) =>
      tunedOnRing("large", { ...one, members: 80 })
    );
    const found = await cells(study, "large", choices), errors = found.map((cell) => errorOf(cell).mean);
    const dispersion = found.map((cell, k) => errors[k] / mean(cell.map(({ spread }) => spread)));
    const bars = (y: string, values: number[]) =>
      barChart({ x: "Filter", y, categories: NAMES, series: [{ name: y, values }] });
    study.figure(
      "fig3",
      "The error without and with the density mapping (KDDM): 100 variables, 80 members and h(x) = |x|, " +
        "with fitted settings.",
      bars("Analysis RMSE", errors),
    );
    study.figure(
      "fig4",
      "Error over spread in the runs of figure 3. A ratio above 1 means too little spread.",
      bars("RMSE / spread", dispersion),
    );
    study.table("mapping", "The effect of the density mapping (KDDM), with fitted settings.", {
      columns: ["Filter", "Analysis RMSE", "Standard error", "RMSE / spread", "Runs diverged"],
      rows: found.map((
        cell,
        k,
      ) => [NAMES[k], ...[errors[k], errorOf(cell).standardError, dispersion[k]].map(brief), divergences(cell)]),
    });

    study.figure("fig5", "Rank histograms of the analyses of five variables, three ranks to a bin.", rankCharts(found));
    const color = { label: "Error", domain: [-8, 8] as const };
    const maps = found.map(([first], k) =>
      hovmoller(first.errors!, { title: NAMES[k], y: "Cycle of that stretch", color, diverging: true, width: 240 })
    );
    study.figure(
      "fig6",
      `Analysis minus truth over the last ${found[0][0].errors!.length} cycles of the first repetition.`,
      panels(maps, { columns: 3 }),
    );

    const effects = [errors[2] / errors[1], errors[4] / errors[3]];
    study.claim("6a", allOf(effects, below(1.03)));
    study.claim("6b", allOf(effects, below(1)));
    study.claim("6c", allOf([dispersion[0]], (ratio) => ratio > 1));
    study.claim("6d", {
      measured: listed([dispersion[1], dispersion[3]]),
      holds: dispersion[1] < 1 && dispersion[3] > 1,
      note:
        "The LPF's spread depends on its floor, and the fitted α is 0.9992. On another seed, α = 0.98 and c = 4 with no " +
        "inflation gave it too much spread (0.86), at an RMSE of 1.73.",
    });
  },
};
