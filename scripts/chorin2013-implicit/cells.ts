/** What the sections share: running each method on the same twins, and summing the runs up. */
import { type Average, average, mean } from "@sextant/sextant";
import { PALETTE, type Series } from "@sextant/sextant/plot";
import type { Section, Study } from "@sextant/sextant/report";
import type { Method, Outcome, Trial } from "./jobs.ts";

export type SizeName =
  | "repetitions"
  | "preciseTwins"
  | "modes"
  | "kuramotoTwins"
  | "largeKuramotoTwins"
  | "order"
  | "geomagneticTwins"
  | "planktonTwins";
export type Part = Section<SizeName>;

/** One method on all twins. */
export interface Cell extends Method {
  runs: Outcome[];
}

export const sized = (name: Method["name"], ...sizes: number[]): Method[] =>
  sizes.map((members) => ({ name, members }));

/** Every method meets the same twins, so differences are paired. */
export async function cellsOf<Setup>(
  study: Study<SizeName>,
  job: (trial: Trial & Setup) => Outcome[],
  setup: Setup,
  methods: Method[],
  twins: number,
): Promise<Cell[]> {
  const seeds = Array.from({ length: twins }, (_, k) => study.seed("twin", k)), size = twins > 100 ? 50 : 1;
  const groups = Array.from({ length: Math.ceil(twins / size) }, (_, k) => seeds.slice(k * size, (k + 1) * size));
  const done = await study.jobs(job, methods.flatMap((method) => groups.map((seeds) => ({ ...setup, method, seeds }))));
  return methods.map((method, k) => ({
    ...method,
    runs: done.slice(k * groups.length, (k + 1) * groups.length).flat(),
  }));
}

export function cell(cells: Cell[], name: Method["name"], members: number): Cell {
  return cells.find((one) => one.name === name && one.members === members)!;
}

const finished = ({ runs }: Cell) => runs.filter(({ diverged }) => !diverged);
export const scores = (one: Cell, name = "error"): number[] => finished(one).map((run) => run.scores[name]);
export const score = (one: Cell, name = "error"): Average => average(scores(one, name));

export function diagnostic(one: Cell, name: Exclude<keyof Outcome, "scores" | "series" | "diverged">): number {
  return mean(finished(one).map((run) => run[name]));
}

export const HEALTH = ["Effective share", "Failed minimisations, %", "Failed maps, %", "Runs that diverged"];

/** The values under {@linkcode HEALTH}. */
export function health(one: Cell): (number | string)[] {
  const percent = (name: "failedMinimizations" | "failedMaps") =>
    one.name === "implicit" ? 100 * diagnostic(one, name) : "";
  const effective = one.name === "EnKF" ? "" : diagnostic(one, "effectiveShare");
  return [effective, percent("failedMinimizations"), percent("failedMaps"), one.runs.length - finished(one).length];
}

const COLORS: Record<Method["name"], string> = { implicit: PALETTE[0], SIR: PALETTE[1], EnKF: PALETTE[5] };

/** A line for each method, against its number of members. */
export function bySize(cells: Cell[], point: (one: Cell) => [value: number, error: number]): Series[] {
  return [...new Set(cells.map(({ name }) => name))].map((name) => {
    const own = cells.filter((one) => one.name === name), points = own.map(point);
    const [y, error] = [0, 1].map((k) => points.map((pair) => pair[k]));
    return { name, color: COLORS[name], x: own.map(({ members }) => members), y, error, style: "line-points" };
  });
}
