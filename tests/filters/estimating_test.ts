import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as sextant from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { fitFor } from "../../filters/adaptive/noise_patterns.ts";
import { repairByDiagonal } from "../../filters/adaptive/repair.ts";
import { sampleCrps } from "../../lib/scores/scores.ts";
import { linearProblem } from "../support/problems.ts";
import { assertClose, diag, eye, flipped, plus, positiveDefinite, range, scaled, times } from "../support/reference.ts";

const { denseCovariance, diagonalCovariance, estimating, etkf, innovationNoise, InputError, kalman, linear } = sextant;
const { lorenz96, matrixOf, matrixOperator, observe, Random, repairCovariance, selectionOperator, tabulate, twin } =
  sextant;
const seenThrough = (h, q) => times(h, q, flipped(h));
const units = (n) => range(n * n).map((k) => tabulate(n, n, (i, j) => +(i * n + j === k)));
const estimateOf = (result) => matrixOf(result.last.modelNoiseCovariance);
const learning = (filter, options) => estimating({ filter, estimator: innovationNoise(options) });
const TRUE_Q = matrixOf([[1, 0.4], [0.4, 0.5]]), M = [[0.7, 0.2], [-0.2, 0.6]];
const noisyPair = (cycles, options = {}) =>
  twin({
    model: linear({ matrix: M }),
    truth: linear({ matrix: M, noiseCovariance: TRUE_Q }),
    observations: observe({ errorStd: 0.5, ...options }),
    cycles,
  });

Deno.test("an invertible H gives Q back, directly and from all unit patterns", () => {
  const random = new Random(1), h = random.normals(4, 4), q = positiveDefinite(4, random);
  for (const family of ["full", { patterns: units(4) }]) {
    const fit = fitFor(family, matrixOperator(h), 4);
    assert(fit.complete);
    assertClose(fit.solve(seenThrough(h, q)), q, 1e-8);
    assertClose(fit.solve(seenThrough(h, q), eye(4)), q, 1e-8);
  }
});

Deno.test("means over cells equal the general least squares, also where cells are unseen", () => {
  const random = new Random(2), fallback = positiveDefinite(7, random);
  for (const picked of [[0, 1, 3, 6], [4, 0, 0]]) {
    const operator = selectionOperator(picked), dense = matrixOperator(operator.jacobian(new Float64Array(7)));
    const c = positiveDefinite(picked.length, random);
    for (const family of ["full", "diagonal", { blockSize: 3 }]) {
      const [short, general] = [fitFor(family, operator, 7), fitFor(family, dense, 7)];
      assertEquals(short.complete, general.complete);
      for (const kept of [undefined, fallback]) assertClose(short.solve(c, kept), general.solve(c, kept), 1e-9);
    }
  }
});

Deno.test("a Q in the span of the patterns is recovered from fewer observations than variables", () => {
  const random = new Random(3), h = random.normals(3, 6), patterns = range(3).map(() => positiveDefinite(6, random));
  const q = plus(plus(patterns[0], patterns[1], 2), patterns[2], 0.3);
  assertClose(fitFor({ patterns }, matrixOperator(h), 6).solve(seenThrough(h, q)), q, 1e-8);
});

Deno.test("a constant one-cycle estimate is approached geometrically, and unseen variances stay or decay", () => {
  const error = sextant.gaussianErrors(diagonalCovariance(1, 1));
  const observations = range(10).map((k) => ({
    time: k + 1,
    values: Float64Array.of(3),
    operator: selectionOperator([0]),
    error,
  }));
  const model = linear({ matrix: [[0, 0], [0, 0]], noiseStd: 1 });
  const experiment = sextant.assimilation({ model, observations, initial: { mean: 0, std: 1, time: 0 } });
  for (const filter of [kalman(), etkf({ members: 5 }), sextant.sir({ members: 50 })]) {
    for (const [unseen, left] of [["keep", 1], ["zero", 0.9 ** 10]]) {
      const result = experiment.run(learning(filter, { rate: 0.1, unseen, sameCycle: unseen === "zero" }));
      assertClose(estimateOf(result), diag([8 - 7 * 0.9 ** 10, left]));
      assert(result.warnings.some(({ message }) => message.includes("leave part of the model noise open")));
    }
  }
});

Deno.test("at rate 0 the wrapper is the filter on a noisy model, whatever the batches", () => {
  for (const filter of [kalman(), etkf({ members: 6 }), sextant.sir({ members: 30 })]) {
    const wrapped = linearProblem().experiment.run(learning(filter, { rate: 0, initialStd: 0.5 }));
    assertClose(wrapped.final.mean, linearProblem({ noiseStd: 0.5 }).experiment.run(filter).final.mean);
  }
});

Deno.test("the repair leaves a valid matrix, is idempotent, moves the least distance, and speaks", () => {
  const u = sextant.randomOrthogonal(4, new Random(4)),
    warnings = [],
    context = { warn: (text) => warnings.push(text) };
  const policy = { what: "Q", floor: 0.1 }, valid = seenThrough(u, diag([3, 2, 1, 0.2]));
  assertClose(repairCovariance(valid, policy, context), valid);
  const broken = seenThrough(u, diag([3, 2, 0.05, -1])), mended = repairCovariance(broken, policy, context);
  assertAlmostEquals(Math.hypot(...plus(mended, broken, -1).data), Math.hypot(0.05, 1.1), 1e-12);
  assertClose(repairCovariance(mended, policy, context), mended);
  assertEquals(warnings.length, 1);
  assertThrows(() => repairCovariance(diag([NaN]), policy, context), sextant.NumericalError, "NaN");
  assertEquals(repairByDiagonal((shift) => shift > 0.3 ? shift : undefined, policy, context), 0.4);
  assertEquals(warnings.length, 2);
  const refused = noisyPair(50).run(learning(kalman(), { rate: 1, initialStd: 1, onInvalid: "refuse" }));
  assertStringIncludes(refused.diverged.cause, "The estimate of the model noise had an eigenvalue under");
});

Deno.test("with the true Q in the filter, the mean one-cycle estimate converges at the root of the cycles", () => {
  const samples = [], fit = fitFor("full", selectionOperator([0, 1]), 2), modelNoise = denseCovariance(TRUE_Q);
  const estimator = {
    settings: { name: "watcher" },
    needsNoiseless: true,
    start() {},
    assumptions: () => ({ modelNoise }),
    afterAnalysis(_, { noiseless }, { batch }) {
      const d = sextant.residualsOf(sextant.asColumn(noiseless.mean), batch);
      const spread = sextant.predictedCovariance(noiseless, batch.operator);
      samples.push(fit.solve(plus(plus(times(d, flipped(d)), spread, -1), eye(2), -0.25)));
    },
    report: () => ({}),
  };
  noisyPair(2560).run(estimating({ filter: kalman(), estimator }));
  const errorOver = (count) => {
    const means = range(2560 / count).map((k) =>
      samples.slice(k * count, (k + 1) * count).reduce((a, b) => plus(a, b))
    );
    return Math.sqrt(sextant.mean(means.map((total) => sextant.rmse(scaled(total, 1 / count).data, TRUE_Q.data) ** 2)));
  };
  assertAlmostEquals(errorOver(4) / errorOver(64), 4, 1);
  assert(errorOver(2560) < 0.08);
});

Deno.test("an off-diagonal entry fluctuates by the root of half the rate times the innovation variance", () => {
  const model = linear({ matrix: scaled(eye(6), 0), noiseStd: 1 }), entries = [];
  twin({ model, observations: observe({ errorStd: 0.5 }), cycles: 1500 }).run(learning(kalman(), { rate: 0.02 }), {
    onStep: ({ diagnostics }) => entries.push(...diagnostics.modelNoiseCovariance.flatMap((row, i) => row.slice(0, i))),
  });
  assertAlmostEquals(Math.sqrt(sextant.variance(entries)), 0.1 * 1.25, 0.015);
});

Deno.test("Q of one step is found over longer windows, and around weighted particles with a proposal", () => {
  const proposal = {
    check: (model) => assert(model.noise.covariance),
    move(particles, cycle) {
      sextant.integrate(cycle.model, particles, cycle, cycle.random);
      return new Float64Array(particles.columns);
    },
  };
  const guided = sextant.particleFilter({ name: "guided" }, { members: 200, proposal });
  for (const [filter, everySteps] of [[etkf({ members: 30 }), 3], [guided, 1]]) {
    const result = noisyPair(1200, { everySteps }).run(learning(filter, { rate: 0.004, initialStd: 0.4 }));
    assert(sextant.rmse(estimateOf(result).data, TRUE_Q.data) < 0.15, filter.settings.name);
  }
});

Deno.test("an estimator of R changes what the filter assumes, and an unusable one is refused", () => {
  const withErrors = (covariance) => ({
    settings: { name: "fixed" },
    start() {},
    assumptions: () => ({ observationError: covariance }),
    report: () => ({}),
  });
  const run = (covariance) => noisyPair(5).run(estimating({ filter: kalman(), estimator: withErrors(covariance) }));
  const result = run(diagonalCovariance(2, 2));
  assertEquals(result.final, noisyPair(5, { assumedErrorStd: 2 }).run(kalman()).final);
  assertEquals(result.last.observationErrorStd, 2);
  assertStringIncludes(run(diagonalCovariance([1, 0])).diverged.cause, "singular");
  assertThrows(() => run(diagonalCovariance(1, 3)), InputError, "wanted 2 variables");
});

Deno.test("it is built from plain data, steps each member once a cycle, and resumes to the same bits", () => {
  const filter = buildPart("filter", {
    name: "estimating",
    filter: { name: "etkf", members: 5 },
    estimator: { name: "innovation-noise", initialStd: 0.3, rate: 0.05, patterns: [[[1]]] },
  });
  let calls = 0, saved;
  const step = ([x]) => {
    calls++;
    return [x / 2];
  };
  const truth = linear({ matrix: [[0.5]], noiseStd: 1 }), model = sextant.stepModel({ size: 1, step });
  const experiment = twin({ model, truth, observations: observe({ errorStd: 1 }), cycles: 8 });
  const whole = experiment.run(filter, { onStep: ({ index }, snapshot) => index === 3 && (saved = snapshot()) });
  assertEquals(calls, 40);
  assertEquals(experiment.run(filter, { resume: saved }).last, JSON.parse(JSON.stringify(whole.last)));
});

Deno.test("what does not fit is refused by name", () => {
  const filter = learning(sextant.ekf(), { initialStd: 1 });
  assertThrows(() => noisyPair(2, { transform: Math.sin }).run(filter), InputError, "not linear");
  assertThrows(() => noisyPair(2).run(learning(kalman())), InputError, '"initialStd"');
  assertThrows(() => noisyPair(2).run(learning(kalman(), { initialStd: 1, patterns: [[[1]]] })), InputError, "2 x 2");
  assertThrows(() => innovationNoise({ blockSize: 2, structure: "full" }), InputError, "only one of");
  assertThrows(() => innovationNoise({ patterns: [1] }), InputError);
  assertThrows(
    () => estimating({ filter: kalman(), estimator: "innovation-noise" }),
    InputError,
    "must be a part of kind estimator",
  );
  const guess = () => ({ mean: new Float64Array(2), variance: Float64Array.of(1, 1) });
  const bare = { settings: { name: "climate" }, start() {}, forecast: guess, analyze: guess };
  assertThrows(() => noisyPair(2).run(learning(bare, { initialStd: 1 })), InputError, "around climate");
});

Deno.test("a shared error shifts all members alike, however the steps are grouped", () => {
  const plain = lorenz96({ size: 5 }), model = sextant.withSharedError(plain, diagonalCovariance(1, 5), 1);
  const after = (which, ...times) =>
    times.slice(1).reduce(
      (x, end, k) => sextant.integrate(which, x, { start: times[k], end }),
      new Random(1).normals(5, 3),
    );
  const shift = plus(after(model, 0, 0.05), after(plain, 0, 0.05), -1);
  assertClose(sextant.column(shift, 0), sextant.column(shift, 2));
  assert(Math.hypot(...shift.data) > 0.5);
  assertEquals(after(model, 0, 0.1), after(model, 0, 0.05, 0.1));
});

Deno.test("the CRPS of one member is its absolute error", () => {
  assertAlmostEquals(sampleCrps(Float64Array.of(1), 3.5), 2.5);
});
