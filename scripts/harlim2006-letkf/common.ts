/** What the sections of Harlim (2006) share. */
import { dot } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";

export type SizeName =
  | "repetitions"
  | "cycles"
  | "lorenz63Runs"
  | "ringPairs"
  | "twoScalePairs"
  | "qgPairs"
  | "atmospherePairs"
  | "days"
  | "tuningDays"
  | "truncation";

export type Run = Study<SizeName>;

export const rootMeanSquare = (values: ArrayLike<number>): number => Math.sqrt(dot(values, values) / values.length);

export const near = (value: number, target: number, tolerance: number): boolean =>
  Math.abs(value - target) <= tolerance;

/** The outcomes of a job, grouped as its parameters are. */
export async function inGroups<P, R>(study: Run, job: (parameters: P) => R, groups: P[][]): Promise<R[][]> {
  const outcomes = await study.jobs(job, groups.flat());
  return groups.map((group) => outcomes.splice(0, group.length));
}
