import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, positiveDefinite } from "../support/reference.ts";

const B = positiveDefinite(4, new S.Random(3));

Deno.test("optimal interpolation is the Kalman update of each forecast with the fixed covariance", () => {
  const { experiment, model } = linearProblem({ correlated: true, noiseStd: 0.3, initial: { mean: 1, std: 1 } });
  let last = new Float64Array(4).fill(1);
  for (
    const { batch, forecast, analysis, time } of experiment.steps(S.optimalInterpolation({ backgroundCovariance: B }))
  ) {
    assertClose(forecast.mean, S.integrate(model, last.slice(), { start: time - 1, end: time }));
    const prior = { mean: forecast.mean, covariance: B };
    const exact = batch.values.length ? S.kalmanUpdate(prior, batch) : { ...prior, logLikelihood: 0 };
    assertClose(analysis.mean, exact.mean, 1e-10);
    assertClose(analysis.variance, S.diagonalOf(exact.covariance), 1e-10);
    assertAlmostEquals(analysis.logLikelihood, exact.logLikelihood, 1e-10);
    last = analysis.mean;
  }
});

Deno.test("the 3D-Var minimiser equals optimal interpolation, with a singular background too", () => {
  const { experiment } = linearProblem({ correlated: true }), singular = S.rowGram(new S.Random(4).normals(4, 2));
  for (
    const options of [{ backgroundCovariance: B }, { backgroundCovariance: singular }, { backgroundStd: [1, 0, 2, 3] }]
  ) {
    const exact = [...experiment.steps(S.optimalInterpolation(options))];
    for (const { index, analysis } of experiment.steps(S.threeDVar({ ...options, tolerance: 1e-10 }))) {
      assertClose(analysis.mean, exact[index].analysis.mean, 1e-8);
      assertClose(analysis.variance, exact[index].analysis.variance, 1e-10);
    }
  }
});

Deno.test("3D-Var finds the mode under a nonlinear operator, and warns when it stops short", () => {
  // With y = x² read as 4.25 with unit error and the prior N(1, 1), the cost's slope vanishes at x = 2.
  const batch = {
    ...ringBatch(1, [0], [4.25]),
    operator: S.mappedOperator(S.selectionOperator([0]), (x) => x * x, (x) => 2 * x),
  };
  const experiment = S.assimilation({
    model: S.linear({ matrix: [[1]] }),
    observations: [batch],
    initial: { mean: 1, std: 1 },
  });
  const { final, warnings } = experiment.run(S.threeDVar({ backgroundStd: 1 }));
  assertAlmostEquals(final.mean[0], 2, 1e-6);
  assertAlmostEquals(final.std[0] ** 2, 1 / 17, 1e-6);
  assertEquals(warnings, []);
  assertAlmostEquals(experiment.run(S.optimalInterpolation({ backgroundStd: 1 })).final.mean[0], 2.3, 1e-12);
  assert(
    experiment.run(S.threeDVar({ backgroundStd: 2, iterations: 1 })).warnings[0].message.includes("stopped short"),
  );
});

Deno.test("a fixed background must be given once, and fit the model", () => {
  assertThrows(() => S.optimalInterpolation({}), S.InputError, "give one of");
  assertThrows(() => S.threeDVar({ backgroundStd: 1, backgroundCovariance: B }), S.InputError, "give one of");
  const filter = S.optimalInterpolation({ backgroundCovariance: S.identity(3) });
  assertThrows(() => linearProblem().experiment.run(filter), S.InputError, "backgroundCovariance");
});
