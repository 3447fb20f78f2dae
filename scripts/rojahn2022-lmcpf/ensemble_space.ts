/** Figures 1, 2, 4 and 5, which look at single analyses on either stand-in. */
import { type EnsembleSpaceDiagnostics, quantile, range } from "@sextant/sextant";
import { fieldChart, type Figure, histogram, lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { brief } from "@sextant/sextant/report";
import { type Named, SMALL } from "../potthast2019-lapf/charts.ts";
import { type Comparison, SHIFT_KAPPAS, WEIGHT_KAPPAS } from "../potthast2019-lapf/reanalysis.ts";

type Points = EnsembleSpaceDiagnostics[];

export const SHIFT_NAMES = ["LAPF", ...SHIFT_KAPPAS.map((kappa) => `LMCPF, kappa = ${kappa}`)];

export const valuesOf = (points: Points, key: keyof EnsembleSpaceDiagnostics): number[] =>
  points.map((point) => point[key]);
export const medianOf = (points: Points, key: keyof EnsembleSpaceDiagnostics): number =>
  quantile(valuesOf(points, key), 0.5);

/** A line for each member. */
export function weightChart({ approximate, exact }: Comparison["weights"]): Figure {
  const series = approximate.flatMap((weight, l): Series[] => [
    { name: "Approximate", x: [0, 5], y: [weight, weight], style: "dashed", color: PALETTE[1] },
    { name: "Exact", x: WEIGHT_KAPPAS, y: exact.map((weights) => weights[l]), color: PALETTE[0] },
  ]);
  const y = { label: "Weight", log: true, domain: [1e-4, 1] as const };
  return lineChart({ title: "The weight of each member", x: "Kernel factor kappa", y, height: 300, series });
}

export function distanceCharts(sets: Named<Points>): Figure {
  const greatest = Math.max(...valuesOf(Object.values(sets).flat(), "meanDistance"));
  const x = { label: "Distance of the observations", domain: [0, Math.ceil(greatest)] as const };
  const charts = Object.entries(sets).map(([title, points]) => {
    const series = [
      { name: "From the mean", values: valuesOf(points, "meanDistance") },
      { name: "From the nearest member", values: valuesOf(points, "nearestDistance") },
    ];
    return histogram({ title, ...SMALL, width: 280, x, series });
  });
  return panels(charts);
}

export function shiftCharts(shifts: Points[]): Figure {
  const greatest = Math.max(...shifts.flatMap((points) => valuesOf(points, "meanShift")));
  return panels(shifts.map((points, k) => {
    const title = `${SHIFT_NAMES[k]}: median ${brief(medianOf(points, "meanShift"))}`;
    const series = [{ name: "points", values: valuesOf(points, "meanShift") }];
    return histogram({
      title,
      ...SMALL,
      width: 280,
      x: { label: "Shift of the mean", domain: [0, Math.ceil(greatest)] },
      series,
    });
  }));
}

const BINS = 20;

/** Scatter plots, and under them the same points counted in cells. */
export function moveCharts(shifts: Points[]): Figure {
  const sets = shifts.slice(1).map((points) => ({
    x: valuesOf(points, "meanDistance"),
    y: valuesOf(points, "averageMove"),
  }));
  const reach = Math.ceil(Math.max(...sets.flatMap(({ x, y }) => [...x, ...y]))), domain = [0, reach] as const;
  const frame = {
    ...SMALL,
    x: { label: "Observations' distance from the mean", domain },
    y: { label: "Members' average move", domain },
  };
  const scatters = sets.map((set, k) =>
    lineChart({ title: SHIFT_NAMES[k + 1], ...frame, series: [{ name: "points", ...set, style: "points" }] })
  );
  const centres = range(BINS).map((k) => (k + 0.5) * reach / BINS);
  const binOf = (value: number) => Math.min(BINS - 1, Math.floor(value / reach * BINS));
  const grids = sets.map(({ x, y }) => {
    const counts = range(BINS).map(() => range(BINS).fill(0));
    x.forEach((value, point) => counts[binOf(y[point])][binOf(value)]++);
    return counts;
  });
  const color = { label: "Points", domain: [1, Math.max(...grids.flat(2))] as const };
  const densities = grids.map((counts, k) => {
    const values = counts.map((line) => line.map((count) => count || NaN));
    return fieldChart({ title: SHIFT_NAMES[k + 1], ...frame, color, values, xs: centres, ys: centres });
  });
  return panels([...scatters, ...densities], { columns: 3 });
}
