/** Bar charts and histograms. */
import type { Figure } from "./display.ts";
import { type AxisLike, axisOptions, type ChartOptions, figure, plotted, quantitative } from "./figure.ts";

/** The options of {@linkcode barChart}. */
export interface BarChartOptions extends ChartOptions {
  /** The label of the categories. */
  x: string;
  /** The vertical axis. */
  y: AxisLike;
  /** The categories, in order. */
  categories: readonly (string | number)[];
  /** One value for each category in each series. */
  series: readonly { name: string; values: ArrayLike<number> }[];
}

const byName = (count: number): Figure => ({
  field: "name",
  type: "nominal",
  sort: null,
  legend: count > 1 ? { title: null } : null,
});

/** A chart of bars, grouped by category. */
export function barChart(options: BarChartOptions): Figure {
  const { title, width = 400, height = 220, categories, series, y } = options;
  const values = series.flatMap(({ name, values }) =>
    categories.map((x, k) => ({ name, x, y: plotted(values[k], y) }))
  );
  const named = typeof categories[0] === "string";
  const labelAngle = named && categories.some((name) => 7 * `${name}`.length * categories.length > width) ? -35 : 0;
  return figure({
    title,
    width,
    height,
    data: { values },
    mark: { type: "bar", clip: true },
    encoding: {
      x: { field: "x", type: "ordinal", sort: null, title: options.x, axis: { labelAngle, labelOverlap: !named } },
      xOffset: { field: "name", sort: null },
      y: {
        ...quantitative(
          "y",
          y,
          axisOptions(y).log ? { nice: true, padding: 0 } : { zero: true },
          values.map(({ y }) => y),
        ),
        stack: null,
      },
      color: byName(series.length),
    },
  });
}

/** A rank histogram, scaled so that a reliable ensemble gives bars of height 1. */
export function rankHistogram(counts: readonly number[], options: ChartOptions = {}): Figure {
  const total = counts.reduce((a, b) => a + b, 0), values = counts.map((count) => count * counts.length / total);
  const categories = counts.map((_, rank) => rank);
  return barChart({
    ...options,
    x: "Rank of the truth",
    y: "Frequency (1 is flat)",
    categories,
    series: [{ name: "ranks", values }],
  });
}

/** The options of {@linkcode histogram}. */
export interface HistogramOptions extends ChartOptions {
  /** The horizontal axis. Its domain is the range of the bins. */
  x: AxisLike;
  /** The number of bins; 40 by default. */
  bins?: number;
  /** The samples, which share their bins. */
  series: readonly { name: string; values: ArrayLike<number>; weights?: ArrayLike<number> }[];
}

/** Overlaid histograms, as probability densities. */
export function histogram(options: HistogramOptions): Figure {
  const { title, width = 400, height = 220, bins = 40, series } = options;
  const finite = series.flatMap(({ values }) => Array.from(values).filter(Number.isFinite));
  const [least, greatest] = axisOptions(options.x).domain ??
    [finite.reduce((a, b) => Math.min(a, b), Infinity), finite.reduce((a, b) => Math.max(a, b), -Infinity)];
  const step = (greatest - least) / bins || 1;
  const values = series.flatMap(({ name, values, weights }) => {
    const mass = new Array<number>(bins).fill(0);
    let total = 0;
    for (let k = 0; k < values.length; k++) {
      if (!Number.isFinite(values[k])) continue;
      total += weights?.[k] ?? 1;
      if (values[k] >= least && values[k] <= greatest) {
        mass[Math.min(bins - 1, Math.floor((values[k] - least) / step))] += weights?.[k] ?? 1;
      }
    }
    return mass.map((m, k) => ({
      name,
      x: least + k * step,
      x2: least + (k + 1) * step,
      y: plotted(m / (total * step)),
    }));
  });
  return figure({
    title,
    width,
    height,
    data: { values },
    mark: { type: "rect", opacity: series.length > 1 ? 0.55 : 1 },
    encoding: {
      x: quantitative("x", options.x, { nice: false }),
      x2: { field: "x2" },
      y: quantitative("y", "Density", { zero: true }),
      y2: { datum: 0 },
      color: byName(series.length),
    },
  });
}
