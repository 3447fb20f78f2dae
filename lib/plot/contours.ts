/** Contour maps, by marching squares. */
import { InputError } from "../errors.ts";
import { type Matrix, type MatrixLike, matrixOf, requireShape } from "../math/matrix.ts";
import { range } from "../math/vector.ts";
import type { Figure } from "./display.ts";
import { type AxisLike, type ChartOptions, figure, PALETTE, plotted, quantitative } from "./figure.ts";

/** The options of {@linkcode contourChart}. */
export interface ContourOptions extends ChartOptions {
  /** The horizontal axis. */
  x: AxisLike;
  /** The vertical axis. */
  y: AxisLike;
  /** A row for each y and a column for each x. Cells that touch a NaN are left blank. */
  values: MatrixLike;
  /** The interval between contours. */
  step: number;
  /** The coordinates of the columns; 0, 1, 2 and so on by default. */
  xs?: ArrayLike<number>;
  /** The coordinates of the rows. */
  ys?: ArrayLike<number>;
  /** Places to mark with dots, such as stations. */
  marks?: { x: ArrayLike<number>; y: ArrayLike<number> };
}

/** The most levels that a figure holds. */
const MOST_LEVELS = 200;

/** A side of a cell, as the places of its two ends among the values. */
type Edge = readonly [number, number];

/**
 * Where a level goes from each edge that it crosses, with the higher values on its left. Edges are keyed with their
 * higher end first. In a saddle the line turns round the higher corners.
 */
function crossings({ rows, columns, data }: Matrix, level: number): Map<string, { edge: Edge; next: Edge }> {
  const links = new Map<string, { edge: Edge; next: Edge }>(), above = (point: number) => data[point] > level;
  for (let first = 0; first < (rows - 1) * columns; first++) {
    if (first % columns === columns - 1) continue;
    const corners = [first, first + 1, first + columns + 1, first + columns];
    if (!corners.every((point) => Number.isFinite(data[point]))) continue;
    for (let k = 0; k < 4; k++) {
      const edge: Edge = [corners[k], corners[(k + 1) % 4]];
      if (!above(edge[0]) || above(edge[1])) continue;
      let last = k;
      while (above(corners[(last + 3) % 4])) last = (last + 3) % 4;
      links.set(edge.join(), { edge, next: [corners[last], corners[(last + 3) % 4]] });
    }
  }
  return links;
}

/** The lines of one level, each as the edges that it crosses in turn. Open lines are followed from their start. */
function contourLines(field: Matrix, level: number): Edge[][] {
  const links = crossings(field, level), all = [...links.values()];
  const reached = new Set(all.map(({ next }) => next.join()));
  const lines: Edge[][] = [];
  for (const { edge } of [...all.filter(({ edge }) => !reached.has(edge.join())), ...all]) {
    const line = [edge];
    for (let link = links.get(edge.join()); link; link = links.get(link.next.join())) {
      links.delete(link.edge.join());
      line.push(link.next);
    }
    if (line.length > 1) lines.push(line);
  }
  return lines;
}

/** The multiples of `step` within the range of the values, but for zero. */
function levelsOf({ data }: Matrix, step: number): number[] {
  const finite = data.filter(Number.isFinite);
  const first = Math.ceil(finite.reduce((a, b) => Math.min(a, b), Infinity) / step);
  const count = Math.floor(finite.reduce((a, b) => Math.max(a, b), -Infinity) / step) - first + 1;
  if (!(step > 0 && step < Infinity) || count > MOST_LEVELS) {
    throw new InputError(
      `Cannot draw contours: "step" must be positive and give at most ${MOST_LEVELS} levels, received ${step}.`,
    );
  }
  return Array.from({ length: count }, (_, k) => (first + k) * step).filter((level) => level !== 0);
}

/**
 * A field as contours at the multiples of `step`: solid and red above zero, dashed and blue below, and none at zero.
 *
 * @example
 * ```ts
 * import { contourChart } from "@sextant/sextant/plot";
 * contourChart({ values: [[0, 0, 0], [0, 1, 0], [0, 0, 0]], step: 0.3, x: "x", y: "y" });
 * ```
 */
export function contourChart(options: ContourOptions): Figure {
  const { title, width = 240, height = 240, marks } = options;
  const field = matrixOf(options.values), { rows, columns, data } = field;
  const { xs = range(columns), ys = range(rows) } = options;
  requireShape(field, ys.length, xs.length, "draw contours over these coordinates");

  function placeOn([high, low]: Edge, level: number): { x: number | null; y: number | null } {
    const share = (data[high] - level) / (data[high] - data[low]);
    const between = (from: number, to: number) => plotted(from + share * (to - from));
    return {
      x: between(xs[high % columns], xs[low % columns]),
      y: between(ys[Math.floor(high / columns)], ys[Math.floor(low / columns)]),
    };
  }
  const lines = levelsOf(field, options.step).flatMap((level) =>
    contourLines(field, level).map((edges) => edges.map((edge) => ({ ...placeOn(edge, level), level: plotted(level) })))
  );
  const values = lines.flatMap((points, line) => points.map((point, order) => ({ ...point, line, order })));

  const [x, y] = ([["x", xs], ["y", ys]] as const).map(([key, along]) => {
    const domain = [Math.min(along[0], along[along.length - 1]), Math.max(along[0], along[along.length - 1])];
    return quantitative(key, options[key], { domain, nice: false });
  });
  const bySign = (negative: unknown, positive: unknown) => ({
    condition: { test: "datum.level < 0", value: negative },
    value: positive,
  });
  const contours = {
    data: { values },
    mark: { type: "line", strokeWidth: 1, clip: true },
    encoding: {
      x,
      y,
      detail: { field: "line" },
      order: { field: "order" },
      stroke: bySign(PALETTE[0], PALETTE[1]),
      strokeDash: bySign([3, 2], [1, 0]),
    },
  };
  const dots = marks && {
    data: { values: Array.from(marks.x, (x, k) => ({ x, y: marks.y[k] })) },
    mark: { type: "circle", color: "black", size: 16, opacity: 1, clip: true },
    encoding: { x, y },
  };
  return figure({ title, width, height, layer: dots ? [contours, dots] : [contours] });
}
