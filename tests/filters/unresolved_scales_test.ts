import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { analyzed, contextOf, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, diag, flipped, inverse, plus, positiveDefinite, scaled, times } from "../support/reference.ts";

const SIZE = 6, random = new S.Random(8), localization = S.gaspariCohn({ support: 3 });
const prior = random.normals(SIZE, 9), batch = ringBatch(SIZE, [0, 2, 3], [1, -1, 0.5], 0.7);
const covariance = positiveDefinite(SIZE, random), bias = random.normals(SIZE, 1).data;
const still = S.stepModel({ size: SIZE, dt: 1, step: (x) => x, geometry: { x: [0, 1, 2, 3, 4, 5], periodX: SIZE } });
const { places } = S.ring(SIZE), taper = S.taperMatrix(S.ring(SIZE), places, places, localization);
const meanOf = (members) => S.moments(members).mean, anomalies = (members) => S.anomaliesOf(members).anomalies;

function kalman(mean, b, { operator, error, values } = batch) {
  const h = operator.jacobian(mean), x = S.asColumn(mean);
  const gain = times(b, flipped(h), inverse(plus(times(h, b, flipped(h)), error.covariance.dense())));
  const shift = times(gain, plus(S.asColumn(values), times(h, x), -1));
  return { gain, mean: plus(x, shift).data, covariance: plus(b, times(gain, h, b), -1) };
}

/** One cycle of a model that does nothing. */
function cycled(filter, members = prior, end = 1) {
  const state = filter.start({ model: still, prior: { sample: () => S.copyOf(members) }, time: 0, random });
  const cycle = { ...contextOf(batch), model: still, index: 0, start: 0, end, earlier: [] };
  return { forecast: filter.forecast(state, cycle), analysis: filter.analyze(state, cycle) };
}

Deno.test("untuned, the split ETKF is the Kalman filter and takes the full ensemble transform", () => {
  for (const members of [prior, random.normals(SIZE, 3)]) {
    const exact = kalman(meanOf(members), S.sampleCovariance(members)), transformed = S.copyOf(members);
    for (const make of [S.splitEtkf, S.ensrf]) {
      const after = analyzed(make({ members: members.columns, gainInflation: 1 }), members, batch);
      assertClose(meanOf(after), exact.mean, 1e-10);
      assertClose(S.sampleCovariance(after), exact.covariance, 1e-10);
    }
    S.applyTransform(transformed, S.ensembleTransform(S.whitened(members, batch)));
    assertClose(analyzed(S.splitEtkf({ members: members.columns }), members, batch), transformed, 1e-10);
  }
});

Deno.test("inflation, taper and model error set the mean's gain, and never reach the anomalies", () => {
  const options = { members: 9, gainInflation: 1.5, localization },
    plain = analyzed(S.etkf({ members: 9 }), prior, batch);
  const b = scaled(S.multiplyElements(S.sampleCovariance(prior), taper), 2.25);
  const shifted = meanOf(prior).map((value, i) => value - 0.5 * bias[i]);
  const cases = [
    [S.splitEtkf(options), kalman(meanOf(prior), b)],
    [
      S.constantModelErrorEtkf({ ...options, bias, covariance, amplitude: 0.5 }),
      kalman(shifted, plus(b, covariance, 0.25)),
    ],
  ];
  for (const [filter, exact] of cases) {
    const { analysis } = cycled(filter);
    assertClose(analysis.mean, exact.mean, 1e-10);
    assertClose(anomalies(analysis.members), anomalies(plain), 1e-10);
  }
});

Deno.test("the serial filter's gain inflation follows the formula for one observation", () => {
  const one = ringBatch(SIZE, [2], [1], 0.7), b = scaled(S.multiplyElements(S.sampleCovariance(prior), taper), 2.25);
  const after = analyzed(S.ensrf({ members: 9, gainInflation: 1.5, localization }), prior, one);
  const { gain, mean } = kalman(meanOf(prior), b, one), before = anomalies(prior);
  const reduction = 1 / (1 + Math.sqrt(0.49 / (S.diagonalOf(b)[2] + 0.49)));
  assertClose(meanOf(after), mean);
  assertClose(anomalies(after), plus(before, times(gain, S.selectRows(before, [2])), -reduction));
});

Deno.test("with no model error every treatment is the split ETKF, on batches that change and are empty", () => {
  const { experiment } = linearProblem({ correlated: true }), options = { members: 8, gainInflation: 1.2 };
  const filter = S.splitEtkf(options), expected = experiment.run(filter).final;
  const none = [{ bias: 1, covariance: S.identity(4), amplitude: 0 }, { bias: 0, covariance: S.matrix(4, 4) }];
  const filters = [
    ...none.map((error) => S.constantModelErrorEtkf({ ...options, ...error })),
    ...[...none, { increments: S.matrix(3, 4) }].map((error) => S.sampledModelError({ filter, ...error })),
  ];
  for (const treated of filters) {
    const { mean, std } = experiment.run(treated).final;
    assertClose([...mean, ...std], [...expected.mean, ...expected.std]);
  }
});

Deno.test("a wrapped particle filter keeps its weights", () => {
  const { experiment } = linearProblem(), filter = S.sir({ members: 30, resampleBelow: 0.01 });
  const [plain, wrapped] = [filter, S.sampledModelError({ filter, bias: 0 })].map((one) => experiment.run(one));
  assertClose(wrapped.series.spread.forecast, plain.series.spread.forecast);
});

Deno.test("with no spread the ETKF-TC is optimal interpolation, and has its likelihood", () => {
  const start = new Float64Array(SIZE).fill(2), members = S.tabulate(SIZE, 4, () => 2);
  for (const c of [covariance, diag([1, 2, 3, 4, 5, 6])]) {
    const { analysis } = cycled(S.constantModelErrorEtkf({ members: 4, covariance: c, amplitude: 3 }), members);
    assertClose(analysis.mean, kalman(start, scaled(c, 9)).mean, 1e-10);
    const exact = S.assimilation({
      model: S.linear({ matrix: S.identity(SIZE) }),
      observations: [batch],
      initial: { mean: start, covariance: scaled(c, 9) },
    }).run(S.kalman());
    assertAlmostEquals(analysis.logLikelihood, exact.logLikelihood, 1e-9);
  }
});

Deno.test("sampled errors have the given moments, whether Gaussian or from an archive", () => {
  const increments = random.normals(2000, SIZE), members = S.matrix(SIZE, 40_000);
  increments.data.forEach((value, k) => increments.data[k] = value * (1 + k % SIZE / 5) + bias[k % SIZE]);
  const filter = S.etkf({ members: members.columns }), estimated = S.modelErrorFromIncrements(increments);
  for (const [error, moments] of [[{ bias, covariance }, { bias, covariance }], [{ increments }, estimated]]) {
    const { forecast } = cycled(S.sampledModelError({ filter, amplitude: 0.5, ...error }), members);
    assertClose(forecast.mean, moments.bias.map((value) => -0.5 * value), 0.02);
    assertClose(S.sampleCovariance(forecast.members), scaled(moments.covariance, 0.25), 0.03);
  }
});

Deno.test("a window twice the interval doubles the bias and quadruples the covariance; an empty one adds none", () => {
  const makers = [
    (error) => S.constantModelErrorEtkf({ members: 9, ...error }),
    (error) => S.sampledModelError({ filter: S.etkf({ members: 9 }), ...error }),
  ];
  const doubled = { bias: bias.map((value) => 2 * value), covariance: scaled(covariance, 4) };
  for (const make of makers) {
    const expected = cycled(make(doubled)).analysis.members;
    assertClose(cycled(make({ bias, covariance, interval: 1.5 }), prior, 3).analysis.members, expected, 1e-10);
    assertClose(
      cycled(make(doubled), prior, 0).analysis.members,
      analyzed(S.etkf({ members: 9 }), prior, batch),
      1e-10,
    );
  }
});

Deno.test("a drift of +g gives the bias +g, which the ETKF-TC removes", () => {
  const drift = [0.3, -0.2], matrix = S.identity(2);
  const experiment = S.twin({
    model: S.linear({ matrix, offset: drift }),
    truth: S.linear({ matrix }),
    truthStart: [1, 2],
    initialStd: 0,
    observations: S.observe({ errorStd: 1e-6, exact: true }),
    cycles: 10,
  });
  const increments = S.analysisIncrements(experiment, S.constantModelErrorEtkf({ members: 3, covariance: matrix }));
  const error = S.modelErrorFromIncrements(increments);
  assertClose(error.bias, drift, 1e-9);
  assert(experiment.run(S.constantModelErrorEtkf({ members: 3, ...error })).rmse.forecast < 1e-6);
  assertEquals(S.analysisIncrements(linearProblem().experiment, S.kalman()).rows, 5);
});

Deno.test("the treatments come from JSON, keep bounds, resume exactly, and refuse what they cannot take", () => {
  const model = S.stepModel({ size: 2, dt: 1, step: (x) => x, lower: 0 });
  const experiment = S.twin({ model, truthStart: [0, 1], observations: S.observe({ errorStd: 1 }), cycles: 6 });
  const descriptions = [
    { name: "constant-model-error-etkf", members: 5, bias: 3, covariance: [[1, 1], [1, 1]] },
    { name: "sampled-model-error", filter: { name: "split-etkf", members: 5 }, increments: [[-3, 1], [-2, 0]] },
  ];
  for (const description of descriptions) {
    const filter = buildPart("filter", description), snapshots = [];
    const onStep = ({ forecast, analysis }, snapshot) => {
      assert(Math.min(...forecast.members.data, ...analysis.members.data) >= 0);
      snapshots.push(snapshot());
    };
    assertEquals(experiment.run(filter, { onStep }).final, experiment.run(filter, { resume: snapshots[2] }).final);
  }
  const refusals = [
    [{}, "give either"],
    [{ bias: 1, increments: [[1, 2]] }, "give either"],
    [{ bias: [1, 2, 3] }, "wanted 2 values"],
    [{ covariance: [[1, 2], [2, 1]] }, "not positive semi-definite"],
    [{ increments: [[1, 2, 3]] }, "wanted 2 values in each row"],
    [{ increments: [[1, 2], [NaN, 0]] }, "row 2 holds NaN"],
    [{ increments: "past.csv" }, "a row for each cycle"],
    [{ filter: S.kalman(), bias: 1 }, "which kalman is not"],
  ];
  for (const [options, message] of refusals) {
    const run = () => experiment.run(S.sampledModelError({ filter: S.etkf({ members: 5 }), ...options }));
    assertThrows(run, S.InputError, message);
  }
  assertThrows(() => S.constantModelErrorEtkf({ members: 5 }), S.InputError, '"covariance" is missing');
  assertThrows(() => S.modelErrorFromIncrements([[1, 2]]), S.InputError, "at least 2 rows");
});

Deno.test("the overlap of two Gaussian samples is that of their densities", () => {
  const a = random.normals(40_000, 1).data, b = random.normals(30_000, 1).data.map((draw) => draw + 2);
  assertAlmostEquals(S.histogramOverlap(a, b), 0.3173, 0.01);
  assertAlmostEquals(S.histogramOverlap(a, a), 1, 1e-9);
  assertEquals(S.histogramOverlap([0, 1], [2, 3]), 0);
  assertThrows(() => S.histogramOverlap([NaN], [1]), S.InputError, "not finite");
});
