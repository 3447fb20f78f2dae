/** The flow, the single step from a bimodal prior, and a trial in which the EnKF fails. */
import { tabulate } from "@sextant/sextant";
import { fieldChart, type Figure, lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { listed } from "@sextant/sextant/report";
import { onOneScale, underOneLegend } from "../shared/comparison.ts";
import { type Density, type History, history, longTrajectory, singleStep, SNAPSHOT_TIME } from "./jobs.ts";
import { enkf, hybrid, type Part, pf, referencePf, trialOf, trials } from "./runs.ts";

const NAMES = ["PF", "EnKF", "Hybrid"], SMALL = { width: 300, height: 170 };
const TRUTH = { name: "Truth", color: "black" };

const columnOf = (states: ArrayLike<number>[], i: number): number[] => states.map((state) => state[i]);
const pathOf = (states: ArrayLike<number>[]) => ({ x: columnOf(states, 3), y: columnOf(states, 4) });

/** The height of scenario 1 with its mean amplitudes, and its velocity as strokes that leave the dots. */
function flowField(): Figure {
  const [u0, u1, v1, h1] = [1, 0.5, 0.9, 1];
  const grid = (count: number) => Array.from({ length: count }, (_, k) => 2 * Math.PI * (k + 0.5) / count);
  const xs = grid(48), places = grid(14).flatMap((x) => grid(14).map((y) => ({ x, y })));
  const strokes = places.map(({ x, y }) => ({
    x,
    y,
    toX: x + 0.16 * (-Math.sin(x) * Math.cos(y) * u0 + Math.cos(y) * u1),
    toY: y + 0.16 * (Math.cos(x) * Math.sin(y) * u0 + Math.cos(y) * v1),
  }));
  const field = fieldChart({
    title: "Scenario 1",
    values: tabulate(48, 48, (i, j) => Math.sin(xs[j]) * Math.sin(xs[i]) * u0 + Math.sin(xs[i]) * h1),
    xs,
    ys: xs,
    x: { label: "x", domain: [0, 2 * Math.PI] },
    y: { label: "y", domain: [0, 2 * Math.PI] },
    color: "Height",
    diverging: true,
    marks: { x: places.map(({ x }) => x), y: places.map(({ y }) => y) },
    width: 340,
    height: 340,
  });
  const [x, y] = ["x", "y"].map((name) => ({ field: name, type: "quantitative", title: name }));
  const encoding = { x, y, x2: { field: "toX" }, y2: { field: "toY" } };
  const velocity = { data: { values: strokes }, mark: { type: "rule", clip: true }, encoding };
  return { ...field, layer: [...field.layer as Figure[], velocity] };
}

export const setting: Part = {
  gives: ["fig2"],
  run(study) {
    const [high, low] = (["high", "low"] as const).map((frequency) =>
      pathOf(Array.from(longTrajectory(frequency, study.seed("truth", 0)).observed(), ({ truth }) => truth!))
    );
    const series: Series[] = [
      { name: "True path", ...high, color: "#999999" },
      { name: "High frequency", ...high, style: "points" },
      { name: "Low frequency", ...low, style: "points" },
    ];
    study.figure(
      "fig2",
      "The flow of scenario 1, with strokes downstream of the dots, and the true drifter of scenario 2 when observed.",
      panels([flowField(), lineChart({ title: "Scenario 2", x: "x", y: "y", width: 340, height: 340, series })]),
    );
  },
};

function densityChart(variable: string, densities: Density[], more: Series[] = []): Figure {
  const series = densities.map((density, k) => ({ name: NAMES[k], ...density }));
  const label = ["x", "y"].includes(variable) ? `Drifter's ${variable}` : `Flow amplitude ${variable}`;
  return lineChart({ x: label, y: "Density", ...SMALL, series: [...series, ...more] });
}

export const bimodalStep: Part = {
  gives: ["fig3", "distances", "1a", "1b", "2a", "2b"],
  async run(study) {
    const variables = ["u0", "u1", "v1", "h1", "x", "y"], wide = { members: 1000 };
    const methods = [
      referencePf(10_000),
      enkf(10_000),
      hybrid(100, { ...wide, resampling: "systematic" }),
      hybrid(100, wide),
      pf(10_000),
    ];
    const [results] = await study.jobs(singleStep, [{ methods, seed: study.seed("single step") }]);
    const charts = variables.map((name, i) => densityChart(name, results.slice(0, 3).map((r) => r.densities[i])));
    study.figure(
      "fig3",
      "Marginal posteriors after one step from a prior with two modes in y, with systematic resampling. The prior " +
        "and the observation are stand-ins.",
      underOneLegend(charts),
    );
    const [, kalman, systematic, metropolis, chain] = results.map(({ distances }) => distances);
    study.table("distances", "Kolmogorov-Smirnov distances from the PF with systematic resampling, in that stand-in.", {
      columns: ["Method", ...variables],
      rows: [
        ["EnKF", ...kalman],
        ["Hybrid, systematic", ...systematic],
        ["Hybrid, Metropolis-Hastings", ...metropolis],
        ["PF, Metropolis-Hastings", ...chain],
      ],
    });
    study.claim("1a", {
      measured: listed([systematic[5], kalman[5]]),
      holds: systematic[5] < 0.04 && kalman[5] > 0.12,
    });
    study.claim("1b", { measured: metropolis[5], holds: "reported" });
    const largest = [systematic, kalman].map((distances) => Math.max(...distances.slice(0, 4)));
    study.claim("2a", { measured: listed(largest), holds: largest.every((distance) => distance < 0.1) });
    study.claim("2b", {
      measured: largest[0] - largest[1],
      holds: "reported",
      note: "The two updates are not the same in general: the averaged covariance leaves out the spread within a " +
        "flow, which makes the hybrid's gain larger. Here the hybrid also has a tenth as many flows.",
    });
  },
};

function errorCharts(runs: History[]): Figure[] {
  return (["flow", "drifter"] as const).map((measure) => {
    const series: Series[] = runs.map(({ errors }, k) => ({ name: NAMES[k], y: errors[measure] }));
    const marks = runs[2].kalmanSteps.map((taken) => taken ? 0 : NaN);
    series.push({ name: "Hybrid's Kalman steps", y: marks, style: "points", color: "black" });
    return lineChart({ x: "Assimilation step", y: `Error of the ${measure}`, width: 640, height: 170, series });
  });
}

function meanCharts(runs: History[]): Figure[] {
  const { time, truth } = runs[0], size = { width: 340, height: 220 };
  const amplitudes = ["u1", "v1", "h1"].map((name, i) => {
    const series = runs.map(({ mean }, k) => ({ name: NAMES[k], x: time, y: columnOf(mean, i) }));
    return lineChart({
      x: "Time",
      y: `Flow amplitude ${name}`,
      ...size,
      series: [...series, { ...TRUTH, x: time, y: columnOf(truth, i) }],
    });
  });
  const xs = [truth, ...runs.map(({ mean }) => mean)].flatMap((states) => pathOf(states).x);
  const x = { label: "Drifter's x", domain: [Math.min(...xs) - 0.05, Math.max(...xs) + 0.05] as const };
  const paths = onOneScale(runs.map(({ mean }, k) => {
    const series = [{ name: NAMES[k], ...pathOf(mean), color: PALETTE[k] }, { ...TRUTH, ...pathOf(truth) }];
    return { x, y: "Drifter's y", ...size, series };
  }));
  return amplitudes.flatMap((chart, k) => [chart, paths[k]]);
}

export const failure: Part = {
  gives: ["fig4", "fig5", "fig6"],
  async run(study) {
    const { repetitions, members, particles } = study.sizes;
    const scores = (await trials(study, enkf(50), "low", repetitions)).map(({ drifter }) => drifter || 0);
    const worst = scores.indexOf(Math.max(...scores)), methods = [pf(members), enkf(50), hybrid(particles)];
    const runs = await study.jobs(history, methods.map((method) => trialOf(study, method, "low", worst)));
    const which = `at low frequency, in the trial with the EnKF's largest drifter error of ${repetitions}`;
    study.figure(
      "fig4",
      `The errors ${which}. The drifter's is in observation errors of 0.1.`,
      underOneLegend(errorCharts(runs), 1),
    );
    study.figure(
      "fig5",
      `The means of the wave's amplitudes and the drifter's path ${which}.`,
      panels(meanCharts(runs)),
    );
    const truth = runs[0].truth[runs[0].time.findIndex((time) => time > SNAPSHOT_TIME - 1e-6)];
    const marginals = ["x", "y"].map((name, i) => {
      const densities = runs.map((run) => run.densities[i]), top = Math.max(...densities.flatMap(({ y }) => y));
      return densityChart(name, densities, [{ ...TRUTH, x: [truth[3 + i], truth[3 + i]], y: [0, top] }]);
    });
    study.figure("fig6", `The drifter's marginals at time ${SNAPSHOT_TIME} ${which}.`, underOneLegend(marginals));
  },
};
