import { assert, assertAlmostEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, at, eye, flipped, inverse, plus, range, times } from "../../support/reference.ts";

const random = new S.Random(1);

Deno.test("the Gaussians of the Green's function have positive weights that sum to 1, and its spectrum", () => {
  for (const [power, tolerance] of [[0.5, 5e-4], [1, 2.5e-3], [2, 9e-3]]) {
    const terms = S.helmholtzGaussians({ length: 2, power });
    const spectrum = (k) => S.sum(terms.map(({ weight, variance }) => weight * Math.exp(-variance * k * k / 2)));
    // The first weight of the highest power underflows.
    assert(terms.slice(power === 2 ? 4 : 0).every(({ weight }) => weight > 0));
    assertAlmostEquals(spectrum(0), 1, 1e-12);
    for (const k of range(50)) assertAlmostEquals(spectrum(k / 2) * (1 + k * k) ** power, 1, tolerance);
  }
  for (const power of [0.025, 10]) {
    assertAlmostEquals(S.sum(S.helmholtzGaussians({ length: 1, power }).map(({ weight }) => weight)), 1, 1e-6);
  }
});

Deno.test("the scattered smoother is a quotient of positive definite matrices, and is not symmetric", () => {
  const x = range(9).map((i) => i % 3 + 0.4 * random.uniform()),
    y = range(9).map((i) => i / 3),
    stations = S.geometryOf({ x, y });
  const density = (i, j, variance) => Math.exp(-((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / (2 * variance)) / variance;
  const terms = S.helmholtzGaussians({ length: 1.5 }), plain = S.tabulate(9, 9, (i, j) => density(i, j, 0.49));
  const widened = S.tabulate(
    9,
    9,
    (i, j) => S.sum(terms.map((term) => term.weight * density(i, j, 0.49 + term.variance))),
  );
  const smoother = S.scatteredSmoother(stations, { length: 1.5, basisStd: 0.7 }), s = smoother.smooth(eye(9));
  assertClose(s, times(widened, inverse(plain)), 1e-10);
  assertClose(smoother.smooth(eye(9), stations.places), s);
  assert(plus(s, flipped(s), -1).data.some((gap) => gap > 0.01));
  const root = S.cholesky(plain), similar = times(inverse(root), s, root), { values } = S.symmetricEigen(similar);
  assertClose(similar, flipped(similar), 1e-10);
  assert(values.every((value) => value > 0));
  assertAlmostEquals(smoother.logDeterminant, S.sum(values.map(Math.log)), 1e-9);
  assertClose(
    S.scatteredSmoother(stations, { length: 0, basisStd: 0.7 }).smooth(eye(9), stations.places),
    eye(9),
    1e-10,
  );
  assertThrows(
    () => S.scatteredSmoother(S.geometryOf({ x: [1, 1] }), { length: 1, basisStd: 1 }),
    S.InputError,
    "share",
  );
});

Deno.test("Gaussians that are too wide to interpolate with are refused, even where they can be factored", () => {
  const line = S.geometryOf({ x: range(100) }),
    smoother = (basisStd) => S.scatteredSmoother(line, { length: 1, basisStd });
  smoother(2.5);
  assert(S.tryCholesky(S.tabulate(100, 100, (i, j) => Math.exp(-0.5 * ((i - j) / 2.75) ** 2))));
  assertThrows(() => smoother(2.75), S.InputError, "overlap too much");
});

Deno.test("on a circle it is circulant, and on a ring it damps a wave by (1 + l² k²)^-beta", () => {
  const angles = range(20).map((i) => Math.PI * i / 10);
  const circle = S.geometryOf({ x: angles.map((a) => 3 * Math.cos(a)), y: angles.map((a) => 3 * Math.sin(a)) });
  const s = S.scatteredSmoother(circle, { length: 1, basisStd: 1 }).smooth(eye(20));
  assertClose(s, S.tabulate(20, 20, (i, j) => at(s, 0, (j - i + 20) % 20)), 1e-10);
  const k = 2 * Math.PI / 10, wave = S.tabulate(60, 1, (i) => Math.sin(k * i));
  const damped = S.scatteredSmoother(S.ring(60), { length: 1.5, power: 1, basisStd: 1.2 }).smooth(wave);
  assertClose(damped, wave.data.map((value) => value / (1 + 2.25 * k * k)), 1e-6);
});

Deno.test("a circulant covariance acts as its matrix does", () => {
  for (const [size, columns] of [[1, 1], [6, 3], [41, 19], [71, 2]]) {
    const covariance = S.circulantCovariance(range(size).map((k) => 1 + Math.min(k, size - k))),
      dense = covariance.dense();
    const x = random.normals(size, columns);
    assertClose(covariance.colour(covariance.colour(S.copyOf(x))), times(dense, x));
    assertClose(covariance.whiten(covariance.colour(S.copyOf(x))), x);
    assertAlmostEquals(covariance.logDeterminant(), S.denseCovariance(dense).logDeterminant(), 1e-10);
    assertClose(covariance.select([size - 1]).variances, [at(dense, 0, 0)]);
  }
  for (const bad of [[1, 2, 3], [-1], [NaN]]) assertThrows(() => S.circulantCovariance(bad), S.InputError, "k and -k");
});

Deno.test("rotating members is orthogonal, keeps their moments, parts copies, and is uniform", () => {
  for (const count of [2, 5, 110]) {
    const q = S.rotateMembers(eye(count), random);
    assertClose(times(q, flipped(q)), eye(count));
    assertClose(S.moments(q).mean, range(count).map(() => 1 / count));
  }
  const copies = S.selectColumns(random.normals(4, 3), [0, 0, 0, 1, 1, 2]),
    rotated = S.rotateMembers(S.copyOf(copies), random);
  assertClose(S.moments(rotated).mean, S.moments(copies).mean);
  assertClose(S.sampleCovariance(rotated), S.sampleCovariance(copies));
  assert(new Set(Array.from(S.row(rotated, 0), (value) => value.toFixed(6))).size === 6);
  // The trace of a Haar matrix has mean 0 and variance 1, and the kept mean adds 1 to it.
  const traces = range(2000).map(() => S.sum(S.diagonalOf(S.rotateMembers(eye(5), random))));
  assertClose([S.mean(traces), S.variance(traces)], [1, 1], 0.1);
});

Deno.test("the CRPS of each variable equals the double sum, with ties and for one member", () => {
  for (const count of [1, 2, 3, 8, 33, 100]) {
    const members = S.tabulate(7, count, (i) => i === 2 ? random.integer(3) : random.normal());
    const truth = range(7).map((i) => i / 2 - 1),
      unequal = S.normalizeLogWeights(random.normals(count, 1).data).weights;
    for (const weights of [unequal, undefined]) {
      const distance = (values, to) =>
        S.sum(values.map((value, j) => (weights?.[j] ?? 1 / count) * Math.abs(value - to)));
      const expected = truth.map((target, i) => {
        const values = S.row(members, i);
        return distance(values, target) - distance(values.map((value) => distance(values, value)), 0) / 2;
      });
      assertClose(S.crpsByVariable({ ...S.moments(members), members, weights }, truth), expected);
    }
  }
  const members = S.matrixOf([[1, NaN, 0], [1, 2, 3]]),
    scores = S.crpsByVariable({ ...S.moments(members), members }, [0, 2]);
  assert(Number.isNaN(scores[0]));
  assertAlmostEquals(scores[1], 2 / 9, 1e-15);
});
