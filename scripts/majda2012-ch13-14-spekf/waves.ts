/** What the sections on the switching mode and field share. */
import { mean } from "@sextant/sextant";
import { lineChart, PALETTE, type Series } from "@sextant/sextant/plot";
import type { Study } from "./claims.ts";
import { DT, type Moment, SPEKFS, waveDetails, waveErrors, type WaveRun } from "./jobs.ts";

export const SCHEMES = ["perfect", "MSM", ...SPEKFS], ALL_SCHEMES = [...SCHEMES, "MSM(f=0)"];

export type SetUp = Omit<WaveRun, "cycles" | "seed">;
export type Details = ReturnType<typeof waveDetails>;

/** The name and the colour of a scheme, the same in every chart. */
export function labelOf(name: string): { name: string; color: string } {
  return { name, color: PALETTE[ALL_SCHEMES.indexOf(name)] ?? "black" };
}

/** Each scheme's RMS on each of some truths; NaN where it diverged. */
export async function errorsOf(study: Study, setUp: SetUp, repetitions: number): Promise<[string, number[]][]> {
  const seeds = Array.from({ length: repetitions }, (_, k) => study.seed("waves", k));
  const found = await study.jobs(waveErrors, seeds.map((seed) => ({ ...setUp, cycles: study.sizes.cycles, seed })));
  return setUp.schemes.map((scheme, s) => [scheme, found.map((rms) => rms[s] ?? NaN)]);
}

/** The means of those. */
export async function meanErrors(study: Study, setUp: SetUp, repetitions: number): Promise<Record<string, number>> {
  const found = await errorsOf(study, setUp, repetitions);
  return Object.fromEntries(found.map(([scheme, errors]) => [scheme, mean(errors)]));
}

export async function detailsOf(study: Study, setUp: SetUp): Promise<Details> {
  return (await study.jobs(waveDetails, [{ ...setUp, cycles: study.sizes.cycles, seed: study.seed("waves", 0) }]))[0];
}

/** A chart of one quantity over the cycles around the longest burst, for some of `SCHEMES` and perhaps the truth. */
export function historyChart(
  details: Details,
  options: { y: string; schemes: string[]; read: (moment: Moment) => number; truth?: (cycle: number) => number },
) {
  const { y, schemes, read, truth } = options, first = Math.max(0, details.peak - 200);
  const cycles = [...details.dampings.keys()].slice(first, first + 300), x = cycles.map((cycle) => (cycle + 1) * DT);
  const series = schemes.map((scheme): Series => {
    const { history } = details.schemes[SCHEMES.indexOf(scheme)];
    return { ...labelOf(scheme), x, y: cycles.map((cycle) => read(history[cycle])) };
  });
  if (truth) series.unshift({ ...labelOf("truth"), x, y: cycles.map(truth) });
  return lineChart({ x: "Time", y, width: 420, height: 150, series });
}

export const rising = (values: number[]): boolean => values.slice(1).every((value, i) => value > values[i]);
