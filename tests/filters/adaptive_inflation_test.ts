import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { andersonUpdate } from "../../filters/adaptive/anderson_inflation.ts";
import { drawInflation, inflationLogLikelihoods } from "../../filters/adaptive/particle_inflation.ts";
import { analyzed, contextOf, ringBatch } from "../support/problems.ts";
import { assertClose, positiveDefinite, range } from "../support/reference.ts";

const random = new S.Random(12);
const cycle = (scheme, state, members, batch, seed = 1) =>
  scheme.estimate(members, { size: members.rows }, contextOf(batch, seed), state);

Deno.test("a scheme's factor rescales the members as a fixed one does", () => {
  const x = random.normals(5, 7),
    batch = ringBatch(5, [0, 2], [1, 2]),
    fixed = (factor) => ({ settings: { name: "fixed" }, start() {}, estimate: () => factor });
  for (const factor of [1, 1.2]) {
    assertEquals(
      analyzed(S.enkf({ members: 7, inflation: fixed(factor) }), x, batch),
      analyzed(S.enkf({ members: 7, inflation: factor }), x, batch),
    );
  }
});

Deno.test("a different factor for each member would move the mean, which is why one is used for all", () => {
  const x = random.normals(1, 6),
    { mean, anomalies } = S.anomaliesOf(x),
    roots = range(6).map(() => Math.sqrt(drawInflation("uniform", 1.5, 1 / 12, random)));
  const separately = roots.map((root, m) => S.inflate(S.copyOf(x), root).data[m]),
    shift = S.dot(roots, anomalies.data) / 6;
  assertAlmostEquals(S.mean(separately) - mean[0], shift, 1e-14);
  assert(Math.abs(shift) > 1e-3);
});

Deno.test("both kernels have the asked mean and variance, and stay positive", () => {
  for (const law of ["inverse-gamma", "uniform"]) {
    for (const variance of [0.05, 4e-5]) {
      const draws = range(100000).map(() => drawInflation(law, 1.15, variance, random));
      assertAlmostEquals(S.mean(draws), 1.15, 4 * Math.sqrt(variance / 1e5));
      assertAlmostEquals(S.variance(draws) / variance, 1, 0.025);
    }
    assert(range(2000).every(() => drawInflation(law, 0.1, 5, random) > 0));
  }
});

Deno.test("without spread the weights stay, and the kernel keeps the mean and scales a small variance by 1.2", () => {
  for (const [variance, growth] of [[0.05, 1], [5e-5, 1.2]]) {
    for (const kernel of ["inverse-gamma", "uniform"]) {
      const scheme = S.particleInflation({ particles: 100000, variance, kernel }),
        state = scheme.start(random),
        before = { ...state };
      cycle(scheme, state, S.matrix(2, 4), ringBatch(2, [0, 1], [3, 1]));
      assertAlmostEquals(S.effectiveSize(state.weights), 100000, 1e-3);
      assertAlmostEquals(state.mean, before.mean, 4 * Math.sqrt(variance / 1e5));
      assertAlmostEquals(state.variance / before.variance, growth, 0.015);
    }
  }
});

Deno.test("the three likelihoods agree to 1e-10, with more observations than members and with fewer", () => {
  const factors = Float64Array.of(0.4, 1, 1.3, 2, 9);
  for (const [count, members] of [[3, 8], [11, 4]]) {
    const x = random.normals(count, members),
      error = S.gaussianErrors(S.denseCovariance(positiveDefinite(count, random)));
    const batch = { ...ringBatch(count, range(count), random.normals(count, 1).data), error },
      direct = inflationLogLikelihoods(factors, x, batch, { method: "direct" });
    for (const method of ["eigenvalues", "ensemble-space"]) {
      assertClose(inflationLogLikelihoods(factors, x, batch, { method }), direct, 1e-10);
    }
    const taper = S.taperMatrix(S.ring(count), batch.places, batch.places, S.gaspariCohn({ support: count / 2 }));
    assertClose(
      inflationLogLikelihoods(factors, x, batch, { taper }),
      inflationLogLikelihoods(factors, x, batch, { taper, method: "direct" }),
      1e-10,
    );
    assertThrows(
      () => inflationLogLikelihoods(factors, x, batch, { taper, method: "ensemble-space" }),
      S.InputError,
      "taper",
    );
  }
});

Deno.test("with the kernel off, the weights are the exact posterior on a grid, and one observation peaks at (D² - so) / s", () => {
  const grid = Float64Array.from(range(400), (k) => 0.01 * (k + 1)),
    members = S.matrixOf([[-1, 1]]),
    innovations = [2, -0.5, 1.5];
  const scheme = S.particleInflation({ particles: 400, kernel: "none", resampleBelow: 0 }),
    state = { ...scheme.start(random), factors: grid };
  innovations.forEach((d, k) => {
    cycle(scheme, state, members, ringBatch(1, [0], [d]));
    if (k === 0) assertAlmostEquals(grid[state.weights.indexOf(Math.max(...state.weights))], (4 - 1) / 2, 1e-12);
  });
  const density = grid.map((factor) =>
    innovations.reduce((p, d) => p * Math.exp(-d * d / (4 * factor + 2)) / Math.sqrt(2 * factor + 1), 1)
  );
  assertClose(state.weights, density.map((value) => value / S.sum(density)), 1e-14);
});

Deno.test("Anderson's update finds the posterior's mode, and moves as the innovation says", () => {
  const prior = { mean: 1.5, variance: 0.028 }, s = 0.8, so = 1;
  for (const d of [0, 0.3, Math.sqrt(1.5 * s + so), 3, 40]) {
    const f = (x) => -Math.log(x * s + so) / 2 - d * d / (2 * (x * s + so)) - (x - 1.5) ** 2 / 0.056,
      { mean, variance } = andersonUpdate(prior, d, s, so);
    assertAlmostEquals((f(mean + 1e-6) - f(mean - 1e-6)) / 2e-6, 0, 1e-6);
    assertAlmostEquals(variance, -0.028 / (2 * (f(mean + Math.sqrt(0.028)) - f(mean))), 1e-12);
    const sign = (value) => Math.abs(value) < 1e-12 ? 0 : Math.sign(value);
    assertEquals(sign(mean - 1.5), sign(d * d - 1.5 * s - so));
  }
  assertEquals(andersonUpdate(prior, 2, 0, 1), prior);
});

Deno.test("both schemes recover the factor by which an ensemble is too narrow", () => {
  const members = S.tabulate(20, 2, (_, j) => (j - 0.5) * Math.SQRT2);
  for (
    const scheme of [
      S.particleInflation(),
      S.particleInflation({ kernel: "uniform", prior: "inverse-gamma" }),
      S.andersonInflation(),
    ]
  ) {
    const state = scheme.start(random);
    for (const k of range(3000)) {
      cycle(
        scheme,
        state,
        S.rowRange(members, 0, 1),
        ringBatch(1, [0], [Math.sqrt(1.8 + 0.01) * random.normal()], 0.1),
        k,
      );
    }
    assertAlmostEquals(state.mean, 1.8, 0.2);
  }
});
