import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as sextant from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { distanceTable, familyLogDensities } from "../../filters/adaptive/distance_family.ts";
import { resampleAndShrink, weightsOf } from "../../filters/adaptive/parameter_particles.ts";
import { logLikelihoodRatios } from "../../filters/adaptive/particle_errors.ts";
import { analyzed, contextOf, linearProblem, ringBatch } from "../support/problems.ts";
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

const { asColumn, enkf, estimating, exactNoiseEnkf, gaspariCohn, innovationTraceInflation, InputError } = sextant;
const { lorenz96, matrix, matrixOf, mean, observe, particleModelNoise, particleObservationError } = sextant;
const { particleTuning, Random, ring, shrinkageObservationError, squaredExponentialCovariance, tabulate, twin } =
  sextant;
const list = (...values) => Float64Array.from(values);
const ringTable = (size) => distanceTable(ring(size), ring(size).places);
const apart = (i, j, size) => Math.min(Math.abs(i - j), size - Math.abs(i - j));
const wrap = (filter, estimator) => estimating({ filter, estimator });
const FROZEN = { initialSpread: 0, stdStep: 0, lengthStep: 0, particles: 4 };

/** -(log det S + r' S⁻¹ r) / 2, with the determinant as a product of conditional variances. */
function logDensity(s, r) {
  const pivots = range(s.rows).map((k) => 1 / at(inverse(tabulate(k + 1, k + 1, (i, j) => at(s, i, j))), k, k));
  const column = asColumn(r), square = times(flipped(column), inverse(s), column).data[0];
  return -(sextant.sum(pivots.map(Math.log)) + square) / 2;
}

function noisyRing({ cycles = 6, model = {}, observations = { stride: 2, errorStd: 1 } } = {}) {
  return twin({ model: lorenz96({ size: 12, noiseStd: 0.5, ...model }), observations: observe(observations), cycles });
}

Deno.test("the kernel's densities equal a plain reference, for both correlations and odd counts", () => {
  const random = new Random(1), amplitudes = list(0.5, 2, 1), lengths = list(1.2, 1e-4, 2.5);
  const correlations = {
    "squared-exponential": (d, length) => Math.exp(-((d / length) ** 2)),
    "gaspari-cohn": (d, support) => sextant.taperWeight({ support }, d),
  };
  for (const size of [1, 2, 7, 12]) {
    const base = plus(positiveDefinite(size, random), eye(size)), shape = positiveDefinite(size, random);
    const residuals = random.normals(2, size);
    for (const [correlation, f] of Object.entries(correlations)) {
      const expected = tabulate(2, 3, (v, k) => {
        const part = tabulate(size, size, (i, j) => f(apart(i, j, size), lengths[k]) * at(shape, i, j));
        return logDensity(plus(base, part, amplitudes[k]), sextant.row(residuals, v));
      });
      const family = { table: ringTable(size), correlation, base, shape };
      assertClose(familyLogDensities(family, amplitudes, lengths, residuals), expected, 1e-11);
    }
  }
  assertClose([0, 1, 2].map((z) => sextant.taperWeight({ support: 2 }, z)), [1, 5 / 24, 0]);
});

Deno.test("an indefinite particle has no weight, and if all are, the weights stay equal with a warning", () => {
  const family = { table: ringTable(10), correlation: "squared-exponential" }, context = contextOf();
  const { data } = familyLogDensities(family, list(1, 1, 1), list(3, 1, 1.5), new Random(1).normals(1, 10));
  const weights = weightsOf(data, context);
  assertEquals([weights[0], context.warnings], [0, []]);
  assertAlmostEquals(weights[1] + weights[2], 1, 1e-14);
  assertClose(weightsOf(list(-Infinity, -Infinity), context), [0.5, 0.5]);
  assertStringIncludes(context.warnings[0], "No particle");
});

Deno.test("one observation's likelihood peaks at its excess variance, and is flat if S is fixed", () => {
  const amplitudes = list(...range(41).map((k) => k / 4)), lengths = amplitudes.map(() => 1);
  const family = { table: ringTable(1), correlation: "squared-exponential", base: matrixOf([[2]]) };
  for (const [d, peak] of [[3, 7], [1, 0]]) {
    const { data } = familyLogDensities(family, amplitudes, lengths, matrixOf([[d]]));
    assertEquals(amplitudes[data.indexOf(Math.max(...data))], peak);
  }
  const flat = familyLogDensities({ ...family, shape: matrix(1, 1) }, amplitudes, lengths, matrixOf([[3]]));
  assertClose(weightsOf(flat.data, contextOf()), amplitudes.map(() => 1 / 41));
});

/** An estimator's report after one call of a hook. */
function learned(estimator, hook, members, batch, noiseShare = 1) {
  const model = lorenz96({ size: members.rows }), forecast = { ...sextant.moments(members), members, noiseShare };
  const state = estimator.start({ model, random: new Random(3) }, enkf({ members: 2 }));
  estimator[hook](state, hook === "beforeNoise" ? forecast : { forecast }, { ...contextOf(batch), model });
  return Object.values(estimator.report(state));
}

Deno.test("weights ignore a shift of both the forecast and the observations, and how H is stored", () => {
  const members = new Random(2).normals(8, 5), shifted = sextant.shiftRows(sextant.copyOf(members), list(...range(8)));
  const batch = ringBatch(8, [0, 1, 5], [1, -2, 3]), moved = ringBatch(8, [0, 1, 5], [1, -1, 8]);
  const dense = { ...batch, operator: sextant.matrixOperator(batch.operator.jacobian(new Float64Array(8))) };
  const estimators = [
    [particleModelNoise({ std: 1, length: 0.7 }), "beforeNoise"],
    [particleObservationError({ std: 1, length: 0.7 }), "beforeAnalysis"],
    [particleTuning({ support: 2 }), "beforeAnalysis"],
  ];
  for (const [estimator, hook] of estimators) {
    const expected = learned(estimator, hook, members, batch, 0.5);
    assertClose(learned(estimator, hook, shifted, moved, 0.5), expected);
    assertClose(learned(estimator, hook, members, dense, 0.5), expected);
    assert(learned(estimator, hook, members, moved, 0.5)[0] > expected[0]);
  }
});

Deno.test("the covariance is circulant, is diagonal at a tiny length, and is refused or repaired when indefinite", () => {
  const of = (length, onInvalid) => squaredExponentialCovariance(ring(10), { std: 2, length, onInvalid }).dense();
  assertClose(of(1.5), tabulate(10, 10, (i, j) => 4 * Math.exp(-(apart(i, j, 10) ** 2) / 2.25)));
  assertClose(of(1e-4), scaled(eye(10), 4));
  assertThrows(() => of(3), InputError, "indefinite");
  assertAlmostEquals(sextant.symmetricEigen(of(3, "repair")).values.at(-1), 0, 1e-12);
});

Deno.test("particles frozen at the truth give the filter that knows Q or R, with one gain or many", () => {
  const truth = { std: 0.7, length: 1.5 }, noiseCovariance = squaredExponentialCovariance(ring(12), truth);
  const errorCovariance = squaredExponentialCovariance(ring(6), { std: 0.7, length: 0.75 });
  const observations = { stride: 2, everySteps: 2, errorCovariance };
  const experiment = noisyRing({ model: { noiseStd: undefined, noiseCovariance }, observations });
  const known = exactNoiseEnkf({ members: 8 }), expected = experiment.run(known).final.mean;
  for (const create of [particleModelNoise, particleObservationError]) {
    for (const gains of ["one", "per-member"]) {
      const filter = wrap(exactNoiseEnkf({ members: 8, gains }), create({ ...truth, ...FROZEN }));
      assertClose(experiment.run(filter).final.mean, expected, 1e-9);
    }
  }
  const prescribed = sextant.prescribedModelNoise({ covarianceAt: () => noiseCovariance });
  assertClose(experiment.run(wrap(known, prescribed)).final.mean, expected, 1e-9);
});

Deno.test("with a gain per member, each member follows its own particle", () => {
  const stds = [0.5, 2], experiment = noisyRing({ cycles: 1 });
  const assuming = (std) => ({ observationError: sextant.diagonalCovariance(std, 6) });
  function membersWith(assumptions, gains) {
    const estimator = { settings: { name: "fixed" }, start() {}, assumptions: () => assumptions, report: () => ({}) };
    return [...experiment.steps(wrap(exactNoiseEnkf({ members: 4, gains }), estimator))][0].analysis.members;
  }
  const shared = stds.map((std) => membersWith(assuming(std), "one"));
  const own = membersWith({ alternatives: () => stds.map(assuming) }, "per-member");
  assertClose(own, tabulate(12, 4, (i, j) => at(shared[j >> 1], i, j)));
});

Deno.test("on a linear model the mean is the Kalman update with P + Q, whatever the batch", () => {
  const { model, experiment } = linearProblem({ noiseStd: 0.6, correlated: true });
  const steps = [...experiment.steps(exactNoiseEnkf({ members: 5 }), { likelihood: true })];
  for (let k = 2; k < steps.length; k++) {
    const { batch, analysis } = steps[k], members = sextant.copyOf(steps[k - 1].analysis.members);
    model.advance(members, { time: 0, steps: 1, dt: 1 });
    const x = asColumn(sextant.moments(members).mean), p = plus(sextant.sampleCovariance(members), eye(4), 0.36);
    const h = batch.operator.jacobian(x.data), s = plus(times(h, p, flipped(h)), batch.error.covariance.dense());
    const d = plus(asColumn(batch.values), times(h, x), -1);
    assertClose(analysis.mean, plus(x, times(p, flipped(h), inverse(s), d)).data, 1e-10);
    assertAlmostEquals(analysis.logLikelihood, logDensity(s, d.data) - d.rows * Math.log(2 * Math.PI) / 2, 1e-10);
  }
});

Deno.test("inflating the gain is the same as deflating R in it", () => {
  for (const [count, localization] of [[3], [9], [9, gaspariCohn({ support: 4 })]]) {
    const members = new Random(4).normals(8, count), options = { members: count, localization, perturbations: "none" };
    const batch = (std) => ringBatch(8, [0, 2, 3, 6], [1, 2, -1, 0], std);
    const expected = analyzed(enkf(options), members, batch(1 / 1.5));
    assertClose(analyzed(enkf({ ...options, gainInflation: 1.5 }), members, batch(1)), expected);
  }
});

Deno.test("frozen tuning is the plain filter at a vast support, and skips unobserved sites at a support of 1", () => {
  const frozen = (support, more) =>
    particleTuning({ support, supportStep: 0, covarianceInflationStep: 0, initialSpread: 0, ...more });
  const experiment = noisyRing(), filter = enkf({ members: 8 }), final = (each) => experiment.run(each).final.mean;
  assertClose(final(wrap(filter, frozen(1e9))), final(filter), 1e-9);
  const [{ forecast, analysis }] = experiment.steps(wrap(filter, frozen(1)));
  range(12).forEach((i) => assertEquals(analysis.mean[i] === forecast.mean[i], i % 2 === 1));
  const localization = gaspariCohn({ support: 4 }), estimator = frozen(4, { covarianceInflation: 1.21 });
  const hosts = [[enkf, "gainInflation"], [exactNoiseEnkf, "gainInflation"], [sextant.letkf, "inflation"]];
  for (const [create, key] of hosts) {
    const tuned = wrap(create({ members: 8, localization: gaspariCohn({ support: 1 }) }), estimator);
    assertClose(final(tuned), final(create({ members: 8, localization, [key]: 1.1 })), 1e-9);
  }
});

Deno.test("the likelihood ratios are those of a plain sum, and equal where all particles are the mean", () => {
  const members = new Random(5).normals(6, 4), family = { table: ringTable(6), correlation: "squared-exponential" };
  const covariance = (std, length) => squaredExponentialCovariance(ring(6), { std, length });
  const batch = { ...ringBatch(6, range(6), range(6).map(Math.sin)), error: sextant.gaussianErrors(covariance(1, 1)) };
  const weigh = (...values) => weightsOf(logLikelihoodRatios(family, { values }, { members }, batch), contextOf());
  assertClose(weigh(list(1, 1, 1), list(1, 1, 1)), [1 / 3, 1 / 3, 1 / 3]);
  const residuals = range(4).map((j) => sextant.column(sextant.residualsOf(members, batch), j));
  const ratio = mean(
    residuals.map((r) =>
      Math.exp(logDensity(covariance(1.5, 0.8).dense(), r) - logDensity(covariance(1, 1).dense(), r))
    ),
  );
  assertClose(weigh(list(1, 1.5), list(1, 0.8)), [1 / (1 + ratio), ratio / (1 + ratio)], 1e-10);
});

Deno.test("shrinkage keeps the weighted mean and covariance", () => {
  const count = 20_000, random = new Random(6), draws = times(matrixOf([[1, 0], [0.6, 0.5]]), random.normals(2, count));
  const before = sextant.shiftRows(draws, list(10, 20)), values = [0, 1].map((k) => sextant.row(before, k));
  const { weights } = sextant.normalizeLogWeights(values[0].map((value) => -((value - 11) ** 2) / 2));
  const cloud = resampleAndShrink(
    { values },
    weights,
    { shrinkage: 0.6, floor: 1e-4, resampling: "systematic" },
    random,
  );
  assertClose(cloud.mean, [10.5, 20.3], 1e-3);
  assertClose(sextant.sampleCovariance(matrixOf(cloud.values)), matrixOf([[0.5, 0.3], [0.3, 0.43]]), 0.02);
});

Deno.test("inflation by traces approaches a constant ratio geometrically", () => {
  const estimator = innovationTraceInflation(), state = estimator.start();
  const forecast = { mean: list(0, 0), variance: list(1.5, 2.5) }, context = contextOf(ringBatch(2, [0, 1], [3, 1]));
  for (let t = 1; t <= 20; t++) {
    estimator.afterAnalysis(state, { forecast }, context);
    assertAlmostEquals(state.covarianceInflation - 2, -(0.95 ** t), 1e-12);
  }
});

Deno.test("the grid's scores are those of single analyses, and the ring's field has its covariance", () => {
  const model = sextant.gaussianRing({ size: 8, std: 2, length: 3 });
  assertClose(model.noise.covariance.dense(), tabulate(8, 8, (i, j) => 4 * Math.exp(-apart(i, j, 8) / 3)));
  const experiment = twin({ model, observations: observe({ stride: 2, errorStd: 1 }), cycles: 5 });
  const grid = { covarianceInflations: [1, 4], supports: [3, 4] };
  const scores = sextant.scoreTuningGrid(experiment.steps(enkf({ members: 6 })), model, grid);
  const tuned = enkf({ members: 6, gainInflation: 2, localization: gaspariCohn({ support: 3 }) });
  assertAlmostEquals(at(scores.rmse, 0, 1), experiment.run(tuned).rmse.analysis, 1e-12);
  const densities = [...experiment.steps(tuned)].map(({ forecast, batch }) => {
    const p = sextant.predictedCovariance(forecast, batch.operator);
    const s = tabulate(4, 4, (i, j) => 4 * at(p, i, j) * sextant.taperWeight({ support: 3 }, 2 * apart(i, j, 4)));
    return logDensity(plus(s, eye(4)), batch.values.map((value, i) => value - forecast.mean[2 * i]));
  });
  assertAlmostEquals(at(scores.logLikelihood, 0, 1), mean(densities) - 2 * Math.log(2 * Math.PI), 1e-10);
});

Deno.test("Q and R are recovered around other filters", () => {
  const { places, periodX } = ring(12), covariance = squaredExponentialCovariance(ring(12), { std: 1.5, length: 1.5 });
  const model = (noise) => sextant.linear({ matrix: scaled(eye(12), 0.5), geometry: { ...places, periodX }, ...noise });
  const noisy = [model({ noiseCovariance: covariance }), { errorStd: 0.3 }, "modelNoise"];
  const blurred = [model({ noiseStd: 0.5 }), { errorCovariance: covariance }, "observationError"];
  const cases = [
    [...noisy, sextant.kalman(), particleModelNoise({ std: 0.5, length: 0.5 })],
    [...blurred, sextant.kalman(), particleObservationError({ std: 0.5, length: 0.5 })],
    [...blurred, sextant.etkf({ members: 60 }), shrinkageObservationError({ std: 1.2, length: 1 })],
  ];
  for (const [model, errors, name, filter, estimator] of cases) {
    const result = twin({ model, observations: observe(errors), cycles: 200, burnIn: 100 }).run(
      wrap(filter, estimator),
    );
    assertClose([result.diagnostics[`${name}Std`], result.diagnostics[`${name}Length`]], [1.5, 1.5], 0.2, name);
  }
});

Deno.test("each estimator is built from JSON, takes changing and empty batches, and resumes to the same bits", () => {
  const { experiment } = linearProblem({ size: 6, noiseStd: 0.5 }), start = { std: 0.5, length: 0.5, particles: 9 };
  const one = { name: "enkf", members: 6 }, many = { name: "exact-noise-enkf", members: 6, gains: "per-member" };
  const pairs = [
    [many, { name: "particle-model-noise", ...start }],
    [one, { name: "particle-model-noise", ...start, weights: "sampled" }],
    [many, { name: "particle-observation-error", ...start }],
    [{ name: "sir", members: 30 }, { name: "shrinkage-observation-error", ...start }],
    [many, { name: "particle-tuning", support: 1.5 }],
    [{ name: "eakf", members: 6 }, { name: "particle-tuning", support: 1.5 }],
    [{ name: "etkf", members: 6 }, { name: "innovation-trace-inflation" }],
  ];
  for (const [filter, estimator] of pairs) {
    const built = buildPart("filter", { name: "estimating", filter, estimator });
    const snapshots = [], whole = experiment.run(built, { onStep: (_, snapshot) => snapshots.push(snapshot()) });
    assertEquals([whole.diverged, whole.cycles], [undefined, 6]);
    assertEquals(experiment.run(built, { resume: snapshots[2] }).final, whole.final);
  }
});

Deno.test("an indefinite estimate is repaired with a warning or ends the run, and bounds are kept", () => {
  const run = (create, onInvalid) =>
    noisyRing().run(wrap(exactNoiseEnkf({ members: 8 }), create({ std: 1, length: 6, onInvalid, ...FROZEN })));
  for (const create of [particleModelNoise, particleObservationError]) {
    assert(run(create, "repair").warnings.some(({ message }) => message.includes("was repaired")));
  }
  assertThrows(() => run(particleModelNoise, "refuse"), InputError, "indefinite");
  assertStringIncludes(run(particleObservationError, "refuse").diverged.cause, "had an eigenvalue under");
  const bounds = { lower: new Float64Array(12).fill(-1), upper: new Float64Array(12).fill(4) };
  const bounded = twin({
    model: { ...lorenz96({ size: 12, noiseStd: 1 }), bounds },
    observations: observe({ errorStd: 1 }),
    cycles: 3,
  });
  for (const { forecast, analysis } of bounded.steps(exactNoiseEnkf({ members: 8 }))) {
    assert([...forecast.members.data, ...analysis.members.data].every((value) => value >= -1 && value <= 4));
  }
});

Deno.test("what does not fit is refused by name", () => {
  const tuning = particleTuning({ support: 3 }), members = 8;
  const refusals = [
    [wrap(sextant.kalman(), tuning), "around kalman"],
    [wrap(sextant.etkf({ members }), tuning), "takes no localization"],
    [wrap(enkf({ members, inflation: 1.1 }), tuning), 'leave out "inflation"'],
    [wrap(sextant.etkf({ members }), innovationTraceInflation({ inflates: "gain" })), "cannot inflate its gain"],
    [wrap(sextant.ekf(), particleModelNoise({ std: 1, length: 1, weights: "sampled" })), "equally weighted members"],
    [wrap(sextant.ekf(), shrinkageObservationError({ std: 1, length: 1 })), "no members"],
    [exactNoiseEnkf({ members, gains: "per-member" }), "particle estimator"],
  ];
  for (const [filter, words] of refusals) assertThrows(() => noisyRing().run(filter), InputError, words);
  const placeless = twin({
    model: sextant.linear({ matrix: [[1]] }),
    observations: observe({ errorStd: 1 }),
    cycles: 2,
  });
  assertThrows(() => placeless.run(wrap(enkf({ members }), tuning)), InputError, "no coordinates");
});
