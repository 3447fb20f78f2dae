/** What the sections share: running set-ups, and the layout of tables and figures. */
import { type Average, average, quantile, variance } from "@sextant/sextant";
import { type AxisLike, type Figure, lineChart, PALETTE, type Series } from "@sextant/sextant/plot";
import type { Finding, Section, Study, Table } from "@sextant/sextant/report";
import { type Job, type Outcome, type Score, type Setup, type Track, trial } from "./jobs.ts";

export type SizeName = "repetitions" | "sweeps" | "times" | "draws";
export type Run = Study<SizeName>;
export type Part = Section<SizeName>;
/** The repetitions of one set-up. */
export type Cell = Outcome[];

/** One repetition. All share a truth and its observations, but those that tune a setting have one each. */
export function jobOf(study: Run, setup: Setup, repetition: number, purpose = "scored"): Job {
  const truthSeed = study.seed(purpose, "truth", purpose === "scored" ? 0 : repetition),
    seed = study.seed(purpose, repetition);
  return { ...setup, times: study.sizes.times, truthSeed, seed };
}

export async function cells(
  study: Run,
  setups: Setup[],
  count = study.sizes.repetitions,
  purpose?: string,
): Promise<Cell[]> {
  const jobs = setups.flatMap((setup) => Array.from({ length: count }, (_, r) => jobOf(study, setup, r, purpose)));
  const outcomes = await study.jobs(trial, jobs);
  return setups.map((_, k) => outcomes.slice(k * count, (k + 1) * count));
}

export const of = (cell: Cell, score: Score): Average => average(cell.map((outcome) => outcome[score]));
export const listed = (values: number[]): string => values.map((value) => +value.toPrecision(3)).join(", ");
export const between = (value: number, least: number, most: number): boolean => value >= least && value <= most;
/** The paper's time of each entry of a series. */
export const timesOf = (series: readonly number[]): number[] => series.map((_, k) => k + 2);
/** The part of a series after the paper's time `t`. */
export const after = (series: readonly number[], t: number): number[] => series.slice(t - 1);

export function near({ mean, standardError }: Average, target: number, tolerance: number): Finding {
  return { measured: mean, standardError, holds: Math.abs(mean - target) <= tolerance };
}

/** A row for each method: its name, its runs, and the published RMSE and coverage if there are any. */
export function scoreTable(rows: [name: string, cell: Cell, rmse?: string, coverage?: string][]): Table {
  function shown(cell: Cell, score: Score): string {
    const spread = Math.sqrt(variance(cell.map((outcome) => outcome[score])));
    return of(cell, score).mean.toFixed(3) + (cell.length > 1 ? ` ± ${spread.toFixed(3)}` : "");
  }
  return {
    columns: [
      "Method",
      "Published RMSE",
      "RMSE by site",
      "RMSE as printed",
      "RMSE of the mean",
      "Published coverage",
      "Coverage, observed",
      "Coverage, all",
    ],
    rows: rows.map(([name, cell, rmse = "", coverage = ""]) => [
      name,
      rmse,
      ...(["rmseSite", "rmsePrinted", "rmseMean"] as const).map((score) => shown(cell, score)),
      coverage,
      ...(["coverObserved", "coverAll"] as const).map((score) => shown(cell, score)),
    ]),
  };
}

/** Estimates over time with their bands, and a dashed reference. */
export function trackChart(
  y: AxisLike,
  tracks: Record<string, Track>,
  reference?: { name: string; at: (t: number) => number },
  title?: string,
): Figure {
  const x = timesOf(Object.values(tracks)[0].y);
  const series = Object.entries(tracks).map(([name, track]): Series =>
    track.lower.length ? { name, x, ...track } : { name, x, y: track.y }
  );
  if (reference) series.push({ name: reference.name, x, y: x.map(reference.at), style: "dashed", color: "black" });
  return lineChart({ title, x: "Time", y, width: 440, series });
}

/** The median of each sample, with a band between its quartiles and a wider one from 5% to 95%. */
export function quantileSeries(x: number[], samples: number[][]): Series[] {
  const at = (share: number) => samples.map((sample) => quantile(sample, share));
  const common = { x, y: at(0.5), style: "line" } as const;
  return [
    { ...common, name: "5% to 95%", lower: at(0.05), upper: at(0.95), color: PALETTE[6] },
    { ...common, name: "Median and quartiles", lower: at(0.25), upper: at(0.75), color: PALETTE[0] },
  ];
}
