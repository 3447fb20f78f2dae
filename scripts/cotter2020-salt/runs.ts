/** The runs that figures, tables and claims share. */
import { asColumn, copyOf, matrixOf, mean, range, scale } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";
import { packed } from "./fields.ts";
import type { Job, Outcome } from "./filtering.ts";
import { assimilate, prepare, spinUp } from "./jobs.ts";
import type { Prepared } from "./preparation.ts";

export type SizeName =
  | "members"
  | "cycles"
  | "imperfectCycles"
  | "rankCycles"
  | "coarseCells"
  | "fineCells"
  | "spinUpCells"
  | "snapshots"
  | "noisePercent";
export type Run = Study<SizeName>;
export type Scenario = "perfect" | "imperfect";
export type Setup = Partial<Job> & { scenario: Scenario; set: number; name: string };
/** A run with its settings. */
export type Case = Outcome & { name: string; job: Job };

const WINDOW_STEPS = 5, SHORT_RUN = 60;

/** Remembers an answer for each seed and set of sizes, so that large fields are read and packed once. */
function once<T>(make: (study: Run) => Promise<T>): (study: Run) => Promise<T> {
  let last: { key: string; answer: Promise<T> } | undefined;
  return (study) => {
    const key = JSON.stringify([study.seed(), study.sizes]);
    if (last?.key !== key) last = { key, answer: make(study) };
    return last.answer;
  };
}

export const prepared: (study: Run) => Promise<Prepared> = once(async (study) => {
  const { members, cycles, imperfectCycles, coarseCells: coarse, fineCells: fine, spinUpCells, snapshots } =
    study.sizes;
  const [spun] = await study.jobs(spinUp, [{ cells: spinUpCells }]), seed = study.seed("deformations");
  const steps = Math.max(WINDOW_STEPS * Math.max(cycles, study.sizes.rankCycles), imperfectCycles);
  return (await study.jobs(prepare, [{ spun: packed(asColumn(spun)), fine, coarse, snapshots, members, steps, seed }]))[
    0
  ];
});

/** Runs of one scenario share their truth, and with the same network their observations. */
export async function jobOf(study: Run, { scenario, set, name: _name, ...changes }: Setup): Promise<Job> {
  const { noiseModes, velocityStd, sets, perfectStart, coarsened } = await prepared(study);
  const { windowSteps = WINDOW_STEPS, cycles = study.sizes.cycles } = changes;
  const path = () => matrixOf(Array.from({ length: cycles }, (_, k) => coarsened[(k + 1) * windowSteps]));
  return {
    noiseModes: packed(scale(copyOf(noiseModes), study.sizes.noisePercent / 100)),
    velocityStd: packed(asColumn(velocityStd)),
    members: packed(sets[set - 1]),
    truth: scenario === "perfect" ? { start: packed(asColumn(perfectStart)) } : { path: packed(path()) },
    stations: 289,
    errorFactor: 0.6,
    windowSteps,
    cycles,
    resampling: "systematic",
    free: [],
    seed: study.seed(scenario),
    ...changes,
  };
}

function cases(setupsOf: (sizes: Run["sizes"]) => Setup[]): (study: Run) => Promise<Case[]> {
  return once(async (study) => {
    const setups = setupsOf(study.sizes), jobs: Job[] = [];
    for (const setup of setups) jobs.push(await jobOf(study, setup));
    return (await study.jobs(assimilate, jobs)).map((outcome, k) => ({
      ...outcome,
      name: setups[k].name,
      job: jobs[k],
    }));
  });
}

/** The prior, and then forecasts that start and last as the paper's do, in proportion to the length of the run. */
function freeRuns(cycles: number, paperCycles: number, paperStarts: number[] = []): Job["free"] {
  const scaled = (count: number) => Math.ceil(count * cycles / paperCycles);
  return [{ from: 0, windows: cycles }, ...paperStarts.map((start) => ({ from: scaled(start), windows: scaled(50) }))];
}

export const perfectRuns = cases(({ cycles }) => [
  { name: "Perfect, set 1", scenario: "perfect", set: 1, free: freeRuns(cycles, 250, [125, 200]) },
  { name: "Perfect, set 2", scenario: "perfect", set: 2, free: freeRuns(cycles, 250) },
]);

export const multinomialRuns = cases(({ cycles }) => [
  { name: "Multinomial", scenario: "perfect", set: 1, resampling: "multinomial", cycles: Math.min(cycles, SHORT_RUN) },
]);

export const imperfectRuns = cases(({ imperfectCycles: cycles }) => {
  const shared = { scenario: "imperfect", windowSteps: 1, cycles } as const;
  return [
    { ...shared, name: "Imperfect, set 1, 289 stations", set: 1, free: freeRuns(cycles, 625, [230, 375]) },
    { ...shared, name: "Imperfect, set 2, 1089 stations", set: 2, stations: 1089, free: freeRuns(cycles, 625) },
  ];
});

/** The runs of figures 11, 12, 19 and 20. */
export const rankRuns = cases(({ rankCycles }) =>
  (["perfect", "imperfect"] as const).flatMap((scenario) =>
    [289, 81].map((stations) => ({
      name: `${scenario}, ${stations} stations`,
      scenario,
      set: 1,
      stations,
      errorFactor: 10,
      cycles: rankCycles,
    }))
  )
);

/** The mean of a run's series over a part of its cycles, given as shares. It is NaN if the run diverged. */
export function meanOver(run: Case, values: number[], from = 0, to = 1): number {
  return run.diverged ? NaN : mean(values.slice(Math.floor(from * values.length), Math.ceil(to * values.length)));
}

export const RANK_BINS = 10;

/** For each place, how often the truth fell in each bin of ranks, and how often it would in a reliable ensemble. */
export function rankCounts({ ranks }: Case, members: number): { counts: number[]; expected: number[] }[] {
  const binOf = (rank: number) => Math.floor(RANK_BINS * rank / (members + 1));
  const tally = (values: number[]) =>
    Array.from({ length: RANK_BINS }, (_, bin) => values.filter((rank) => binOf(rank) === bin).length);
  const widths = tally(range(members + 1));
  return ranks.map((values) => ({
    counts: tally(values),
    expected: widths.map((width) => width * values.length / (members + 1)),
  }));
}
