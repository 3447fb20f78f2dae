/** The set-ups, and the runs that figures, tables and claims share. */
import { mean } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";
import { type Outcome, type Setup, trial } from "./jobs.ts";

export type Size = "repetitions" | "largeRepetitions" | "steps" | "sirMembers" | "blockMembers";
export type Run = Study<Size>;

export const FORWARD: Setup = { method: "forward" };
export const sir = (members: number): Setup => ({ method: "sir", members });
export const block = (members: number, steps = 10, sparse = false): Setup => ({
  method: "block",
  members,
  block: steps,
  sparse,
});
export const map = (steps = 10, sparse = false): Setup => ({ method: "map", block: steps, sparse });

export function nameOf({ method, sparse }: Setup): string {
  return {
    forward: "Forward",
    sir: "Optimal SIR",
    block: sparse ? "Implicit filter" : "Block sampling",
    map: "MAP",
  }[method];
}

/** Repetitions share their seeds across set-ups, so comparisons are paired. */
export function runs(study: Run, setup: Setup): Promise<Outcome[]> {
  const { steps, repetitions, largeRepetitions } = study.sizes, { members } = setup;
  const length = !members ? 1 : members > 10 ? largeRepetitions : repetitions;
  return study.jobs(trial, Array.from({ length }, (_, r) => ({ ...setup, steps, seed: study.seed("repetition", r) })));
}

export async function errors(study: Run, ...setups: Setup[]): Promise<number[]> {
  const result = [];
  for (const setup of setups) result.push(mean((await runs(study, setup)).map(({ error }) => error)));
  return result;
}
