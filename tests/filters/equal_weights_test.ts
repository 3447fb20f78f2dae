import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { conditionNoise } from "../../filters/particle/conditioned_noise.ts";
import { equalWeightScale } from "../../filters/particle/equal_weight_scale.ts";
import { contextOf, linearProblem } from "../support/problems.ts";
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

const SIZE = 6, BAND = S.bandCovariance(S.bandMatrix(SIZE, [[1, 2, 1.5, 1, 0.8, 1.2], 0.3, 0.1]));
const quadratic = (a, x) => S.diagonalOf(times(flipped(x), inverse(a), x));
const still = (q) => S.withNoise(S.linear({ matrix: eye(q.size) }), q);

/** Pairs of Q and a batch, through the banded and the dense route. */
function cases() {
  const random = new S.Random(1), dense = (size) => S.denseCovariance(positiveDefinite(size, random));
  return [
    [BAND, S.selectionOperator(range(SIZE)), S.diagonalCovariance(0.4, SIZE)],
    [BAND, S.selectionOperator([4, 0, 1, 4]), S.bandCovariance(S.bandMatrix(4, [0.5, 0.1]))],
    [BAND, S.matrixOperator(random.normals(3, SIZE)), dense(3)],
    [dense(SIZE), S.selectionOperator([2, 5]), S.diagonalCovariance([0.3, 1])],
    [S.diagonalCovariance(0.7, SIZE), S.matrixOperator(random.normals(8, SIZE)), dense(8)],
  ].map(([q, operator, r]) => ({
    model: still(q),
    batch: { time: 1, values: random.normals(r.size, 1).data, operator, error: S.gaussianErrors(r) },
    q: q.dense(),
    h: operator.jacobian(new Float64Array(SIZE)),
    r: r.dense(),
  }));
}

function textbook(q, h, r) {
  const s = plus(times(h, q, flipped(h)), r), k = times(q, flipped(h), inverse(s));
  return { s, k, p: inverse(plus(inverse(q), times(flipped(h), inverse(r), h))) };
}

Deno.test("the conditioned noise has the textbook's mean, covariance and lengths", () => {
  for (const { model, batch, q, h, r } of cases()) {
    const share = 0.6,
      noise = conditionNoise(model, batch, share, "test"),
      { s, k, p } = textbook(scaled(q, share), h, r);
    const random = new S.Random(2), d = random.normals(r.rows, 3), moved = S.matrix(SIZE, 3);
    assertClose(noise.pull(moved, S.copyOf(d)), quadratic(s, d), 1e-10);
    assertClose(moved, times(k, d), 1e-10);
    assertClose(noise.innovationsOf(plus(d, times(h, moved), -1)), d, 1e-10);
    const few = S.matrix(SIZE, 5), many = S.matrix(SIZE, 20000);
    assertClose(noise.draw(few, random), quadratic(p, few), 1e-10);
    noise.draw(many, random);
    assertClose(S.rowGram(many, 1 / many.columns), p, 0.03);
  }
});

Deno.test("K and P change with Q as the paper's first-order formulas say", () => {
  const { batch, q, h, r } = cases()[2], change = positiveDefinite(SIZE, new S.Random(3)), step = 1e-5;
  function gainAndCovariance(covariance) {
    const k = S.matrix(SIZE, 3);
    conditionNoise(still(S.denseCovariance(covariance)), batch, 1, "test").pull(k, eye(3));
    return [k, plus(covariance, times(k, h, covariance), -1)];
  }
  const [above, below] = [step, -step].map((size) => gainAndCovariance(plus(q, change, size)));
  const [ofK, ofP] = [0, 1].map((which) => scaled(plus(above[which], below[which], -1), 0.5 / step));
  const { s, k, p } = textbook(q, h, r), rest = plus(eye(SIZE), times(k, h), -1);
  assertClose(gainAndCovariance(q)[1], p, 1e-10);
  assertClose(ofK, times(rest, change, flipped(h), inverse(s)), 1e-7);
  assertClose(ofP, times(p, inverse(q), change, inverse(q), p), 1e-7);
});

Deno.test("the optimal proposal's weight is the density of the batch given the last state", () => {
  for (const { model, batch, q, h, r } of cases()) {
    const particles = new S.Random(4).normals(SIZE, 4), d = S.residualsOf(particles, batch);
    const correction = S.optimalProposal().move(particles, { ...contextOf(batch), model, start: 0, end: 1 });
    const weights = S.observationLikelihood(particles, batch).map((value, j) => value + correction[j]);
    assertClose(weights, S.gaussianErrors(S.denseCovariance(textbook(q, h, r).s)).logDensity(d), 1e-10);
  }
});

Deno.test("the optimal filter approaches the Kalman filter, also over windows of no step and of several", () => {
  const { model, observations } = linearProblem({ size: 2, noiseStd: 0.5, correlated: true });
  for (const stretch of [1, 3]) {
    const batches = observations.map((batch) => ({ ...batch, time: stretch * (batch.time - 1) }));
    const experiment = S.assimilation({ model, observations: batches, initial: { mean: 0, std: 1 } });
    const exact = experiment.run(S.kalman()),
      { final, logLikelihood } = experiment.run(S.optimalSir({ members: 30000 }));
    assertClose([...final.mean, ...final.std], [...exact.final.mean, ...exact.final.std], 0.02);
    assertAlmostEquals(logLikelihood, exact.logLikelihood, 0.06);
  }
});

Deno.test("with heavy-tailed errors and a bound, the optimal filter agrees with the bootstrap filter", () => {
  const bounds = { lower: Float64Array.of(0), upper: Float64Array.of(Infinity) };
  const model = S.withNoise({ ...S.linear({ matrix: [[0.5]] }), bounds }, S.diagonalCovariance(1, 1));
  const error = S.independentErrors(S.studentShape(8), [1.5]);
  const observations = [{ time: 1, values: Float64Array.of(0.3), operator: S.selectionOperator([0]), error }];
  const experiment = S.assimilation({ model, observations, initial: { mean: 1, std: 0.5, time: 0 } });
  const [guided, plain] = [S.optimalSir, S.sir].map((make) => experiment.run(make({ members: 60000 })));
  assertClose([guided.final.mean[0], guided.logLikelihood], [plain.final.mean[0], plain.logLikelihood], 0.01);
});

Deno.test("both roots solve the weight equation and bracket n / g, and one is 1 when there is no gap", () => {
  for (const [size, length] of [[1000, 1000], [1000, 1000.0001], [1000, 930], [1000, 1100], [3, 0.01], [40, 70]]) {
    for (const gap of [0, 1e-12, 1e-3, 5, 800]) {
      const roots = [false, true].map((upper) => equalWeightScale(gap, length, size, upper));
      for (const alpha of roots) assertAlmostEquals((alpha - 1) * length - size * Math.log(alpha), gap, 1e-9);
      assert(roots[0] <= size / length && size / length <= roots[1]);
      assert(gap > 0 || roots.includes(1));
    }
  }
});

Deno.test("the particles' weights, worked out from where they land, are equal", () => {
  for (const { model, batch, q, h, r } of cases()) {
    const filter = S.iewpf({ members: 7 }), f = new S.Random(5).normals(SIZE, 7), state = { members: f };
    const cycle = { ...contextOf(batch), model, start: 0, end: 1 }, { s, k, p } = textbook(q, h, r);
    filter.forecast(state, cycle);
    const lengths = conditionNoise(model, batch, 1, "test").draw(S.matrix(SIZE, 7), cycle.random.clone());
    const x = filter.analyze(state, cycle).members, d = S.residualsOf(f, batch), moves = plus(x, f, -1);
    const scales = quadratic(p, plus(moves, times(k, d), -1)).map((value, j) => value / lengths[j]);
    const transition = quadratic(q, moves), fit = quadratic(r, S.residualsOf(x, batch));
    const costs = scales.map((alpha, j) => transition[j] + fit[j] - lengths[j] - SIZE * Math.log(alpha));
    assertClose(costs, new Array(7).fill(Math.max(...quadratic(s, d))), 1e-7);
  }
});

Deno.test("with nearly exact observations every particle goes to them", () => {
  const model = S.lorenz96({ noiseCovariance: { diagonals: [0.2, 0.05] } });
  const experiment = S.twin({ model, observations: S.observe({ errorStd: 1e-7 }), cycles: 3 });
  for (const make of [S.iewpf, S.optimalSir]) {
    for (const { analysis, batch } of experiment.steps(make({ members: 5 }))) {
      assertClose(S.residualsOf(analysis.members, batch), S.matrix(40, 5), 1e-5);
    }
  }
});

Deno.test("the equal-weights filter keeps bounds, and takes empty batches, short steps and no step", () => {
  const bounds = { lower: new Float64Array(40).fill(-1), upper: new Float64Array(40).fill(Infinity) };
  const model = S.withNoise({ ...S.lorenz96(), bounds }, S.diagonalCovariance(0.5, 40));
  const observations = [[0, 2], [0.05, 0], [0.17, 40], [0.17, 1], [0.3, 9]].map(([time, count]) => ({
    time,
    values: new Float64Array(count).fill(-1),
    operator: S.selectionOperator(range(count)),
    error: S.gaussianErrors(S.diagonalCovariance(0.5, count)),
  }));
  const steps = [
    ...S.assimilation({ model, observations, initial: { mean: 0, std: 1 } }).steps(S.iewpf({ members: 30 })),
  ];
  for (const { analysis, forecast, batch } of steps) {
    assert(analysis.members.data.every((value) => value >= -1));
    if (batch.values.length) assert(analysis.mean[0] < forecast.mean[0]);
    else assertEquals(analysis.members, forecast.members);
  }
});

Deno.test("what the guided filters cannot take is refused by name", () => {
  const run = (filter, noiseStd, options) => () =>
    S.twin({ model: S.lorenz96({ noiseStd }), observations: S.observe({ errorStd: 1, ...options }), cycles: 1 }).run(
      filter,
    );
  for (const filter of [S.iewpf({ members: 3 }), S.optimalSir({ members: 3 })]) {
    assertThrows(run(filter, 0), S.InputError, "on lorenz96: it has no noise");
    assertThrows(run(filter, 1, { transform: Math.sin }), S.InputError, "not linear");
  }
  assertThrows(run(S.iewpf({ members: 3 }), 1, { errorLaw: "laplace" }), S.InputError, "these are laplace");
});
