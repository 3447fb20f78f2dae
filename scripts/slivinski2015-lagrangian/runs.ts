/** The methods that are compared, and their trials. */
import { quantile } from "@sextant/sextant";
import type { Section, Study } from "@sextant/sextant/report";
import { type Frequency, type Method, type Outcome, type Trial, trial } from "./jobs.ts";

export type SizeName = "repetitions" | "largeTrials" | "members" | "particles" | "reference" | "truths" | "truthTrials";
export type Run = Study<SizeName>;
export type Part = Section<SizeName>;
export type Measure = "drifter" | "flow";

export const FREQUENCIES: readonly Frequency[] = ["high", "low"];
export const MEASURES: readonly Measure[] = ["drifter", "flow"];
/** The columns of the paper's tables. */
export const HEADS = FREQUENCIES.flatMap((frequency) => MEASURES.map((measure) => `${frequency}: ${measure}`));

export const pf = (members: number): Method => ({ filter: "pf", members });
export const referencePf = (members: number): Method => ({ ...pf(members), resampling: "systematic" });
export const enkf = (members: number): Method => ({ filter: "enkf", members });

export function hybrid(particles: number, variant: Partial<Method> = {}): Method {
  return { filter: "hybrid", members: 50, particles, ...variant };
}

/** Trials share a truth and its observations, and differ in the filter's draws. Truth 0 is that of the tables. */
export function trialOf(study: Run, method: Method, frequency: Frequency, index: number, truth = 0): Trial {
  return { method, frequency, truthSeed: study.seed("truth", truth), seed: study.seed("trial", truth, index) };
}

export function trials(study: Run, method: Method, frequency: Frequency, count: number, truth = 0): Promise<Outcome[]> {
  return study.jobs(trial, Array.from({ length: count }, (_, k) => trialOf(study, method, frequency, k, truth)));
}

/** One error of each trial that did not diverge. */
export function errors(outcomes: Outcome[], measure: Measure): number[] {
  return outcomes.filter(({ diverged }) => !diverged).map((outcome) => outcome[measure]);
}

export const median = (values: number[]): number => quantile(values, 0.5);

export const TROUBLE_HEADS = ["Runs", "Diverged", "With a collapse", "With a redraw"];

export function trouble(outcomes: Outcome[]): number[] {
  const having = (key: "diverged" | "collapses" | "redraws") => outcomes.filter((outcome) => outcome[key]).length;
  return [outcomes.length, having("diverged"), having("collapses"), having("redraws")];
}
