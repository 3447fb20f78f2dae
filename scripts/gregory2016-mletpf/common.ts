/** What the sections share. */
import { mean, sum } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";

export type SizeName =
  | "lorenz63Cycles"
  | "lorenz63Members"
  | "wellCycles"
  | "repetitions"
  | "wellAccuracy"
  | "lorenz96Cycles"
  | "lorenz96Levels"
  | "largerLevels"
  | "costCycles"
  | "costAccuracy"
  | "referenceMembers"
  | "referenceLevels";
export type Run = Study<SizeName>;

/** The least size of a level in the runs that depart from the paper's rule. */
export const FLOOR = 32;

/** The least-squares slope of y against x. */
export function slope(x: number[], y: number[]): number {
  const centre = mean(x);
  return sum(x.map((value, k) => (value - centre) * y[k])) / sum(x.map((value) => (value - centre) ** 2));
}

export function within(value: number, low: number, high: number): boolean {
  return value >= low && value <= high;
}
