/** Maps of an analysis, gathered piece by piece on a coarse grid. */
import type { Moments } from "../core/ensemble.ts";
import type { Places } from "../core/geometry.ts";
import { matrix } from "../math/matrix.ts";
import { fieldChart, scatterMap } from "../plot/fields.ts";
import type { Figure } from "../plot/display.ts";
import { panels } from "../plot/figure.ts";
import { lineChart } from "../plot/lines.ts";
import type { Field } from "./store.ts";

/** The most cells along each axis of a line, and of a plane. */
const MOST_CELLS = [[600], [110, 72]];

/** The centres of the cells along one axis, and the cell of any value. */
function binsOf(coordinates: Float64Array, most: number): { centres: Float64Array; of(value: number): number } {
  const distinct = Float64Array.from(new Set(coordinates)).sort(), each = Math.ceil(distinct.length / most);
  const starts = distinct.filter((_, k) => k % each === 0);
  let last = 0;
  return {
    centres: starts.map((start, b) => (start + distinct[Math.min(distinct.length, (b + 1) * each) - 1]) / 2),
    of(value): number {
      // Points mostly come in order, so the search starts from the last answer.
      while (last > 0 && starts[last] > value) last--;
      while (last + 1 < starts.length && starts[last + 1] <= value) last++;
      return last;
    },
  };
}

/** How one field changed: root mean squares over its points that are not masked. */
export interface FieldChange {
  /** Its name. */
  name: string;
  /** The number of its points. */
  points: number;
  /** How many of them are masked. */
  masked: number;
  /** The change of the ensemble mean. */
  increment: number;
  /** The spread before the analysis, and before inflation. */
  forecastSpread: number;
  /** The spread after it. */
  analysisSpread: number;
}

/** The increment and spread of one field. Levels, and points that share a cell, are averaged. */
export class FieldMap {
  readonly #field: Field;
  readonly #bins: ReturnType<typeof binsOf>[];
  /** For each cell: the count, the increment, its square, and the variances before and after. */
  readonly #sums: Float64Array[];

  constructor(field: Field) {
    const axes = field.axes();
    this.#field = field;
    this.#bins = axes.map((values, d) => binsOf(values, MOST_CELLS[axes.length - 1][d]));
    this.#sums = Array.from(
      { length: 5 },
      () => new Float64Array(this.#bins.reduce((count, { centres }) => count * centres.length, 1)),
    );
  }

  add(places: Places | undefined, forecast: Moments, analysis: Moments): void {
    const [xs, ys] = this.#bins, [count, shift, square, before, after] = this.#sums;
    for (let i = 0; i < analysis.mean.length; i++) {
      const increment = analysis.mean[i] - forecast.mean[i];
      if (Number.isNaN(increment)) continue;
      const cell = (xs ? xs.of(places!.x[i]) : 0) + (ys ? xs.centres.length * ys.of(places!.y![i]) : 0);
      count[cell]++;
      shift[cell] += increment;
      square[cell] += increment * increment;
      before[cell] += forecast.variance[i];
      after[cell] += analysis.variance[i];
    }
  }

  change(): FieldChange {
    const [count, , square, before, after] = this.#sums.map((values) => values.reduce((a, b) => a + b)),
      { name, count: points } = this.#field;
    const [increment, forecastSpread, analysisSpread] = [square, before, after].map((total) =>
      Math.sqrt(total / count)
    );
    return { name, points, masked: points - count, increment, forecastSpread, analysisSpread };
  }

  /** The increment and the spread; none for a field with no coordinates. `marks` are the observations' places. */
  figures(marks?: Places): Record<"increment" | "spread", Figure> | undefined {
    const [count, shift, , ...variances] = this.#sums,
      [xs, ys] = this.#bins.map(({ centres }) => centres),
      [x, y] = this.#field.coordinates;
    const increment = shift.map((total, k) => total / count[k]),
      [before, after] = variances.map((sums) => sums.map((total, k) => Math.sqrt(total / count[k])));
    if (!xs) return undefined;
    if (!ys) {
      return {
        increment: lineChart({ x, y: "Increment of the mean", series: [{ name: "Increment", x: xs, y: increment }] }),
        spread: lineChart({
          x,
          y: "Spread",
          series: [{ name: "Forecast", x: xs, y: before }, { name: "Analysis", x: xs, y: after }],
        }),
      };
    }
    const filled = Array.from(count.keys()).filter((k) => count[k] > 0),
      top = filled.reduce((most, k) => Math.max(most, before[k], after[k]), 0);
    const draw = (values: Float64Array, options: Omit<Parameters<typeof fieldChart>[0], "values" | "x" | "y">) => {
      if (filled.length > count.length / 4) {
        return fieldChart({ ...options, x, y, xs, ys, values: matrix(ys.length, xs.length, values) });
      }
      const at = { xs: filled.map((k) => xs[k % xs.length]), ys: filled.map((k) => ys[Math.floor(k / xs.length)]) };
      return scatterMap({ ...options, x, y, ...at, values: filled.map((k) => values[k]) });
    };
    const color = { label: "Spread", domain: [0, top] as const },
      dots = marks && marks.x.length <= 500 ? { x: marks.x, y: marks.y! } : undefined;
    return {
      increment: draw(increment, {
        color: "Increment of the mean",
        diverging: true,
        marks: dots,
        width: 560,
        height: 300,
      }),
      spread: panels([draw(before, { title: "Forecast", color }), draw(after, { title: "Analysis", color })]),
    };
  }
}
