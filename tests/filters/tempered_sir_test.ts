import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, range } from "../support/reference.ts";

const chaotic = (errorStd = 0.3, model = S.lorenz63({ noiseStd: 0.1 })) =>
  S.twin({ model, observations: S.observe({ everySteps: 5, errorStd }), cycles: 4 });

/** One observation of a scalar random walk, under any log density of its error. */
function scalar(logDensity, time = 3) {
  const batch = ringBatch(1, [0], [0.5], 1, time);
  const error = { ...batch.error, logDensity: (residuals) => residuals.data.slice().map(logDensity) };
  const model = S.linear({ matrix: [[1]], noiseStd: 0.5 });
  return S.assimilation({ model, observations: [{ ...batch, error }], initial: { mean: 0, std: 1, time: 0 } });
}
const firstStep = (experiment, filter) => experiment.steps(filter).next().value;

Deno.test("stages keep the effective size at the threshold, and their increments sum to 1", () => {
  for (const carryWeights of [false, true]) {
    for (
      const { diagnostics, analysis } of chaotic().steps(
        S.temperedSir({ members: 50, carryWeights, moved: "duplicates" }),
      )
    ) {
      const { schedule, stages, effectiveSize, modelRuns } = diagnostics;
      assert(stages > 1 && stages === schedule.length && effectiveSize >= 40 && diagnostics.untemperedSize < 40);
      assert(schedule.slice(0, -1).every((stage) => stage.effectiveSize < 40.01));
      assertAlmostEquals(S.sum(schedule.map((stage) => stage.increment)), 1, 1e-14);
      assertEquals(modelRuns, 50 + 5 * S.sum(schedule.map((stage) => stage.duplicates ?? 0)));
      assertEquals([!!analysis.weights, schedule.at(-1).duplicates === undefined], [carryWeights, carryWeights]);
    }
  }
});

Deno.test("a stored start and its draws give the stored end bit for bit, after resampling and jittering", () => {
  for (const [model, moved] of [[S.lorenz63({ noiseStd: 0.1 }), "duplicates"], [S.stochasticLorenz63(), "all"]]) {
    for (const { state, time, diagnostics } of chaotic(0.3, model).steps(S.temperedSir({ members: 21, moved }))) {
      const again = S.selectColumns(state.starts, state.origins);
      model.advance(again, { time: time - 5 * model.dt, steps: 5, dt: model.dt }, state.draws);
      assertEquals(again, state.members);
      assert(diagnostics.acceptanceRate > 0 && diagnostics.acceptanceRate < 1);
      assertEquals(diagnostics.distinctParents, new Set(state.origins).size);
    }
  }
});

Deno.test("with a correlation of 1 every move is accepted and nothing moves", () => {
  const { forecast, analysis, state, diagnostics } = firstStep(
    chaotic(),
    S.temperedSir({ members: 30, correlation: 1 }),
  );
  assertEquals(diagnostics.acceptanceRate, 1);
  assertEquals(analysis.members, S.selectColumns(forecast.members, state.origins));
});

Deno.test("under a flat likelihood every move is accepted, and the draws stay standard normal", () => {
  const filter = (moves) => S.temperedSir({ members: 5000, moved: "all", correlation: 0.8, moves });
  const [before, after] = [0, 3].map((moves) => firstStep(scalar(() => 0), filter(moves)));
  assertEquals(after.diagnostics.acceptanceRate, 1);
  assertAlmostEquals(S.mean(after.state.draws.data), 0, 0.03);
  assertAlmostEquals(S.variance(after.state.draws.data), 1, 0.04);
  assertAlmostEquals(S.correlation(before.state.draws.data, after.state.draws.data), 0.8 ** 3, 0.03);
});

Deno.test("a threshold of 0 gives one stage, which is the jittered filter made to resample", () => {
  const tempered = chaotic().run(S.temperedSir({ members: 40, resampleBelow: 0 }));
  assertEquals(tempered.diagnostics.stages, 1);
  assertEquals(tempered.final, chaotic().run(S.jitteredSir({ members: 40, resampleBelow: 1 })).final);
});

Deno.test("weights that meet the threshold are carried: plain importance sampling, with no further model run", () => {
  const experiment = chaotic(30), plain = experiment.run(S.sir({ members: 40, resampleBelow: 0 }));
  for (const filter of [S.temperedSir({ members: 40, carryWeights: true }), S.jitteredSir({ members: 40 })]) {
    const result = experiment.run(filter);
    assertEquals(result.diagnostics.modelRuns, 40);
    assertClose(result.final.mean, plain.final.mean, 1e-10);
    assertAlmostEquals(result.logLikelihood, plain.logLikelihood, 1e-10);
  }
});

Deno.test("with many particles they match the Kalman filter's mean, variance and likelihood", () => {
  const { experiment } = linearProblem({ size: 2, noiseStd: 0.5 }), exact = experiment.run(S.kalman());
  const many = { members: 6000, moves: 2, correlation: 0.5 };
  for (
    const filter of [
      S.temperedSir(many),
      S.temperedSir({ ...many, carryWeights: true }),
      S.jitteredSir(many),
    ]
  ) {
    const { final, logLikelihood } = experiment.run(filter);
    for (const i of range(2)) {
      assertAlmostEquals(final.mean[i], exact.final.mean[i], 0.06 * exact.final.std[i]);
      assertAlmostEquals(final.std[i] / exact.final.std[i], 1, 0.04);
    }
    assertAlmostEquals(logLikelihood, exact.logLikelihood, 0.15);
  }
});

Deno.test("a constant in the log-likelihood changes nothing, even -1e6", () => {
  const [plain, shifted] = [0, -1e6].map((offset) =>
    scalar((error) => offset - 20 * error * error).run(S.temperedSir({ members: 60 }))
  );
  assertClose(shifted.final.mean, plain.final.mean, 1e-9);
  assertAlmostEquals(shifted.logLikelihood + 1e6, plain.logLikelihood, 1e-6);
});

Deno.test("the increment has its closed form, and grows as the wanted size falls", () => {
  assertAlmostEquals(S.temperingIncrement(Float64Array.of(0, -1e12), 1.6) * 1e12, Math.log(3), 1e-3);
  const logLikelihoods = new S.Random(1).normals(100, 1).data.map((value) => -50 * value * value);
  const increments = [95, 80, 50, 30].map((size) => S.temperingIncrement(logLikelihoods, size));
  assert(increments.every((increment, k) => k === 0 || increment > increments[k - 1]));
  const sizes = range(30).map((k) =>
    S.effectiveSize(S.normalizeLogWeights(logLikelihoods.map((value) => value * 0.7 ** k)).weights)
  );
  assert(sizes.every((size, k) => k === 0 || size > sizes[k - 1]));
});

Deno.test("particles of zero likelihood are dropped, and moves never return there", () => {
  const { analysis } = firstStep(
    scalar((error) => Math.abs(error) < 0.3 ? 0 : -Infinity),
    S.temperedSir({ members: 99 }),
  );
  assert(analysis.members.data.every((value) => Math.abs(value - 0.5) < 0.3));
});

Deno.test("a window off the model's grid, or of no steps, is taken", () => {
  const model = S.lorenz63({ noiseStd: 0.1 });
  const observations = [0, 0.025].map((time) => ringBatch(3, [0], [1], 0.1, time));
  const steps = S.assimilation({ model, observations, initial: { mean: 1, std: 1 } }).steps(
    S.temperedSir({ members: 50 }),
  );
  assertEquals(Array.from(steps, ({ state }) => state.draws.rows), [0, 9]);
});

Deno.test("the cap on stages, a collapse and a model without noise are each reported", () => {
  const messages = (filter) => chaotic(0.01).run(filter).warnings.map(({ message }) => message).join();
  assertStringIncludes(messages(S.temperedSir({ members: 20, mostStages: 2 })), "mostStages");
  assertStringIncludes(messages(S.temperedSir({ members: 20 })), "descend from one state");
  assertStringIncludes(messages(S.jitteredSir({ members: 20, moves: 0 })), "collapsed");
  assertThrows(() => chaotic(1, S.lorenz63()).run(S.temperedSir({ members: 20 })), S.InputError, "has none");
});

Deno.test("moving only the duplicates leaves the posterior too wide, unless the moves are short", () => {
  const model = S.linear({ matrix: [[1]], noiseStd: 1 }), observations = [ringBatch(1, [0], [1], 0.2, 1)];
  const experiment = S.assimilation({ model, observations, initial: { mean: 0, std: 0.1, time: 0 } });
  const width = (options) =>
    experiment.run(S.temperedSir({ members: 5000, ...options })).final.std[0] / experiment.run(S.kalman()).final.std[0];
  assertAlmostEquals(width({}), 1, 0.04);
  assertAlmostEquals(width({ moved: "duplicates", correlation: 0.9995 }), 1, 0.06);
  assert(width({ moved: "duplicates" }) > 1.1);
});
