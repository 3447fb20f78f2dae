/** Values over two coordinates: fields, Hovmöller diagrams, scattered maps and the cells of a sweep. */
import { type MatrixLike, matrixOf, requireShape } from "../math/matrix.ts";
import { argsort, mean, range } from "../math/vector.ts";
import type { Figure } from "./display.ts";
import {
  type AxisLike,
  axisOptions,
  type ChartOptions,
  figure,
  logTicks,
  plotted,
  quantitative,
  rounded,
  TICK_LABEL,
} from "./figure.ts";

/** The options of charts that show values as colours. */
export interface ColorOptions extends ChartOptions {
  /** The horizontal axis. */
  x: AxisLike;
  /** The vertical axis. */
  y: AxisLike;
  /** The colour scale. */
  color: AxisLike;
  /** Whether the colours run both ways from zero. */
  diverging?: boolean;
}

/** The options of {@linkcode fieldChart}. */
export interface FieldOptions extends ColorOptions {
  /** A row for each y and a column for each x. NaN is left blank. */
  values: MatrixLike;
  /** The coordinates of the columns; 0, 1, 2 and so on by default. */
  xs?: ArrayLike<number>;
  /** The coordinates of the rows. */
  ys?: ArrayLike<number>;
  /** Places to mark with dots, such as stations. */
  marks?: { x: ArrayLike<number>; y: ArrayLike<number> };
}

/** The most cells that a figure holds; a larger field is averaged in blocks. */
const MOST_CELLS = 8000;

/** The values at the two ends of the colour scale. */
function colorDomain({ color, diverging }: ColorOptions, values: (number | null)[]): readonly [number, number] {
  const shown = values.filter((value) => value !== null);
  const low = shown.reduce((a, b) => Math.min(a, b), Infinity),
    high = shown.reduce((a, b) => Math.max(a, b), -Infinity);
  const reach = Math.max(-low, high, 0) || 1;
  return axisOptions(color).domain ?? (diverging ? [-reach, reach] : shown.length ? [low, high] : [1, 1]);
}

function colorEncoding(options: ColorOptions, values: (number | null)[]): Figure {
  const { label, log } = axisOptions(options.color), domain = colorDomain(options, values);
  const ticks = log && logTicks(domain)?.filter((tick) => tick >= domain[0] && tick <= domain[1]);
  return {
    field: "v",
    type: "quantitative",
    title: label,
    scale: { scheme: options.diverging ? "blueorange" : "viridis", domain, clamp: true, ...log && { type: "log" } },
    legend: { labelExpr: TICK_LABEL, ...ticks ? { values: ticks } : { tickCount: 5 } },
  };
}

/** The colour of text that can be read on the colour of a value. */
function inkOn(value: number | null, options: ColorOptions, domain: readonly number[]): string {
  if (value === null) return "black";
  const [at, low, high] = [value, ...domain].map(axisOptions(options.color).log ? Math.log : Number);
  const share = (at - low) / (high - low);
  return (options.diverging ? Math.abs(share - 0.5) > 0.35 : share < 0.55) ? "white" : "black";
}

/** Groups the cells of an axis into blocks of `size`, in rising order, each with its edges. */
function blocks(coordinates: ArrayLike<number>, size: number): { members: number[]; from: number; to: number }[] {
  const order = Array.from(argsort(coordinates)), at = (k: number) => coordinates[order[k]], n = order.length;
  const edge = (k: number) =>
    n === 1
      ? at(0) + k - 0.5
      : k === 0
      ? 1.5 * at(0) - at(1) / 2
      : k >= n
      ? 1.5 * at(n - 1) - at(n - 2) / 2
      : (at(k - 1) + at(k)) / 2;
  return Array.from({ length: Math.ceil(n / size) }, (_, b) => ({
    members: order.slice(b * size, (b + 1) * size),
    from: rounded(edge(b * size), 10),
    to: rounded(edge((b + 1) * size), 10),
  }));
}

/**
 * A field as coloured cells. With time along one axis it is a Hovmöller diagram.
 *
 * @example
 * ```ts
 * import { fieldChart } from "@sextant/sextant/plot";
 * fieldChart({ values: [[1, 2], [3, 4]], x: "Variable", y: "Time", color: "Error" });
 * ```
 */
export function fieldChart(options: FieldOptions): Figure {
  const { title, width = 360, height = 240, marks } = options,
    field = matrixOf(options.values),
    { rows, columns, data } = field;
  const { xs = range(columns), ys = range(rows) } = options;
  requireShape(field, ys.length, xs.length, "draw a field over these coordinates");
  let across = 1, up = 1;
  while (Math.ceil(columns / across) * Math.ceil(rows / up) > MOST_CELLS) {
    columns / across / width > rows / up / height ? across++ : up++;
  }
  const xBlocks = blocks(xs, across);
  const values = blocks(ys, up).flatMap((y) =>
    xBlocks.map((x) => {
      const inside = y.members.flatMap((i) => x.members.map((j) => data[i * columns + j])).filter(Number.isFinite);
      return { x: x.from, X: x.to, y: y.from, Y: y.to, v: plotted(mean(inside), options.color) };
    })
  ).filter(({ v }) => v !== null);
  const [x, y] = (["x", "y"] as const).map((key) =>
    quantitative(key, options[key], { nice: false }, Array.from(key === "x" ? xs : ys))
  );
  const color = colorEncoding(options, values.map(({ v }) => v));
  // A slight overlap hides the seams between cells.
  const cells = {
    data: { values },
    mark: { type: "rect", clip: true, x2Offset: 0.7, y2Offset: -0.7 },
    encoding: { x, x2: { field: "X" }, y, y2: { field: "Y" }, fill: color },
  };
  const dots = marks && {
    data: { values: Array.from(marks.x, (x, k) => ({ x, y: marks.y[k] })) },
    mark: { type: "circle", color: "black", stroke: "white", strokeWidth: 0.7, size: 16, opacity: 1, clip: true },
    encoding: { x, y },
  };
  return figure({ title, width, height, layer: dots ? [cells, dots] : [cells] });
}

/** A Hovmöller diagram of states, one row of `values` for each time: the variable across, and time upward. */
export function hovmoller(
  values: MatrixLike,
  options: Partial<FieldOptions> & { color: AxisLike; times?: ArrayLike<number> },
): Figure {
  return fieldChart({ x: "Variable", y: options.times ? "Time" : "Cycle", ys: options.times, ...options, values });
}

/** Values at scattered places, as coloured dots. */
export function scatterMap(
  options: ColorOptions & { xs: ArrayLike<number>; ys: ArrayLike<number>; values: ArrayLike<number> },
): Figure {
  const { title, width = 360, height = 240, xs, ys } = options, skip = Math.ceil(xs.length / MOST_CELLS);
  const values = Array.from(xs, (x, k) => ({ x, y: ys[k], v: plotted(options.values[k], options.color) })).filter((
    _,
    k,
  ) => k % skip === 0);
  return figure({
    title,
    width,
    height,
    data: { values },
    mark: { type: "circle", opacity: 1, size: Math.max(10, Math.min(150, width * height / values.length)) },
    encoding: {
      x: quantitative("x", options.x),
      y: quantitative("y", options.y),
      fill: colorEncoding(options, values.map(({ v }) => v)),
    },
  });
}

/** The options of {@linkcode heatMap}. */
export interface HeatMapOptions extends ColorOptions {
  /** A row for each of `ys` and a column for each of `xs`. NaN is a cell that diverged. */
  values: MatrixLike;
  /** The settings along the horizontal axis. */
  xs: readonly (string | number)[];
  /** The settings along the vertical axis. */
  ys: readonly (string | number)[];
}

/** The cells of a sweep over two settings, each with its value written in it where there is room. */
export function heatMap(options: HeatMapOptions): Figure {
  const { title, xs, ys, width = Math.min(640, 56 * xs.length), height = Math.min(480, 30 * ys.length) } = options;
  const table = matrixOf(options.values), roomy = width / xs.length >= 40 && height / ys.length >= 16;
  requireShape(table, ys.length, xs.length, "draw a sweep over these settings");
  const drawn = Array.from(table.data, (value) => plotted(value, options.color)), domain = colorDomain(options, drawn);
  const values = ys.flatMap((y, i) =>
    xs.map((x, j) => {
      const v = drawn[i * xs.length + j];
      return { x, y, v, ink: inkOn(v, options, domain), text: v === null ? "×" : `${+v.toPrecision(3)}` };
    })
  );
  const axis = (field: "x" | "y", sort: readonly unknown[]) => ({
    field,
    type: "ordinal",
    scale: { domain: sort },
    title: axisOptions(options[field]).label,
    axis: { labelAngle: 0, labelOverlap: true },
  });
  const numbers = {
    mark: { type: "text", fontSize: 11 },
    encoding: { text: { field: "text" }, color: { field: "ink", scale: null } },
  };
  return figure({
    title,
    width,
    height,
    data: { values },
    encoding: { x: axis("x", xs), y: axis("y", ys.toReversed()) },
    layer: [
      { mark: "rect", encoding: { fill: colorEncoding(options, drawn) } },
      ...roomy ? [numbers] : [],
    ],
  });
}
