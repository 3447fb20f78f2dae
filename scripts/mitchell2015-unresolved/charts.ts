/** What the figures that compare the methods share. */
import { type Figure, PALETTE, type Series } from "@sextant/sextant/plot";
import { onOneScale } from "../shared/comparison.ts";
import { averaged } from "./cells.ts";
import type { Method, Scores } from "./jobs.ts";

export const COLORS: Record<Method, string> = {
  "ETKF": PALETTE[6],
  "ETKF-TC": PALETTE[1],
  "ETKF-TV": PALETTE[0],
  "Additive": PALETTE[5],
  "EnSRF": PALETTE[3],
  "Control": "black",
};

/** A sentence for a caption. */
export const KEY = "TC treats the model error as constant in time, and TV as varying.";

const TITLES = ["Continuous reanalysis", "Restarted reanalysis"];

/** A series of mean errors with their standard errors. */
export function errorSeries(method: Method, x: number[], row: Scores[], over?: keyof Scores): Series {
  const averages = row.map((scores) => averaged(scores, over));
  const y = averages.map(({ mean }) => mean), error = averages.map(({ standardError }) => standardError);
  // A line for the additive method would hide that of the ETKF-TV.
  return { name: method, color: COLORS[method], x, y, error, style: method === "Additive" ? "points" : "line-points" };
}

/** A chart for each reanalysis, on one vertical scale. */
export function byReanalysis(both: Series[][], x: string, label: string, height = 220): Figure[] {
  return onOneScale(both.map((series, k) => ({ title: TITLES[k], x, y: label, width: 360, height, series })));
}
