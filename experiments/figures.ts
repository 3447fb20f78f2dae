/** Figures of sweeps and searches. */
import { type Figure, heatMap, lineChart, panels } from "../lib/plot/mod.ts";
import { quantile, tabulate } from "../mod.ts";
import type { Goal, SweepCell } from "./cells.ts";
import type { Sweep } from "./sweep.ts";
import type { Tuning } from "./tune.ts";

/** What each goal is called. */
export const GOAL_LABELS: Record<Goal, string> = {
  rmse: "Analysis RMSE",
  "forecast-rmse": "Forecast RMSE",
  crps: "Analysis CRPS",
  likelihood: "Log-likelihood",
};

const labelOf = (value: unknown): string | number =>
  typeof value === "number" || typeof value === "string" ? value : JSON.stringify(value);

/** A logarithmic axis where some cells have lost track, so that the good ones can still be told apart. */
function scoreAxis(goal: Goal, cells: SweepCell[]): { label: string; log: boolean } {
  const scores = cells.map(({ score }) => score).filter(Number.isFinite), least = quantile(scores, 0);
  return { label: GOAL_LABELS[goal], log: least > 0 && quantile(scores, 1) > 4 * least };
}

/** The most squares along a side of a heat map. */
const MOST_SQUARES = 40;

/**
 * A heat map over the first two settings. A square shows the best of its cells, where more settings are varied or
 * neighbouring values have to share it.
 */
export function plotSweep({ settings: { vary }, goal, cells }: Sweep): Figure {
  const [[x, xs], [y, ys] = ["", [""]], ...others] = Object.entries(vary),
    each = cells.length / (xs.length * ys.length);
  const [across, up] = [xs, ys].map(({ length }) => Math.ceil(length / MOST_SQUARES));
  const values = tabulate(Math.ceil(ys.length / up), Math.ceil(xs.length / across), () => NaN);
  const sign = goal === "likelihood" ? -1 : 1;
  cells.forEach(({ score }, k) => {
    const pair = Math.floor(k / each), [i, j] = [pair % ys.length / up, pair / ys.length / across].map(Math.floor);
    const at = i * values.columns + j;
    if (Number.isFinite(score) && !(sign * values.data[at] < sign * score)) values.data[at] = score;
  });
  const merged = [...others.map(([path]) => path), ...across * up > 1 ? [`blocks of ${across} x ${up} values`] : []];
  const labels = (list: readonly unknown[], step: number) => list.filter((_, k) => k % step === 0).map(labelOf);
  const title = merged.length ? `The best over ${merged.join(", ")}` : undefined;
  return heatMap({ title, x, y, xs: labels(xs, across), ys: labels(ys, up), values, color: scoreAxis(goal, cells) });
}

/** The score of every combination tried, against each setting, with the winner's on fresh seeds. */
export function plotTuning({ settings: { vary }, goal, cells, best }: Tuning): Figure {
  return panels(
    Object.entries(vary).map(([path, { log }]) => {
      const points = (name: string, own: SweepCell[]) => ({
        name,
        style: "points" as const,
        x: own.map(({ settings }) => settings[path] as number),
        y: own.map(({ score }) => score),
        error: own.map(({ standardError }) => standardError.score),
      });
      const series = [points("Tried", cells), points("Winner, on fresh seeds", [best])];
      return lineChart({ x: { label: path, log }, y: scoreAxis(goal, cells), width: 340, series });
    }),
  );
}
