/** Section 10.5: skill against the time between observations, and the off-line test of model error. */
import { mean, range, triadObservability } from "@sextant/sextant";
import { type Figure, lineChart, type LineChartOptions, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { brief, type Finding, listed, type Section } from "@sextant/sextant/report";
import { compared, underOneLegend } from "../shared/comparison.ts";
import { largest, type Run, type SizeName, timeChart, TRUTH_COLOR } from "./common.ts";
import { meanError, type Method, type Network, type Outcome, trial, type Wave } from "./filter_jobs.ts";
import { exactAt } from "./path_jobs.ts";

const TYPES = [1, 2, 3], VARIANCES = [0.002, 0.256, 2.048], WAVES = ["u1", "u2"] as const;
const TYPE_KEY = "Types 1, 2 and 3 observe that many combinations of the three variables.";
const STEPS = range(64).map((j) => (j + 1) * Math.PI / 100);
/** The places in the sweep of the first unobservable whole turn, and of two times well to either side of it. */
const TURN = 19, BESIDE = [14, 24];
const NETWORKS = VARIANCES.flatMap((r0) => TYPES.map((type) => ({ type, r0 }))), SHARP = NETWORKS.slice(0, 3);

/** A value for each time of the sweep, given the indices of an error variance and of a type. */
type Curves = (variance: number, type: number) => number[];

function sweep(
  study: Run,
  steps: number[],
  networks: Network[],
  methods: Method[],
  coupling = 1,
): Promise<Outcome[][][]> {
  const cycles = study.sizes.sweepCycles, seed = study.seed("sweep");
  return study.jobs(trial, steps.map((dt) => ({ model: { dt, coupling }, networks, methods, cycles, seed })));
}

function sweepChart(title: string, label: string, series: Series[], log = false): LineChartOptions {
  return { title, x: "Time between observations", y: { label, log }, series, width: 520, height: 170 };
}

/** A panel for each error variance, with a colour for each type. A second set of curves is dashed. */
function byVariance(label: string, sets: Record<string, Curves>): Figure {
  const charts = VARIANCES.map((r0, i) => {
    const series = Object.entries(sets).flatMap(([suffix, curves], set) =>
      TYPES.map((type, j): Series => ({
        name: `Type ${type}${suffix}`,
        x: STEPS,
        y: curves(i, j),
        color: PALETTE[j],
        style: set ? "dashed" : "line",
      }))
    );
    return sweepChart(`Error variance r0 = ${r0}`, label, series);
  });
  return compared(charts, 1);
}

/** The finding that, at every time, each curve of each list lies below the one before it, allowing 3%. */
function ordered(lists: number[][][]): Finding {
  const ratios = lists.flatMap((curves) =>
    curves.slice(1).flatMap((curve, k) => curve.map((value, j) => ({ ratio: value / curves[k][j], dt: STEPS[j] })))
  );
  const failing = ratios.filter(({ ratio }) => !(ratio < 1.03)),
    worst = ratios.reduce((a, b) => b.ratio > a.ratio ? b : a);
  return {
    measured: worst.ratio,
    holds: failing.length === 0,
    note: `The largest ratio of neighbours, at D = ${
      brief(worst.dt)
    }; ${failing.length} of ${ratios.length} exceed 1.03.`,
  };
}

const peaks: Section<SizeName> = {
  gives: ["6", "7a", "7b", "7c"],
  async run(study) {
    const linear = await sweep(study, [Math.PI / 5, 0.47], SHARP, ["NEKF"], 0);
    const steady = linear.flat(2).map(({ finalStd }) => finalStd), wanted = [0.501, 0.409, 0.043, 0.189, 0.123, 0.042];
    study.claim("6", { measured: listed(steady), holds: largest(steady.map((std, k) => std - wanted[k])) <= 0.002 });

    const steps = [Math.PI / 5, 0.47, 0.8, Math.PI / 10, 0.2];
    const [turn, before, after, half, short] = await sweep(study, steps, SHARP.slice(0, 2), ["NEKF"]);
    const over = (a: Outcome[][], b: Outcome[][], type: number, wave: Wave) =>
      a[type][0].rmse[wave] / b[type][0].rmse[wave];
    const heights = range(2).flatMap((type) =>
      WAVES.map((wave) => Math.min(over(turn, before, type, wave), over(turn, after, type, wave)))
    );
    study.claim("7a", { measured: listed(heights), holds: heights.every((ratio) => ratio > 1.2) });
    const [slow, fast] = WAVES.map((wave) => over(half, short, 0, wave));
    study.claim("7b", { measured: `u2 ${brief(fast)}, u1 ${brief(slow)}`, holds: fast > 1.2 && slow <= 1.2 });
    const share = (Math.PI / 10 - 0.2) / (0.47 - 0.2);
    const [first, second] = range(2).map((type) =>
      1 / ((1 - share) * over(short, half, type, "u2") + share * over(before, half, type, "u2"))
    );
    study.claim("7c", {
      measured: second,
      holds: second > 1.1,
      note:
        `Type 1 gives ${brief(first)}. Type 2 reads Im u2 and u1 + Re u2 / sqrt(2), and a half turn flips the sign ` +
        "of u2, so without coupling two batches still determine the state.",
    });
  },
};

const observability: Section<SizeName> = {
  gives: ["fig10.14"],
  full: true,
  async run(study) {
    const found = await sweep(study, STEPS, SHARP, ["NEKF"], 0);
    const [errors, spreads] = [(run: Outcome) => run.rmse.u1, (run: Outcome) => run.finalStd].map((score) =>
      TYPES.map((type, j) => ({ name: `Type ${type}`, x: STEPS, y: found.map((runs) => score(runs[j][0])) }))
    );
    const x = range(1000).map((k) => 0.002 * (k + 5)), y = x.map((dt) => 1 / Math.abs(triadObservability({ dt })));
    const charts = [
      sweepChart("Error, from noise-free observations", "RMSE of u1", errors),
      sweepChart("The filter's own steady spread", "Standard deviation of u1", spreads),
      sweepChart("Observability of type 1", "1 / |det O|", [{ name: "Type 1", x, y }], true),
    ];
    study.figure(
      "fig10.14",
      `The Kalman filter of the triad without coupling, at r0 = 0.002. ${TYPE_KEY} O is the observability matrix.`,
      panels(charts.map(lineChart), { columns: 1 }),
    );
  },
};

const meanPath: Section<SizeName> = {
  gives: ["fig10.17"],
  async run(study) {
    const [[{ moments }]] = await study.jobs(meanError, [{ dt: 2, networks: [{ type: 1, r0: 2.048 }], kept: true }]);
    const x = range(601).map((k) => k / 20), exact = x.map((time) => exactAt({}, time));
    const parts: Record<string, (mean: ArrayLike<number>, covariance: ArrayLike<number>) => number> = {
      "<u1>": (mean) => mean[0],
      "Re <u2>": (mean) => mean[1],
      "Var u1": (_, covariance) => covariance[0],
      "Var u2": (_, covariance) => covariance[4] + covariance[8],
      "Re Cov(u2, u1)": (_, covariance) => covariance[1],
      "Re Cov(u2, u2*)": (_, covariance) => covariance[4] - covariance[8],
    };
    const charts = Object.entries(parts).map(([label, part]) =>
      timeChart(label, label, [
        { name: "Exact", x, y: exact.map((at) => part(at.mean, at.covariance.data)), color: TRUTH_COLOR },
        {
          name: "LSMF",
          x: moments.map(({ time }) => time),
          y: moments.map((at) => part(at.mean, at.covariance)),
          style: "points",
        },
      ])
    );
    study.figure(
      "fig10.17",
      "The exact moments, and those of the LSMF when it observes the exact mean: type 1, r0 = 2.048, D = 2.",
      underOneLegend(charts.map(lineChart)),
    );
  },
};

/** How the XC of a wave behaves at the smallest error variance. */
function describe(curves: Curves): string {
  const first = curves(0, 0), byType = range(3).map((type) => mean(curves(0, type)));
  return `${listed([first[TURN]])} against ${listed([mean(BESIDE.map((j) => first[j]))])}; ${listed(byType)}`;
}

const nonlinear: Section<SizeName> = {
  gives: ["fig10.15", "fig10.16", "fig10.18", "fig10.19", "fig10.20", "fig10.21", "8a", "8b", "8c", "8d", "11"],
  full: true,
  async run(study) {
    const found = await sweep(study, STEPS, NETWORKS, ["NEKF", "LSMF"]);
    const offLine = await study.jobs(meanError, STEPS.map((dt) => ({ dt, networks: NETWORKS })));
    const errors = (wave: Wave, method: number): Curves => (i, j) =>
      found.map((runs) => runs[3 * i + j][method].rmse[wave]);
    const ofMeans = (wave: Wave): Curves => (i, j) => offLine.map((runs) => runs[3 * i + j][wave]);
    const ofPaths = (wave: Wave): Curves => (i, j) => found.map((runs) => runs[3 * i + j][1].agreement[wave]);
    const excess = (wave: Wave): Curves => (i, j) =>
      found.map((runs) => runs[3 * i + j][1].rmse[wave] / runs[3 * i + j][0].rmse[wave]);
    WAVES.forEach((wave, k) => {
      study.figure(
        `fig10.${15 + k}`,
        `RMSE of ${wave} from noise-free observations. The LSMF is dashed. ${TYPE_KEY}`,
        byVariance(`RMSE of ${wave}`, { ", NEKF": errors(wave, 0), ", LSMF": errors(wave, 1) }),
      );
      study.figure(
        `fig10.${18 + 2 * k}`,
        `Off-line: the XC of ${wave} between the exact mean and the LSMF's estimate of it, up to time 30. ${TYPE_KEY}`,
        byVariance(`Correlation XC of ${wave}`, { "": ofMeans(wave) }),
      );
      study.figure(
        `fig10.${19 + 2 * k}`,
        `Along a path: the XC of ${wave} between the NEKF and the LSMF. ${TYPE_KEY}`,
        byVariance(`Correlation XC of ${wave}`, { "": ofPaths(wave) }),
      );
      study.claim(k ? "8c" : "8a", ordered(range(3).map((i) => range(3).map((j) => errors(wave, 0)(i, j)))));
    });
    const [sharp, blunt] = [0, 2].map((i) => excess("u1")(i, 0)[TURN]);
    study.claim("8b", { measured: listed([sharp, blunt]), holds: sharp > 1.2 && blunt < 1.15 });
    const gap: Curves = (i, j) => errors("u2", 1)(i, j).map((error, k) => error - errors("u2", 0)(i, j)[k]);
    const unlikeness: Curves = (i, j) => ofPaths("u2")(i, j).map((correlation) => 1 - correlation);
    const [byRatio, byGap, byXc] = [excess("u2"), gap, unlikeness].map((curves) =>
      ordered(range(3).map((j) => range(3).map((i) => curves(i, j))))
    );
    const verdict = ({ holds }: Finding) => holds ? "holds" : "misses";
    study.claim("8d", {
      ...byRatio,
      note: `${byRatio.note} The book names no measure. By the difference of the RMSEs it ${verdict(byGap)}, and by ` +
        `1 - XC between the two filters it ${verdict(byXc)}.`,
    });
    study.claim("11", {
      measured: `off-line ${describe(ofMeans("u1"))}. Pathwise ${describe(ofPaths("u1"))}`,
      holds: "reported",
      note:
        "The XC of u1 at r0 = 0.002: for type 1 at D = pi / 5 against 0.47 and 0.79, then the sweep's mean for each " +
        `type. For u2: off-line ${describe(ofMeans("u2"))}; pathwise ${describe(ofPaths("u2"))}.`,
    });
  },
};

export const SWEEPS = [peaks, observability, meanPath, nonlinear];
