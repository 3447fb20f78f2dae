/** Section 12.2: every point observed. */
import { mean } from "@sextant/sextant";
import { lineChart, type Series } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import type { Section, Study } from "./claims.ts";
import { climateOf, FORCINGS, STEPS } from "./climate.ts";
import { filtered, type Outcome } from "./jobs.ts";
import { snapshots } from "./snapshots.ts";

const FOURIER = ["FDKF MSM1", "FDKF MSM2"], SCHEMES = [...FOURIER, "EAKF true", "EAKF MSM1", "EAKF MSM2"];
const ERROR_STDS = [0.1, 0.25, 0.5, 1, 2, 3];

interface Case {
  forcing: number;
  steps: number;
  errorVariance: number;
}

async function outcomes(study: Study, { forcing, ...rest }: Case, schemes: string[], history = false) {
  const shared = { climate: await climateOf(study, forcing), stride: 1, members: 40, history, ...rest };
  const length = { cycles: study.sizes.plentifulCycles, seed: study.seed("plentiful") };
  return await study.jobs(filtered, schemes.map((scheme) => ({ ...shared, ...length, scheme })));
}

const rmsOf = ({ rms, overflow }: Outcome): number => overflow ? NaN : rms;

/** The RMS by scheme and then by the observations' error. */
async function curves(study: Study, forcing: number, steps: number, schemes: string[]): Promise<number[][]> {
  const found: Outcome[][] = [];
  for (const std of ERROR_STDS) found.push(await outcomes(study, { forcing, steps, errorVariance: std ** 2 }, schemes));
  return schemes.map((_, s) => found.map((one) => rmsOf(one[s])));
}

const grid: Section = {
  gives: ["fig12.3", "9", "10c", "10e"],
  async run(study) {
    const schemes = [...study.full ? SCHEMES : FOURIER, "FDKF MSM2s"], x = ERROR_STDS, cells = [];
    for (const forcing of FORCINGS) {
      const spread = Math.sqrt((await climateOf(study, forcing)).variance);
      for (const steps of STEPS) {
        cells.push({ forcing, steps, spread, rms: await curves(study, forcing, steps, schemes) });
      }
    }
    const charts = cells.map(({ forcing, steps, spread, rms }) => {
      const series: Series[] = [
        { name: "no filter", x, y: x.map(() => spread), style: "dashed", color: "#999999" },
        { name: "observations", x, y: x, style: "dashed", color: "black" },
        ...rms.map((y, s): Series => ({ name: schemes[s], x, y, style: "line-points" })),
      ];
      const axes = { x: { label: "Observation error", log: true }, y: { label: "RMS error", log: true } };
      return { title: `F = ${forcing}, every ${steps} steps`, width: 260, height: 240, ...axes, series };
    });
    const caption =
      "Errors with every point observed. FDKF with MSM1 and with MSM2 often coincide. The ensemble filters run only under --full.";
    study.figure("fig12.3", caption, compared(charts, 3));
    const worst = Math.max(...cells.flatMap(({ rms }) => rms.slice(0, 2).flatMap((y) => y.map((v, i) => v / x[i]))));
    study.claim("9", { measured: brief(worst), holds: worst <= 1.03, note: "The largest ratio." });
    for (const [id, s] of [["10c", 1], ["10e", schemes.length - 1]] as const) {
      const ratios = cells.map(({ rms }) => mean(rms[s].map((value, i) => value / rms[0][i])));
      const [short, long] = [0, 2].map((n) => ratios.filter((_, cell) => cell % STEPS.length === n));
      study.claim(id, {
        measured: `${listed(short)}; ${listed(long)}`,
        holds: short.every((ratio) => ratio < 1) && long.every((ratio) => ratio > 1),
        note: `The RMS of ${schemes[s]} over that with MSM1 for each F, averaged over the noise: for n = 2 and 15.`,
      });
    }
  },
};

const CASES: [history: string, snapshot: string, Case][] = [
  ["fig12.4", "fig12.5", { forcing: 6, steps: 2, errorVariance: 4 }],
  ["fig12.6", "fig12.7", { forcing: 6, steps: 15, errorVariance: 0.25 }],
  ["fig12.8", "fig12.9", { forcing: 16, steps: 15, errorVariance: 9 }],
];

const examples: Section = {
  gives: [...CASES.flatMap(([history, snapshot]) => [history, snapshot]), "10a", "10b"],
  async run(study) {
    const rms: number[][] = [];
    for (const [history, snapshot, one] of CASES) {
      const found = await outcomes(study, one, SCHEMES, true);
      const about = `F = ${one.forcing}, n = ${one.steps} and ro = ${one.errorVariance}`;
      const series = found.map(({ errors, rms }, s) => ({ name: `${SCHEMES[s]} (${brief(rms)})`, y: errors }));
      const chart = lineChart({ x: "Cycle", y: { label: "RMS error", log: true }, width: 700, height: 300, series });
      study.figure(
        history,
        `The errors for ${about}, with their means in brackets. Lines with like means can hide each other.`,
        chart,
      );
      study.figure(snapshot, `The last analysis for ${about}.`, snapshots(found.map((x, s) => [SCHEMES[s], x]), 1));
      rms.push(found.slice(0, 3).map(({ rms, overflow }) => overflow ? Infinity : rms));
    }
    const note = "FDKF MSM1, FDKF MSM2 and EAKF true.";
    study.claim("10a", { measured: listed(rms[0]), holds: rms[0][2] < Math.min(rms[0][0], rms[0][1]), note });
    study.claim("10b", {
      measured: rms.slice(1).map(listed).join("; "),
      holds: rms.slice(1).every(([first, second, ensemble]) => Math.max(first, second) < ensemble),
      note,
    });
  },
};

export const PLENTIFUL = [grid, examples];
