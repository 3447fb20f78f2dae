/** What the sections share. */
import { type Average, average } from "@sextant/sextant";
import { type Finding, listed, type Section, type Study } from "@sextant/sextant/report";
import type { Choice } from "./filters.ts";
import { ringTrial } from "./jobs.ts";
import type { RingCase, RingOutcome } from "./ring.ts";

export type SizeName = "repetitions" | "cycles" | "mildCycles" | "days" | "channelRepetitions";
export type Run = Study<SizeName>;
export type Part = Section<SizeName>;
/** The repetitions of one set-up. */
export type Cell = RingOutcome[];

export const TITLES = { linear: "h(x) = x", abs: "h(x) = |x|", log: "h(x) = ln(|x| + 1)" };

/** Runs each choice on the ring. All filters see the same truths, one for each repetition. */
export async function cells(
  study: Run,
  problem: RingCase,
  choices: Choice[],
  repetitions = study.sizes.repetitions,
): Promise<Cell[]> {
  const cycles = problem === "mild" ? study.sizes.mildCycles : study.sizes.cycles;
  const jobs = choices.flatMap((choice) =>
    Array.from(
      { length: repetitions },
      (_, r) => ({ ...choice, case: problem, cycles, seed: study.seed("ring", r), detailed: problem === "large" }),
    )
  );
  const outcomes = await study.jobs(ringTrial, jobs);
  return choices.map((_, k) => outcomes.slice(k * repetitions, (k + 1) * repetitions));
}

export const errorOf = (cell: Cell): Average => average(cell.map(({ rmse }) => rmse));
export const diagnostic = (cell: Cell, name: string): number =>
  average(cell.map(({ diagnostics }) => diagnostics[name] ?? NaN)).mean;
export const divergences = (cell: Cell): number => cell.filter(({ rmse }) => Number.isNaN(rmse)).length;
export const ratios = (a: number[], b: number[]): number[] => a.map((value, k) => value / b[k]);
export const within = (share: number) => (ratio: number): boolean => Math.abs(ratio - 1) <= share;
export const below = (limit: number) => (ratio: number): boolean => ratio < limit;

/** The finding that all of some ratios pass. Its note says so if a change of 3% in one would turn the verdict. */
export function allOf(values: number[], passes: (ratio: number) => boolean, note = ""): Finding {
  const nudged = (value: number) => [value / 1.03, value * 1.03], holds = values.every(passes);
  const marginal = holds
    ? values.some((value) => !nudged(value).every(passes))
    : values.every((value) => nudged(value).some(passes));
  return { measured: listed(values), holds, note: `${marginal ? "Marginal: 3% would turn it. " : ""}${note}`.trim() };
}
