/** The single cases: the paper's error plots, and the comparisons that go with them. */
import { average, mean } from "@sextant/sextant";
import { fieldChart, lineChart, panels } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section, type Study } from "@sextant/sextant/report";
import { LARGE_ERROR, type Outcome, type Setup, SIZE, trial } from "./jobs.ts";

export type SizeName = "repetitions" | "cycles" | "sweepCycles";
type Run = Study<SizeName>;
type Measure = Exclude<keyof Outcome, "series">;

/** The repetitions of one set-up. The first has its series. */
interface Case {
  name: string;
  runs: Outcome[];
}

const SHORT = { everySteps: 1 }, LONG = { everySteps: 10 };

const finite = (values: number[]): number[] => values.filter(Number.isFinite);
const all = ({ runs }: Case, measure: Measure): number[] => runs.map((run) => run[measure] ?? NaN);
const of = (one: Case, measure: Measure): number => mean(finite(all(one, measure)));
const rising = (values: number[]): boolean => values.every((value, k) => k === 0 || value > values[k - 1]);

/** The ratio of two cases in each repetition; they share their truths and observations. */
function ratios(above: Case, below: Case, measure: Measure): number[] {
  const divisors = all(below, measure);
  return finite(all(above, measure).map((value, r) => value / divisors[r]));
}

/** Runs some named set-ups and tabulates them. */
async function compare(study: Run, id: string, caption: string, setups: Record<string, Setup>): Promise<Case[]> {
  const { repetitions, cycles } = study.sizes;
  const seeds = Array.from({ length: repetitions }, (_, r) => study.seed("repetition", r));
  const outcomes = await study.jobs(
    trial,
    Object.values(setups).flatMap((setup) => seeds.map((seed, r) => ({ ...setup, cycles, seed, series: r === 0 }))),
  );
  const cases = Object.keys(setups).map((name, k) => ({
    name,
    runs: outcomes.slice(k * repetitions, (k + 1) * repetitions),
  }));
  study.table(id, caption, {
    columns: [
      "Filter",
      "Forecast MAE",
      "Its standard error",
      "Analysis MAE",
      "Forecast spread",
      "Effective size",
      "Cycles with a collapse",
      "Runs that blew up",
    ],
    rows: cases.map((one) => [
      one.name,
      of(one, "forecast"),
      average(finite(all(one, "forecast"))).standardError,
      of(one, "analysis"),
      of(one, "spread"),
      ...one.name.startsWith("LETKF") ? ["", ""] : [of(one, "effectiveSize"), of(one, "collapsedCycles")],
      repetitions - finite(all(one, "forecast")).length,
    ]),
  });
  return cases;
}

/** The size of the error over position and time, in the first repetition. */
function errorPlots(
  study: Run,
  id: string,
  caption: string,
  cases: Case[],
  stage: "forecast" | "analysis",
  top: number,
) {
  const charts = cases.map(({ name, runs }) => {
    const errors = runs[0].series![stage];
    return fieldChart({
      title: name,
      values: Array.from({ length: SIZE }, (_, i) => errors.map((cycle) => Math.abs(cycle[i]))),
      x: "Cycle",
      y: "Grid point",
      color: { label: "Error", domain: [0, top] },
      width: 760,
      height: 140,
    });
  });
  const key = `k counts members and l observations. Errors above ${top} have the top colour.`;
  study.figure(
    id,
    `${caption} The absolute ${stage} error in the first repetition. ${key}`,
    panels(charts, { columns: 1 }),
  );
}

export const shortWindows: Section<SizeName> = {
  gives: ["fig2", "fig3", "short-windows", "1", "2"],
  async run(study) {
    const [sir, noisySir, small, letkf, lpf] = await compare(study, "short-windows", "Analyses every 0.05.", {
      "SIR, k = 1500, l = 20": { ...SHORT, filter: "sir", members: 1500, observations: 20 },
      "SIR with noise, k = 1500, l = 20": { ...SHORT, filter: "noisy-sir", members: 1500, observations: 20 },
      "LETKF, k = 20, l = 10": { ...SHORT, filter: "letkf", members: 20, observations: 10 },
      "LETKF, k = 40, l = 20": { ...SHORT, filter: "letkf", members: 40, observations: 20 },
      "LPF, k = 40, l = 20": { ...SHORT, filter: "lpf", members: 40, observations: 20 },
    });
    errorPlots(study, "fig2", "The global particle filter and a small LETKF.", [sir, noisySir, small], "analysis", 6);
    errorPlots(study, "fig3", "The two local filters, with analyses every 0.05.", [letkf, lpf], "analysis", 1.2);
    study.claim("1", {
      measured: `SIR ${brief(of(sir, "analysis"))}, LETKF ${brief(of(small, "analysis"))}`,
      holds: of(sir, "analysis") > 2.5 && of(small, "analysis") < 0.5,
      note: `The SIR's spread is ${brief(of(sir, "spread"))}. Once its particles coincide, its effective size reads k.`,
    });
    const errors = [letkf, lpf, noisySir, sir].map((one) => of(one, "analysis"));
    study.claim("2", {
      measured: listed(errors),
      holds: rising([errors[0], errors[1], Math.min(0.4, errors[2], errors[3])]),
      note: "The values are for the LETKF, the LPF, the SIR with noise and the SIR without.",
    });
  },
};

export const longWindows: Section<SizeName> = {
  gives: ["fig4", "long-windows", "3a", "3b"],
  async run(study) {
    const dense = { ...LONG, members: 100, observations: 80 };
    const caption = "Analyses every 0.5, with k = 100 and l = 80.";
    const [lpf, letkf, uninflated, wider] = await compare(study, "long-windows", caption, {
      LPF: { ...dense, filter: "lpf" },
      "LETKF, inflation 1.1": { ...dense, filter: "letkf" },
      "LETKF, no inflation": { ...dense, filter: "letkf", inflation: 1 },
      "LETKF, inflation 1.3": { ...dense, filter: "letkf", inflation: 1.3 },
    });
    errorPlots(study, "fig4", caption, [letkf, uninflated, lpf], "forecast", 4);
    const against = (other: Case) => ratios(lpf, other, "forecast"), ratio = mean(against(letkf));
    const level = judged(finite(all(lpf, "forecast")), (error) => Math.abs(error - 0.73) <= 0.1);
    study.claim("3a", {
      ...level,
      holds: level.holds === true && Math.abs(ratio - 1) <= 0.15,
      note: `It is ${brief(ratio)} times the LETKF's. ${level.note}`.trim(),
    });
    const published = judged(against(letkf), (value) => value < 1);
    const wins = against(letkf).filter((value) => value < 1).length;
    study.claim("3b", {
      ...published,
      note:
        `The paper states no inflation for its LETKF. With 1.0, 1.1 and 1.3 the ratio is ${
          listed([uninflated, letkf, wider].map((other) => mean(against(other))))
        }. The contest is marginal: with 1.1 the LPF wins ${wins} of ${against(letkf).length} repetitions. ` +
        "In a separate trial on five other seeds, dropping the likelihood floor changed nothing (0.70, against the " +
        "LETKF's 0.67), while a noise floor of 0.3 in place of the paper's 0.5 put the LPF ahead (0.62).",
    });
  },
};

export const extremes: Section<SizeName> = {
  gives: ["extremes", "4", "6a", "6b"],
  async run(study) {
    const many = { ...LONG, members: 400, observations: 40 }, sparse = { ...LONG, members: 100, observations: 10 };
    const caption = "Analyses every 0.5, with many members or with few observations.";
    const [letkf, lpf, ...lost] = await compare(study, "extremes", caption, {
      "LETKF, k = 400, l = 40": { ...many, filter: "letkf" },
      "LPF, k = 400, l = 40": { ...many, filter: "lpf" },
      "LETKF, k = 100, l = 10": { ...sparse, filter: "letkf" },
      "LPF, k = 100, l = 10": { ...sparse, filter: "lpf" },
    });
    const gains = (["forecast", "analysis"] as const).map((stage) => of(lpf, stage) / of(letkf, stage));
    study.claim("4", { measured: `ratios ${listed(gains)}`, holds: gains.every((ratio) => ratio < 1) });
    const errors = lost.map((one) => of(one, "forecast"));
    study.claim("6a", { measured: listed(errors), holds: errors.every((error) => error > 2) });
    const large = judged(ratios(lost[1], lost[0], "large"), (ratio) => ratio > 1);
    study.claim("6b", {
      ...large,
      note: `Forecast errors above ${LARGE_ERROR}, our threshold, make up ${
        listed(lost.map((one) => 100 * of(one, "large")))
      } per cent for the LETKF and the LPF. ${large.note}`.trim(),
    });
  },
};

export const mixtures: Section<SizeName> = {
  gives: ["fig7", "mixtures", "8a", "8b"],
  async run(study) {
    const dense = { ...SHORT, members: 100, observations: 80 }, sparse = { ...dense, observations: 20 };
    const caption = "Errors from a mixture of two Gaussians, with k = 100 and analyses every 0.05.";
    const [letkf, lpf, fewer, debiased] = await compare(study, "mixtures", caption, {
      "LETKF, l = 80": { ...dense, filter: "letkf", errors: "mixture-untold" },
      "LPF, l = 80": { ...dense, filter: "lpf", errors: "mixture" },
      "LPF, l = 20": { ...sparse, filter: "lpf", errors: "mixture" },
      "LETKF, l = 80, bias removed and R = 0.61 I": { ...dense, filter: "letkf", errors: "mixture-debiased" },
      "LPF, l = 80, one component a vector": { ...dense, filter: "lpf", errors: "mixture-as-vector" },
      "LPF, l = 20, one component a vector": { ...sparse, filter: "lpf", errors: "mixture-as-vector" },
    });
    errorPlots(study, "fig7", caption, [letkf, lpf, fewer, debiased], "analysis", 1.5);
    const errors = [lpf, fewer, letkf].map((one) => of(one, "analysis"));
    study.claim("8a", {
      measured: listed(errors),
      holds: rising(errors) && errors[2] > 0.45,
      note: "The errors have a mean of -0.8, which only the LPF is told; see 8b.",
    });
    study.claim("8b", {
      measured: of(debiased, "analysis"),
      holds: "reported",
      note: `The LPF has ${brief(errors[0])} on the same observations.`,
    });
  },
};

const WINDOW = 40;
const movingMean = (values: number[]): number[] =>
  values.map((_, t) => t + 1 < WINDOW ? NaN : mean(values.slice(t + 1 - WINDOW, t + 1)));

export const smoothing: Section<SizeName> = {
  gives: ["fig8", "fig9", "smoothing", "9a", "9b", "10"],
  async run(study) {
    const lpf = { ...LONG, filter: "lpf", members: 100, observations: 40 } as const;
    const cases = await compare(study, "smoothing", "The LPF with k = 100, l = 40 and analyses every 0.5.", {
      "No smoothing": { ...lpf, smoothingRadius: 0 },
      "Neighbour radius 1": lpf,
      "Neighbour radius 2": { ...lpf, smoothingRadius: 2 },
    });
    const draw = (id: string, y: string, values: (series: NonNullable<Outcome["series"]>) => number[]) => {
      const series = cases.map(({ name, runs }) => ({ name, y: movingMean(values(runs[0].series!)) }));
      const caption = `${y} of the LPF by the smoothing of its weights, in the first repetition, ` +
        `as a moving mean over ${WINDOW} cycles.`;
      study.figure(id, caption, lineChart({ x: "Cycle", y, width: 700, series }));
    };
    draw("fig8", "Forecast MAE", ({ forecast }) => forecast.map((cycle) => mean(cycle.map(Math.abs))));
    draw("fig9", "Mean effective size", ({ effectiveSize }) => effectiveSize);
    const [none, one, two] = cases;
    study.claim("9a", judged(ratios(one, none, "forecast"), (ratio) => ratio < 1));
    study.claim("9b", judged(ratios(two, one, "forecast"), (ratio) => ratio >= 0.95));
    study.claim("10", judged(ratios(one, none, "effectiveSize"), (ratio) => ratio >= 1.1));
  },
};

export const radii: Section<SizeName> = {
  gives: ["radii", "11a", "11b", "11c"],
  full: true,
  async run(study) {
    const families: Record<string, Setup> = {
      "LETKF, k = 20, l = 10": { ...SHORT, filter: "letkf", members: 20, observations: 10 },
      "LETKF, k = 6, l = 10": { ...SHORT, filter: "letkf", members: 6, observations: 10 },
      "LPF, k = 40, l = 20": { ...SHORT, filter: "lpf", members: 40, observations: 20 },
      "LETKF, k = 400, l = 40, dt = 0.5": { ...LONG, filter: "letkf", members: 400, observations: 40 },
    };
    const setups = Object.entries(families).flatMap(([name, setup]) =>
      [2, 4, 8].map((radius) => [`${name}, r = ${radius}`, { ...setup, radius }])
    );
    const caption = "The localization radius r. Analyses are every 0.05 unless stated.";
    const cases = await compare(study, "radii", caption, Object.fromEntries(setups));
    const [letkf, small, lpf, large] = [0, 3, 6, 9].map((first) => cases.slice(first, first + 3));
    const errors = (family: Case[]) => family.map((one) => of(one, "analysis"));
    study.claim("11a", {
      measured: listed(errors(letkf)),
      holds: rising(errors(letkf)),
      note: "The values are analysis MAE. The paper gives neither the radii nor the case that it tried. " +
        `With 6 members they are ${listed(errors(small))}.`,
    });
    const blownUp = lpf.map((one) => all(one, "analysis").filter(Number.isNaN).length);
    study.claim("11b", {
      measured: listed(errors(lpf)),
      holds: rising(errors(lpf)),
      note: `The values are analysis MAE. They leave out ${listed(blownUp)} runs that blew up.`,
    });
    study.claim("11c", {
      measured: listed(large.map((one) => of(one, "forecast"))),
      holds: "reported",
      note: "Claims 3 to 6 hold both filters to the paper's radius of 2; compare the LPF in the table of extremes.",
    });
  },
};
