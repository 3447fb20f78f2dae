/** What the sections share: the default set-up, and how runs are judged, drawn and tabulated. */
import { mean } from "@sextant/sextant";
import { type Figure, lineChart } from "@sextant/sextant/plot";
import { brief, type Finding, type Study } from "@sextant/sextant/report";
import { type Outcome, type Setup, trial } from "./jobs.ts";

export type SizeName = "repetitions" | "variables";
export type Run = Study<SizeName>;
/** The repetitions of one set-up. */
export type Cell = Outcome[];
export type Cells = Record<string, Cell>;
export type Measure = (run: Outcome) => number;

export const TRUTH = { q0: 0.2, q1: 0.05 };
const DEFAULT = { members: 40, r: 0.005, s: 0.25, cycles: 250 };

/** Every set-up shares the seeds of its repetitions, and so their truths. */
export function cell(study: Run, setup: Partial<Setup> = {}): Promise<Cell> {
  const seeds = Array.from({ length: study.sizes.repetitions }, (_, r) => study.seed("repetition", r));
  return study.jobs(trial, seeds.map((seed) => ({ ...DEFAULT, size: study.sizes.variables, ...setup, seed })));
}

/** The default run, which keeps its pictures. */
export const standard = (study: Run): Promise<Cell> => cell(study, { pictures: true });

export const q0 = (step: number): Measure => (run) => run.q0[step - 1];
export const q1 = (step: number): Measure => (run) => run.q1[step - 1];
export const over = (runs: Cell, measure: Measure): number => mean(runs.map(measure));
export const near = (target: number, tolerance: number) => (value: number) => Math.abs(value - target) <= tolerance;

/** One verdict on several values, all of which must pass. */
export function allOf(findings: Finding[]): Finding {
  return {
    measured: findings.map(({ measured }) => brief(measured as number)).join(", "),
    holds: findings.every(({ holds }) => holds),
    note: findings.find(({ note }) => note)?.note,
  };
}

/** For each repetition, the largest difference between the cells. */
export function rangeOver(cells: Cells, measure: Measure): number[] {
  const all = Object.values(cells);
  return all[0].map((_, r) => {
    const values = all.map((runs) => measure(runs[r]));
    return Math.max(...values) - Math.min(...values);
  });
}

/** The course of the estimate in the first repetition of each cell. */
export function evolution(cells: Cells, which: "q0" | "q1", domain?: [number, number]): Figure {
  const curves = Object.entries(cells).map(([name, [run]]) => ({ name, y: run[which] }));
  const x = [1, curves[0].y.length], y = x.map(() => TRUTH[which]);
  return lineChart({
    x: "Step",
    y: { label: which === "q0" ? "Mean of the main diagonal" : "Mean of the first off-diagonal", domain },
    width: 400,
    series: [{ name: "Truth", x, y, style: "dashed", color: "black" }, ...curves],
  });
}

export function summary(study: Run, id: string, caption: string, cells: Cells): void {
  const measures: Record<string, Measure> = {
    "q0(150)": q0(150),
    "q0(250)": q0(250),
    "q1(250)": q1(250),
    ...Object.values(cells)[0][0].q0.length >= 350 && { "q0(350)": q0(350) },
    "Analysis RMSE": ({ rmse }) => rmse,
    "Analysis spread": ({ spread }) => spread,
    "Repairs": ({ repairs }) => repairs,
  };
  const rowOf = ([name, runs]: [string, Cell]) => [name, ...Object.values(measures).map((m) => brief(over(runs, m)))];
  study.table(id, `${caption} Means over the repetitions; RMSE and spread are of the steps after 150.`, {
    columns: ["Run", ...Object.keys(measures)],
    rows: Object.entries(cells).map(rowOf),
  });
}
