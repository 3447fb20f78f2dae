import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { pack, unpack } from "../../lib/io/pack.ts";
import { assertClose, diag, flipped, inverse, plus, positiveDefinite, range, times } from "../support/reference.ts";

const observations = S.triadObservations({ type: 2, errorStd: Math.sqrt(0.3) });
const triadTwin = (options = {}) => S.twin({ model: S.slowFastTriad(), observations, cycles: 40, ...options });

Deno.test("the Kalman update is the textbook's, in one kernel call and in several", () => {
  for (const [size, count] of [[1, 1], [1, 5], [3, 2], [7, 9], [24, 24], [25, 3]]) {
    const random = new S.Random(size), h = random.normals(count, size), p = positiveDefinite(size, random);
    const std = range(count).map((k) => 0.5 + k / 7), values = random.normals(count, 1), mean = random.normals(size, 1);
    const errors = S.diagonalCovariance(std), operator = S.matrixOperator(h);
    const [direct, general] = [errors, { ...errors, diagonal: false }].map((covariance) =>
      S.kalmanUpdate({ mean: mean.data, covariance: p }, {
        time: 0,
        values: values.data,
        operator,
        error: { covariance },
      })
    );
    const gain = times(p, flipped(h), inverse(plus(times(h, p, flipped(h)), errors.dense())));
    assertClose(direct.mean, plus(mean, times(gain, plus(values, times(h, mean), -1))).data, 1e-10);
    assertClose(direct.covariance, plus(p, times(gain, h, p), -1), 1e-10);
    assertEquals(direct, general);
  }
});

Deno.test("without coupling, the exact-moment filter is the Kalman filter", () => {
  const slow = Math.exp(-0.009), fast = Math.exp(-0.008), [cos, sin] = [fast * Math.cos(1), fast * Math.sin(1)];
  const noiseStd = [slow, fast, fast].map((decay) => Math.sqrt((1 - decay ** 2) / 2));
  const linear = S.linear({ matrix: [[slow, 0, 0], [0, cos, -sin], [0, sin, cos]], noiseStd, dt: 0.1 });
  const truth = S.slowFastTriad({ coupling: 0, slowForcing: 0 }), options = { scores: ["likelihood"] };
  const exact = triadTwin({ model: linear, truth }).run(S.kalman(), options);
  const found = triadTwin({ model: truth }).run(S.momentKalman(), options);
  assertClose([...found.final.mean, ...found.final.std], [...exact.final.mean, ...exact.final.std]);
  assertAlmostEquals(found.logLikelihood, exact.logLikelihood, 1e-10);
});

Deno.test("three nearly perfect observations return the truth", () => {
  const sharp = S.triadObservations({ type: 3, errorStd: 1e-7 });
  assert(triadTwin({ observations: sharp }).run(S.momentKalman()).rmse.analysis < 1e-6);
});

Deno.test("filter and model can be named in plain data, and a run resumes to the same bits", () => {
  const format = { kind: "trial", version: 1 }, saved = [];
  const model = buildPart("model", { name: "slow-fast-triad", fastForcing: 1, burstRates: [1, 1] });
  const filter = buildPart("filter", { name: "moment-kalman" }), experiment = triadTwin({ model });
  const whole = experiment.run(filter, { onStep: (_step, snapshot) => saved.push(pack(format, snapshot())) });
  assert(whole.rmse.analysis < whole.rmse.forecast);
  assertEquals(experiment.run(filter, { resume: unpack(format, saved[9], "") }).series, whole.series);
});

Deno.test("hidden variables are estimated as if they were the model's", () => {
  const whole = S.linear({ matrix: [[0.8, 1], [0, 0.95]], noiseStd: [0.3, 0.1] }), seen = S.linear({ matrix: [[0.8]] });
  const shared = {
    truth: whole,
    truthStart: [0, 1],
    observations: S.observe({ variables: [0], errorStd: 0.5 }),
    cycles: 30,
  };
  const exact = S.twin({ ...shared, model: whole, initial: { mean: [0, 0.4], std: [1, 2] } }).run(S.kalman());
  const found = S.twin({ ...shared, model: seen, initial: { mean: 0, std: 1 } }).run(S.momentKalman({
    forecast: (gaussian, interval) => S.kalmanForecast(gaussian, whole, interval),
    hidden: { variables: ["bias"], mean: 0.4, std: 2 },
  }));
  assertClose([...found.final.mean, found.last.bias], exact.final.mean);
  assertClose(found.final.std, [exact.final.std[0]]);
});

Deno.test("a forecast may work in place, and bounds are kept", () => {
  const walk = S.stepModel({ size: 1, upper: 2.5, step: (x) => x });
  const model = S.withExactMoments(walk, (gaussian) => {
    gaussian.mean[0]++;
    return gaussian;
  });
  const unseen = S.observe({ variables: [], errorStd: 1 });
  const steps = [...S.twin({ model, truthStart: 0, observations: unseen, cycles: 3 }).steps(S.momentKalman())];
  assertEquals(steps.map(({ forecast }) => forecast.mean[0]), [1, 2, 2.5]);
});

Deno.test("a model without exact moments is refused, as is one whose steps a wrapper has changed", () => {
  const noisier = S.withNoise(S.slowFastTriad(), S.diagonalCovariance(1, 3));
  for (const model of [S.lorenz63(), S.slowFastTriad({ scheme: "euler-maruyama" }), noisier]) {
    assertThrows(() => triadTwin({ model }).run(S.momentKalman()), S.InputError, "offers no exact moments");
  }
  assertThrows(() => S.momentKalman({ hidden: { variables: ["b"], mean: 0, std: 1 } }), S.InputError, '"forecast"');
});

Deno.test("a malformed forecast is refused, and one that breaks down ends the run", () => {
  const run = (change) => triadTwin().run(S.momentKalman({ forecast: (gaussian) => ({ ...gaussian, ...change }) }));
  assertThrows(() => run({ mean: [1, 2, 3] }), S.InputError, "Float64Array of 3");
  assertThrows(() => run({ covariance: diag([1, 1]) }), S.InputError, "3 x 3");
  assertThrows(() => run({ covariance: S.tabulate(3, 3, (i, j) => +(i <= j)) }), S.InputError, "not symmetric");
  assertStringIncludes(run({ covariance: diag([1, Infinity, 1]) }).diverged.cause, "not finite");
  assertStringIncludes(run({ covariance: diag([1, -0.01, 1]) }).diverged.cause, "variable 2");
});

Deno.test("the error on the mean signal is the linear filter's bias over paths", () => {
  const model = S.slowFastTriad({ coupling: 0, dt: 1 }), truth = S.slowFastTriad({ dt: 1 });
  const shared = { model, truth, observations, initial: { mean: [1, 6, 0], std: 0.3 }, cycles: 2 };
  const error = (experiment) => {
    const { analysis, truth } = [...experiment.steps(S.momentKalman())].at(-1);
    return analysis.mean[1] - truth[1];
  };
  const starts = S.shiftRows(new S.Random(1).normals(3, 400), Float64Array.of(1, 6, 0), 0.3);
  const sampled = S.average(
    range(400).map((seed) => error(S.twin({ ...shared, seed, truthStart: S.column(starts, seed) }))),
  );
  assert(Math.abs(sampled.mean) > 8 * sampled.standardError, JSON.stringify(sampled));
  assertAlmostEquals(error(S.meanSignalTwin(shared)), sampled.mean, 4 * sampled.standardError);
  assertThrows(() => S.meanSignalTwin({ ...shared, truth: S.lorenz63() }), S.InputError, "no exact moments");
});

Deno.test("uncentred correlation, skewness and kurtosis match closed forms", () => {
  assertAlmostEquals(S.uncentredCorrelation([3, 4], [1, 0]), 0.6);
  // A coin that shows 1 a quarter of the time.
  assertClose([S.sampleSkewness([0, 0, 0, 1]), S.sampleExcessKurtosis([0, 0, 0, 1])], [2 / Math.sqrt(3), -2 / 3]);
});
