/** Figures of a run's result. */
import { InputError, suggestion } from "../errors.ts";
import type { Result, Trajectory } from "../run/result.ts";
import { histogram } from "./bars.ts";
import type { Figure } from "./display.ts";
import { hovmoller } from "./fields.ts";
import { type ChartOptions, PALETTE, panels } from "./figure.ts";
import { lineChart, type Series } from "./lines.ts";

function trajectoryOf(result: Result): Trajectory {
  if (result.trajectory) return result.trajectory;
  throw new InputError("Cannot draw the estimates: the run did not keep them. Run it with { keep: true }.");
}

/** The label of a result's time axis. */
function timeLabel({ settings }: Result): string {
  const { timeOrigin, timeUnit } = (settings.observations ?? {}) as { timeOrigin?: string; timeUnit?: string };
  return timeOrigin ? `Time from ${timeOrigin} (unit: ${timeUnit})` : "Time";
}

/** Means over stretches of cycles, so that a long run shows its trend and not its noise. */
function inStretches(values: readonly number[]): number[] {
  const length = Math.ceil(values.length / 400);
  return Array.from({ length: Math.ceil(values.length / length) }, (_, k) => {
    const part = values.slice(k * length, (k + 1) * length).filter(Number.isFinite);
    return part.reduce((a, b) => a + b, 0) / part.length;
  });
}

/** Per-cycle values of a result against time. Past 400 cycles, each point is a mean over several. */
export function plotSeries(
  result: Result,
  label: string,
  series: Record<string, number[]>,
  options: ChartOptions = {},
): Figure {
  const x = inStretches(result.series.time);
  const lines = Object.entries(series).map(([name, values]) => ({ name, x, y: inStretches(values) }));
  const all = lines.flatMap(({ y }) => y).filter(Number.isFinite), least = Math.min(...all);
  const log = least > 0 && Math.max(...all) > 30 * least, each = Math.ceil(result.cycles / 400);
  const y = { label: each > 1 ? `${label} (means of ${each} cycles)` : label, log };
  return lineChart({ ...options, x: timeLabel(result), y, series: lines });
}

/** The analysis error, if there is a truth, and the spread, against time. */
export function plotScores(result: Result, options: ChartOptions = {}): Figure {
  const { rmse, spread } = result.series, { name } = result.settings.filter as { name: string };
  const outcome = result.diverged
    ? `diverged in cycle ${result.diverged.cycle}`
    : `${result.rmse ? `RMSE ${result.rmse.analysis.toPrecision(3)}, ` : ""}spread ${
      result.spread.analysis.toPrecision(3)
    }`;
  const series: Record<string, number[]> = rmse
    ? { "Analysis RMSE": rmse.analysis, "Analysis spread": spread.analysis }
    : { "Analysis spread": spread.analysis, "Forecast spread": spread.forecast };
  return plotSeries(result, rmse ? "Error and spread" : "Spread", series, { title: `${name}: ${outcome}`, ...options });
}

/** One kept variable against time: the analysis within two standard deviations, the truth and the observations. */
export function plotVariable(
  result: Result,
  variable: string,
  options: ChartOptions & { lastCycles?: number } = {},
): Figure {
  const trajectory = trajectoryOf(result),
    k = trajectory.variables.indexOf(variable),
    from = -Math.min(options.lastCycles ?? 300, trajectory.mean.length);
  if (k < 0) {
    throw new InputError(`Cannot draw "${variable}": it was not kept. ${suggestion(variable, trajectory.variables)}`);
  }
  const x = result.series.time.slice(from), of = (rows: number[][]) => rows.slice(from).map((values) => values[k]);
  const series: Series[] = [
    { name: "Analysis ± 2 sd", x, y: of(trajectory.mean), error: of(trajectory.std).map((std) => 2 * std) },
    { name: "Truth", x, y: of(trajectory.truth), style: "dashed", color: "black" },
    { name: "Observations", x, y: of(trajectory.observed), style: "points", color: PALETTE[1] },
  ];
  const drawn = series.filter(({ y }, i) => i === 0 || Array.from(y).some(Number.isFinite));
  return lineChart({ ...options, x: timeLabel(result), y: variable, series: drawn });
}

/** A Hovmöller diagram of the last cycles' analysis error, or of the analysis itself where there is no truth. */
export function plotHovmoller(result: Result, options: ChartOptions & { lastCycles?: number } = {}): Figure {
  const { mean, truth, indices } = trajectoryOf(result),
    from = -Math.min(options.lastCycles ?? 150, mean.length),
    diverging = truth.length > 0;
  const known = truth.slice(from),
    values = mean.slice(from).map((state, t) => state.map((value, i) => value - (known[t]?.[i] ?? 0)));
  const color = diverging ? "Analysis error" : "Analysis";
  return hovmoller(values, {
    ...options,
    xs: indices.map((i) => i + 1),
    times: result.series.time.slice(from),
    color,
    diverging,
  });
}

/** The kept innovations, each over its expected standard deviation: against time, and as a histogram. */
export function plotInnovations(result: Result): Figure {
  const { innovations } = trajectoryOf(result),
    times = result.series.time.slice(-innovations.length),
    label = "Standardized innovation";
  const x = innovations.flatMap((values, t) => values.map(() => times[t])), y = innovations.flat();
  const bound = (level: number): Series => ({
    name: "± 2",
    x: [times[0], times.at(-1)!],
    y: [level, level],
    style: "dashed",
    color: "black",
  });
  return panels([
    lineChart({
      x: timeLabel(result),
      y: label,
      width: 440,
      series: [{ name: "Innovations", x, y, style: "points" }, bound(2), bound(-2)],
    }),
    histogram({
      x: label,
      width: 240,
      bins: Math.min(40, Math.ceil(1.5 * Math.sqrt(y.length))),
      series: [{ name: label, values: y }],
    }),
  ]);
}

/** What a result shows in a notebook: its scores, and its first kept variable if it has one. */
export function plotResult(result: Result): Figure {
  const variable = result.trajectory?.variables[0], scores = plotScores(result);
  return variable ? panels([scores, plotVariable(result, variable)], { columns: 1 }) : scores;
}
