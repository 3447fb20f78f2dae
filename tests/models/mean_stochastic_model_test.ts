import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { climate, linearModel, linearSymbol, truthModel } from "../../scripts/majda2012-ch12-linear-models/jobs.ts";

function freeRun(model, count) {
  const random = new S.Random(1), state = model.spinUp(random);
  return Array.from({ length: count }, () => S.integrate(model, state, { start: 0, end: model.dt }, random).slice());
}

function assertNear(a, b, tolerance) {
  assertEquals(a.length, b.length);
  Array.from(a).forEach((value, i) => assertAlmostEquals(value, b[i], tolerance));
}

Deno.test("the autocorrelation is the plain lagged sum, with the earlier value conjugated", () => {
  const [re, im] = [1, 2].map((seed) => new S.Random(seed).normals(37, 1).data);
  const found = S.seriesStatistics({ re, im }, { interval: 0.5, longestLag: 2 });
  const [x, y] = [re, im].map((part) => part.map((value) => value - S.mean(part)));
  const lagged = (a, b) => S.dot(a.subarray(3), b.subarray(0, 34)) / (S.dot(x, x) + S.dot(y, y));
  assertAlmostEquals(found.autocorrelation.re[3], lagged(x, x) + lagged(y, y), 1e-13);
  assertAlmostEquals(found.autocorrelation.im[3], lagged(y, x) - lagged(x, y), 1e-13);
});

Deno.test("MSM1 returns a process from its exact statistics, and both roots of MSM2 match the correlation time", () => {
  const fitted = S.fitOuProcess({ energy: 3, correlationTime: 0.5 / 4.25, rotationTime: -2 / 4.25 });
  assertNear(Object.values(fitted), [0.5, -2, 3], 1e-13);
  const statistics = { energy: 1, correlationTime: 0.1, rotationTime: 0 };
  const rootsFor = (frequency) =>
    ["larger", "smaller"].map((root) => S.fitOuProcess(statistics, { frequency, root }).damping);
  const roots = rootsFor(3);
  assertNear([...roots.map((g) => g / (g * g + 9)), roots[0] * roots[1]], [0.1, 0.1, 9], 1e-13);
  assertNear([...rootsFor(0), ...rootsFor(7)], [10, 10, 5, 5], 1e-13);
});

Deno.test("the model fitted to a free run has the field's rates, with their signs, its energies and its mean", () => {
  const given = { size: 4, damping: [1, 0.8, 2], frequency: [0, -1.5, 0], energy: [1, 2, 0], mean: [5, 6, 5, 2] };
  const series = freeRun(S.ouField({ ...given, dt: 0.2 }), 50_000);
  const { settings } = S.meanStochasticModel(S.fieldStatistics(series, { interval: 0.2, longestLag: 6 }));
  for (const key of ["frequency", "energy", "mean"]) assertNear(settings[key], given[key], 0.15);
  assertNear(settings.damping.slice(0, 2), [1, 0.8], 0.15);
});

Deno.test("a taper keeps the correlation time positive, and bad series are refused", () => {
  const re = Array.from({ length: 200 }, (_, t) => Math.cos(t)), options = { interval: 1, longestLag: 5 };
  assertThrows(() => S.fitOuProcess(S.seriesStatistics({ re }, options)), S.InputError, "must be positive");
  assert(S.seriesStatistics({ re }, { ...options, tapered: true }).correlationTime > 0);
  assertThrows(() => S.seriesStatistics({ re: [1, 2] }, options), S.InputError, "longestLag");
  assertThrows(() => S.seriesStatistics({ re: [...re, NaN] }, options), S.InputError, "not finite");
  assertThrows(() => S.meanStochasticModel([[1, 2]]), S.InputError, "fieldStatistics");
});

Deno.test("the linear symbol is the eigenvalue of Lorenz-96 about a uniform state, and F = 0 keeps its energy", () => {
  const wave = Float64Array.from({ length: 40 }, (_, j) => 2 * Math.cos(2 * Math.PI * 7 * j / 40)), dt = 1e-7;
  S.lorenz96({ dt }).tangent(new Float64Array(40).fill(2.3), S.asColumn(wave), 0, dt);
  const [re, im] = S.modesOfField(wave).subarray(14, 16), symbol = linearSymbol(2.3, 7);
  assertNear([(re - 1) / dt, im / dt], [symbol.re, symbol.im], 1e-5);
  const [first, , last] = freeRun(truthModel(0), 3);
  assertAlmostEquals(S.dot(last, last) / S.dot(first, first), 1, 1e-7);
});

Deno.test("on a fitted model the Fourier filter is the dense one, in any units, and tends to the climate's", () => {
  const found = climate({ forcing: 16, time: 1500, seed: 1 });
  assertAlmostEquals(2 * S.sum(found.energies) - found.energies[0] - found.energies[20], found.variance, 1e-10);
  function analysis(model, filter, stride, unit = 1) {
    const values = (k) => Float64Array.from({ length: 40 / stride }, (_, j) => unit * (3 + 5 * Math.sin(j * j + k)));
    const operator = S.selectionOperator(Array.from(values(0), (_, j) => j * stride));
    const error = S.gaussianErrors(S.diagonalCovariance(unit, 40 / stride));
    const observations = [0, 1, 2].map((k) => ({ time: k * model.dt, values: values(k), operator, error }));
    const initial = { mean: unit * found.mean, covariance: model.climate };
    return S.assimilation({ model, observations, initial }).run(filter).final.mean.map((value) => value / unit);
  }
  const model = linearModel(found, "MSM1", 5);
  const fourier = (one, stride, unit) => analysis(one, S.fourierKalman({ stride }), stride, unit);
  for (const stride of [1, 2, 4]) assertNear(fourier(model, stride), analysis(model, S.kalman(), stride), 1e-10);
  assertNear(analysis(model, S.rfdkf({ primary: "energetic" }), 1), fourier(model, 1), 1e-12);
  assertNear(fourier(linearModel(found, "MSM1", 5000), 2), fourier(linearModel(found, "CLIMATE", 5), 2), 1e-10);
  const slower = (rates) => rates.map((rate) => rate / 10), { damping, frequency } = found.fits.MSM1;
  const scaled = { mean: found.mean / 10, energy: found.energies.map((energy) => energy / 100), dt: 10 * model.dt };
  const rescaled = S.ouField({ size: 40, ...scaled, damping: slower(damping), frequency: slower(frequency) });
  assertNear(fourier(rescaled, 2, 0.1), fourier(model, 2), 1e-10);
});
