import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { contextOf, ringBatch } from "../support/problems.ts";
import { assertClose, at, range } from "../support/reference.ts";

const step = ([x, y]) => [0.9 * x + 0.3 * y, 0.8 * y - 0.2 * x], Q = [[0.5, 0.2], [0.2, 0.3]];
const userModel = (options = {}) =>
  S.stepModel({ size: 2, linear: true, shortSteps: true, step, noiseCovariance: Q, ...options });
const kalmanFrom = (model, batch, start) =>
  S.assimilation({ model, observations: [batch], initial: { mean: start, std: 0, time: 0 } }).run(S.kalman());

/** Moves copies of one state, and gives each one's whole log weight. */
function moved(options, model, batch, start, count) {
  const particles = S.tabulate(start.length, count, (i) => start[i]);
  const cycle = { ...contextOf(batch), model, start: 0, end: batch.time, index: 0, earlier: [] };
  const corrections = S.implicitProposal({ tolerance: 1e-7, ...options }).move(particles, cycle);
  return { particles, logWeights: S.observationLikelihood(particles, batch).map((fit, j) => fit + corrections[j]) };
}

Deno.test("on a linear model every variant weighs a particle by the Kalman filter's evidence", () => {
  const variants = ["noise", "path"].flatMap((unknowns) => [
    { unknowns, map: "quadratic" },
    ...["gauss-newton", "newton", "lbfgs", "gradient-descent"].map((minimizer) => ({ unknowns, minimizer })),
  ]);
  for (const time of [1, 3, 2.5]) {
    const batch = ringBatch(2, [1], [2], 0.4, time), exact = kalmanFrom(userModel(), batch, [1, -1]).logLikelihood;
    for (const options of variants) {
      const { logWeights } = moved({ ...options, iterations: 2000 }, userModel(), batch, [1, -1], 3);
      assertClose(logWeights, [exact, exact, exact], 1e-5, JSON.stringify(options));
    }
  }
});

Deno.test("singular noise, and noise that is not declared additive, are sampled as the Kalman filter says", () => {
  const singular = userModel({ noiseCovariance: [[1, 0.5], [0.5, 0.25]] }), batch = ringBatch(2, [1], [2], 0.4, 3);
  const exact = kalmanFrom(singular, batch, [1, -1]), count = 1000;
  for (const model of [singular, { ...singular, noise: { size: 2 } }]) {
    const { particles, logWeights } = moved({}, model, batch, [1, -1], count), found = S.moments(particles);
    assertClose(logWeights, range(count).map(() => exact.logLikelihood), 1e-5);
    exact.final.std.forEach((std, i) => {
      assert(Math.abs(found.mean[i] - exact.final.mean[i]) < 3.5 * std / Math.sqrt(count));
      assert(Math.abs(Math.sqrt(found.variance[i]) / std - 1) < 3.5 / Math.sqrt(2 * count));
    });
  }
});

Deno.test("over many cycles the distance from the Kalman filter falls as the root of the particles", () => {
  const model = S.linear({ matrix: [[0.9, 0.3], [-0.2, 0.8]], noiseCovariance: Q });
  const observations = S.observe({ everySteps: 2, variables: [0], errorStd: 0.5 });
  const experiment = S.twin({ model, observations, cycles: 50, truthStart: 0 });
  const path = (filter) => experiment.run(filter, { keep: true }).trajectory, exact = path(S.kalman());
  const [few, many] = [10, 160].map((members) => path(S.implicitFilter({ members, map: "quadratic" })));
  for (const key of ["mean", "std"]) {
    const ratio = S.rmse(few[key].flat(), exact[key].flat()) / S.rmse(many[key].flat(), exact[key].flat());
    assert(ratio > 2.7 && ratio < 6, `${key}: ${ratio}`);
  }
});

Deno.test("a nonlinear model without an adjoint, with heavy-tailed errors, has the evidence of plain sampling", () => {
  const model = S.stepModel({ size: 1, noiseStd: 0.5, step: ([x]) => [x + 0.3 * Math.sin(x)] });
  const operator = S.mappedOperator(S.selectionOperator([0]), (x) => x + 0.1 * x ** 3);
  const batch = { time: 2, values: Float64Array.of(1.5), operator, error: S.independentErrors(S.studentShape(8), [1]) };
  const free = S.integrate(model, S.tabulate(1, 40000, () => 0.3), { start: 0, end: 2 }, new S.Random(1));
  const exact = S.mean(S.observationLikelihood(free, batch).map(Math.exp));
  for (const options of [{}, { unknowns: "path" }, { isotropic: true }, { iterations: 1 }]) {
    const { mean, standardError } = S.average(moved(options, model, batch, [0.3], 600).logWeights.map(Math.exp));
    assert(Math.abs(mean - exact) < 3 * standardError + 0.002 && standardError < 0.01, `${mean} for ${exact}`);
  }
});

Deno.test("a forecast that a bound holds is still drawn towards the observations, with the right evidence", () => {
  const model = S.stepModel({ size: 1, noiseStd: 0.5, lower: 0, step: ([x]) => [0.05 * x] });
  const batch = ringBatch(1, [0], [1], 0.1, 2);
  const free = S.integrate(model, S.matrix(1, 100000), { start: 0, end: 2 }, new S.Random(1));
  const exact = S.mean(S.observationLikelihood(free, batch).map(Math.exp));
  for (const unknowns of ["noise", "path"]) {
    const { particles, logWeights } = moved({ unknowns, map: "quadratic" }, model, batch, [0], 1000);
    assert(S.mean(particles.data) > 0.8, `${S.mean(particles.data)}`);
    assertClose([S.mean(logWeights.map(Math.exp)) / exact], [1], 0.15);
  }
});

Deno.test("observations that say nothing leave the model's own paths with equal weights", () => {
  const model = S.stochasticLorenz63(), batch = ringBatch(3, [0, 1, 2], [0, 0, 0], 1e9, 0.1), start = [1, 2, 20];
  const { particles, logWeights } = moved({}, model, batch, start, 4), { random } = contextOf(batch);
  for (const j of range(4)) {
    const own = S.integrate(model, Float64Array.from(start), { start: 0, end: 0.1 }, random);
    assertClose([...range(3).map((i) => at(particles, i, j)), logWeights[j]], [...own, logWeights[0]], 1e-9);
  }
});

Deno.test("failed minimisations are counted and warned of, and bounds are kept", () => {
  const observations = S.observe({ everySteps: 9, variables: ["P"], transform: Math.log, errorStd: 0.3 });
  const model = S.npzdPlankton(), experiment = S.twin({ model, observations, cycles: 3, initialStd: 0 });
  const onStep = ({ analysis }) => assert(S.row(analysis.members, 0).every((p) => p >= model.bounds.lower[0]));
  const result = experiment.run(S.implicitFilter({ members: 5, iterations: 1, tolerance: 1e-12 }), { onStep });
  assertEquals(result.series.diagnostics.failedMinimizations, [5, 5, 5]);
  assertEquals(result.warnings.find(({ message }) => message.includes("minimisation failed")).count, 3);
});

Deno.test("a parameter is learnt as a noisy variable, or as an unknown of each window", () => {
  const driftOf = (drift) =>
    S.stepModel({ size: 1, noiseStd: 0.3, parameters: { drift }, step: ([x], _t, _dt, p) => [0.5 * x + p.drift] });
  const observations = S.observe({ errorStd: 0.1 });
  const experiment = S.twin({ model: driftOf(0), truth: driftOf(1), observations, cycles: 30, truthStart: 2 });
  for (const [options, walkStd] of [[{}, 0.05], [{ parameters: ["drift"] }, 0]]) {
    const filter = S.implicitFilter({ members: 40, ...options });
    const result = experiment.run(S.augmenting({ filter, parameters: { drift: { std: 1, walkStd } } }));
    assert(Math.abs(result.last["drift.mean"] - 1) < 0.25, `${result.last["drift.mean"]}`);
  }
});

Deno.test("what the implicit filter cannot take is refused by name", () => {
  const refused = (model, options, words) =>
    assertThrows(
      () =>
        S.twin({ model, observations: S.observe({ errorStd: 1 }), cycles: 1, truthStart: 1 })
          .run(S.implicitFilter({ members: 3, ...options })),
      S.InputError,
      words,
    );
  refused(S.lorenz63(), {}, "no noise");
  refused(S.stochasticLorenz63(), { unknowns: "path" }, "not additive");
  refused(S.npzdPlankton(), { parameters: ["growth"] }, 'no variable "growth"');
  refused(S.npzdPlankton(), { parameters: ["c"], resampleBelow: 0.5 }, "resampleBelow");
});
