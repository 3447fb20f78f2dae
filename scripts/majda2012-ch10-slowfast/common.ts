/** What the sections share. */
import { mean, range } from "@sextant/sextant";
import type { LineChartOptions, Series } from "@sextant/sextant/plot";
import type { Study } from "@sextant/sextant/report";
import { type Outcome, type Trial, trial } from "./filter_jobs.ts";

export type SizeName = "repetitions" | "cycles" | "forcedCycles" | "sweepCycles" | "paths";
export type Run = Study<SizeName>;

export const TRUTH_COLOR = "#222222";
export const largest = (values: readonly number[]): number => Math.max(...values.map(Math.abs));

/** One time between observations and one error variance, with each repetition's outcomes by method. */
export interface Cell {
  dt: number;
  r0: number;
  runs: Outcome[][];
}

/** A cell's mean score for the method of this index. */
export function meanOf(cell: Cell, method: number, score: (outcome: Outcome) => number): number {
  return mean(cell.runs.map((outcomes) => score(outcomes[method])));
}

/** The cells of a table on the first network, with the time between observations changing fastest. */
export async function cellsOf(
  study: Run,
  design: { steps: number[]; variances: number[]; noisy?: boolean },
  rest: (seed: number) => Omit<Trial, "networks" | "seed">,
): Promise<Cell[]> {
  const { steps, variances, noisy } = design, networks = variances.map((r0) => ({ type: 1, r0, noisy }));
  const { repetitions } = study.sizes;
  const jobs = steps.flatMap((dt) =>
    range(repetitions).map((k) => {
      const seed = study.seed("truth", `${dt}`, k), job = rest(seed);
      return { ...job, model: { ...job.model, dt }, networks, seed };
    })
  );
  const found = await study.jobs(trial, jobs);
  return variances.flatMap((r0, i) =>
    steps.map((dt, j) => ({ dt, r0, runs: range(repetitions).map((k) => found[j * repetitions + k][i]) }))
  );
}

/** A small chart against time. */
export function timeChart(title: string, y: string, series: Series[]): LineChartOptions {
  return { title, x: "Time", y, series, width: 380, height: 150 };
}

/** The truth and some estimates of it, in the last `count` kept cycles of a cell's first run. */
export function segmentChart(
  cell: Cell,
  quantity: { label: string; of: (path: number[][]) => number[] },
  estimates: readonly { name: string; method: number; stage?: "prior"; style?: Series["style"] }[],
  count: number,
): LineChartOptions {
  const outcomes = cell.runs[0], last = (values: number[]) => values.slice(-count);
  const truth = quantity.of(outcomes[0].paths.truth), x = last(truth.map((_, k) => (k + 1) * cell.dt));
  return timeChart(`Interval D = ${cell.dt}, error variance r0 = ${cell.r0}`, quantity.label, [
    { name: "Truth", x, y: last(truth), color: TRUTH_COLOR },
    ...estimates.map(({ name, method, stage, style = "dashed" }) => (
      { name, x, y: last(quantity.of(outcomes[method].paths[stage ?? "posterior"])), style }
    )),
  ]);
}

export const SLOW = { label: "Slow wave u1", of: (path: number[][]): number[] => path[0] };
export const FAST = { label: "Fast wave Re u2", of: (path: number[][]): number[] => path[1] };
export const MODULUS = {
  label: "Fast amplitude |u2|",
  of: (path: number[][]): number[] => path[1].map((re, k) => Math.hypot(re, path[2][k])),
};
export const BOTH_FILTERS = [{ name: "NEKF", method: 0, style: "line" }, { name: "LSMF", method: 1 }] as const;
