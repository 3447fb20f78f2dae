/** What all figures share: their look, their axes, and how they are put side by side. */
import { displayable, type Figure } from "./display.ts";

/** The colours of Okabe and Ito (2008), which colour-blind readers can tell apart. */
export const PALETTE: readonly string[] = [
  "#0072B2",
  "#D55E00",
  "#009E73",
  "#CC79A7",
  "#E69F00",
  "#56B4E9",
  "#999999",
  "#F0E442",
];

/** One axis. */
export interface AxisOptions {
  /** What it shows. */
  label: string;
  /** Whether it is logarithmic. Values that are not positive are then left out. */
  log?: boolean;
  /** Its ends. By default it fits the data. */
  domain?: readonly [number, number];
}

/** An axis, or only its label. */
export type AxisLike = string | AxisOptions;

/** The options of every chart. */
export interface ChartOptions {
  /** The title. */
  title?: string;
  /** The width of the plotting area, in pixels. */
  width?: number;
  /** Its height. */
  height?: number;
}

const CONFIG = {
  font: "Arimo, Arial, Helvetica, sans-serif",
  view: { stroke: "#bbb" },
  title: { fontSize: 13, anchor: "start", limit: 900 },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#eee", labelSeparation: 3 },
  legend: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal", labelLimit: 300 },
  range: { category: PALETTE },
  aria: false,
};

/** Plain digits for a tick of ordinary size, and an exponent otherwise. A logarithmic axis leaves some ticks bare. */
export const TICK_LABEL = "datum.label === '' ? '' : " +
  "format(datum.value, datum.value && (abs(datum.value) < 1e-4 || abs(datum.value) >= 1e6) ? '.6~e' : '.9~r')";

/** Gives any Vega-Lite specification Sextant's look, and lets it draw itself in a notebook. */
export function figure(specification: Figure): Figure {
  const whole = {
    $schema: "https://vega.github.io/schema/vega-lite/v5.json",
    background: "white",
    config: CONFIG,
    ...specification,
  };
  return displayable(whole, () => whole);
}

/** An axis with all its options. */
export function axisOptions(axis: AxisLike): AxisOptions {
  return typeof axis === "string" ? { label: axis } : axis;
}

/** Evenly spaced round values that cover a range. */
function evenTicks(low: number, high: number): number[] {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = unit * ([1, 2, 5].find((digit) => 6 * digit * unit >= high - low) ?? 10), first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, k) => rounded((first + k) * step, 12));
}

/** Round ticks for a logarithmic axis over these values. */
export function logTicks(values: readonly (number | null)[]): number[] | undefined {
  const powers = values.filter((value) => value! > 0).map((value) => Math.log10(value!));
  const low = powers.reduce((a, b) => Math.min(a, b), Infinity), high = powers.reduce((a, b) => Math.max(a, b), low);
  const decades = high - low, step = Math.ceil(decades / 8);
  if (!(decades > 1e-6)) return undefined;
  if (decades < 0.5) return evenTicks(10 ** low, 10 ** high).filter((tick) => tick > 0);
  const digits = decades > 3.5 ? [1] : decades > 2 ? [1, 3] : decades > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks = [];
  for (let power = step * Math.floor(low / step - 1); power < high + 1; power += step) {
    ticks.push(...digits.map((digit) => +`${digit}e${power}`));
  }
  return ticks;
}

/** The Vega-Lite encoding of a numeric field on an axis. The values `drawn` set its ticks: whole, or logarithmic. */
export function quantitative(
  field: string,
  axis: AxisLike,
  scale: object = {},
  drawn: readonly (number | null)[] = [],
): Figure {
  const { label, log, domain } = axisOptions(axis);
  const whole = drawn.some((value) => value! > 1) && drawn.every((value) => Number.isInteger(value ?? 0));
  const values = log ? logTicks(domain ?? drawn)?.filter((tick) => !whole || Number.isInteger(tick)) : undefined;
  return {
    field,
    type: "quantitative",
    title: label,
    scale: {
      ...log ? { type: "log", nice: false, padding: 8 } : { zero: false },
      ...scale,
      ...domain && { domain, nice: false, padding: 0 },
    },
    axis: { labelExpr: TICK_LABEL, labelOverlap: true, ...values ? { values } : whole && { tickMinStep: 1 } },
  };
}

/** A value to some digits. One too small for Vega to find ticks near it is zero. */
export function rounded(value: number, digits: number): number {
  return Math.abs(value) < 1e-280 ? 0 : +value.toPrecision(digits);
}

/** A value as a figure stores it: to seven digits, or null if the axis cannot show it. */
export function plotted(value: number | null | undefined, axis?: AxisLike): number | null {
  const stored = Number.isFinite(value) ? rounded(value!, 7) : null;
  return axis && axisOptions(axis).log && stored! <= 0 ? null : stored;
}

/** Several figures in one, in rows of `columns`. Each keeps its own scales and legend. */
export function panels(figures: readonly Figure[], options: { title?: string; columns?: number } = {}): Figure {
  return figure({
    title: options.title,
    columns: options.columns ?? 2,
    concat: figures.map(({ $schema: _schema, config: _config, background: _background, ...rest }) => rest),
    resolve: {
      scale: {
        color: "independent",
        strokeDash: "independent",
        fill: "independent",
        stroke: "independent",
        xOffset: "independent",
      },
    },
  });
}
