import { assert, assertAlmostEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { linearProblem } from "../support/problems.ts";
import { assertClose, at, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

Deno.test("the filter, its likelihood and the smoother equal Gaussian conditioning on the whole history", () => {
  const size = 3, { model, observations, experiment } = linearProblem({ size, noiseStd: 0.4, correlated: true });
  const m = S.stepJacobian(model, new Float64Array(size), 0), cycles = observations.length, all = size * (cycles + 1);
  // State t is a linear map of the initial state and all noise so far, each standard normal.
  const block = (t, factor) => S.tabulate(size, all, (i, j) => j === size * t + i ? factor : 0), maps = [block(0, 1)];
  for (let t = 1; t <= cycles; t++) maps.push(plus(times(m, maps[t - 1]), block(t, 0.4)));
  const rows = observations.flatMap((batch, t) =>
    range(batch.values.length).map((k) => ({ batch, t, k, h: batch.operator.apply(maps[t + 1]) }))
  );
  const g = S.matrixOf(rows.map(({ h, k }) => S.row(h, k))),
    y = S.matrixOf(rows.map(({ batch, k }) => [batch.values[k]]));
  const r = S.tabulate(
    g.rows,
    g.rows,
    (a, b) => rows[a].t === rows[b].t ? at(rows[a].batch.error.covariance.dense(), rows[a].k, rows[b].k) : 0,
  );
  const total = plus(times(g, flipped(g)), r),
    gain = times(flipped(g), inverse(total)),
    posterior = plus(eye(all), times(gain, g), -1);
  S.rtsSmoother(model, experiment.steps(S.kalman())).forEach(({ mean, covariance }, t) => {
    assertClose(mean, times(maps[t + 1], gain, y), 1e-11);
    assertClose(covariance, times(maps[t + 1], posterior, flipped(maps[t + 1])), 1e-11);
  });
  const logDeterminant = S.sum(S.symmetricEigen(scaled(total, 2 * Math.PI)).values.map(Math.log));
  assertAlmostEquals(
    experiment.run(S.kalman()).logLikelihood,
    -(times(flipped(y), inverse(total), y).data[0] + logDeterminant) / 2,
    1e-10,
  );
});

Deno.test("the smoother copes with a singular forecast covariance", () => {
  const { model, experiment } = linearProblem({ initial: { mean: 1, std: [1, 1, 0, 0] } });
  const smoothed = S.rtsSmoother(model, experiment.steps(S.kalman()));
  assertClose(S.integrate(model, smoothed[0].mean.slice(), { start: 1, end: 6 }), smoothed[5].mean, 1e-8);
});

Deno.test("the extended filter tracks Lorenz-63 through a nonlinear operator, with or without a tangent", () => {
  const observations = S.observe({ everySteps: 5, errorStd: 1, transform: (x) => x + x ** 3 / 500 }),
    model = S.lorenz63({ noiseStd: 0.05 });
  const [exact, numeric] = [model, { ...model, tangent: undefined }].map((model) =>
    S.twin({ model, observations, cycles: 300 }).run(S.ekf())
  );
  assert(exact.rmse.analysis < 0.35);
  assertAlmostEquals(exact.innovations.consistency, 1, 0.15);
  assertClose(numeric.final.mean, exact.final.mean, 1e-7);
});

Deno.test("the exact filter refuses what is not linear", () => {
  const run = (model, more) => () =>
    S.twin({ model, observations: S.observe({ errorStd: 1, ...more }), cycles: 2 }).run(S.kalman());
  assertThrows(run(S.lorenz63()), S.InputError, "lorenz63 is not linear");
  assertThrows(run(S.linear({ matrix: [[1]] }), { transform: Math.exp }), S.InputError, "operator is not linear");
});
