/** The four filters on networks of six densities. */
import { aliasingSet, mean, rmse } from "@sextant/sextant";
import { type Figure, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed, type Section, type Study } from "@sextant/sextant/report";
import { compared, onOneScale } from "../shared/comparison.ts";
import type { SizeName } from "./claims.ts";
import { comparison, FILTERS, type Outcome, SAMPLING, SIZE } from "./jobs.ts";

const STRIDES = [1, 3, 5, 7, 15, 21], STEPS = [0.1, 0.2, 0.5, 1, 2], ERROR_VARIANCES = [0.01, 0.05, 0.1, 0.5, 1, 2];
const [KF, KFME, RFDKF, RFDKF_ME] = FILTERS.keys();

/** The reference RMS of `FILTERS` for each of `STRIDES`: with ro = 0.1, and then with ro = 0.5. */
const REFERENCE = [
  [0.146, 0.15, 0.146, 0.15],
  [0.211, 0.228, 0.211, 0.227],
  [0.252, 0.284, 0.253, 0.282],
  [0.289, 0.338, 0.292, 0.332],
  [0.443, 0.653, 0.855, 0.857],
  [0.65, 0.909, 0.978, 0.977],
  [0.248, 0.278, 0.248, 0.278],
  [0.354, 0.433, 0.354, 0.432],
  [0.419, 0.526, 0.419, 0.525],
  [0.468, 0.593, 0.469, 0.591],
  [0.625, 0.8, 0.884, 0.885],
  [0.787, 1.008, 1.04, 1.041],
];

const ringOf = (size: number): number[] => Array.from({ length: size }, (_, j) => 2 * Math.PI * j / size);

/** The outcome on each truth, at dt = 0.5. */
function outcomes(study: Study<SizeName>, stride: number, errorVariance: number): Promise<Outcome[]> {
  const { days, repetitions } = study.sizes, setup = { stride, errorVariance, days, dt: 0.5, truthDt: 0.5 };
  return study.jobs(
    comparison,
    Array.from({ length: repetitions }, (_, k) => ({ ...setup, seed: study.seed("truth", k) })),
  );
}

const networks: Section<SizeName> = {
  gives: ["table8.1"],
  run(study) {
    study.table("table8.1", "The networks. Besides its M sets, each has the set of wavenumber 0.", {
      columns: ["P", "Observations", "Aliasing sets M", "Primary of mode 4", "Primary of mode 5"],
      rows: STRIDES.map((stride) => {
        const primaries = [4, 5].map((k) => aliasingSet(k, { size: SIZE, stride })[0]);
        return [stride, SIZE / stride, (SIZE / stride - 1) / 2, ...primaries];
      }),
    });
  },
};

function snapshot(id: string, stride: number): Section<SizeName> {
  return {
    gives: [id],
    async run(study) {
      const [{ truth, estimates, observed }] = await outcomes(study, stride, 0.5), x = ringOf(SIZE);
      const charts = [[KF, RFDKF], [KFME, RFDKF_ME]].map(([full, reduced]) => {
        const series: Series[] = [
          { name: "observations", x: ringOf(observed.length), y: observed, style: "points", color: "#999999" },
          { name: "truth", x, y: truth, color: "black" },
          { name: FILTERS[full], x, y: estimates[full] },
          { name: FILTERS[reduced], x, y: estimates[reduced], style: "dashed" },
        ];
        return { title: full === KF ? "Told the regimes" : "With the mean damping", x: "x", y: "u", series };
      });
      study.figure(
        id,
        `The analyses on day ${study.sizes.days}, with P = ${stride}, dt = 0.5 and ro = 0.5.`,
        panels(onOneScale(charts), { columns: 1 }),
      );
    },
  };
}

const skill: Section<SizeName> = {
  gives: ["rms", "4", "5", "6a", "6b", "7a", "7b", "9a", "9b"],
  async run(study) {
    const cells = [];
    for (const errorVariance of [0.1, 0.5]) {
      for (const stride of STRIDES) {
        const runs = await outcomes(study, stride, errorVariance);
        cells.push({ stride, errorVariance, runs, rms: FILTERS.map((_, f) => mean(runs.map(({ rms }) => rms[f]))) });
      }
    }
    study.table("rms", "RMS at dt = 0.5.", {
      columns: ["ro", "P", ...FILTERS],
      rows: cells.map(({ errorVariance, stride, rms }) => [errorVariance, stride, ...rms.map(brief)]),
    });
    const pairs = [[KF, RFDKF], [KFME, RFDKF_ME]], dense = cells.filter(({ stride }) => stride <= 7);
    const difference = Math.max(
      ...cells.filter(({ stride }) => stride === 1).flatMap(({ runs }) => runs).flatMap(({ rms, estimates }) =>
        pairs.flatMap(([a, b]) => [Math.abs(rms[a] - rms[b]), rmse(estimates[a], estimates[b])])
      ),
    );
    study.claim("4", { measured: difference, holds: difference < 1e-12, note: "In RMS and in the last analysis." });
    const apart = Math.max(...dense.flatMap(({ rms }) => pairs.map(([a, b]) => Math.abs(rms[b] / rms[a] - 1))));
    study.claim("5", { measured: brief(apart), holds: apart < 0.04, note: "The largest relative gap." });
    const sparse = [cells[4].rms, cells[5].rms], ratio = sparse[0][RFDKF] / sparse[0][KF];
    study.claim("6a", {
      measured: sparse.map((rms) => listed(rms.slice(0, 3))).join("; "),
      holds: sparse.every((rms) => rms[KF] < rms[KFME] && rms[KFME] < rms[RFDKF]),
    });
    study.claim("6b", { measured: ratio, holds: ratio > 1.5 });
    const penalties = cells.map(({ rms }) => rms[KFME] / rms[KF] - 1), least = Math.min(...penalties);
    study.claim("7a", {
      measured: brief(least),
      holds: least > 0,
      note: "The least relative cost of the mean damping.",
    });
    study.claim("7b", {
      measured: listed([penalties[0], penalties[4]]),
      holds: penalties[0] < 0.06 && penalties[4] > 0.2,
    });
    const gaps = cells.flatMap(({ stride, rms }, i) =>
      rms.map((value, f) => ({ firm: stride <= 7 && f === KF, gap: Math.abs(value / REFERENCE[i][f] - 1) }))
    );
    for (const [id, firm, limit] of [["9a", true, 0.05], ["9b", false, 0.3]] as const) {
      const gap = Math.max(...gaps.filter((one) => one.firm === firm).map((one) => one.gap));
      study.claim(id, { measured: brief(gap), holds: gap < limit, note: "The largest relative gap." });
    }
  },
};

/** RMS by stride, by the setting swept, and by filter. */
type Sweep = number[][][];

async function sweep(study: Study<SizeName>, settings: { dt: number; errorVariance: number }[]): Promise<Sweep> {
  const shared = { days: study.sizes.sweepDays, truthDt: SAMPLING, seed: study.seed("sweep") };
  const jobs = STRIDES.flatMap((stride) => settings.map((setting) => ({ stride, ...setting, ...shared })));
  const found = await study.jobs(comparison, jobs);
  return STRIDES.map((_, p) => settings.map((_, s) => found[p * settings.length + s].rms));
}

/** In the order of `FILTERS`, so that lines which coincide all show. */
const SWEEP_STYLES = ["line-points", "line-points", "line", "dashed"] as const;

function sweepChart(found: Sweep, label: string, x: number[]): Figure {
  const charts = STRIDES.map((stride, p) => {
    const series = FILTERS.map((name, f): Series => ({
      name,
      x,
      y: found[p].map((rms) => rms[f]),
      style: SWEEP_STYLES[f],
    }));
    return {
      title: `Stride P = ${stride}`,
      width: 260,
      height: 180,
      x: { label, log: true },
      y: { label: "RMS error", log: true },
      series,
    };
  });
  return compared(charts, 3);
}

/** The least relative change of some filters' RMS from each entry of a list to the next. */
function leastRise(lists: Sweep, filters: number[]): number {
  const rises = lists.flatMap((list) => list.slice(1).flatMap((rms, i) => filters.map((f) => rms[f] / list[i][f] - 1)));
  return Math.min(...rises);
}

const sweeps: Section<SizeName> = {
  gives: ["fig8.8", "fig8.9", "8a", "8b", "8c", "8d"],
  full: true,
  async run(study) {
    const byStep = await sweep(study, STEPS.map((dt) => ({ dt, errorVariance: 0.1 })));
    const byError = await sweep(study, ERROR_VARIANCES.map((errorVariance) => ({ dt: 0.1, errorVariance })));
    study.figure(
      "fig8.8",
      "RMS against the time between observations, with ro = 0.1.",
      sweepChart(byStep, "Days between observations", STEPS),
    );
    study.figure(
      "fig8.9",
      "RMS against the error variance, with dt = 0.1.",
      sweepChart(byError, "Observation error variance", ERROR_VARIANCES),
    );
    const byStride = [byStep, byError].flatMap((found) => found[0].map((_, s) => found.map((list) => list[s])));
    const all = [...FILTERS.keys()], withStride = leastRise(byStride, all), withError = leastRise(byError, all);
    const note = "The least relative change from one setting to the next.";
    const fullWithError = leastRise(byError, [KF, KFME]);
    study.claim("8a", {
      measured: listed([withStride, withError]),
      holds: withStride > 0 && withError > 0,
      note: `The least relative change with P, and with ro. For KF and KFME the latter is ${brief(fullWithError)}. ` +
        "The reduced filters take aliased bursts for their primary modes, and a larger ro lowers the gain that lets those in.",
    });
    for (const [id, filters] of [["8b", [KF, KFME]], ["8c", [RFDKF, RFDKF_ME]]] as const) {
      const rise = leastRise(byStep, [...filters]);
      const more = id === "8c" ? "Marginal: where modes 4 and 5 are aliased, these curves are nearly flat." : "";
      study.claim(id, { measured: brief(rise), holds: rise > -0.02, note: `${note} ${more}`.trim() });
    }
    const rms = byStep[1][0];
    study.claim("8d", {
      measured: listed([rms[RFDKF_ME], rms[KF]]),
      holds: rms[RFDKF_ME] < rms[KF],
      note: `KF is the optimal filter, so nothing beats it on average. The book may mean KFME, which has ${
        brief(rms[KFME])
      }.`,
    });
  },
};

export const FILTERING = [
  networks,
  snapshot("fig8.5", 1),
  snapshot("fig8.6", 5),
  snapshot("fig8.7", 15),
  skill,
  sweeps,
];
