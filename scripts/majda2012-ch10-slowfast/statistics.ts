/** Section 10.2: the exact paths and moments, against a difference scheme and sampled paths. */
import { range, rmse } from "@sextant/sextant";
import { lineChart } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { compared, underOneLegend } from "../shared/comparison.ts";
import { largest, type SizeName, timeChart, TRUTH_COLOR } from "./common.ts";
import { BURSTS } from "./filter_jobs.ts";
import { momentErrors, sampledStatistics, schemePaths } from "./jobs.ts";
import { exactAt, STRONG } from "./path_jobs.ts";

const DAMPINGS = [
  { title: "Strong damping", model: { ...STRONG, dt: 0.05 }, steps: 100, shown: 3 },
  { title: "Weak damping", model: { dt: 0.1 }, steps: 600, shown: 10 },
];

const schemes: Section<SizeName> = {
  gives: ["fig10.4", "15a", "15b"],
  async run(study) {
    const found = await study.jobs(
      schemePaths,
      DAMPINGS.map(({ model, shown }) => ({ model, length: shown, seed: study.seed("schemes") })),
    );
    const charts = found.flatMap(({ time: x, exact, fine, coarse }, k) =>
      ["u1", "Re u2"].map((label, i) =>
        timeChart(DAMPINGS[k].title, label, [
          { name: "Exact", x, y: exact.map((state) => state[i]), color: TRUTH_COLOR },
          { name: "Euler, h = 1e-5", x, y: fine.map((state) => state[i]), style: "dashed" },
          { name: "Euler, h = 1e-3", x, y: coarse.map((state) => state[i]), style: "dashed" },
        ])
      )
    );
    study.figure(
      "fig10.4",
      "The exact solution and Euler-Maruyama on one Brownian path, with steps of h.",
      underOneLegend(charts.map(lineChart)),
    );
    const fastOf = (states: number[][]) => states.flatMap((state) => state.slice(1));
    const [coarse, fine] = (["coarse", "fine"] as const).map((scheme) =>
      found.map((paths) => {
        const exact = fastOf(paths.exact);
        return rmse(fastOf(paths[scheme]), exact) / rmse(exact.map(() => 0), exact);
      })
    );
    study.claim("15a", {
      measured: listed(coarse),
      holds: largest(coarse) < 0.1,
      note:
        "Over 3 and 10 units of time. The scheme takes about h omega^2 / 2 = 0.05 off the damping of u2, and the weak damping is 0.08.",
    });
    study.claim("15b", { measured: listed(fine), holds: largest(fine) < 0.01 });
  },
};

type MomentOf = (mean: ArrayLike<number>, covariance: ArrayLike<number>) => number;
const MOMENTS: [string, string, MomentOf][] = [
  ["fig10.5", "Re <u2>", (mean) => mean[1]],
  ["fig10.6", "Re Cov(u2, u2*)", (_, covariance) => covariance[4] - covariance[8]],
  ["fig10.7", "Re <u2 u1>", (mean, covariance) => covariance[1] + mean[0] * mean[1]],
];

const ensembles: Section<SizeName> = {
  gives: ["fig10.5", "fig10.6", "fig10.7", "fig10.8", "fig10.9", "9a", "9b"],
  async run(study) {
    const { paths } = study.sizes;
    const found = await study.jobs(
      sampledStatistics,
      DAMPINGS.map(({ model, steps }, k) => ({ model, steps, paths, seed: study.seed("ensemble", k) })),
    );
    const curves = DAMPINGS.map(({ model, shown }) =>
      range(501).map((k) => ({ time: shown * k / 500, ...exactAt(model, shown * k / 500) }))
    );
    for (const [id, label, moment] of MOMENTS) {
      const charts = DAMPINGS.map(({ title, shown }, k) => {
        const points = found[k].filter(({ time }) => time <= shown), curve = curves[k];
        return timeChart(title, label, [
          {
            name: "Formula",
            x: curve.map(({ time }) => time),
            y: curve.map((at) => moment(at.mean, at.covariance.data)),
          },
          {
            name: "Sampled",
            x: points.map(({ time }) => time),
            y: points.map((at) => moment(at.mean, at.covariance)),
            style: "points",
          },
        ]);
      });
      study.figure(
        id,
        `${label}, by its formula and from ${paths} paths. Angle brackets are means.`,
        underOneLegend(charts.map(lineChart)),
      );
    }
    const shapes = [["fig10.8", "Skewness", "skewness"], ["fig10.9", "Excess kurtosis", "kurtosis"]] as const;
    for (const [id, label, key] of shapes) {
      const charts = found.map((series, k) =>
        timeChart(DAMPINGS[k].title, label, [{
          name: label,
          x: series.map(({ time }) => time),
          y: series.map((at) => at[key]),
        }])
      );
      study.figure(id, `${label} of the fast wave Re u2, from ${paths} paths.`, compared(charts));
    }
    const [strong, weak] = found.map((series) => shapes.map(([, , key]) => largest(series.map((at) => at[key]))));
    const { skewness, kurtosis } = found[1].at(-1)!;
    study.claim("9a", {
      measured: `peaks ${listed(weak)}; at the end ${listed([skewness, kurtosis])}`,
      holds: weak.every((peak) => peak > 0.5) && largest([skewness, kurtosis]) < 0.25,
    });
    study.claim("9b", { measured: listed(strong), holds: largest(strong) < 0.3 });
  },
};

const formulas: Section<SizeName> = {
  gives: ["5a", "5b", "5c"],
  async run(study) {
    const gaps = (models: object[]) =>
      study.jobs(
        momentErrors,
        models.flatMap((model, k) =>
          [0.13, 1.43, 6].map((length, j) => (
            { model: { ...model, dt: 2 }, length, paths: study.sizes.paths, seed: study.seed("moments", k, j) }
          ))
        ),
      );
    const free = await gaps([{}, STRONG]);
    // The switch is made to flip often, so that it does so within the intervals.
    const forced = await gaps([{ fastForcing: 1 }, { ...BURSTS, burstRates: [1, 1], burstSeed: 2 }]);
    for (const [id, found] of [["5a", free], ["5b", forced]] as const) {
      const all = found.flatMap(({ exact }) => exact);
      study.claim(id, {
        measured: largest(all),
        holds: largest(all) < 4,
        note: `The largest of ${all.length} gaps, in standard errors, from a start with a dense covariance.`,
      });
    }
    const printed = largest(free.flatMap((found) => found.printed));
    study.claim("5c", {
      measured: printed,
      holds: printed < 4,
      note: "The largest gap, in standard errors, on the paths of claim 5a. The formula leaves out the covariance of " +
        "the phase of u2 with the noise in u1.",
    });
  },
};

export const STATISTICS = [schemes, ensembles, formulas];
