/** Line charts that are read against each other, and so share a scale or a legend. */
import { type AxisOptions, type Figure, figure, lineChart, type LineChartOptions, panels } from "@sextant/sextant/plot";

/** The share of an axis that is left free at each end. */
const MARGIN = 0.04;

function verticalAxis({ y }: LineChartOptions): AxisOptions {
  return typeof y === "string" ? { label: y } : y;
}

/** The ends of an axis that holds every line, point and error bar of these charts. */
function commonDomain(charts: readonly LineChartOptions[]): AxisOptions["domain"] {
  const { log } = verticalAxis(charts[0]);
  const values = charts.flatMap(({ series }) => series).flatMap(({ y, error }) =>
    Array.from(y).flatMap((value, k) => error?.[k] && !log ? [value - error[k], value + error[k]] : [value])
  );
  const heights = values.map((value) => log ? Math.log(value) : value).filter(Number.isFinite);
  const low = heights.reduce((a, b) => Math.min(a, b), Infinity);
  const high = heights.reduce((a, b) => Math.max(a, b), -Infinity);
  if (heights.length === 0) return undefined;
  // Values that differ only by rounding would give ticks that all read alike.
  const size = Math.abs(high) || 1, flat = high - low < 1e-6 * size;
  const margin = MARGIN * (flat ? size : high - low);
  return log ? [Math.exp(low - margin), Math.exp(high + margin)] : [low - margin, high + margin];
}

/** Draws the charts with the same ends to their vertical axes. */
export function onOneScale(charts: readonly LineChartOptions[]): Figure[] {
  const domain = commonDomain(charts);
  return charts.map((chart) => lineChart({ ...chart, y: { ...verticalAxis(chart), domain } }));
}

/** Panels with one legend for all. They must have the same series, in the same colours and styles. */
export function underOneLegend(charts: readonly Figure[], columns = 2): Figure {
  return figure({ ...panels(charts, { columns }), resolve: { scale: { color: "shared" } } });
}

/** Panels of the same series, on one scale and under one legend. */
export function compared(charts: readonly LineChartOptions[], columns = 2): Figure {
  return underOneLegend(onOneScale(charts), columns);
}
