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

/** A heat map over the first two settings. Where more are varied, each square shows its best cell. */
export function plotSweep({ settings: { vary }, goal, cells }: Sweep): Figure {
  const [[x, xs], [y, ys] = ["", [""]], ...others] = Object.entries(vary),
    each = cells.length / (xs.length * ys.length);
  const values = tabulate(ys.length, xs.length, (i, j) => {
    const first = (j * ys.length + i) * each,
      scores = cells.slice(first, first + each).map(({ score }) => score).filter(Number.isFinite);
    return scores.length ? quantile(scores, goal === "likelihood" ? 1 : 0) : NaN;
  });
  const title = others.length ? `The best over ${others.map(([path]) => path).join(", ")}` : undefined;
  return heatMap({ title, x, y, xs: xs.map(labelOf), ys: ys.map(labelOf), values, color: scoreAxis(goal, cells) });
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
