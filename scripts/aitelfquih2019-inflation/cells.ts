/** Runs set-ups over their repetitions, and summarises them. */
import { type Average, average, range } from "@sextant/sextant";
import type { Section, Study } from "@sextant/sextant/report";
import { type Outcome, type Scenario, type Scheme, type Setup, trial } from "./jobs.ts";
import { INTERVALS, MEMBERS } from "./published.ts";

export type SizeName = "repetitions" | "steps";
export type Run = Study<SizeName>;
export type Part = Section<SizeName>;
type Measure = "inflation" | "variance" | "rmse" | "secondHalfRmse" | "forecastSpread";
/** The repetitions of one set-up. */
export type Cell = Outcome[];

export const SCHEMES = ["particles", "anderson"] as const;
export const NAMES: Record<Scheme, string> = {
  particles: "PF-EnKF",
  anderson: "A07",
  "uniform-kernel": "PF-EnKF, uniform kernel",
};
export const DEFAULT = { scenario: "perfect", members: 20, everySteps: 4 } as const;

/** Every set-up shares the seeds of its repetitions, so differences between them are paired. */
export async function cells(
  study: Run,
  setups: (Partial<Setup> & { scheme: Scheme })[],
  series = false,
): Promise<Cell[]> {
  const { repetitions, steps } = study.sizes,
    seeds = range(repetitions).map((r) => study.seed("repetition", r));
  const outcomes = await study.jobs(
    trial,
    setups.flatMap((setup) =>
      seeds.map((seed) => {
        const { scheme, scenario, members, everySteps } = { ...DEFAULT, ...setup };
        return { scheme, scenario, members, everySteps, steps, seed, series };
      })
    ),
  );
  return setups.map((_, k) => outcomes.slice(k * repetitions, (k + 1) * repetitions));
}

export const defaults = (study: Run, scenario: Scenario = "perfect") =>
  cells(study, SCHEMES.map((scheme) => ({ scheme, scenario })));
export const of = (cell: Cell, measure: Measure): Average =>
  average(cell.filter(({ diverged }) => !diverged).map((outcome) => outcome[measure]));
export const means = (row: Cell[], measure: Measure): number[] => row.map((cell) => of(cell, measure).mean);

/** The cells of a table: a row for each scheme, and a column for each ensemble size or observation interval. */
export async function grid(study: Run, table: number, scenario: Scenario): Promise<Cell[][]> {
  const columns = table % 2 ? MEMBERS.map((members) => ({ members })) : INTERVALS.map((everySteps) => ({ everySteps }));
  const all = await cells(
    study,
    SCHEMES.flatMap((scheme) => columns.map((column) => ({ scheme, scenario, ...column }))),
  );
  return SCHEMES.map((_, s) => all.slice(s * columns.length, (s + 1) * columns.length));
}
