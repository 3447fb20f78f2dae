/** The runs that both scripts ask for. They share their seeds, so that one script's finished jobs serve the other. */
import { mean, range } from "@sextant/sextant";
import { type Finding, judged, type Size, type Study } from "@sextant/sextant/report";
import { natureRun, ringRun, sphereRun } from "./jobs.ts";
import type { Method } from "./methods.ts";
import { CYCLES_A_DAY, type Nature } from "./nature.ts";
import type { RingResult, RingTask } from "./ring_job.ts";
import type { SphereResult, SphereTask } from "./sphere_job.ts";

export const SIZES = {
  repetitions: { quick: 3, full: 5, paper: null, about: "Truths on Lorenz-96." },
  cycles: { quick: 500, full: 1000, paper: null, about: "Cycles of each run on Lorenz-96." },
  truncation: { quick: 10, full: 30, paper: null, about: "The truncation of the global model." },
  truthTruncation: { quick: 15, full: 42, paper: null, about: "That of its truth." },
  days: { quick: 6, full: 31, about: "Days of the global cycle. The dates of the figures scale with it." },
  members: { quick: 20, full: 40, about: "Members of the global cycle." },
  sideMembers: { quick: 10, full: 40, about: "Members of the free global ensemble, and of the runs of table 1." },
  starts: { quick: 1, full: 2, paper: 46, about: "Global forecasts of each filter." },
} satisfies Record<string, Size>;

export type SizeName = keyof typeof SIZES;
type Run = Study<SizeName>;

export const STAND_INS =
  "The paper runs the ICON weather model on real observations, so every experiment here is a stand-in. L is Lorenz-96 with " +
  "a forcing of 8 against a truth of 9, and every second variable observed. G is a dry spectral atmosphere at T30 on 7 " +
  "levels against a T42 truth, with 400 synthetic stations, a 3-hourly cycle and the incremental update. G has no " +
  "humidity, so the zonal wind takes its place. Absolute scores, biases and geography do not carry over.";

export const SPHERE_FRAME =
  "On G a time filter of 0.1 damps the gravity waves that the incremental update would feed. " +
  "Transforms are formed on about 800 columns and 5 levels. Additive inflation draws from 60 differences of 48 h and " +
  "24 h forecasts. The vertical length scale is taken halfway between point and observation. Forecasts start from the " +
  "analysis itself, at 00 UTC. Innovations are of the observations that passed each filter's own first-guess check.";

export const TUNING =
  "The settings on G were fitted in trials of four days on another truth, and all filters kept a Daley length of 700 km. " +
  "The LAPF's last error in u was 3.2 m/s there and at 450 km. The LMCPF's was 2.9 at 450 km, 2.8 at 700 km, and 2.6 " +
  "there with kappa post = 3, which it uses. The LETKF's, under a weaker time filter, was 2.4 at 700 km, at 500 km, and " +
  "with a relaxation of 0.4, so it keeps the paper's 0.75.";

/** The LETKF as the paper relaxes it, and as tuned for Lorenz-96. */
export const PAPER_LETKF: Method = { name: "letkf", relaxPerturbations: 0.75 };
export const RING_LETKF: Method = { name: "letkf", relaxPerturbations: 0.3 };
export const LAPF: Method = { name: "lapf" };

/** For each method, its runs on all truths. */
export async function ringRuns(
  study: Run,
  methods: Method[],
  changes: Partial<RingTask> = {},
): Promise<RingResult[][]> {
  const { repetitions, cycles } = study.sizes, shared = { cycles, everySteps: 3, stride: 2, compared: 0, ...changes };
  const tasks = methods.flatMap((method) =>
    range(repetitions).map((k) => ({ seed: study.seed("ring", k), method, ...shared }))
  );
  const results = await study.jobs(ringRun, tasks);
  return methods.map((_, m) => results.slice(m * repetitions, (m + 1) * repetitions));
}

export const meanOver = <T>(items: readonly T[], value: (item: T) => number): number => mean(items.map(value));

/** The runs that did not blow up. */
export const finished = (runs: RingResult[]): RingResult[] => runs.filter((run) => !run.diverged);

/** The finding on a score of each truth. That is NaN where a run blew up, and such truths are counted and left out. */
export function judgedIfFinished(values: number[], passes: (value: number) => boolean): Finding {
  const kept = values.filter(Number.isFinite), lost = values.length - kept.length;
  if (kept.length === 0) return { measured: null, holds: false, note: "Every run blew up." };
  const finding = judged(kept, passes),
    note = lost ? `On ${lost} of ${values.length} truths, left out, a run blew up.` : "";
  return { ...finding, note: `${note} ${finding.note}`.trim() };
}

/** A date of the paper's month, as the days since the start of a run of any length. */
export function timeOf({ sizes }: Run, day: number, hour = 0): number {
  return Math.min(sizes.days - 1, Math.max(1, Math.round((day - 1) * sizes.days / 31))) + hour / 24;
}

/** The cycle that ends at a time. */
export const cycleAt = (time: number): number => Math.round(time * CYCLES_A_DAY) - 1;

/** The entries of a series of cycles from the start of day `first` to the end of day `last`. */
export function during<T>(study: Run, series: T[], first: number, last: number): T[] {
  return series.slice(cycleAt(timeOf(study, first)), cycleAt(timeOf(study, last) + 1) + 1);
}

export async function natureOf(study: Run): Promise<Nature> {
  const { truncation, truthTruncation, days } = study.sizes;
  return (await study.jobs(natureRun, [{ seed: study.seed("nature"), truncation, truthTruncation, days }]))[0];
}

/** A method on the sphere, with its own localization and additive inflation. */
export type Setup = Pick<SphereTask, "method" | "length" | "additive">;

export const SPHERE_LETKF: Setup = { method: PAPER_LETKF, length: 700, additive: 0.25 };
export const SPHERE_LAPF: Setup = { method: LAPF, length: 700, additive: 0.25 };
export const SPHERE_LMCPF: Setup = { method: { name: "lmcpf", posteriorFactor: 3 }, length: 700, additive: 0.25 };

/** Runs of the whole month, with their forecasts. */
export async function monthRuns(study: Run, setups: Setup[]): Promise<SphereResult[]> {
  const { days, members, starts: count } = study.sizes, first = timeOf(study, 8), leads = Math.min(7, days - first);
  const latest = Math.min(timeOf(study, 24), days - leads);
  const starts = range(count).map((k) => first + Math.round(k * (latest - first) / Math.max(1, count - 1)));
  const shared = { nature: await natureOf(study), seed: study.seed("sphere"), days, members, starts, leads };
  return study.jobs(
    sphereRun,
    setups.map((setup) => {
      const comparison = setup.method.name === "lmcpf" ? timeOf(study, 6) : undefined;
      return { ...shared, ...setup, looks: { transforms: timeOf(study, 26), maps: timeOf(study, 31), comparison } };
    }),
  );
}

/** Runs of the first week. */
export async function weekRuns(study: Run, setups: Setup[], members: number): Promise<SphereResult[]> {
  const shared = { nature: await natureOf(study), seed: study.seed("sphere"), days: timeOf(study, 7) + 1, members };
  return study.jobs(sphereRun, setups.map((setup) => ({ ...shared, ...setup, starts: [], leads: 0, looks: {} })));
}
