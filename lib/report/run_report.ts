/** The summary and the report of one run. */
import { toJson } from "../io/files.ts";
import { rankHistogram } from "../plot/bars.ts";
import type { Figure } from "../plot/display.ts";
import { panels } from "../plot/figure.ts";
import { toSvg } from "../plot/render.ts";
import { plotHovmoller, plotInnovations, plotScores, plotSeries, plotVariable } from "../plot/results.ts";
import type { ObservationCounts, Result } from "../run/result.ts";
import type { InnovationStatistics } from "../scores/innovations.ts";
import { type Block, formatCell, htmlPage, type Table } from "./html.ts";

/** The most variables that get a figure each, and that the summary lists. */
const MOST_DRAWN = 6, MOST_LISTED = 10;

/** Whether the spread and the errors explain the innovations, at the 1% level on each side and with a margin of a quarter. */
function judge({ consistency, count }: InnovationStatistics): string {
  if (count === 0 || Number.isNaN(consistency)) return "";
  // The cube root of a mean of chi-square variates is nearly normal (Wilson and Hilferty 1931).
  const variance = 2 / (9 * count),
    deviate = (ratio: number) => (Math.cbrt(ratio) - 1 + variance) / Math.sqrt(variance);
  if (deviate(consistency / 1.25) < 2.33 && deviate(consistency * 1.25) > -2.33) {
    return "consistent with the spread and the errors";
  }
  return consistency > 1
    ? "too large: the spread or the errors are too small"
    : "too small: the spread or the errors are too large";
}

/** The rows of a summary that account for the observations. */
export function observationRows(
  counts: ObservationCounts,
  innovations: InnovationStatistics,
  looksAhead = false,
): string[][] {
  const reasons = Object.entries(counts.reasons).map(([reason, count]) => `${count} ${reason}`).join(", ");
  const { mean, rms, forecastSpread, errorStd, analysisRms, consistency } = innovations;
  const tally = [
    "Observations",
    `${counts.used} used, ${counts.missing} missing, ${counts.rejected} rejected${reasons && ` (${reasons})`}`,
  ];
  if (!(innovations.count > 0)) return [tally];
  return [
    tally,
    [
      "Innovation",
      `RMS ${formatCell(rms)}, mean ${formatCell(mean)}; after the analysis, RMS ${formatCell(analysisRms)}`,
    ],
    ["Expected from", `forecast spread ${formatCell(forecastSpread)} and observation error ${formatCell(errorStd)}`],
    [
      "Consistency",
      looksAhead
        ? "not judged, since this filter's forecast has already seen the observations"
        : `${formatCell(consistency)}, where 1 is ideal: the innovations are ${judge(innovations)}`,
    ],
  ];
}

/** A run's headline numbers. `names` are those of the state's variables. */
export function summaryRows(result: Result, names: (index: number) => string): string[][] {
  const { standardError, final, settings } = result, nameOf = (part: unknown) => (part as { name: string }).name;
  const scores = ([["RMSE", "rmse"], ["Spread", "spread"], ["CRPS", "crps"]] as const).filter(([, key]) =>
    result[key] && !result.diverged
  );
  const both = (key: "rmse" | "spread" | "crps") =>
    (["analysis", "forecast"] as const).map((stage) =>
      `${stage} ${formatCell(result[key]![stage])} ± ${formatCell(+standardError[key]![stage].toPrecision(2))}`
    );
  return [
    [
      "Run",
      `${nameOf(settings.filter)} on ${nameOf(settings.model)}, ${result.cycles} cycles, seed ${result.seed}, ${
        formatCell(+result.seconds.toPrecision(3))
      } s`,
    ],
    ...scores.map(([label, key]) => [label, both(key).join(", ")]),
    ...observationRows(result.observations, result.innovations, result.looksAhead),
    ...result.logLikelihood === undefined ? [] : [["Log-likelihood", result.logLikelihood.toFixed(3)]],
    ...Object.entries(result.diagnostics).map(([name, value]) => [`Mean ${name}`, formatCell(value)]),
    ...(final.mean.length > MOST_LISTED ? [] : final.mean).map((mean, i) => [
      `Final ${names(i)}`,
      `${+mean.toPrecision(6)} ± ${+final.std[i].toPrecision(5)} at ${
        final.date ?? `time ${+final.time.toPrecision(12)}`
      }`,
    ]),
  ];
}

function figuresOf(result: Result): [string, Figure][] {
  const { trajectory, series, ranks } = result,
    figures: [string, Figure][] = [["The scores of each cycle.", plotScores(result, { width: 760 })]];
  const variables = trajectory?.variables ?? [], lastCycles = result.rmse ? 200 : Infinity;
  for (const name of variables.slice(0, variables.length > MOST_DRAWN ? 2 : MOST_DRAWN)) {
    figures.push([`The fit of ${name}.`, plotVariable(result, name, { width: 760, lastCycles })]);
  }
  if (variables.length > MOST_DRAWN) {
    figures.push(["The last cycles, across the state.", plotHovmoller(result, { width: 600 })]);
  }
  if (trajectory?.innovations.some((values) => values.length)) {
    figures.push([
      "Innovations over the standard deviation that the forecast spread and the errors give them. They should be standard normal.",
      plotInnovations(result),
    ]);
    const ideal = series.consistency.map(() => 1);
    figures.push([
      "The mean squared innovation over its expected value.",
      plotSeries(result, "Consistency", { Measured: series.consistency, Ideal: ideal }, { width: 760 }),
    ]);
  }
  if (ranks) {
    const both = [
      rankHistogram(ranks.forecast, { title: "Forecast" }),
      rankHistogram(ranks.analysis, { title: "Analysis" }),
    ];
    figures.push(["The truth's rank. A U means too little spread, and a dome too much.", panels(both)]);
  }
  for (const [name, values] of Object.entries(series.diagnostics)) {
    figures.push([`The filter's ${name}.`, plotSeries(result, name, { [name]: values }, { width: 760 })]);
  }
  return figures;
}

/** A summary as a table. */
export function summaryTable(rows: string[][]): Table {
  return { columns: ["Quantity", "Value"], rows };
}

/** The report of a run, as a page of HTML. */
export async function runReport(
  title: string,
  result: Result,
  summary: string[][],
  warnings: readonly string[],
): Promise<string> {
  const blocks: Block[] = [...warnings.map((text) => ({ text, warning: true })), { table: summaryTable(summary) }];
  for (const [caption, figure] of result.cycles ? figuresOf(result) : []) {
    blocks.push({ caption, svg: await toSvg(figure) });
  }
  const settings = toJson(result.settings, 2).replace(/\[[^[\]{}"]*\]/g, (list) => list.replace(/\s+/g, " "));
  return htmlPage(title, [...blocks, { heading: "Settings" }, { code: settings }, {
    text: `Made by Sextant ${result.version}.`,
  }]);
}
