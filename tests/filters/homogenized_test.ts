import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { pack, unpack } from "../../lib/io/pack.ts";
import { contextOf, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, positiveDefinite, range } from "../support/reference.ts";

const PROPOSALS = ["direct", "optimal", "control"];
const BRIEF = { macroSteps: 10, transientSteps: 0, averagingSteps: 1, scheme: "euler" };

/** Two slow variables that ignore the fast one, which jumps to twice the first. A macro step multiplies by MACRO. */
const DRIFT = S.matrixOf([[-0.2, 0.3, 0], [-0.3, -0.1, 0]]), MACRO = S.matrixOf([[0.8, 0.3], [-0.3, 0.9]]);
const split = (options = {}) => ({
  ...S.stepModel({ size: 3, dt: 0.1, step() {}, ...options }),
  slowFast: {
    slowSize: 2,
    slowTendency: (states) => S.multiply(DRIFT, states),
    stepFast: (states) => S.row(states, 2).set(S.row(states, 0).map((x) => 2 * x)),
  },
});
const Q = positiveDefinite(2, new S.Random(3)), H = S.matrixOf([[1, 0.5], [-0.3, 1]]);
const R = S.matrixOf([[0.5, 0.1], [0.1, 0.8]]), inverse = (a) => S.solveCholesky(S.cholesky(a), S.identity(a.rows));
const batchOf = (rows, values, errors = R, time = 1) => ({
  time,
  values: Float64Array.from(values),
  operator: S.matrixOperator(S.matrixOf(rows)),
  error: S.gaussianErrors(S.denseCovariance(errors)),
});
const BATCH = batchOf([[1, 0.5, 0], [-0.3, 1, 0]], [1, -0.5]);
const logGaussian = (covariance, x) => S.gaussianErrors(S.denseCovariance(covariance)).logDensity(x);

/** One cycle of particles that all start at (1, 2), whose forecast is (1.4, 1.5). */
function oneCycle(proposal, batch, members = 50) {
  const filter = S.homogenizedSir({ members, proposal, slowNoiseCovariance: Q, ...BRIEF });
  const state = { members: S.tabulate(3, members, (i) => i + 1) }, context = contextOf(batch);
  const cycle = { ...context, model: split(), start: 0, end: 1, index: 0, earlier: [] };
  const slow = S.rowRange(filter.forecast(state, cycle).members, 0, 2), { correction } = state;
  return { slow, correction, analysis: filter.analyze(state, cycle), warnings: context.warnings };
}
const less = (x, centre) => S.shiftRows(S.copyOf(x), centre.map((value) => -value));
const FORECAST = Float64Array.of(1.4, 1.5);
const D = S.addScaled(S.asColumn(BATCH.values.slice()), S.multiply(H, S.asColumn(FORECAST)), -1);
// The information forms of the paper, which the filter does not use.
const HtRi = S.multiply(H, inverse(R), { transposeA: true });
const QHAT = inverse(S.addScaled(inverse(Q), S.multiply(HtRi, H))), G = S.multiply(QHAT, HtRi);
const SHIFTED = S.addScaled(S.multiply(G, D), S.asColumn(FORECAST)).data;

Deno.test("the optimal proposal is N(F + G d, Qhat), and every weight is N(y; H F, S)", () => {
  const { slow, correction, analysis } = oneCycle("optimal", BATCH);
  const proposed = logGaussian(QHAT, less(slow, SHIFTED));
  assertClose(correction, logGaussian(Q, less(slow, FORECAST)).map((value, j) => value - proposed[j]), 1e-10);
  const s = inverse(S.multiply(inverse(R), S.addScaled(S.identity(2), S.multiply(H, G), -1)));
  assertClose(analysis.weights, new Float64Array(50).fill(1 / 50), 1e-10);
  assertAlmostEquals(analysis.logLikelihood, logGaussian(s, D)[0], 1e-10);
});

Deno.test("the control is the optimal shift, minimises its cost, and has the exact weight", () => {
  const { slow, correction } = oneCycle("control", BATCH), free = oneCycle("direct", BATCH).slow;
  const u = S.asColumn(S.column(S.addScaled(S.copyOf(slow), free, -1), 7));
  assertClose(u.data, S.multiply(G, D).data, 1e-10);
  const left = S.addScaled(S.copyOf(D), S.multiply(H, u), -1);
  assertClose(S.multiply(inverse(Q), u).data, S.multiply(HtRi, left).data, 1e-10);
  const proposed = logGaussian(Q, less(slow, SHIFTED));
  assertClose(correction, logGaussian(Q, less(slow, FORECAST)).map((value, j) => value - proposed[j]), 1e-10);
});

Deno.test("useless observations leave the direct filter, and perfect ones put every particle on them", () => {
  const picks = [[1, 0, 0], [0, 1, 0]], errors = (variance) => S.scale(S.identity(2), variance);
  for (const batch of [batchOf([[0, 0, 0], [0, 0, 0]], [1, 2]), batchOf(picks, [1, 2], errors(1e24))]) {
    assertClose(oneCycle("optimal", batch).slow.data, oneCycle("direct", batch).slow.data, 1e-9);
  }
  const sharp = batchOf(picks, [3, 4], errors(1e-14));
  assertClose(oneCycle("optimal", sharp).slow.data, S.tabulate(2, 50, (i) => i + 3).data, 1e-6);
  assert(oneCycle("direct", sharp).warnings[0].includes("collapsed"));
});

// The third batch reads the fast variable, whose average is twice the first slow one. It comes after two macro steps.
const ROWS = [[[1, 0.5, 0], [0, 1, 0]], [], [[0, 1, 0.4]], [[1, 0, 0]]], TIMES = [1, 2, 4, 5];
const batches = (toRow, size) =>
  ROWS.map((rows, k) =>
    rows.length
      ? batchOf(rows.map(toRow), rows.map((_, i) => Math.sin(i + k)), S.identity(rows.length), TIMES[k])
      : ringBatch(size, [], [], 1, TIMES[k])
  );
const initial = { mean: 0, std: 1, time: 0 };

for (const proposal of PROPOSALS) {
  Deno.test(`the ${proposal} homogenized filter tends to the Kalman filter of the averaged model`, () => {
    const averaged = S.linear({ matrix: MACRO, noiseStd: 0.2 * Math.sqrt(10) });
    const observations = batches(([a, b, c]) => [a + 2 * c, b], 2);
    const exact = S.assimilation({ model: averaged, observations, initial }).run(S.kalman());
    const found = S.assimilation({
      model: split({ noiseStd: [0.2, 0.2, 0] }),
      observations: batches((r) => r, 3),
      initial,
    })
      .run(S.homogenizedSir({ members: 20_000, proposal, ...BRIEF }));
    for (const i of range(2)) {
      assertAlmostEquals(found.final.mean[i], exact.final.mean[i], 0.04);
      assertAlmostEquals(found.final.std[i], exact.final.std[i], 0.04);
    }
    assertAlmostEquals(found.logLikelihood, exact.logLikelihood, 0.05);
  });

  Deno.test(`the ${proposal} homogenized filter is built from plain data, keeps bounds with replicas, and resumes`, () => {
    const description = { name: "homogenized-sir", members: 30, proposal, replicas: 3, resampleBelow: 1, ...BRIEF };
    const filter = buildPart("filter", description), format = { kind: "trial", version: 1 };
    const model = split({ noiseStd: 0.2, lower: -0.5 }), saved = [];
    const experiment = S.assimilation({ model, observations: batches((r) => r, 3), initial });
    const whole = experiment.run(filter, {
      onStep({ analysis, state }, snapshot) {
        assertEquals([analysis.members.rows, state.members.rows], [3, 5]);
        assert(state.members.data.every((value) => value >= -0.5));
        saved.push(pack(format, snapshot()));
      },
    });
    assertEquals(whole.cycles, 4);
    assertEquals(experiment.run(filter, { resume: unpack(format, saved[1], "") }).final, whole.final);
  });
}

Deno.test("a nonlinear sensor is averaged, not read at the averaged state", () => {
  const model = split();
  model.slowFast.stepFast = (states) => S.scale(S.rowRange(states, 2, 3), -1);
  const observations = S.observe({ everySteps: 10, variables: [2], transform: (z) => z * z, errorStd: 1, exact: true });
  const experiment = S.twin({ model, observations, truthStart: 3, initialStd: 0, cycles: 1 });
  const options = { members: 2, ...BRIEF, averagingSteps: 2, slowNoiseStd: 1 };
  const { logLikelihood } = experiment.run(S.homogenizedSir({ ...options, proposal: "direct" }), {
    scores: ["likelihood"],
  });
  assertAlmostEquals(logLikelihood, -Math.log(2 * Math.PI) / 2, 1e-12);
  assertThrows(() => experiment.run(S.homogenizedSir(options)), S.InputError, "not linear");
});

Deno.test("the homogenized and nudged filters name what a model lacks", () => {
  const refuses = (model, filter, words) =>
    assertThrows(() => S.assimilation({ model, observations: [BATCH], initial }).run(filter), S.InputError, words);
  const filter = S.homogenizedSir({ members: 5 });
  refuses(S.lorenz63(), filter, "homogenized-sir on lorenz63: it is not split into slow and fast");
  refuses(split(), filter, "slowNoiseStd");
  refuses(split({ noiseCovariance: { diagonals: [1, 0.2] } }), filter, "independent");
  refuses(split(), S.homogenizedSir({ members: 5, slowNoiseStd: [1, 1, 1] }), "slowNoiseStd");
  refuses(split(), S.nudgedSir({ members: 5 }), "it has no noise");
});

Deno.test("with no pull the nudged filter is the bootstrap filter", () => {
  const { experiment } = linearProblem({ noiseStd: 0.3 });
  const [nudged, plain] = [S.nudgedSir({ members: 30, strength: 0 }), S.sir({ members: 30 })].map((f) =>
    experiment.run(f)
  );
  assertClose(nudged.final.mean, plain.final.mean, 1e-10);
});

Deno.test("the nudge is the stated pull, and its weights have mean 1 and undo it", () => {
  const members = 40_000, q = S.scale(S.copyOf(Q), 0.01), batch = batchOf([[1, 0.5], [-0.3, 1]], [1, -0.5]);
  const model = S.linear({ matrix: S.identity(2), dt: 0.25, noiseCovariance: q });
  function forecast(strength, end) {
    const state = { members: S.matrix(2, members) };
    S.nudgedSir({ members, strength, steepness: 2 }).forecast(state, { ...contextOf(batch), model, start: 0, end });
    return state;
  }
  const pull = S.addScaled(forecast(0.7, 0.25).members, forecast(0, 0.25).members, -1);
  const expected = S.multiply(q, S.multiply(HtRi, S.asColumn(batch.values)), { factor: 0.7 / 0.25 });
  assertClose(S.column(pull, 3), expected.data, 1e-10);
  const { members: moved, correction } = forecast(0.7, 1), factors = correction.map(Math.exp);
  assertAlmostEquals(S.mean(factors), 1, 0.03);
  assert(S.moments(moved).mean[0] > 0.05);
  assertAlmostEquals(S.dot(factors, S.row(moved, 0)) / members, 0, 0.02);
});
