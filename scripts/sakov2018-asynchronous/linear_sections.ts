/** The paper's algebra, checked on a random linear problem. */
import {
  addCovariance,
  asColumn,
  assimilation,
  asynchronousEtkf,
  copyOf,
  covarianceAnomalies,
  denseCovariance,
  dot,
  matrix,
  multiply,
  multiplyVector,
  Random,
  resizeAnomalies,
  rowGram,
  sampleCovariance,
  shiftRows,
  smoothWindow,
  stackPredictions,
  type WindowProblem,
} from "@sextant/sextant";
import { barChart, lineChart } from "@sextant/sextant/plot";
import type { Section, Study } from "@sextant/sextant/report";
import {
  COLUMNS,
  conditionedPath,
  costGradient,
  distanceFrom,
  gap,
  type LinearProblem,
  linearProblem,
  OBSERVED,
  plus,
  randomCovariance,
  sequential,
  SIZE,
  STEPS,
  windowOf,
} from "./linear_problem.ts";

const FORMS = ["tangent", "scaled", "unscaled"] as const, LONG_RUN = 50;
type Form = typeof FORMS[number];

/** The distance from the Kalman filter at the end of each of many windows, with resizing between them. */
function longRun(problem: LinearProblem, linearization: Form): number[] {
  const whole = windowOf(problem), { filtered } = sequential(problem), distances = [];
  let { origin } = whole;
  for (let time = 0; time < problem.steps.length; time += STEPS) {
    const window = { ...whole, time, origin, stages: whole.stages.slice(time, time + STEPS) };
    const { mean, anomalies } = smoothWindow(window, { linearization }).analysis[STEPS];
    origin = { mean, anomalies: resizeAnomalies(anomalies, COLUMNS) };
    distances.push(distanceFrom(origin, filtered[time + STEPS]));
  }
  return distances;
}

/** The largest error in the forecast's covariance recursion, and whether its sizes are right. */
function recursion(problem: LinearProblem): { error: number; sizes: number[] } {
  const { forecast } = smoothWindow(windowOf(problem), { linearization: "tangent" });
  let covariance = problem.prior.covariance;
  const errors = problem.steps.map(({ m, q }, i) => {
    covariance = addCovariance(multiply(multiply(m, covariance), m, { transposeB: true }), q);
    return gap(rowGram(forecast[i + 1].anomalies).data, covariance.data);
  });
  return { error: Math.max(...errors), sizes: forecast.map(({ anomalies }) => anomalies.columns) };
}

/** With Q = 0, the distance of the growing ensemble from the asynchronous ETKF, wherever that makes its update. */
function perfectModelGap(problem: LinearProblem): number {
  const window = windowOf(problem), { mean, anomalies } = window.origin;
  const stages = window.stages.map((stage) => ({ ...stage, noise: matrix(SIZE, COLUMNS) }));
  const ours = smoothWindow({ ...window, stages }, { linearization: "tangent" }).analysis[STEPS];
  const experiment = assimilation({
    model: problem.model,
    observations: problem.steps.map(({ batch }) => batch),
    initial: { members: shiftRows(copyOf(anomalies), mean, Math.sqrt(COLUMNS - 1)), time: 0 },
    window: STEPS,
  });
  return Math.max(...[0, 0.5, 1].map((updateAt) => {
    const [{ analysis }] = experiment.steps(asynchronousEtkf({ members: COLUMNS, updateAt }));
    return distanceFrom(ours, { mean: analysis.mean, covariance: sampleCovariance(analysis.members!) });
  }));
}

/** The distance between the three forms, for an affine model and blocks of unequal size. */
function formsGap(seed: number): number {
  const window = windowOf(linearProblem(seed, STEPS, 0.7), (block) => COLUMNS + 3 * block % 7);
  // Operators that do not say that they are linear are applied to the members, as nonlinear ones are.
  const stages = window.stages.map(({ batch, ...stage }) => ({
    ...stage,
    batch: { ...batch!, operator: { ...batch!.operator, linear: false } },
  }));
  const [first, ...others] = FORMS.map((linearization) => smoothWindow({ ...window, stages }, { linearization }));
  return Math.max(...others.flatMap(({ analysis }) =>
    analysis.map((state, i) => {
      const { mean, anomalies } = first.analysis[i];
      return distanceFrom(state, { mean, covariance: rowGram(anomalies) });
    })
  ));
}

/** The distance from direct conditioning of the whole path, with errors that are correlated in time. */
function correlatedGap(problem: LinearProblem, linearization: Form, seed: number): number {
  const errors = denseCovariance(randomCovariance(OBSERVED * STEPS, new Random(seed)));
  const { analysis } = smoothWindow(windowOf(problem), { linearization, windowCovariance: () => errors });
  const mean = Float64Array.from(analysis.flatMap((state) => [...state.mean]));
  const anomalies = stackPredictions(analysis.map((state) => state.anomalies));
  return distanceFrom({ mean, anomalies }, conditionedPath(problem, errors));
}

function below(study: Study, id: string, values: number[], limit: number): void {
  const measured = Math.max(...values);
  study.claim(id, { measured, holds: measured < limit });
}

export const exact: Section = {
  gives: ["linear-exact", "resizing", "1", "2", "3", "4", "5", "6", "7", "8"],
  run(study) {
    const seed = study.seed("linear"), problem = linearProblem(seed), { filtered, smoothed } = sequential(problem);
    const long = linearProblem(seed, STEPS * LONG_RUN), runs = FORMS.map((form) => longRun(long, form));
    const gaps = FORMS.map((linearization, f) => {
      const { analysis } = smoothWindow(windowOf(problem), { linearization });
      const gradient = costGradient(problem, analysis.map(({ mean }) => mean));
      return [
        distanceFrom(analysis[STEPS], filtered[STEPS]),
        Math.max(...analysis.map((state, i) => distanceFrom(state, smoothed[i]))),
        Math.max(...gradient.flatMap((part) => [...part].map(Math.abs))),
        Math.max(...runs[f]),
        correlatedGap(problem, linearization, study.seed("correlated errors")),
      ];
    });
    study.table("linear-exact", "Our linear problem: the largest absolute differences in means and covariances.", {
      columns: ["Form", "Kalman filter", "Smoother", "Cost gradient", `${LONG_RUN} cycles`, "R correlated in time"],
      rows: FORMS.map((form, f) => [form, ...gaps[f]]),
    });
    study.figure(
      "resizing",
      "Our linear problem: the distance from the Kalman filter, with the ensemble cut from 30 to 6 after each window.",
      lineChart({
        x: "Cycle",
        y: { label: "Largest difference (units of 1e-15)" },
        width: 600,
        series: FORMS.map((name, f) => ({ name: `${name} form`, y: runs[f].map((value) => value / 1e-15) })),
      }),
    );
    const limits = [["1", 1e-10], ["2", 1e-10], ["3", 1e-9], ["7", 1e-8], ["8", 1e-10]] as const;
    limits.forEach(([id, limit], k) => below(study, id, gaps.map((row) => row[k]), limit));
    const { error, sizes } = recursion(problem);
    study.claim("4", {
      measured: error,
      holds: error < 1e-10 && sizes.every((size, i) => size === COLUMNS * (i + 1)),
      note: `The sizes are ${sizes.join(", ")}.`,
    });
    below(study, "5", [perfectModelGap(problem)], 1e-10);
    below(study, "6", [formsGap(seed)], 1e-10);
  },
};

type Shortcut = (window: WindowProblem, problem: LinearProblem) => WindowProblem["stages"];

const SHORTCUTS: Record<string, Shortcut> = {
  "Full method": ({ stages }) => stages,
  "Q ignored": ({ stages }) => stages.map(({ time, batch }) => ({ time, batch })),
  "Noise at end": ({ stages }, { steps }) => {
    const total = steps.reduce((sum, { q }) => addCovariance(sum, q), matrix(SIZE, SIZE));
    const noise = covarianceAnomalies(denseCovariance(total));
    return stages.map(({ time, batch }) => ({ time, batch, noise: time === STEPS ? noise : undefined }));
  },
  "Observed at end": ({ stages }) => [
    ...stages.map(({ time, noise }) => ({ time, noise })),
    ...stages.map(({ batch }) => ({ time: STEPS, batch })),
  ],
};

/**
 * The exact expected squared error at the window's end. The error is linear in the standard normal draws behind the
 * truth and the observations, so its variance is the sum over runs in which one draw is 1 and the rest are 0.
 */
function expectedSquaredError(problem: LinearProblem, shortcut: Shortcut): number {
  const count = SIZE + STEPS * (SIZE + OBSERVED), initial = denseCovariance(problem.prior.covariance);
  let total = 0;
  for (let k = 0; k < count; k++) {
    let used = 0;
    const draws = (size: number) => asColumn(new Float64Array(size).map(() => used++ === k ? 1 : 0));
    let truth = plus(problem.prior.mean, initial.colour(draws(SIZE)).data);
    const steps = problem.steps.map((step) => {
      truth = plus(multiplyVector(step.m, truth), step.q.colour(draws(SIZE)).data);
      const values = plus(multiplyVector(step.h, truth), step.batch.error.covariance.colour(draws(OBSERVED)).data);
      return { ...step, batch: { ...step.batch, values } };
    });
    const window = windowOf({ ...problem, steps });
    const { analysis } = smoothWindow({ ...window, stages: shortcut(window, problem) }, { linearization: "tangent" });
    const error = plus(analysis.at(-1)!.mean, truth, -1);
    total += dot(error, error);
  }
  return total;
}

export const ablation: Section = {
  gives: ["linear-ablation", "shortcuts", "9"],
  run(study) {
    const problem = linearProblem(study.seed("linear")), names = Object.keys(SHORTCUTS);
    const errors = names.map((name) => expectedSquaredError(problem, SHORTCUTS[name]));
    const ratios = errors.map((error) => error / errors[0]);
    const caption = "Our linear problem: the exact expected squared error at the window's end.";
    study.table("linear-ablation", caption, {
      columns: ["Method", "Expected squared error", "Over the full method's"],
      rows: names.map((name, k) => [name, errors[k], ratios[k]]),
    });
    const series = [{ name: "Root of the expected squared error", values: errors.map(Math.sqrt) }];
    study.figure(
      "shortcuts",
      "Our linear problem: the exact error at the window's end, with and without three shortcuts.",
      barChart({ x: "Method", y: series[0].name, categories: names, series, width: 720 }),
    );
    study.claim("9", {
      measured: `factors of ${ratios.slice(1).map((ratio) => ratio.toFixed(2)).join(", ")}`,
      holds: ratios.slice(1).every((ratio) => ratio > 1 + 1e-9),
    });
  },
};
