import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { smoothBand, tabulateBand } from "../../lib/math/band.ts";
import {
  assertClose,
  at,
  eye,
  flipped,
  inverse,
  plus,
  positiveDefinite,
  range,
  scaled,
  times,
} from "../support/reference.ts";

const SOURCES = ["innovations", "residuals", "cross-products"], TRUE_Q = { diagonals: [1, 0.3] };
const learning = (filter, options) => S.estimating({ filter, estimator: S.bandedNoise(options) });
const estimateOf = (members, weights) => ({ ...S.moments(members, weights), members, weights, noiseShare: 1 });
const symmetric = (a) => scaled(plus(a, flipped(a)), 0.5);

function damped(cycles, options = {}, size = 12) {
  const matrix = scaled(eye(size), 0.5), observations = S.observe({ errorStd: 0.3, ...options });
  return S.twin({
    model: S.linear({ matrix }),
    truth: S.linear({ matrix, noiseCovariance: TRUE_Q }),
    observations,
    cycles,
  });
}

Deno.test("the three estimates are the paper's dense formulas, and agree when the move has no random part", () => {
  const random = new S.Random(1), n = 5, h = random.normals(4, 6), q = positiveDefinite(6, random);
  const model = S.withNoise(S.linear({ matrix: eye(6) }), S.denseCovariance(q));
  const errors = [S.denseCovariance(positiveDefinite(4, random)), S.bandCovariance(S.bandMatrix(4, [1, 0.2]))];
  for (const error of errors.map(S.gaussianErrors)) {
    const batch = { time: 1, values: random.normals(4, 1).data, operator: S.matrixOperator(h), error };
    const r = error.covariance.dense(), s = plus(times(h, q, flipped(h)), r), l = times(r, inverse(s));
    const f = random.normals(6, n), d = S.residualsOf(f, batch), v = S.sampleCovariance(times(h, f));
    const products = (a, b) => scaled(times(a, flipped(b)), 1 / (n - 1)), known = plus(r, v, 2);
    const modes = plus(f, times(q, flipped(h), inverse(s), d)), moves = random.normals(6, n), x = plus(modes, moves);
    const sample = (members, options) =>
      S.denseOfBand(
        S.bandedNoiseSample({ noiseless: estimateOf(f), analysis: estimateOf(members) }, { model, batch }, options),
      );

    const plain = plus(products(d, d), known, -1), centre = S.asColumn(S.moments(d).mean);
    assertClose(plain, plus(scaled(products(centre, centre), n), plus(r, v), -1));
    for (const from of SOURCES) assertClose(sample(modes, { from }), plain, 1e-9);
    assertClose(sample(x, { spreadFactor: 1.5 }), plus(plain, v, 0.5));
    assertClose(sample(x, { halfWidth: 1 }), S.tabulate(4, 4, (i, j) => Math.abs(i - j) <= 1 ? at(plain, i, j) : 0));

    const a = S.residualsOf(x, batch), p = times(h, moves);
    const ofResiduals = plus(plus(products(a, a), times(l, known, flipped(l)), -1), products(p, p), -1);
    assertClose(sample(x, { from: "residuals" }), times(inverse(l), ofResiduals, flipped(inverse(l))), 1e-9);
    const ofCross = plus(products(d, a), times(known, flipped(l)), -1);
    assertClose(sample(x, { from: "cross-products" }), symmetric(times(ofCross, flipped(inverse(l)))), 1e-9);
  }
});

Deno.test("for a calibrated ensemble the mean estimate is Q + (Q + R + 2V) / (N - 1), or Q when unbiased", () => {
  const size = 40000, n = 5, random = new S.Random(2), [q, r, v] = [1, 0.5, 0.7];
  const noiseless = estimateOf(scaled(random.normals(size, n), Math.sqrt(v)));
  const values = scaled(random.normals(size, 1), Math.sqrt(q + r + v)).data;
  const batch = {
    values,
    operator: S.selectionOperator(range(size)),
    error: S.gaussianErrors(S.diagonalCovariance(r ** 0.5, size)),
  };
  for (const [unbiased, expected] of [[false, q + (q + r + 2 * v) / (n - 1)], [true, q]]) {
    assertAlmostEquals(
      S.mean(S.bandedNoiseSample({ noiseless }, { batch }, { halfWidth: 0, unbiased }).data),
      expected,
      0.07,
    );
  }
});

Deno.test("the average is the plain mean, and after the warm-up the filter uses a smoothed, tapered copy", () => {
  const inner = S.bandedNoise({
    initialStd: 2,
    warmUp: 30,
    halfWidth: 1,
    smoothing: 4,
    taper: "gaspari-cohn",
    warmUpSpreadFactor: 1.5,
  });
  const samples = [], used = [];
  function afterAnalysis(state, estimates, cycle) {
    const spreadFactor = cycle.index < 30 ? 1.5 : 2;
    samples.push(S.denseOfBand(S.bandedNoiseSample(estimates, cycle, { halfWidth: 1, spreadFactor })));
    used.push(cycle.model.noise.covariance.dense());
    inner.afterAnalysis(state, estimates, cycle);
  }
  const { last } = damped(33).run(
    S.estimating({ filter: S.iewpf({ members: 8 }), estimator: { ...inner, afterAnalysis } }),
  );
  const meanOf = (count) => scaled(samples.slice(0, count).reduce((a, b) => plus(a, b)), 1 / count);
  assertClose(S.denseOfBand(S.bandMatrix(12, last.rawNoiseDiagonals)), meanOf(33));
  assertClose(used[29], scaled(eye(12), 4));
  for (const count of [30, 32]) {
    const tapered = tabulateBand(12, 1, (i, j) => at(meanOf(count), i, j) * (i === j ? 1 : 5 / 24));
    assertClose(used[count], S.denseOfBand(smoothBand(tapered, 4)));
  }
});

Deno.test("Q of one step is found around Kalman, ensemble and particle filters, by every estimate that fits", () => {
  const runs = [
    [S.kalman(), "innovations", 1],
    [S.etkf({ members: 30 }), "innovations", 2],
    ...SOURCES.map((from) => [S.optimalSir({ members: 40 }), from, 1]),
    [S.iewpf({ members: 30 }), "cross-products", 2],
  ];
  for (const [filter, from, everySteps] of runs) {
    const options = { from, initialStd: 1.3, warmUp: 40, halfWidth: 1, smoothing: 12, unbiased: true };
    const { last } = damped(250, { everySteps }).run(learning(filter, options));
    assertClose(
      [last.meanNoiseVariance, last.meanNoiseNeighbourCovariance],
      TRUE_Q.diagonals,
      0.12,
      filter.settings.name,
    );
  }
});

Deno.test("each particle of the optimal filter is paired with its own forecast, also after resampling", () => {
  const gaps = [];
  const estimator = {
    ...S.bandedNoise({ initialStd: 1e-9 }),
    afterAnalysis: (_, { noiseless, analysis }) => gaps.push(S.rmse(noiseless.members.data, analysis.members.data)),
  };
  damped(3, { everySteps: 2 }).run(
    S.estimating({ filter: S.optimalSir({ members: 20, resampleBelow: 1 }), estimator }),
  );
  assertClose(gaps, [0, 0, 0], 1e-7);
});

Deno.test("what is never observed keeps its first guess, whatever the order of the observations", () => {
  const result = damped(300, { variables: [7, 2, 3, 7] })
    .run(learning(S.kalman(), { initialStd: 2, warmUp: 100, halfWidth: 1, smoothing: 5 }));
  const [variances, beside] = result.last.modelNoiseDiagonals;
  variances.forEach((value, i) => [2, 3, 7].includes(i) ? assertAlmostEquals(value, 1, 0.25) : assertEquals(value, 4));
  beside.forEach((value, i) => i === 2 ? assertAlmostEquals(value, 0.3, 0.15) : assertEquals(value, 0));
  assert(result.warnings.some(({ message }) => message.includes("keeps its first guess")));
});

Deno.test("an invalid estimate is repaired with a warning, or refused", () => {
  const run = (onInvalid) => damped(3).run(learning(S.iewpf({ members: 5 }), { initialStd: 1, warmUp: 1, onInvalid }));
  const { warnings, last } = run("repair");
  assertStringIncludes(warnings[0].message, "raising its diagonal");
  assert(S.tryBandCholesky(S.bandMatrix(12, last.modelNoiseDiagonals)));
  assertStringIncludes(run("refuse").diverged.cause, "not positive definite");
});

Deno.test("it is built from plain data, steps a user's model once a member, and resumes to the same bits", () => {
  for (const name of ["iewpf", "optimal-sir"]) {
    const filter = buildPart("filter", {
      name: "estimating",
      filter: { name, members: 5 },
      estimator: { name: "banded-noise", initialCovariance: TRUE_Q, warmUp: 3, from: "residuals" },
    });
    let calls = 0, saved;
    const step = (state) => {
      calls++;
      return state.map((value) => value / 2);
    };
    const truth = S.linear({ matrix: scaled(eye(3), 0.5), noiseStd: 1 }), model = S.stepModel({ size: 3, step });
    const experiment = S.twin({ model, truth, observations: S.observe({ errorStd: 1 }), cycles: 8 });
    const whole = experiment.run(filter, { onStep: ({ index }, snapshot) => index === 4 && (saved = snapshot()) });
    assertEquals(calls, 40);
    assertEquals(experiment.run(filter, { resume: saved }).last, JSON.parse(JSON.stringify(whole.last)));
  }
});

Deno.test("what the estimator cannot take is refused by name", () => {
  const run = (options, network) => () => damped(2, network).run(learning(S.etkf({ members: 5 }), options));
  assertThrows(run({}), S.InputError, '"initialStd"');
  assertThrows(run({ initialStd: 0 }), S.InputError, "no variance");
  assertThrows(run({ initialStd: 1, from: "residuals" }), S.InputError, "not that of etkf");
  assertThrows(run({ initialStd: 1 }, { transform: Math.sin }), S.InputError, "of one variable");
});
