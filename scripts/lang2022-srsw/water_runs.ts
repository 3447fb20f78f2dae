/** The shallow-water runs that figures, tables and claims share. */
import { InputError } from "@sextant/sextant";
import type { ChannelCurve, ChannelJob } from "./channel_run.ts";
import { channelRun } from "./jobs.ts";
import type { Run } from "./readings.ts";
import type { Track } from "./tracking.ts";

export type Water = Track<ChannelCurve>;
export type Setup = Pick<ChannelJob, "window" | "stations" | "noiseHeight" | "correlation"> & { steps?: number };

const CORRELATION = 0.99999, STRIP_COLUMNS = 70;

/** The paper's settings: those of figure 9, and those of figures 10 to 12 but for the stations. */
export const LOUD: Setup = { window: 10, stations: 1, noiseHeight: 200, correlation: CORRELATION };
export const QUIET: Setup = { window: 5, stations: 1, noiseHeight: 50, correlation: CORRELATION };
export const FREE_LOUD: Setup = { window: 10, stations: 1, noiseHeight: 200 };

function repeated(study: Run, setup: Setup, columns: number, length: number): Promise<Water[]> {
  const { members } = study.sizes, { steps = study.sizes.steps, window } = setup;
  if (steps % window) throw new InputError(`Cannot run ${steps} steps in windows of ${window}: give a multiple.`);
  const jobs = Array.from({ length }, (_, k) => ({ ...setup, steps, columns, members, seed: study.seed("water", k) }));
  return study.jobs(channelRun, jobs);
}

export function inChannel(study: Run, setup: Setup): Promise<Water[]> {
  return repeated(study, setup, study.sizes.columns, study.sizes.channelRepetitions);
}

export function inStrip(study: Run, setup: Setup, repetitions = study.sizes.stripRepetitions): Promise<Water[]> {
  return repeated(study, setup, STRIP_COLUMNS, repetitions);
}
