import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { trigonometricRegridding } from "../../filters/fourier/regridding.ts";
import { pack, unpack } from "../../lib/io/pack.ts";
import { ringBatch } from "../support/problems.ts";
import { assertClose, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const FILTERS = [S.fourierKalman, S.sdaf, S.vsdaf, S.rfdkf];
const advection = (size, more) =>
  S.stochasticAdvection({ size, speed: 1, damping: 0.1, diffusivity: 0.01, energy: 1, slope: 1, dt: 0.3, ...more });
const twinOf = (model, stride, more) =>
  S.twin({ model, observations: S.observe({ stride, errorStd: 0.7 }), cycles: 6, ...more });
const means = (experiment, filter) => [...experiment.steps(filter)].flatMap(({ analysis }) => [...analysis.mean]);

function assertSameEstimate(found, expected) {
  assertClose([...found.mean, ...found.variance], [...expected.mean, ...expected.variance], 1e-10);
  assertClose([found.logLikelihood ?? 0], [expected.logLikelihood ?? 0], 1e-10);
}

Deno.test("the Fourier filter equals the dense one on odd and even grids, with forcing, model error and a user's model", () => {
  const step = (x, time) => x.map((value, i) => 0.7 * value + 0.2 * x.at(i - 1) + Math.sin(i * time));
  for (const [size, stride] of [[11, 1], [8, 1], [15, 3], [15, 5], [12, 3], [12, 4], [16, 4], [6, 6]]) {
    const truth = advection(size, { forcing: 0.5 }), observations = S.observe({ stride, errorStd: 0.7, everySteps: 2 });
    const wrong = advection(size, { upwind: true, scheme: "trapezoidal" });
    for (const model of [truth, wrong, S.stepModel({ size, dt: 0.3, linear: true, noiseStd: 0.4, step })]) {
      const experiment = twinOf(model, stride, { truth, observations }), dense = [...experiment.steps(S.kalman())];
      for (const { index, forecast, analysis } of experiment.steps(S.fourierKalman({ stride }))) {
        assertSameEstimate(forecast, dense[index].forecast);
        assertSameEstimate(analysis, dense[index].analysis);
      }
    }
  }
});

Deno.test("with coefficients that switch it equals the dense filter of 105 variables", () => {
  const model = S.switchingRossbyWaves({ dt: 0.5, onsetRate: 2, recoveryRate: 2 }), size = 105;
  for (const stride of [5, 21]) {
    const experiment = twinOf(model, stride, { cycles: 4, initial: { mean: 0, covariance: model.nominalClimate } });
    let dense = { mean: new Float64Array(size), covariance: model.nominalClimate.dense() };
    for (const { time, batch, analysis } of experiment.steps(S.fourierKalman({ stride }))) {
      const span = { time: time - 0.5, steps: 1, dt: 0.5 }, step = eye(size), root = S.matrix(size, size);
      model.advance(step, span);
      model.advance(root, span, eye(size));
      const covariance = plus(S.multiply(S.multiply(step, dense.covariance), flipped(step)), S.rowGram(root));
      dense = S.kalmanUpdate({ mean: S.multiplyVector(step, dense.mean), covariance }, batch);
      assertSameEstimate(analysis, { ...dense, variance: S.diagonalOf(dense.covariance) });
    }
  }
});

Deno.test("told the regimes, its squared error is the variance that it reports", () => {
  const model = S.switchingRossbyWaves({ size: 15, dt: 0.5 }), squares = (values) => S.dot(values, values);
  const { series } = twinOf(model, 3, { cycles: 3000 }).run(S.fourierKalman({ stride: 3 }));
  assertAlmostEquals(squares(series.rmse.analysis) / squares(series.spread.analysis), 1, 0.05);
});

Deno.test("each variant equals its dense form, which projects on the primary modes", () => {
  for (const [size, stride, primaryModes, last] of [[15, 3, 1, 2], [16, 4, 1, 2], [15, 5, 2, 3], [12, 4, 2, 3]]) {
    const model = advection(size, { forcing: 0.5 }),
      experiment = twinOf(model, stride),
      noise = model.noise.covariance.dense();
    const primary = S.covarianceOfModes(range((size >> 1) + 1).map((k) => k <= last ? 1 / size : 0), size).dense();
    const project = (c) => times(primary, c, primary), step = S.integrate(model, eye(size), { start: 0, end: 0.3 });
    S.shiftRows(step, S.integrate(model, new Float64Array(size), { start: 0, end: 0.3 }).map((value) => -value));
    for (const make of FILTERS.slice(1)) {
      let dense = { mean: experiment.prior.mean, covariance: eye(size) };
      for (const { time, batch, analysis } of experiment.steps(make({ stride, primaryModes }))) {
        const mean = make === S.sdaf ? S.multiplyVector(primary, dense.mean) : dense.mean.slice();
        const covariance = plus(
          times(step, project(dense.covariance), flipped(step)),
          make === S.rfdkf ? project(noise) : noise,
        );
        dense = S.kalmanUpdate({ mean: S.integrate(model, mean, { start: time - 0.3, end: time }), covariance }, batch);
        assertClose(analysis.mean, dense.mean, 1e-10, `${make.name} on ${size}`);
        assertAlmostEquals(analysis.logLikelihood, dense.logLikelihood, 1e-9);
        if (make !== S.rfdkf) {
          assertAlmostEquals(S.mean(analysis.variance), S.mean(S.diagonalOf(dense.covariance)), 1e-10);
        }
      }
    }
  }
});

Deno.test("the variants coincide in their limits", () => {
  for (const stride of [1, 3]) {
    const experiment = twinOf(advection(15), stride), exact = means(experiment, S.fourierKalman({ stride }));
    for (const make of FILTERS.slice(1)) assertClose(means(experiment, make({ stride, primaryModes: stride })), exact);
  }
  for (const noise of [0.3, 0]) {
    const factors = Float64Array.from(range(8).flatMap((k) => k > 2 ? [0, 0] : [0.8, 0.1 * k]));
    const forecast = () => ({ factors, variances: Float64Array.from(range(8), (k) => k > 2 ? noise : 0.5) });
    const [exact, ...others] = FILTERS.map((make) => means(twinOf(advection(15), 3), make({ stride: 3, forecast })));
    assertEquals(others.map((found) => S.rmse(found, exact) < 1e-12), [true, true, noise === 0]);
  }
});

Deno.test("sdaf splits the innovation in proportion to the noise, and rfdkf leaves other modes at zero", () => {
  const model = advection(15), experiment = twinOf(model, 3, { initial: { mean: 0, std: 1 } });
  const [{ batch, analysis }] = experiment.steps(S.sdaf({ stride: 3 })), seen = S.modesOfField(batch.values);
  const modes = S.modesOfField(analysis.mean), { variances } = S.modeStepAcross(model, { start: 0, end: 0.3 });
  const gains = [1, 4, 6].map((k) => modes[2 * k] / seen[2]);
  assertClose([modes[3], -modes[9], modes[13]], gains.map((gain) => gain * seen[3]));
  assert(gains.every((gain) => gain > 0) && S.sum(gains) < 1);
  assertAlmostEquals(gains[1] / gains[2], variances[4] / variances[6], 1e-12);
  const corrected = (trial, options) => {
    const last = S.modesOfField(Float64Array.from(trial.run(S.rfdkf(options)).final.mean));
    return range(8).filter((k) => Math.abs(last[2 * k]) > 1e-12);
  };
  assertEquals(corrected(experiment, { stride: 3 }), [0, 1, 2]);
  const peaked = S.ouField({ size: 15, energy: [1, 1, 1, 2, 1, 3, 4, 1] });
  const energetic = twinOf(peaked, 3, { initial: { mean: 0, covariance: peaked.climate } });
  assertEquals(corrected(energetic, { stride: 3, primary: "energetic" }), [3, 5, 6]);
});

Deno.test("realizations raise the error, and scatter, as the closed form says", () => {
  const model = advection(8),
    experiment = twinOf(model, 1, { cycles: 2500, observations: S.observe({ errorStd: 4 }) }).stored();
  const steady = model.processes.map((process) => S.ouStep(process, 0.3)).map((step) =>
    S.steadyScalarError(step, step, 2)
  );
  const total = (key) => S.dot([1, 2, 2, 2, 1], steady.map((mode) => mode[key]));
  for (const realizations of [1, 4]) {
    const { series, diagnostics } = experiment.run(S.fourierKalman({ realizations })), errors = series.rmse.analysis;
    assertAlmostEquals(
      S.dot(errors, errors) / 2500 / (total("meanSquare") + total("realizationVariance") / realizations),
      1,
      0.07,
    );
    assertAlmostEquals(diagnostics.realizationVariance / total("realizationVariance"), 1 - 1 / realizations, 0.04);
  }
});

Deno.test("white errors of the extreme variances bracket the exact covariance on an irregular network", () => {
  const angles = [0.1, 0.8, 2, 2.6, 3.7, 4.4, 5.6], { weights, least, greatest } = trigonometricRegridding(angles);
  const wave = (x) => 1 + Math.sin(3 * x) - Math.cos(2 * x), grid = range(7).map((j) => 2 * Math.PI * j / 7);
  assertClose(S.multiplyVector(weights, Float64Array.from(angles, wave)), grid.map(wave));
  const prior = inverse(S.ouField({ size: 7, energy: [1, 2, 0.5, 0.1] }).climate.dense());
  const posterior = (errors) => inverse(plus(prior, inverse(errors))), exact = posterior(S.rowGram(weights));
  const [lower, upper] = [least, greatest].map((variance) => posterior(scaled(eye(7), variance)));
  for (const gap of [plus(exact, lower, -1), plus(upper, exact, -1)]) {
    assert(S.symmetricEigen(gap).values.at(-1) > -1e-12);
  }
  assert(least < 0.9 && greatest > 1.1);
  const regular = trigonometricRegridding(grid);
  assertClose([regular.least, regular.greatest], [1, 1]);
  assertThrows(() => trigonometricRegridding([0, 1, 1]), S.InputError, "coincide");
});

Deno.test("a regridding filter sees the interpolated batch", () => {
  const model = advection(10), initial = { mean: 0, std: 1, time: 0 };
  const run = (batch, regrid) =>
    S.assimilation({ model, observations: [batch], initial }).run(S.fourierKalman({ stride: 2, regrid }));
  const even = (values, std) => run(ringBatch(10, [0, 2, 4, 6, 8], values, std, 0.3)).final.mean;
  const sparse = run(ringBatch(10, [5, 1], [4, 0], 1, 0.3), "linear");
  assertClose(sparse.final.mean, even([2 / 3, 1, 3, 10 / 3, 2], Math.sqrt(5 / 2)));
  assertEquals(sparse.logLikelihood, undefined);
  const wave = (j) => Math.sin(2 * Math.PI * j / 5), odd = [1, 3, 5, 7, 9];
  assertClose(
    run(ringBatch(10, odd, odd.map(wave), 1, 0.3), "trigonometric").final.mean,
    even([0, 2, 4, 6, 8].map(wave), 1),
  );
  const roving = twinOf(model, 1, { observations: S.observe({ at: { x: [0.2, 1.1, 2.7, 3.6, 5.2] }, errorStd: 0.3 }) });
  const { rmse } = roving.run(S.fourierKalman({ stride: 2, regrid: "linear" }));
  assert(rmse.analysis < rmse.forecast);
});

Deno.test("the filters build from plain data, take empty batches, and resume to the same bits", () => {
  const observations = [[0, 3, 6], [], [0, 3, 6], [0, 3, 6]].map((indices, k) =>
    ringBatch(9, indices, indices.map(Math.cos), 1, 0.3 * k)
  );
  const experiment = S.assimilation({ model: advection(9), observations, initial: { mean: 0, std: 1 } });
  assertClose(means(experiment, S.fourierKalman({ stride: 3 })), means(experiment, S.kalman()), 1e-10);
  for (const name of ["fourier-kalman", "sdaf", "vsdaf", "rfdkf"]) {
    const filter = buildPart("filter", { name, stride: 3, realizations: 3 });
    const format = { kind: "trial", version: 1 }, saved = [];
    const whole = experiment.run(filter, { onStep: (_, snapshot) => saved.push(pack(format, snapshot())) });
    assertEquals(experiment.run(filter, { resume: unpack(format, saved[1], "") }).final, whole.final);
  }
});

Deno.test("what a Fourier filter cannot use is refused by name", () => {
  const model = advection(6),
    seeing = (options) => twinOf(model, 1, { observations: S.observe({ errorStd: 1, ...options }) });
  const cases = [
    [seeing({ stride: 2 }), { stride: 3 }, "must observe variables 0, 3, 6"],
    [seeing({ variables: [1, 3, 5] }), { stride: 2 }, "must observe"],
    [seeing({ transform: Math.abs }), {}, "must observe"],
    [seeing({ transform: Math.abs }), { regrid: "linear" }, "the field itself"],
    [seeing({ variables: [1, 2] }), { stride: 2, regrid: "trigonometric" }, "needs 3 observations"],
    [seeing({ stride: 2, errorStd: [1, 2, 1] }), { stride: 2 }, "observation errors is not the same"],
    [seeing({}), { stride: 4 }, "does not divide"],
    [seeing({}), { forecast: () => ({ factors: new Float64Array(2), variances: new Float64Array(4) }) }, "wanted 8"],
    [twinOf(model, 1, { initialStd: [1, 2, 1, 1, 1, 1] }), {}, "initial state"],
    [twinOf(S.lorenz96(), 1), {}, "lorenz96 is not linear"],
  ];
  for (const [experiment, options, words] of cases) {
    for (const make of FILTERS) assertThrows(() => experiment.run(make(options)), S.InputError, words);
  }
  assertThrows(() => S.sdaf({ stride: 2, primaryModes: 3 }), S.InputError, "only 2");
});
