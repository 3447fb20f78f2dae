/** The picture of a last analysis, which both kinds of network share. */
import { type Figure, lineChart, type Series } from "@sextant/sextant/plot";
import { underOneLegend } from "../shared/comparison.ts";
import type { Outcome } from "./jobs.ts";

export function snapshots(outcomes: [scheme: string, outcome: Outcome][], stride: number): Figure {
  const charts = outcomes.map(([scheme, { estimate, truth, observed, overflow }]) => {
    const x = truth.map((_, j) => j);
    const series: Series[] = [
      { name: "observations", x: observed.map((_, j) => j * stride), y: observed, style: "points", color: "#999999" },
      { name: "truth", x, y: truth, style: "dashed", color: "black" },
      { name: "analysis", x, y: estimate },
    ];
    const title = overflow ? `${scheme}, before its overflow in cycle ${overflow}` : scheme;
    return lineChart({ title, width: 290, height: 150, x: "Grid point", y: "u", series });
  });
  return underOneLegend(charts, 3);
}
