import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { meanPreservingRotation } from "../../lib/math/rotation.ts";
import { analyzed, contextOf, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, eye, flipped, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(1), space = { size: 24, geometry: S.ring(24) }, particles = random.normals(24, 7);
const everyOther = range(12).map((k) => 2 * k), batch = ringBatch(24, everyOther, random.normals(12, 1).data, 0.6);
const withCovariance = (given, covariance) => ({ ...given, error: S.gaussianErrors(covariance) });

/** 1 - l² Laplacian on a ring, where `ratio` is (l over the spacing) squared. */
const helmholtz = (size, ratio) =>
  S.tabulate(size, size, (i, j) => i === j ? 1 + 2 * ratio : [1, size - 1].includes(Math.abs(i - j)) ? -ratio : 0);
const eigenvalues = (size, ratio) => range(size).map((m) => 0.36 * (1 + 4 * ratio * Math.sin(Math.PI * m / size) ** 2));

Deno.test("with no smoothing every likelihood is the plain one, and none discounts a constant innovation", () => {
  const all = (length) => [
    S.randomFieldLikelihood({ length }),
    S.fourierSmoothedLikelihood({ length, power: 2 }),
    S.scatteredSmoothedLikelihood({ length, basisStd: 1.5 }),
  ];
  for (const likelihood of all(0)) {
    assertClose(likelihood(particles, batch, space), S.observationLikelihood(particles, batch));
  }
  for (const likelihood of all(1.5)) {
    const [exact, shifted] = likelihood(
      S.tabulate(24, 2, (_, j) => j),
      { ...batch, values: new Float64Array(12) },
      space,
    );
    assertAlmostEquals(exact - shifted, 12 / 0.72, 1e-10);
  }
});

Deno.test("the tridiagonal, Fourier, dense and smoother forms of the random field agree", () => {
  const c = helmholtz(12, 2.25),
    plain = (covariance) => S.observationLikelihood(particles, withCovariance(batch, covariance));
  const expected = plain(S.denseCovariance(scaled(c, 0.36)));
  assertClose(S.randomFieldLikelihood({ length: 3 })(particles, batch, space), expected);
  assertClose(plain(S.circulantCovariance(eigenvalues(12, 2.25))), expected);
  const bySmoother = S.smoothedLikelihood({ name: "root" }, () => ({
    smooth: (innovations) => times(S.inverseSqrt(c), innovations),
    logDeterminant: -S.denseCovariance(c).logDeterminant() / 2,
  }));
  assertClose(bySmoother(particles, batch, space), expected, 1e-10);
  const shuffled = S.selectObservations(batch, range(12).map((k) => 5 * k % 12));
  assertClose(
    S.randomFieldLikelihood({ length: 3, power: 3 })(particles, shuffled, space),
    plain(S.denseCovariance(scaled(times(c, c, c), 0.36))),
  );
  const spectrum = range(12).map((m) => 0.36 * (1 + (3 * 2 * Math.PI * Math.min(m, 12 - m) / 24) ** 2) ** 4);
  assertClose(
    S.fourierSmoothedLikelihood({ length: 3, power: 2 })(particles, shuffled, space),
    plain(S.circulantCovariance(spectrum)),
  );
});

Deno.test("a random field on a line links neighbours by their gaps, and a projection sees only long waves", () => {
  const three = ringBatch(24, [0, 1, 3], [1, 0, 2]), c = S.denseCovariance([[5, -4, 0], [-4, 6, -1], [0, -1, 2]]);
  assertClose(
    S.randomFieldLikelihood({ length: 2 })(particles, three, { size: 24 }),
    S.observationLikelihood(particles, withCovariance(three, c)),
  );
  const waves = S.tabulate(24, 4, (i, k) => k && Math.cos(2 * Math.PI * k * i / 24));
  const logs = S.fourierSmoothedLikelihood({ length: 0, mostWaves: 2 })(waves, {
    ...batch,
    values: new Float64Array(12),
  }, space);
  assertClose(logs.map((log) => logs[0] - log), [0, 6 / 0.72, 6 / 0.72, 0]);
});

Deno.test("the likelihoods refuse by name what they cannot take", () => {
  const field = S.randomFieldLikelihood({ length: 1 }), fourier = S.fourierSmoothedLikelihood({ length: 1 });
  const refuses = (likelihood, given, words) =>
    assertThrows(() => likelihood(particles, given, space), S.InputError, words);
  refuses(fourier, S.selectObservations(batch, [0, 1, 2]), "evenly spaced");
  refuses(field, S.selectObservations(batch, [1, 1]), "share the place 2");
  refuses(field, { ...batch, places: undefined }, "no coordinates");
  refuses(field, { ...batch, places: { ...batch.places, y: batch.places.x } }, "one axis");
  refuses(field, withCovariance(batch, S.denseCovariance(helmholtz(12, 1))), "independent errors");
  refuses(field, { ...batch, error: S.independentErrors(S.laplaceShape(), range(12).map(() => 1)) }, "Gaussian");
  assertThrows(() => S.smoothedSir({ members: 5, likelihood: "random-field" }), S.InputError, "must be a part");
});

function advectionTwin(size, stride, ratio, cycles) {
  const model = S.stochasticAdvection({ size }), count = size / stride;
  const assumedErrorCovariance = ratio ? scaled(helmholtz(count, ratio), 0.36) : undefined;
  const observations = S.observe({ stride, errorStd: 0.6, assumedErrorCovariance });
  return S.twin({ model, observations, cycles, initial: { mean: 0.3, covariance: model.climate } });
}

Deno.test("the Fourier Kalman filter equals the dense one", () => {
  for (const [size, stride, ratio] of [[128, 8, 2], [15, 3, 0], [6, 1, 1]]) {
    const experiment = advectionTwin(size, stride, ratio, 4), dense = [...experiment.steps(S.kalman())];
    for (const { index, forecast, analysis, diagnostics, batch } of experiment.steps(S.fourierKalman({ stride }))) {
      for (const moment of ["mean", "variance"]) {
        assertClose(forecast[moment], dense[index].forecast[moment], 1e-10);
        assertClose(analysis[moment], dense[index].analysis[moment], 1e-10);
      }
      assertAlmostEquals(analysis.logLikelihood, dense[index].analysis.logLikelihood, 1e-9);
      assertAlmostEquals(diagnostics.logWeightVariance / S.logWeightVariance(dense[index].forecast, batch), 1, 1e-10);
    }
  }
  const uneven = S.twin({
    model: S.linear({ matrix: [[1, 0], [0, 0.5]] }),
    observations: S.observe({ errorStd: 1 }),
    cycles: 1,
  });
  assertThrows(() => uneven.run(S.fourierKalman({ stride: 1 })), S.InputError, "not the same all around");
  assertThrows(() => advectionTwin(8, 2, 0, 1).run(S.fourierKalman({ stride: 4 })), S.InputError, "must observe");
});

Deno.test("fully observed, each mode has the scalar gain and posterior variance", () => {
  const [{ forecast, analysis, batch }] = advectionTwin(8, 1, 2, 1).steps(S.fourierKalman({ stride: 1 }));
  const signal = range(8).map((m) => Math.min(m, 8 - m)).map((k) => 2 / ((1 + k) * (1 + k * k / 9)));
  const errors = eigenvalues(8, 2), gains = signal.map((s, m) => s / (s + errors[m]));
  const innovation = S.asColumn(batch.values.map((value, i) => value - forecast.mean[i]));
  assertClose(analysis.mean, plus(S.asColumn(forecast.mean), times(S.circulantCovariance(gains).dense(), innovation)));
  assertAlmostEquals(analysis.variance[3], S.mean(gains.map((gain, m) => gain * errors[m])), 1e-12);
});

Deno.test("smoothed particles tend to the Kalman filter of the random field, not to that of the true errors", () => {
  const likelihood = S.randomFieldLikelihood({ length: 2 * Math.PI / 4 }), plain = advectionTwin(8, 1, 0, 2);
  const found = plain.run(S.smoothedSir({ members: 40000, likelihood }));
  const assumed = advectionTwin(8, 1, 4, 2).run(S.kalman());
  assertClose([...found.final.mean, ...found.final.std], [...assumed.final.mean, ...assumed.final.std], 0.02);
  assertAlmostEquals(found.logLikelihood, assumed.logLikelihood, 0.05);
  assert(S.rmse(found.final.mean, plain.run(S.kalman()).final.mean) > 0.08);
});

Deno.test("the effective size rises to N as the power falls, and tempering meets its target", () => {
  const logs = random.normals(50, 1).data.map((z) => 300 * z);
  const sizes = [1, 0.1, 0.01, 1e-3, 1e-5, 0].map((power) =>
    S.effectiveSize(S.normalizeLogWeights(logs.map((log) => power * log)).weights)
  );
  assert(sizes.every((size, k) => k === 0 || size >= sizes[k - 1]));
  assertAlmostEquals(sizes.at(-1), 50, 1e-10);
  const power = S.temperingIncrement(logs, 30), { weights } = S.normalizeLogWeights(logs.map((log) => power * log));
  const parents = S.systematicResampling(weights, random);
  assertAlmostEquals(S.effectiveSize(weights), 30, 0.003);
  weights.forEach((weight, j) => assert(Math.abs(parents.filter((parent) => parent === j).length - 50 * weight) < 1));
  assertEquals(S.temperingIncrement(Float64Array.of(0, -0.1), 1.5), 1);
  assert(S.temperingIncrement(Float64Array.of(0, -Infinity), 1.5) > 0);
});

const gaussianOf = (members) => ({ mean: S.moments(members).mean, covariance: S.sampleCovariance(members) });
const tempered = (power) => withCovariance(batch, S.diagonalCovariance(0.6 / Math.sqrt(power), 12));
function assertSameGaussian(actual, expected, tolerance = 1e-10) {
  assertClose(actual.mean, expected.mean, tolerance);
  assertClose(actual.covariance, expected.covariance, tolerance);
}

Deno.test("with no particle step the hybrid is the square-root filter, and Kalman's in any order", () => {
  const options = { members: 7, inflation: 1.1, localization: { support: 9 } };
  const plain = analyzed(S.ensrf(options), particles, batch), hybrid = { ...options, effectiveShare: 1 };
  assertClose(analyzed(S.sirEsrf({ ...hybrid, rotate: false }), particles, batch), plain);
  assertSameGaussian(gaussianOf(analyzed(S.sirEsrf(hybrid), particles, batch)), gaussianOf(plain));
  const expected = S.kalmanUpdate(gaussianOf(particles), batch);
  for (const order of [range(12), range(12).reverse()]) {
    for (const filter of [S.sirEsrf({ members: 7, effectiveShare: 1 }), S.ensrf({ members: 7, rotate: true })]) {
      assertSameGaussian(gaussianOf(analyzed(filter, particles, S.selectObservations(batch, order))), expected);
    }
  }
  assertSameGaussian(S.kalmanUpdate(S.kalmanUpdate(gaussianOf(particles), tempered(0.3)), tempered(0.7)), expected);
  const q = meanPreservingRotation(7, random);
  assertClose(times(q, flipped(q)), eye(7));
});

Deno.test("the hybrid inflates the resampled members and gives them the rest of the likelihood", () => {
  const parents = Int32Array.of(0, 0, 1, 3, 3, 4, 6), members = S.copyOf(particles), context = contextOf(batch);
  const { analysis } = S.sirEsrf({ members: 7, inflation: 1.2, effectiveShare: 0.5, resampling: () => parents });
  analysis.update(members, space, context, analysis.start(space, 7, random));
  const { particlePower, effectiveSize } = context.recorded;
  assertAlmostEquals(effectiveSize, 3.5, 4e-4);
  const resampled = gaussianOf(S.inflate(S.selectColumns(particles, parents), 1.2));
  assertSameGaussian(gaussianOf(members), S.kalmanUpdate(resampled, tempered(1 - particlePower)));
});

Deno.test("with many members the hybrid tends to the Kalman filter, on batches of any size", () => {
  const { experiment } = linearProblem({ noiseStd: 0.3, correlated: true }), exact = experiment.run(S.kalman()).final;
  const { final, series } = experiment.run(S.sirEsrf({ members: 1500, effectiveShare: 0.7 }));
  assertClose([...final.mean, ...final.std], [...exact.mean, ...exact.std], 0.08);
  assert(series.diagnostics.particlePower.some((power) => power > 0.05 && power < 0.95));
});

Deno.test("the parts build from plain data, record their settings, keep bounds and resume", () => {
  const build = (kind, description) => buildPart(kind, description);
  const bounds = { lower: new Float64Array(20).fill(-3), upper: new Float64Array(20).fill(Infinity) };
  const model = { ...build("model", { name: "lorenz96-superposed", largeScales: 5, refinement: 4 }), bounds };
  const experiment = S.twin({ model, observations: S.observe({ stride: 2, errorStd: 2 }), cycles: 4 });
  const likelihoods = [
    { name: "random-field", length: 2, power: 1 },
    { name: "fourier-smoothed", length: 2, power: 2 },
    { name: "scattered-smoothed", length: 1, power: 0.5, basisStd: 1 },
  ];
  for (const name of ["smoothed-sir", "sir-esrf"]) {
    for (const likelihood of likelihoods) {
      const filter = build("filter", { name, members: 20, likelihood }), snapshots = [];
      const whole = experiment.run(filter, { onStep: (_, snapshot) => snapshots.push(snapshot()) });
      assertEquals(whole.settings.filter.likelihood, likelihood);
      assertEquals(experiment.run(filter, { resume: snapshots[1] }).final, whole.final);
      if (name === "sir-esrf") assert(snapshots[3].position.state.members.data.every((value) => value >= -3));
    }
  }
});
