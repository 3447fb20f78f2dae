/** Line charts: time series with bands, sweeps with error bars, and scatter plots. */
import { InputError } from "../errors.ts";
import type { Figure } from "./display.ts";
import { type AxisLike, type ChartOptions, figure, PALETTE, plotted, quantitative } from "./figure.ts";

/** One line, or set of points. */
export interface Series {
  /** Its name in the legend. */
  name: string;
  /** The horizontal values; 1, 2, 3 and so on by default. */
  x?: ArrayLike<number>;
  /** The vertical values. NaN leaves a gap. */
  y: ArrayLike<number>;
  /** Half the height of a band around a line, or of error bars on points. */
  error?: ArrayLike<number>;
  /** The lower edge of a band or bars that are not symmetric. */
  lower?: ArrayLike<number>;
  /** Their upper edge. */
  upper?: ArrayLike<number>;
  /** How to draw it; a line by default. */
  style?: "line" | "dashed" | "points" | "line-points";
  /** Its colour; by default the palette's next. */
  color?: string;
}

/** The options of {@linkcode lineChart}. */
export interface LineChartOptions extends ChartOptions {
  /** The horizontal axis. */
  x: AxisLike;
  /** The vertical axis. */
  y: AxisLike;
  /** What to draw, from back to front. */
  series: readonly Series[];
}

/** The most points of one series that a figure holds. */
const MOST_POINTS = 1200;

/** The indices to draw: all, or the lowest and the highest of each stretch, so that no peak is lost. */
function thinned({ y, style }: Series): number[] {
  const all = Array.from(y, (_, k) => k).filter((k) => style !== "points" || Number.isFinite(y[k]));
  if (all.length <= MOST_POINTS) return all;
  const stretch = Math.ceil(2 * all.length / MOST_POINTS), kept: number[] = [];
  if (style === "points") return all.filter((_, k) => k % Math.ceil(stretch / 4) === 0);
  for (let first = 0; first < all.length; first += stretch) {
    const part = all.slice(first, first + stretch);
    const [low, high] = [1, -1].map((sign) =>
      part.reduce((a, b) => sign * y[b] < sign * y[a] || Number.isNaN(y[a]) ? b : a)
    );
    kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return kept;
}

/** A drawn point, with the edges of its band. */
type Point = Record<"x" | "y", number | null> & { lo?: number | null; hi?: number | null };

const isBanded = ({ error, lower, upper }: Series): boolean => Boolean(error || lower && upper);

function pointsOf(series: Series, options: LineChartOptions): Point[] {
  const { name, x, y, error, lower, upper } = series;
  if (x && x.length !== y.length) {
    throw new InputError(`Cannot draw "${name}": it has ${x.length} x and ${y.length} y values.`);
  }
  return thinned(series).map((k) => ({
    x: plotted(x ? x[k] : k + 1, options.x) === null ? null : +(x ? x[k] : k + 1).toPrecision(12),
    y: plotted(y[k], options.y),
    ...isBanded(series) &&
      {
        lo: plotted(lower?.[k] ?? y[k] - error![k], options.y),
        hi: plotted(upper?.[k] ?? y[k] + error![k], options.y),
      },
  }));
}

/** The legend, in which each name has the mark of its series: a dot, a line or a dashed line. */
function legendOf(named: readonly Series[]): Figure {
  const among = (...styles: Series["style"][]) =>
    `indexof(${
      JSON.stringify(named.filter(({ style }) => styles.includes(style)).map(({ name }) => name))
    }, datum.value) >= 0`;
  return {
    title: null,
    symbolOpacity: 1,
    symbolType: { expr: `${among("points", "line-points")} ? 'circle' : 'stroke'` },
    symbolSize: { expr: `${among("points", "line-points")} ? 36 : 260` },
    symbolDash: { expr: `${among("dashed")} ? [4, 2] : []` },
    symbolStrokeWidth: 2,
  };
}

/** What all series of a chart share. One with dots takes `paddedX`, so that none sits on the frame. */
type Encodings = Record<"x" | "paddedX" | "y" | "color", Figure>;

function axesOf(points: Point[], options: LineChartOptions): Omit<Encodings, "color"> {
  const xs = points.map(({ x }) => x), ys = points.flatMap(({ y, lo = null, hi = null }) => [y, lo, hi]);
  return {
    x: quantitative("x", options.x, { nice: false }, xs),
    paddedX: quantitative("x", options.x, { padding: 8, nice: false }, xs),
    y: quantitative("y", options.y, {}, ys),
  };
}

function layersOf(series: Series, values: Point[], options: LineChartOptions, encodings: Encodings): Figure {
  const { name, style = "line" } = series, banded = isBanded(series), dotted = style.endsWith("points");
  const clip = [options.x, options.y].some((axis) => typeof axis !== "string" && axis.domain);
  const { x, paddedX, y, color } = encodings, shared = { x: dotted ? paddedX : x, color };
  const central = { ...shared, y }, range = { ...shared, y: { ...y, field: "lo" }, y2: { field: "hi" } };
  const line = {
    type: "line",
    clip,
    strokeWidth: values.length > 300 ? 1 : 1.6,
    ...style === "dashed" && { strokeDash: [5, 3] },
  };
  return {
    data: { values },
    transform: [{ calculate: JSON.stringify(name), as: "name" }],
    layer: [
      banded && { mark: dotted ? { type: "rule", clip } : { type: "area", opacity: 0.2, clip }, encoding: range },
      style !== "points" && { mark: line, encoding: { ...central, order: { value: null } } },
      dotted && { mark: { type: "circle", clip, opacity: 0.9, size: values.length > 150 ? 9 : 32 }, encoding: central },
    ].filter(Boolean),
  };
}

/**
 * A chart of lines and points.
 *
 * @example
 * ```ts
 * import { lineChart } from "@sextant/sextant/plot";
 * lineChart({ x: "Members", y: "RMSE", series: [{ name: "ETKF", x: [20, 40], y: [0.25, 0.18], style: "line-points" }] });
 * ```
 */
export function lineChart(options: LineChartOptions): Figure {
  const { title, width = 520, height = 220, series } = options;
  const named = series.filter(({ name }, k) => series.findIndex((other) => other.name === name) === k);
  const automatic = named.filter(({ color }) => !color);
  const range = named.map((one) => one.color ?? PALETTE[automatic.indexOf(one) % PALETTE.length]);
  const legend = named.length > 1 ? legendOf(named) : null;
  const color = { field: "name", type: "nominal", scale: { domain: named.map(({ name }) => name), range }, legend };
  const points = series.map((one) => pointsOf(one, options)), encodings = { ...axesOf(points.flat(), options), color };
  return figure({ title, width, height, layer: series.map((one, k) => layersOf(one, points[k], options, encodings)) });
}
