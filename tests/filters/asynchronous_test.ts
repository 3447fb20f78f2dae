import { assert, assertEquals, assertThrows } from "@std/assert";
import * as sextant from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { ensembleTransformParts } from "../../filters/ensemble/etkf.ts";
import {
  conditionedPath,
  linearProblem as varyingProblem,
  windowOf,
} from "../../scripts/sakov2018-asynchronous/linear_problem.ts";
import { analyzed, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, at, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const { asColumn, assimilation, asynchronousEtkf, copyOf, InputError, kalman, lorenz96, observe, Random } = sextant;
const { resizeAnomalies, smoothWindow, tabulate, twin, weakConstraintEnkf } = sextant;
const FORMS = ["scaled", "unscaled", "tangent"];
const outer = (a, b = a) => times(a, flipped(b));
const rowSums = (a) => times(a, tabulate(a.columns, 1, () => 1)).data;
const problem = varyingProblem(3), window = windowOf(problem), solved = smoothWindow(window);

Deno.test("the transform's parts are D⁻¹ Sᵀ d and D^-1/2, with few observations or many", () => {
  for (const count of [2, 12]) {
    const random = new Random(count), s = random.normals(count, 7), d = random.normals(count, 1);
    const { weights, transform } = ensembleTransformParts({ anomalies: s, innovation: d.data });
    const expected = inverse(plus(eye(7), times(flipped(s), s)));
    assertClose(times(transform, transform), expected, 1e-10);
    assertClose(weights, times(expected, flipped(s), d).data, 1e-10);
  }
});

Deno.test("in a linear window the transform keeps the anomalies centred", () => {
  assertClose(rowSums(solved.transform), range(30).map(() => 1), 1e-10);
  for (const { anomalies } of solved.analysis) assertClose(rowSums(anomalies), [0, 0, 0, 0, 0], 1e-10);
});

Deno.test("the analysed path jumps by the estimated model error", () => {
  problem.steps.forEach(({ m }, i) => {
    const jump = plus(asColumn(solved.analysis[i + 1].mean), times(m, asColumn(solved.analysis[i].mean)), -1);
    assertClose(jump, times(window.stages[i].noise, asColumn(solved.weights.slice(6 * i + 6, 6 * i + 12))), 1e-10);
  });
});

Deno.test("the analysed anomalies give the smoother's covariance between any two times", () => {
  const errors = sextant.stackBatches(problem.steps.map(({ batch }) => batch)).error.covariance;
  const { covariance } = conditionedPath(problem, errors);
  for (const [i, j] of [[0, 0], [0, 4], [3, 1], [4, 4]]) {
    const expected = tabulate(5, 5, (r, c) => at(covariance, 5 * i + r, 5 * j + c));
    assertClose(outer(solved.analysis[i].anomalies, solved.analysis[j].anomalies), expected, 1e-10);
  }
});

Deno.test("with no observations the weights are zero and the transform is the identity", () => {
  const stages = window.stages.map((stage, i) => ({ ...stage, batch: i % 2 ? undefined : ringBatch(5, [], []) }));
  const { weights, transform } = smoothWindow({ ...window, stages });
  assertEquals([weights, transform], [new Float64Array(30), eye(30)]);
});

Deno.test("a window of one step is the ETKF on the grown anomalies", () => {
  const { forecast, analysis } = smoothWindow({ ...window, stages: window.stages.slice(0, 1) });
  const membersOf = ({ mean, anomalies }) => sextant.shiftRows(scaled(anomalies, Math.sqrt(11)), mean);
  const expected = analyzed(sextant.etkf({ members: 12 }), membersOf(forecast[1]), problem.steps[0].batch);
  assertClose(membersOf(analysis[1]), expected, 1e-10);
});

Deno.test("neither zero columns nor more Gauss-Newton steps change a linear analysis", () => {
  const stages = [...window.stages, { time: 4, noise: sextant.matrix(5, 3) }];
  const wider = smoothWindow({ ...window, stages }).analysis.at(-1);
  assertClose(wider.mean, solved.analysis[4].mean, 1e-10);
  assertClose(outer(wider.anomalies), outer(solved.analysis[4].anomalies), 1e-10);
  for (const linearization of FORMS) {
    const iterated = smoothWindow(window, { linearization, iterations: 3 });
    assertClose(iterated.weights, solved.weights, 1e-10);
    assertClose(iterated.analysis[2].mean, solved.analysis[2].mean, 1e-10);
  }
});

Deno.test("Gauss-Newton steps reach the minimum of a nonlinear cost", () => {
  const step = (x) => x + 0.3 * x * x, model = sextant.stepModel({ size: 1, step: ([x]) => [step(x)] });
  const anomalies = sextant.covarianceAnomalies(sextant.diagonalCovariance(1));
  const stages = [{ time: 1, noise: scaled(anomalies, 0.5), batch: ringBatch(1, [0], [4], 1, 1) }];
  const slope = (iterations) => {
    const origin = { mean: Float64Array.of(0.5), anomalies };
    const { analysis } = smoothWindow({ model, time: 0, origin, stages }, { linearization: "tangent", iterations });
    const [a, b] = analysis.map(({ mean }) => mean[0]), jump = (b - step(a)) / 0.25;
    return Math.hypot(a - 0.5 - (1 + 0.6 * a) * jump, jump + b - 4);
  };
  assert(slope(1) > 0.1 && slope(20) < 1e-6, `${slope(1)}, ${slope(20)}`);
});

Deno.test("the derivative-free forms spread their members as stated, and centre on the operator at the mean", () => {
  const model = sextant.stepModel({ size: 1, step: ([x]) => [x * x] });
  const origin = { mean: Float64Array.of(0), anomalies: sextant.matrixOf([[-1, 0, 1]]) };
  const meanAfter = (linearization) =>
    smoothWindow({ model, time: 0, origin, stages: [{ time: 1 }] }, { linearization }).forecast[1].mean[0];
  assertClose(FORMS.map(meanAfter), [4 / 3, 2 / 3, 0]);
  // The members ±√2 and 0 predict 2, 0, 2, so Y = (√2, 0, √2), d = 5 and w = Yᵀ d / 5.
  const batch = {
    ...ringBatch(1, [0], [5]),
    operator: sextant.mappedOperator(sextant.selectionOperator([0]), (x) => x * x),
  };
  assertClose(smoothWindow({ model, time: 0, origin, stages: [{ time: 0, batch }] }).weights, [2 ** 0.5, 0, 2 ** 0.5]);
});

Deno.test("resizing centres the anomalies and drops exactly the trailing components", () => {
  const a = new Random(4).normals(5, 9), { values, vectors } = sextant.symmetricEigen(outer(a));
  for (const columns of [2, 4, 6, 14]) {
    const resized = resizeAnomalies(a, columns);
    const dropped = tabulate(5, 5, (i, k) => k >= columns - 1 ? at(vectors, i, k) * Math.sqrt(values[k]) : 0);
    assertClose(plus(outer(resized), outer(dropped)), outer(a), 1e-10);
    assertClose(rowSums(resized), [0, 0, 0, 0, 0], 1e-10);
  }
});

function assertFollowsKalman(filter, { model, observations }, initial, size) {
  const options = { model, observations, initial: { ...initial, time: 0 } };
  const expected = assimilation(options).run(kalman());
  const result = assimilation({ ...options, window: size }).run(filter);
  assertClose(result.final.mean, expected.final.mean, 1e-9);
  assertClose(result.final.std, expected.final.std, 1e-9);
  assertClose([result.logLikelihood], [expected.logLikelihood], 1e-9);
}

Deno.test("the weak-constraint filter is the Kalman filter in any form, window and rotation", () => {
  const noisy = linearProblem({ noiseStd: [0.5, 0, 0.2, 1], correlated: true });
  const sparse = {
    ...noisy,
    observations: noisy.observations.map((batch) => ({ ...batch, time: 2 * batch.time - 2 })),
  };
  for (const [k, linearization] of FORMS.entries()) {
    for (const size of [1, 4]) {
      const filter = weakConstraintEnkf({ members: 5 + k, linearization, rotate: k === 1, iterations: k + 1 });
      for (const given of [noisy, sparse]) assertFollowsKalman(filter, given, { mean: 1, std: 2 }, size);
    }
  }
});

Deno.test("the asynchronous ETKF is the Kalman filter for a perfect model, wherever it updates", () => {
  const members = new Random(5).normals(4, 6);
  for (const updateAt of [0, 0.5, 1]) {
    const filter = asynchronousEtkf({ members: 6, updateAt, rotate: updateAt === 0.5 });
    for (const size of [1, 4]) assertFollowsKalman(filter, linearProblem({ correlated: true }), { members }, size);
  }
});

Deno.test("both filters inflate as the extended Kalman filter does", () => {
  const { experiment } = linearProblem({ initial: { members: new Random(5).normals(4, 6) } });
  const expected = experiment.run(sextant.ekf({ inflation: 1.2 })).final, options = { members: 6, inflation: 1.2 };
  for (
    const filter of [asynchronousEtkf({ ...options, updateAt: 0 }), weakConstraintEnkf({ ...options, iterations: 2 })]
  ) {
    const { mean, std } = experiment.run(filter).final;
    assertClose([...mean, ...std], [...expected.mean, ...expected.std], 1e-9);
  }
});

Deno.test("bins gather the noise of their steps, short steps included", () => {
  const model = sextant.stepModel({ size: 1, step() {}, shortSteps: true, noiseStd: 1 });
  const observations = [ringBatch(1, [], [], 1, 4.5)];
  const result = assimilation({ model, observations, initial: { mean: 0, std: 1, time: 0 } })
    .run(weakConstraintEnkf({ members: 2, binSteps: 3 }));
  assertClose([result.final.std[0] ** 2, result.diagnostics.grownMembers], [5.5, 6]);
});

Deno.test("both filters are built from JSON, keep bounds, take every score, and resume exactly", () => {
  const bounds = { lower: new Float64Array(8).fill(-1), upper: new Float64Array(8).fill(7) };
  const model = { ...lorenz96({ size: 8, noiseStd: 0.1 }), bounds };
  const { observed, ...design } = twin({ model, observations: observe({ errorStd: 1 }), cycles: 11 });
  const all = [...observed()], initial = { mean: design.prior.mean, std: 1, time: 0 };
  const observations = all.map(({ batch }) => batch), truths = all.map(({ truth }) => truth);
  const experiment = assimilation({ model, observations, truths, initial, window: 3 });
  for (const name of ["asynchronous-etkf", "weak-constraint-enkf"]) {
    const filter = buildPart("filter", { name, members: 6 });
    let resume;
    const onStep = ({ index, analysis }, snapshot) => {
      assert([...analysis.members.data, ...analysis.mean].every((value) => value >= -1 && value <= 7));
      if (index === 1) resume = snapshot();
    };
    const whole = experiment.run(filter, { onStep, scores: ["crps", "ranks", "likelihood"] });
    assertEquals([whole.cycles, sextant.sum(whole.ranks.forecast)], [4, 32]);
    assertEquals(experiment.run(filter, { resume }).final, whole.final);
  }
});

Deno.test("what the method cannot take is refused or warned of", () => {
  const model = lorenz96({ size: 6, noiseStd: 0.1 }), options = { observations: observe({ errorStd: 1 }), cycles: 2 };
  const filter = weakConstraintEnkf({ members: 4, noiseMembers: 3 }), result = twin({ model, ...options }).run(filter);
  assert(result.warnings.some(({ message }) => message.includes("noiseMembers")));
  assert(result.diagnostics.droppedVariance > 0);
  const other = twin({ model: { ...model, noise: { size: 6 } }, ...options });
  assertThrows(() => other.run(filter), InputError, "not additive");
  const anomalies = sextant.shiftRows(copyOf(window.origin.anomalies), window.origin.mean);
  assertThrows(() => smoothWindow({ ...window, origin: { ...window.origin, anomalies } }), InputError, "sum to zero");
  assertThrows(() => resizeAnomalies(anomalies, 1), InputError, "at least 2");
});
