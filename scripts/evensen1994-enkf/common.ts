/** What the sections share: their sizes, and maps of a layer. */
import { mean, range, tabulate } from "@sextant/sextant";
import { contourChart, type Figure } from "@sextant/sextant/plot";
import { SIDE } from "./setting.ts";

export type SizeName = "repetitions" | "forecasts" | "members" | "largeMembers" | "twinMembers" | "probes" | "draws";

const SPACING = 0.5;
const COORDINATES = range(SIDE + 2).map((k) => SPACING * k);
/** The most contours of one sign on a map. */
const MOST_CONTOURS = 20;

export function meanOf<Run>(runs: readonly Run[], value: (run: Run) => number): number {
  return mean(runs.map(value));
}

export function largest(values: readonly number[]): number {
  return Math.max(...values.map(Math.abs));
}

/** The contours of a layer. A step that would give too many is doubled until it does not, and the title then says so. */
export function layerMap(
  title: string,
  layer: readonly number[],
  step: number,
  stations: readonly number[] = [],
): Figure {
  const inside = (k: number) => k > 0 && k <= SIDE;
  const values = tabulate(SIDE + 2, SIDE + 2, (j, i) => inside(i) && inside(j) ? layer[(j - 1) * SIDE + i - 1] : 0);
  const widening = 2 ** Math.max(0, Math.ceil(Math.log2(largest(layer) / step / MOST_CONTOURS)));
  const marks = {
    x: stations.map((point) => COORDINATES[point % SIDE + 1]),
    y: stations.map((point) => COORDINATES[Math.floor(point / SIDE) + 1]),
  };
  return contourChart({
    title: widening > 1 ? `${title}, step ${+(widening * step).toPrecision(6)}` : title,
    values,
    step: widening * step,
    xs: COORDINATES,
    ys: COORDINATES,
    x: "x (Rossby radii)",
    y: "y (Rossby radii)",
    width: 140,
    height: 140,
    marks: stations.length > 0 ? marks : undefined,
  });
}
