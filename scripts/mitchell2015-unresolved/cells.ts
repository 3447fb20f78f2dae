/** Runs set-ups over their repetitions, and summarises them. */
import { type Average, average } from "@sextant/sextant";
import type { Section, Study } from "@sextant/sextant/report";
import { type Archive, type Method, type Reanalysis, score, type Scores, type Setup, STANDARD } from "./jobs.ts";

export type SizeName = "repetitions" | "sweepRepetitions" | "couplingRepetitions" | "years" | "lyapunovSteps";
export type Run = Study<SizeName>;
export type Part = Section<SizeName>;
/** A set-up, by its differences from the standard one. */
export type Choice = Partial<Setup> & { method: Method };

export const REANALYSES = ["continuous", "restarted"] as const;
export const METHODS = ["ETKF", "ETKF-TC", "ETKF-TV", "Additive", "EnSRF"] as const;
export const TREATMENTS = ["ETKF-TC", "ETKF-TV"] as const;
/** The published optima. */
export const TUNED = {
  "ETKF": { delta: 0.9, radius: 3, rmse: 0.709 },
  "ETKF-TC": { delta: 0.05, radius: 8, rmse: 0.69 },
  "ETKF-TV": { delta: 0, radius: 5, rmse: 0.256 },
} as const;
export const CONTROL: Choice = { method: "Control", delta: 0.1, radius: 5 };

/** The note on every verdict that the continuous reanalysis can turn. */
export const DEPENDS_ON_REANALYSIS =
  "This depends on the seed. The continuous reanalysis has lost the truth, and has rare, very large increments. Over " +
  "four such reanalyses their standard deviation ran from 0.38 to 0.63, and the ETKF-TC's RMSE rose with it from " +
  "about 0.6 to 1.3.";

export const archiveOf = (study: Run): Archive => ({ years: study.sizes.years, seed: study.seed("reanalysis") });

/** Equal set-ups come out as equal JSON, so that each is run once. */
export function setupOf({ method, reanalysis, ...changes }: Choice): Setup {
  const needsOne = method === "ETKF-TC" || method === "ETKF-TV" || method === "Additive";
  return { method, reanalysis: needsOne ? reanalysis : undefined, ...STANDARD, ...changes };
}

/** The scores of each choice. Each kind of repetition has its own months, so the sweeps never tune on scored ones. */
export function cells(study: Run, choices: Choice[], kind: SizeName = "repetitions"): Promise<Scores[]> {
  const shared = { archive: archiveOf(study), count: study.sizes[kind], seed: study.seed(kind) };
  return study.jobs(score, choices.map((choice) => ({ setup: setupOf(choice), ...shared })));
}

export async function cell(study: Run, choice: Choice, kind?: SizeName): Promise<Scores> {
  return (await cells(study, [choice], kind))[0];
}

/** The five methods with one reanalysis. */
export async function compared(
  study: Run,
  reanalysis: Reanalysis,
  changes: Partial<Setup> = {},
): Promise<Record<typeof METHODS[number], Scores>> {
  const scores = await cells(study, METHODS.map((method) => ({ ...changes, method, reanalysis })));
  return { "ETKF": scores[0], "ETKF-TC": scores[1], "ETKF-TV": scores[2], "Additive": scores[3], "EnSRF": scores[4] };
}

/** The mean over the runs that did not blow up. */
export const averaged = (scores: Scores, over: keyof Scores = "all"): Average =>
  average(scores[over].filter(Number.isFinite));
export const rmseOf = (scores: Scores, over?: keyof Scores): number => averaged(scores, over).mean;
export const listed = (values: readonly number[]): string => values.map((value) => +value.toPrecision(3)).join(", ");

/** By how much the first error exceeds the second, month by month. */
export const excessOf = (first: Scores, second: Scores): Average =>
  average(first.all.map((rmse, k) => rmse - second.all[k]).filter(Number.isFinite));

/** A sentence for a caption. */
export function blowUps(all: readonly Scores[]): string {
  const runs = all.flatMap((scores) => scores.all), count = runs.filter(Number.isNaN).length;
  return count
    ? `${count} of ${runs.length} runs blew up and are left out.`
    : `None of the ${runs.length} runs blew up.`;
}

/** Maps one value after another, as the jobs of each already fill the cores. */
export async function inTurn<T, R>(values: readonly T[], work: (value: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const value of values) results.push(await work(value));
  return results;
}
