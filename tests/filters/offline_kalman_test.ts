import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { OU_SCHEMES } from "../../lib/math/ornstein_uhlenbeck.ts";
import {
  assertClose,
  eye,
  flipped,
  inverse,
  plus,
  positiveDefinite,
  range,
  scaled,
  times,
} from "../support/reference.ts";

const random = new S.Random(5),
  damping = [0.5, 1, 5],
  seeing = (...row) => S.observe({ operator: [row], errorStd: 0.9 });
const assertBelow = (a, b) => assert(S.symmetricEigen(plus(b, a, -1)).values.at(-1) > -1e-10);

function updated(covariance, h, errors) {
  const error = S.gaussianErrors(S.denseCovariance(errors)), values = new Float64Array(h.rows);
  const batch = { time: 0, values, operator: S.matrixOperator(h), error };
  return S.kalmanUpdate({ mean: new Float64Array(h.columns), covariance }, batch).covariance;
}

Deno.test("the steady filter is a fixed point, with both forms of the gain", () => {
  const f = random.normals(4, 4),
    q = positiveDefinite(4, random),
    h = random.normals(2, 4),
    r = positiveDefinite(2, random);
  const model = S.linear({ matrix: f, noiseCovariance: q });
  const problem = { model, observations: S.observe({ operator: h, errorCovariance: r }) };
  const { gain, forecastCovariance: p, analysisCovariance, stability } = S.steadyKalman(problem);
  const weighted = times(flipped(h), inverse(r));
  assertClose(gain, times(p, flipped(h), inverse(plus(times(h, p, flipped(h)), r))), 1e-9);
  assertClose(gain, times(inverse(plus(inverse(p), times(weighted, h))), weighted), 1e-9);
  assertClose(analysisCovariance, times(plus(eye(4), times(gain, h), -1), p), 1e-9);
  assertClose(p, plus(times(f, analysisCovariance, flipped(f)), q), 1e-9);
  assertBelow(analysisCovariance, p);
  assert(stability < 1 && S.spectralRadius(f) > 1);
  assertClose(S.steadyKalmanError(problem).analysis, analysisCovariance, 1e-9);
});

Deno.test("the covariance maps are monotone, and the book's lemma 3.3 holds", () => {
  const p = positiveDefinite(3, random), more = plus(p, positiveDefinite(3, random)), h = random.normals(2, 3);
  const r = positiveDefinite(2, random), f = random.normals(3, 3);
  const forecast = (covariance, noiseCovariance) =>
    S.kalmanForecast({ mean: new Float64Array(3), covariance }, S.linear({ matrix: f, noiseCovariance }), {
      start: 0,
      end: 1,
    }).covariance;
  for (const larger of [updated(more, h, r), updated(p, h, plus(r, eye(2)))]) assertBelow(updated(p, h, r), larger);
  for (const larger of [forecast(more, p), forecast(p, more)]) assertBelow(forecast(p, p), larger);
  const gram = times(flipped(h), h), removed = plus(eye(3), updated(eye(3), h, scaled(eye(2), 0.7)), -1);
  assertClose(removed, times(gram, inverse(plus(gram, eye(3), 0.7))));
});

Deno.test("the rank tests give the Vandermonde determinant, and find what is lost", () => {
  const [a, b, c] = damping.map((rate) => Math.exp(-rate / 2)), observations = seeing(2, 0.1, 3);
  const tested = (options) => S.kalmanRankTests({ model: S.ouProcesses(options), observations });
  const { observability, controllability } = tested({ damping });
  assertAlmostEquals(observability.singularValues.reduce((x, y) => x * y), 0.6 * (a - b) * (a - c) * (b - c), 1e-12);
  assertEquals([observability.rank, controllability.rank, tested({ count: 3 }).observability.rank], [3, 3, 1]);
  assertEquals(tested({ damping, energy: [1, 0, 1] }).controllability.rank, 2);
  const chain = (noiseStd) => ({ model: S.linear({ matrix: [[1, 1], [0, 1]], noiseStd }), observations: seeing(1, 0) });
  assertEquals([[0, 1], [1, 0]].map((noise) => S.kalmanRankTests(chain(noise)).controllability.rank), [2, 1]);
});

Deno.test("the covariance bound holds on random systems, and one variable attains it", () => {
  for (const size of [1, 2, 3, 4]) {
    const model = S.linear({
      matrix: plus(random.normals(size, size), eye(size)),
      noiseCovariance: positiveDefinite(size, random),
    });
    const problem = { model, observations: S.observe({ operator: random.normals(size + 1, size), errorStd: 0.8 }) };
    const bound = S.kalmanCovarianceBound(problem), initial = { mean: 0, std: Math.sqrt(bound) };
    for (const { analysis } of S.twin({ ...problem, initial, cycles: 8 }).steps(S.kalman())) {
      assertBelow(analysis.covariance, scaled(eye(size), bound));
      if (size === 1) assertAlmostEquals(analysis.variance[0], bound, 1e-12);
    }
  }
});

Deno.test("under the right model the error is unbiased, and has the filter's own covariance", () => {
  const problem = {
    model: S.ouProcesses({ damping }),
    observations: seeing(1, 1, 1),
    cycles: 6,
    initial: { mean: 2, std: 1 },
  };
  const history = S.kalmanErrorHistory(problem);
  for (const step of S.twin(problem).steps(S.kalman())) {
    for (const stage of ["forecast", "analysis"]) {
      assertClose(history[step.index][stage].covariance, step[stage].covariance);
      assertClose(history[step.index][stage].bias, [0, 0, 0]);
    }
  }
});

Deno.test("under a wrong model, forcing and observation error, the moments are those of many runs", () => {
  const truth = S.linear({ matrix: [[0.7, 0.4], [-0.3, 0.5]], offset: [1, 0], noiseStd: [0.5, 1] });
  const model = S.linear({ matrix: [[1.1, 0], [0.2, -0.6]], noiseStd: 0.6 });
  const observations = S.observe({ operator: [[1, 0.5]], errorStd: 1, assumedErrorStd: 0.6, everySteps: 2 });
  const problem = { model, truth, observations, cycles: 2, initial: { mean: -1, std: 2 } }, runs = 1500;
  const history = S.kalmanErrorHistory({ ...problem, truthInitial: { mean: 3, std: 0 } });
  const lasts = range(runs).map((seed) => [...S.twin({ ...problem, truthStart: 3, seed }).steps(S.kalman())][1]);
  for (const stage of ["forecast", "analysis"]) {
    const errors = S.tabulate(2, runs, (i, j) => lasts[j].truth[i] - lasts[j][stage].mean[i]),
      exact = history[1][stage];
    const whitened = S.denseCovariance(exact.covariance).whiten(S.shiftRows(S.copyOf(errors), exact.bias, -1));
    assertClose(S.moments(whitened).mean, [0, 0], 4 / Math.sqrt(runs));
    assertClose(S.sampleCovariance(whitened), eye(2), 5 / Math.sqrt(runs));
    assertAlmostEquals(S.mean(S.columnSquares(errors)) / exact.meanSquare, 1, 0.1);
    assertClose(
      S.kalmanErrorHistory({ ...problem, cycles: 60 })[59][stage].covariance,
      S.steadyKalmanError(problem)[stage],
      1e-9,
    );
  }
});

Deno.test("the steady error of one complex process is the scalar closed form, with and without a realization", () => {
  const book = { frequency: 10, dt: 2 }, truth = S.ouProcesses(book), observations = S.observe({ errorStd: 0.5 });
  for (const scheme of OU_SCHEMES) {
    const model = S.ouProcesses({ ...book, scheme });
    const { meanSquare, realizationVariance } = S.steadyScalarError(truth.processSteps[0], model.processSteps[0], 0.5);
    const found = [false, true].map((realization) =>
      2 * S.steadyKalmanError({ model, truth, observations, realization }).analysis.data[0]
    );
    assertClose(found, [meanSquare, meanSquare + realizationVariance], 1e-10);
  }
});

Deno.test("spectral radii and stationary covariances", () => {
  assertClose([[[0, -2], [2, 0]], [[0.95, 1e4], [0, 0.97]], [[0, 1], [0, 0]]].map(S.spectralRadius), [2, 0.97, 0]);
  const f = S.matrixOf([[0.9, 5], [0, -0.8]]), q = positiveDefinite(2, random), s = S.solveDiscreteLyapunov(f, q);
  assertClose(s, plus(times(f, s, flipped(f)), q));
  for (const factor of [1, 2]) assertThrows(() => S.solveDiscreteLyapunov([[factor]], [[1]]), S.InputError, "below 1");
});

Deno.test("the off-line tests refuse what has no answer", () => {
  const growing = S.linear({ matrix: [[2, 0], [0, 0.5]], noiseStd: 1 }), observations = seeing(0, 1);
  const refuses = (test, problem, words) => assertThrows(() => test({ observations, ...problem }), S.InputError, words);
  refuses(S.steadyKalman, { model: growing }, "does not settle");
  refuses(S.steadyKalman, { model: S.lorenz63() }, "must be linear");
  refuses(
    S.steadyKalman,
    { model: growing, observations: S.observe({ errorStd: 1, vary: () => ({}) }) },
    "every batch",
  );
  refuses(S.kalmanCovarianceBound, { model: growing }, "does not determine");
  refuses(S.steadyKalmanError, { model: S.ouProcesses({ count: 2, dt: 1 }), truth: growing }, "must be stable");
});

Deno.test("with a realization, the error is that of a filter whose forecasts are noisy", () => {
  const options = { frequency: 1, dt: 1 }, count = 5000, observations = S.observe({ errorStd: 1 });
  const problemOf = (count) => ({
    model: S.ouProcesses({ ...options, count, scheme: "trapezoidal", energy: 2 }),
    truth: S.ouProcesses({ ...options, count }),
    observations,
  });
  const plain = S.complexKalman(),
    noisy = {
      ...plain,
      forecast(state, cycle) {
        const estimate = plain.forecast(state, cycle);
        S.addGaussian(S.asColumn(state.mean), cycle.model.noise.covariance, cycle.random);
        return estimate;
      },
    };
  const { rmse } = S.twin({ ...problemOf(count), cycles: 20, burnIn: 10 }).run(noisy);
  const { analysis } = S.steadyKalmanError({ ...problemOf(1), realization: true });
  assertAlmostEquals(rmse.analysis ** 2 / analysis.data[0], 1, 0.025);
});
