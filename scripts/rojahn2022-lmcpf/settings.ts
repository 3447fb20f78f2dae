/** The paper's table 1. */
import { type Finding, listed } from "@sextant/sextant/report";
import type { Named } from "../potthast2019-lapf/charts.ts";
import type { Method } from "../potthast2019-lapf/methods.ts";

/** Experiments 2 to 7: kappa, kappa post, c1 and rho1. */
export const TABLE = [[0.5, 5, 0.5, 1.5], [0.5, 3, 0.5, 1.5], [0.3, 5, 0.5, 1.5], [1, 1, 0.3, 3], [0.5, 3, 0.5, 3], [
  0.3,
  5,
  0.5,
  3,
]];
export const TABLE_COLUMNS = ["Experiment", "kappa", "kappa post", "c1", "rho1"];

export const EXPERIMENTS = TABLE.map(([kernelFactor, posteriorFactor, mostJitter, jitterUpTo]): Method => (
  { name: "lmcpf", kernelFactor, posteriorFactor, mostJitter, jitterUpTo }
));

/** A sentence for the caption of a figure whose series are named by {@linkcode byExperiment}. */
export const LEGEND = "The legend gives kappa, kappa post, c1 and rho1.";

export function byExperiment<T>(items: T[]): Named<T> {
  return Object.fromEntries(items.map((item, k) => [`Experiment ${k + 2}: ${TABLE[k].join(", ")}`, item]));
}

/** Whether the spreads of experiments 2 to 7 follow kappa post and rho1. */
export function spreadOrder(spreads: number[]): Finding {
  const [two, three, four, , six, seven] = spreads;
  return { measured: listed(spreads), holds: two > three && three > six && four > seven };
}
