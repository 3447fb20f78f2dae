/** Section 9.4: four filters on Lorenz-63. */
import * as S from "@sextant/sextant";
import type { LineChartOptions } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import { lorenz63Climate, lorenz63History, type Lorenz63Run, lorenz63Scores } from "./lorenz63_jobs.ts";
import type { Section, Study } from "./sizes.ts";

const NETWORKS = ["xyz", "xy", "xz", "yz", "x", "y", "z"];
const METHODS = ["EKF", "EnKF", "ETKF", "EAKF"] as const;
/** By the steps between observations: a row for each method, a column for each network. */
const PRINTED: Record<number, number[][]> = {
  8: [
    [0.28, 0.37, 1.34, 0.31, 1.14, 0.47, 9.51],
    [0.26, 0.30, 0.48, 0.29, 0.99, 0.32, 4.09],
    [0.29, 0.37, 0.46, 0.29, 0.73, 0.45, 5.11],
    [0.26, 0.39, 0.45, 0.29, 0.88, 0.48, 5.38],
  ],
  25: [
    [0.68, 1.17, 2.88, 1.42, 7.39, 4.11, 21.21],
    [0.75, 0.92, 4.50, 0.84, 4.55, 1.05, 4.60],
    [0.59, 0.81, 2.35, 0.60, 2.41, 1.08, 7.23],
    [0.62, 0.74, 3.68, 0.78, 2.84, 1.30, 4.22],
  ],
};

/** A method with the settings of the tables. */
function usual(method: Lorenz63Run["method"], steps: number, observed = "xyz"): Lorenz63Run {
  const r = steps === 8 ? 0.04 : 0.05;
  if (method.startsWith("EKF")) return { method, steps, observed, r, mu: steps === 8 ? 0 : 0.1 };
  return { method, steps, observed, r, members: method === "EnKF" ? 10 : 3 };
}

/** The median, least and median pooled error of each set-up. A run that overflows counts as the worst. */
async function summaries(study: Study, runs: Lorenz63Run[], repetitions = study.sizes.repetitions) {
  const seeds = Array.from({ length: repetitions }, (_, k) => study.seed("lorenz63", k));
  return (await study.jobs(lorenz63Scores, runs.map((run) => ({ ...run, seeds })))).map((scores) => {
    const [errors, pooled] = (["rms", "pooled"] as const).map((key) => scores.map((s) => s.overflow ? 1e9 : s[key]));
    const overflows = scores.filter(({ overflow }) => overflow).length;
    return { median: S.quantile(errors, 0.5), best: Math.min(...errors), pooled: S.quantile(pooled, 0.5), overflows };
  });
}

async function medians(study: Study, runs: Lorenz63Run[], repetitions?: number): Promise<number[]> {
  return (await summaries(study, runs, repetitions)).map(({ median }) => median);
}

async function table(study: Study, id: string, steps: number): Promise<void> {
  const runs = METHODS.flatMap((method) => NETWORKS.map((network) => usual(method, steps, network)));
  const found = await summaries(study, runs), printed = PRINTED[steps].flat();
  study.table(id, `Lorenz-63, observed every ${steps / 100}: RMS errors over ${study.sizes.repetitions} runs.`, {
    columns: ["Filter", "Observed", "Printed", "Median", "Best", "Median, pooled", "Overflows"],
    rows: found.map(({ median, best, pooled, overflows }, i) => {
      return [runs[i].method, runs[i].observed, printed[i], brief(median), brief(best), brief(pooled), overflows];
    }),
  });
}

function labelOf({ method, members, r, mu }: Lorenz63Run): string {
  return [method, members && `K = ${members}`, `r = ${r}`, mu && `mu = ${mu}`].filter(Boolean).join(", ");
}

/** What the letters in the labels of these runs mean. */
function keyOf(runs: Lorenz63Run[]): string {
  if (runs.some(({ members }) => members)) return "K members have their variance inflated by 1 + r.";
  const added = runs.some(({ mu }) => mu) ? ", and a random amount up to mu is added to it" : "";
  return `The variance is inflated by 1 + r${added}.`;
}

const ENKF_RUNS = [10, 3].flatMap((members) => [0, 0.04].map((r) => ({ ...usual("EnKF", 8), members, r })));
const ROOT_RUNS = (["ETKF", "EAKF"] as const).flatMap((method) => [0, 0.04].map((r) => ({ ...usual(method, 8), r })));
const EKF_RUNS = [[0.05, 0], [0, 0.1], [0.05, 0.1]].map(([r, mu]) => ({ ...usual("EKF", 25), r, mu }));
const FIGURES: Record<string, Lorenz63Run[]> = {
  "fig9.1": [0, 0.04].map((r) => ({ ...usual("EKF", 8), r })),
  "fig9.2": ENKF_RUNS,
  "fig9.3": ROOT_RUNS,
  "fig9.4": EKF_RUNS,
  "fig9.5": METHODS.slice(1).map((method) => usual(method, 25)),
};

async function histories(study: Study): Promise<void> {
  for (const [id, runs] of Object.entries(FIGURES)) {
    const found = await study.jobs(lorenz63History, runs.map((run) => ({ ...run, seed: study.seed("lorenz63", 0) })));
    const charts = found.map(({ time: x, truth, observed, estimate, rms }, i): LineChartOptions => ({
      title: `${labelOf(runs[i])}: RMS error ${brief(rms)}`,
      x: "Time",
      y: "x",
      width: 420,
      height: 150,
      series: [
        { name: "observed", x, y: observed, style: "points", color: "#bbbbbb" },
        { name: "truth", x, y: truth, style: "dashed", color: "black" },
        { name: "analysis", x, y: estimate },
      ],
    }));
    const caption = `Lorenz-63, all observed every ${runs[0].steps / 100}: the first run's x. ${keyOf(runs)}`;
    study.figure(id, caption, compared(charts));
  }
}

async function tableClaims(study: Study): Promise<void> {
  const each = (steps: number, network: string) =>
    medians(study, METHODS.map((method) => usual(method, steps, network)));
  const all = await each(8, "xyz"), fromY = await each(8, "y"), fromZ = [...await each(8, "z"), ...await each(25, "z")];
  study.claim("1a", { measured: listed(all), holds: all.every((v, i) => Math.abs(v - PRINTED[8][i][0]) <= 0.1) });
  study.claim("1b", { measured: listed(fromY), holds: fromY.every((v) => v >= 0.3 && v <= 0.7) });
  study.claim("2", { measured: listed(fromZ), holds: fromZ.every((v) => v > 3) });
  const [enkf, ...roots] = await summaries(study, FIGURES["fig9.5"], study.sizes.closeRepetitions);
  study.claim("4a", {
    measured: enkf.median,
    holds: enkf.median >= 0.55 && enkf.median <= 1.2,
    note: "Marginal: the filter does better than print, so the median lies near the lower limit. Seed 3 gives 0.53.",
  });
  study.claim("4b", {
    measured: `${listed(roots.map(({ median }) => median))} against ${brief(enkf.median)}`,
    holds: roots.every(({ median }) => median < enkf.median),
    note: `The best of ${study.sizes.closeRepetitions} runs give ${
      listed(roots.map(({ best }) => best))
    }. The book shows one.`,
  });
}

async function variants(study: Study): Promise<void> {
  const others = [8, 25].flatMap((steps) => [usual("EKF, exact tangent", steps), usual("ETKF, first root", steps)]);
  const runs = [...FIGURES["fig9.1"], ...ENKF_RUNS, ...ROOT_RUNS, ...EKF_RUNS, ...others];
  const caption =
    "Lorenz-63, all observed: the set-ups of the figures over all runs. The book's EKF takes the tangent " +
    "of an Euler step; the first root is that of Bishop et al. (2001).";
  study.table("lorenz63-variants", caption, {
    columns: ["Filter", "Interval", "Median RMS error", "Best", "Overflows"],
    rows: (await summaries(study, runs)).map(({ median, best, overflows }, i) => {
      return [labelOf(runs[i]), runs[i].steps / 100, brief(median), brief(best), overflows];
    }),
  });
  const [, many, , few] = await medians(study, ENKF_RUNS);
  const roots = await medians(study, ROOT_RUNS, study.sizes.closeRepetitions);
  study.claim("3a", { measured: `${brief(few)} against ${brief(many)}`, holds: few > 3 * many });
  study.claim("3b", {
    measured: `${listed([roots[1], roots[3]])} against ${listed([roots[0], roots[2]])}`,
    holds: roots[1] < roots[0] && roots[3] < roots[2],
    note: "Marginal: without inflation only some runs lose the truth, so their median varies much from seed to seed.",
  });
}

async function climate(study: Study): Promise<void> {
  const [{ exponents, deviations }] = await study.jobs(lorenz63Climate, [{ steps: 100 * study.sizes.lyapunovTime }]);
  study.table("lorenz63-climate", "The climate of Lorenz-63.", {
    columns: ["Quantity", "Printed", "Measured"],
    rows: [
      ["Leading exponent", 0.906, brief(exponents[0])],
      ["Doubling time", 0.78, brief(Math.LN2 / exponents[0])],
      ["Standard deviations", "7.91, 8.98, 8.60", listed(deviations)],
    ],
  });
}

export const LORENZ63: Section[] = [
  { gives: ["table9.1"], run: (study) => table(study, "table9.1", 8) },
  { gives: ["table9.2"], run: (study) => table(study, "table9.2", 25) },
  { gives: ["1a", "1b", "2", "4a", "4b"], run: tableClaims },
  { gives: Object.keys(FIGURES), run: histories },
  { gives: ["lorenz63-variants", "3a", "3b"], run: variants },
  { gives: ["lorenz63-climate"], run: climate },
];
