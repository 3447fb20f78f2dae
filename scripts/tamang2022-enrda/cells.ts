/** The runs that figures, tables and claims share. Set-ups share their seeds, so differences between them are paired. */
import { mean } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";
import type { ChannelOutcome, ChannelSetup } from "./channel.ts";
import { channelTrial, lorenzTrial } from "./jobs.ts";
import { BEST_ETA, type LorenzOutcome, type LorenzSetup } from "./lorenz.ts";

export type SizeName =
  | "repetitions"
  | "sweepRepetitions"
  | "particleRepetitions"
  | "channelRepetitions"
  | "days"
  | "intervalDays"
  | "sweepDays"
  | "tuningWidths";
export type Run = Study<SizeName>;
export type LorenzCell = LorenzSetup & { runs: LorenzOutcome[] };
export type ChannelCell = ChannelSetup & { runs: ChannelOutcome[] };

export async function lorenzCells(
  study: Run,
  setups: LorenzSetup[],
  count = study.sizes.repetitions,
): Promise<LorenzCell[]> {
  const jobs = setups.map(({ method, members, eta = BEST_ETA, laplace = false }) =>
    Array.from(
      { length: method === "sir" ? study.sizes.particleRepetitions : count },
      (_, r) => ({ method, members, eta, laplace, seed: study.seed("lorenz", r) }),
    )
  );
  const outcomes = await study.jobs(lorenzTrial, jobs.flat());
  return setups.map((setup, k) => ({ ...setup, runs: outcomes.splice(0, jobs[k].length) }));
}

export async function channelCells(
  study: Run,
  setups: ChannelSetup[],
  days: number,
  purpose = "channel",
): Promise<ChannelCell[]> {
  const count = purpose === "channel" ? study.sizes.channelRepetitions : 1;
  const jobs = setups.flatMap(({ filter, literal = false, laplace = false, hours = 12 }) =>
    Array.from({ length: count }, (_, r) => ({ filter, literal, laplace, hours, days, seed: study.seed(purpose, r) }))
  );
  const outcomes = await study.jobs(channelTrial, jobs);
  return setups.map((setup) => ({ ...setup, runs: outcomes.splice(0, count) }));
}

/** The mean over the runs. It is NaN if one diverged. */
export function meanOf({ runs }: LorenzCell, measure: "all" | "analysis" | "bias" | "eta" = "all"): number {
  return mean(runs.map((run) => run[measure] ?? NaN));
}

/** The mean error of some layers, over the analyses from `begin` up to `end`. It is NaN if a run diverged. */
export function channelError(
  { runs }: ChannelCell,
  layer: "top" | "bottom" | "both" = "both",
  begin = 0,
  end?: number,
): number {
  const layers = layer === "both" ? ["top", "bottom"] as const : [layer];
  return mean(runs.flatMap((run) => layers.map((one) => run.diverged ? NaN : mean(run[one].slice(begin, end)))));
}

/** By how many per cent `error` is below `baseline`. */
export const gain = (error: number, baseline: number): number => 100 * (1 - error / baseline);

/** The place of the least value. NaN never wins. */
export const leastAt = (values: number[]): number => values.indexOf(Math.min(...values.filter(Number.isFinite)));

export const HEALTH = ["Runs", "Diverged", "Unconverged plans"];

export function health({ runs }: LorenzCell | ChannelCell): number[] {
  const unconverged = runs.reduce((total, run) => total + run.unconverged, 0);
  return [runs.length, runs.filter(({ diverged }) => diverged).length, unconverged];
}
