/**
 * Figures, as Vega-Lite specifications that draw themselves in Jupyter and save as SVG and PNG.
 *
 * @module
 */
export { barChart, type BarChartOptions, histogram, type HistogramOptions, rankHistogram } from "./bars.ts";
export { contourChart, type ContourOptions } from "./contours.ts";
export type { Figure } from "./display.ts";
export {
  type ColorOptions,
  fieldChart,
  type FieldOptions,
  heatMap,
  type HeatMapOptions,
  hovmoller,
  scatterMap,
} from "./fields.ts";
export { type AxisLike, type AxisOptions, type ChartOptions, figure, PALETTE, panels } from "./figure.ts";
export { lineChart, type LineChartOptions, type Series } from "./lines.ts";
export { saveFigure, toPng, toSvg } from "./render.ts";
export { plotHovmoller, plotInnovations, plotResult, plotScores, plotSeries, plotVariable } from "./results.ts";
