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

/** Each scheme's mean RMS over some truths; NaN if it diverged on any. */
export async function meanErrors(study: Study, setUp: SetUp, repetitions: number): Promise<Record<string, number>> {
  const runs = Array.from(
    { length: repetitions },
    (_, k) => ({ ...setUp, cycles: study.sizes.cycles, seed: study.seed("waves", k) }),
  );
  const found = await study.jobs(waveErrors, runs);
  return Object.fromEntries(setUp.schemes.map((scheme, s) => [scheme, mean(found.map((rms) => rms[s] ?? NaN))]));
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
