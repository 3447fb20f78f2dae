/** What the sections share. */
import { quantile, range } from "@sextant/sextant";
import { type LineChartOptions, PALETTE, type Series } from "@sextant/sextant/plot";
import type { Study } from "@sextant/sextant/report";
import { type Method, type Scene, type Scores, scores, type Trial } from "./jobs.ts";

export type SizeName = "repetitions" | "cycles" | "shortCycles" | "ringCycles";
export type Run = Study<SizeName>;
export type Design = Omit<Trial, "seed">;

export const METHODS: Method[] = ["MEPF", "RHF", "EAKF"];
export const COLORS = { MEPF: PALETTE[0], RHF: PALETTE[1], EAKF: PALETTE[2], truth: "#222222" };
export const VARIABLES = ["x", "y", "z"];
export const STAGES = ["prior", "posterior"] as const;
/** Rare and precise observations: every 0.25, with variance 0.01. */
export const SPARSE = { everySteps: 25, errorVariance: 0.01 };

export const median = (values: readonly number[]): number => quantile(values, 0.5);
export const percent = (share: number): number => +(100 * share).toFixed(1);
export const ratios = (found: number[], printed: number[]): number[] => found.map((value, k) => value / printed[k]);

/** Whether every value is within a share of its printed one. */
export function within(share: number, found: number[], printed: number[]): boolean {
  return ratios(found, printed).every((ratio) => Math.abs(ratio - 1) <= share);
}

/** A design's repetition. All designs share its observation errors. */
export function repetition<D>(study: Run, design: D, k = 0): D & { seed: number } {
  return { ...design, seed: study.seed("repetition", k) };
}

/** The outcomes of a job for every repetition of each design. */
export async function repeated<D, R>(
  study: Run,
  job: (trial: D & { seed: number }) => R,
  designs: D[],
): Promise<R[][]> {
  const { repetitions } = study.sizes;
  const trials = designs.flatMap((design) => range(repetitions).map((k) => repetition(study, design, k)));
  const found = await study.jobs(job, trials);
  return designs.map((_, d) => found.slice(d * repetitions, (d + 1) * repetitions));
}

/** Medians over the repetitions, and how many of those overflowed. */
export type Medians = Omit<Scores, "overflowed"> & { overflows: number };

export async function medianScores(study: Run, designs: Design[]): Promise<Medians[]> {
  return (await repeated(study, scores, designs)).map((runs) => {
    const [prior, posterior, remedies] = ([...STAGES, "remedies"] as const).map((key) =>
      range(3).map((i) => median(runs.map((run) => run[key][i])))
    );
    return { prior, posterior, remedies, overflows: runs.filter((run) => run.overflowed).length };
  });
}

/** A line for each member in grey, and the truth over them. `members` has a list for each value of `x`. */
export function memberLines(x: number[], members: number[][], truth: number[]): Series[] {
  return [
    ...members[0].map((_, j) => ({ name: "Members", x, y: members.map((values) => values[j]), color: "#b0b0b0" })),
    { name: "Truth", x, y: truth, color: COLORS.truth, style: "dashed" },
  ];
}

/** The posterior members' paths of variable `i`, with the observation of index `observation` if there is one. */
export function pathChart(
  title: string,
  scenes: Scene[],
  variable: { i: number; label: string; observation: number },
): LineChartOptions {
  const { i, label, observation } = variable, x = scenes.map(({ time }) => time);
  const series = memberLines(x, scenes.map(({ posterior }) => posterior[i]), scenes.map(({ truth }) => truth[i]));
  if (observation >= 0) {
    const y = scenes.map(({ observed }) => observed[observation]);
    series.push({ name: "Observed", x, y, style: "points", color: PALETTE[1] });
  }
  return { title, x: "Time", y: label, series, width: 560, height: 140 };
}
