/** Numbers and charts from the curves of runs. */
import { mean, quantile } from "@sextant/sextant";
import { type AxisLike, type Figure, lineChart, PALETTE, type Series } from "@sextant/sextant/plot";
import type { Study } from "@sextant/sextant/report";
import type { Track } from "./tracking.ts";

export type SizeName =
  | "members"
  | "repetitions"
  | "mirroredMembers"
  | "columns"
  | "channelRepetitions"
  | "stripRepetitions"
  | "steps"
  | "hundredStationSteps"
  | "fiveStationSteps"
  | "sweepSteps";
export type Run = Study<SizeName>;
/** Says which steps to take. */
export type Steps = (step: number) => boolean;

export const PANEL = { width: 380, height: 190 };

/** The points of a run's curves with one for each step after the start, the analysis where there is one. */
export function pointsOf({ curves: { step } }: Track<never>, takes: Steps = () => true): number[] {
  return step.flatMap((at, k) => at > 0 && step[k + 1] !== at && takes(at) ? [k] : []);
}

/** The mean of a curve over steps. */
export function overSteps<Name extends string>(run: Track<Name>, name: Name, takes?: Steps): number {
  return mean(pointsOf(run, takes).map((k) => run.curves[name][k]));
}

/** The mean of a curve over the analyses, up to a step. */
export function overAnalyses<Name extends string>(run: Track<Name>, name: Name, last = Infinity): number {
  return mean(run.analyses.filter((k) => run.curves.step[k] <= last).map((k) => run.curves[name][k]));
}

/** The median over runs. It is NaN if any diverged, so that no claim holds on the survivors alone. */
export function median<T extends { diverged?: string }>(runs: T[], read: (run: T, k: number) => number): number {
  return runs.some((run) => run.diverged) ? NaN : quantile(runs.map(read), 0.5);
}

/** The median over runs of the mean of what the filter recorded in each cycle. */
export function recorded(runs: Track<never>[], name: string): number {
  return median(runs, ({ cycles }) => mean((cycles[name] ?? []).filter(Number.isFinite)));
}

export const divergedCount = (runs: Track<never>[]): number => runs.filter((run) => run.diverged).length;

/** A curve, up to a step. */
export function curve<Name extends string>(
  run: Track<Name>,
  name: Name,
  last = Infinity,
): { x: number[]; y: number[] } {
  const x = run.curves.step.filter((step) => step <= last);
  return { x, y: run.curves[name].slice(0, x.length) };
}

/** The truth and the ensemble's mean, with a band of one standard deviation. */
export function bandChart<Name extends string>(
  run: Track<Name>,
  [centre, std, truth]: [Name, Name, Name],
  labels: { title: string; y: string },
  last?: number,
): Figure {
  const series: Series[] = [
    { name: "Mean ± spread", ...curve(run, centre, last), error: curve(run, std, last).y, color: PALETTE[0] },
    { name: "Truth", ...curve(run, truth, last), style: "dashed", color: "black" },
  ];
  return lineChart({ ...PANEL, ...labels, x: "Step", series });
}

/** An RMSE with its spread. */
export function errorChart<Name extends string>(
  run: Track<Name>,
  [rmse, spread]: [Name, Name],
  title: string,
  y: AxisLike,
) {
  const series: Series[] = [{ name: "RMSE", ...curve(run, rmse) }, { name: "Spread", ...curve(run, spread) }];
  return lineChart({ ...PANEL, title, x: "Step", y, series });
}
