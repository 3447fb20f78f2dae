/** The runs that figures, tables and claims share. */
import { mean } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";
import { BURN_IN, type Method, type Norms, type Outcome, type Setup, trial } from "./jobs.ts";

export type SizeName = "repetitions" | "cycles" | "sparseRepetitions" | "largeRepetitions" | "largeCycles";
export type Run = Study<SizeName>;
export type Norm = keyof Norms<number>;
/** A set-up with its runs, one on each truth. */
export type Cell = Setup & { runs: Outcome[] };

export const NAMES: Record<Method, string> = {
  optimized: "Optimized HHPF",
  direct: "Direct HHPF",
  control: "Optimal-control HHPF",
  nudged: "PF (reconstructed)",
  enkf: "EnKF",
};

/** Ensembles from this size on are large. */
const LARGE = 200;

/** All set-ups share their truths and observations, so differences between them are paired. */
export async function cells(study: Run, setups: Setup[]): Promise<Cell[]> {
  const { repetitions, cycles, sparseRepetitions, largeRepetitions, largeCycles } = study.sizes;
  function truths(members: number, sparse: boolean): number {
    if (members >= LARGE) return largeRepetitions;
    return sparse ? sparseRepetitions : repetitions;
  }
  const jobs = setups.map(({ method, members, sparse = false, variant, remedy }) =>
    Array.from({ length: truths(members, sparse) }, (_, r) => ({
      method,
      members,
      sparse,
      variant,
      remedy,
      cycles: members < LARGE ? cycles : largeCycles,
      seed: study.seed("truth", r),
    }))
  );
  const outcomes = await study.jobs(trial, jobs.flat());
  return setups.map((setup, k) => ({ ...setup, runs: outcomes.splice(0, jobs[k].length) }));
}

/** The homogenized filter and its two baselines. */
export function three(study: Run, members: number, sparse = false): Promise<Cell[]> {
  return cells(study, (["optimized", "nudged", "enkf"] as const).map((method) => ({ method, members, sparse })));
}

/** The mean over the truths. It is NaN if a run diverged. */
export function meanOf({ runs }: Cell, measure: Exclude<keyof Outcome, "series" | "diverged"> = "all"): number {
  return mean(runs.map((run) => run[measure] ?? NaN));
}

/** Each run's error over that of its observations. */
export function relative({ runs }: Cell, norm: Norm = "all"): number[] {
  return runs.map((run) => run[norm] / run.observations);
}

/** The errors of some cells over the truths and cycles that all of them have. */
export function onCommonRuns(row: Cell[], norm: Norm = "all"): number[] {
  const truths = Math.min(...row.map(({ runs }) => runs.length));
  const cycles = Math.min(
    ...row.flatMap(({ runs }) => runs.map((run) => run.diverged ? Infinity : run.series.time.length)),
  );
  return row.map(({ runs }) =>
    mean(runs.slice(0, truths).map((run) => run.diverged ? NaN : mean(run.series[norm].slice(BURN_IN, cycles))))
  );
}
