import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { ouForcedResponse } from "../../lib/math/ornstein_uhlenbeck.ts";
import { assertClose, at, diag, flipped, plus, range, times } from "../support/reference.ts";

const START = {
  mean: Float64Array.of(0.5, 1, -0.7),
  covariance: S.matrixOf([[0.2, 0.05, -0.03], [0.05, 0.3, 0.04], [-0.03, 0.04, 0.25]]),
};
const INTERVAL = { start: 0.3, end: 1.73 };
const momentsOf = (options, gaussian = START, interval = INTERVAL) =>
  S.exactMomentsOf(S.slowFastTriad(options))(gaussian, interval);
const BURSTS = { fastForcing: 1, burstRates: [1, 1], burstSeed: 2 };

function linearStep(dt) {
  const slow = Math.exp(-0.09 * dt), fast = Math.exp(-0.08 * dt), [cos, sin] = [Math.cos(10 * dt), Math.sin(10 * dt)];
  return S.matrixOf([[slow, 0, 0], [0, fast * cos, -fast * sin], [0, fast * sin, fast * cos]]);
}

Deno.test("the triad's moments match a worked example", () => {
  const { mean, covariance } = momentsOf({});
  assertClose(mean, [1.495047, -0.702088, 0.516549], 1e-6);
  const upper = [0, 1, 2, 4, 5, 8].map((k) => covariance.data[k]);
  assertClose(upper, [0.268082, -0.193426, -0.200977, 0.533627, 0.151119, 0.533929], 1e-6);
});

Deno.test("every moment of the triad matches sampled paths within four standard errors", () => {
  const count = 40_000, long = { start: 0.3, end: 4.6 };
  const switched = S.slowFastTriad(BURSTS), on = range(5).map((time) => switched.fastForcingAt(time + 0.5).re !== 0);
  assert(on.includes(true) && on.includes(false));
  const cases = [
    [{ dt: 2 }, INTERVAL],
    [{ slowDamping: 0, fastDamping: 0, slowNoise: 1, coupling: -0.7, slowForcingFrequency: 2 }, INTERVAL],
    [{ fastForcing: 1.5, slowNoise: 0.8, dt: 0.5 }, INTERVAL],
    [{ ...BURSTS, dt: 0.37 }, long],
  ];
  cases.forEach(([options, interval], k) => {
    const random = new S.Random(k), exact = momentsOf(options, START, interval);
    const paths = S.shiftRows(S.sampleGaussian(S.denseCovariance(START.covariance), count, random), START.mean);
    S.shiftRows(S.integrate(S.slowFastTriad(options), paths, interval, random), exact.mean.map((value) => -value));
    function agrees(values, expected, what) {
      const { mean, standardError } = S.average(values);
      assertAlmostEquals(mean, expected, 4 * standardError, `case ${k}, ${what}`);
    }
    for (const i of range(3)) {
      agrees(S.row(paths, i), 0, `mean ${i}`);
      for (const j of range(i + 1)) {
        const products = S.multiplyElements(S.copyOf(S.rowRange(paths, i, i + 1)), S.rowRange(paths, j, j + 1));
        agrees(products.data, at(exact.covariance, i, j), `covariance ${i}, ${j}`);
      }
    }
  });
});

Deno.test("without coupling the triad's moments are the linear forecast, with the closed-form forced response", () => {
  const step = linearStep(1.43), fast = 0.5 * (1 - Math.exp(-0.16 * 1.43));
  const noise = diag([0.5 * (1 - Math.exp(-0.18 * 1.43)), fast, fast]), options = { coupling: 0, slowForcing: 0 };
  const free = momentsOf(options), forced = momentsOf({ ...options, fastForcing: 2, fastForcingFrequency: -3 });
  assertClose(free.mean, S.multiplyVector(step, START.mean));
  assertClose(free.covariance, plus(times(step, START.covariance, flipped(step)), noise));
  const { re, im } = ouForcedResponse({ damping: 0.08, frequency: 10 }, -3, 1.43);
  const [cos, sin] = [2 * Math.cos(-0.9), 2 * Math.sin(-0.9)];
  assertClose(
    forced.mean,
    [free.mean[0], free.mean[1] + cos * re - sin * im, free.mean[2] + sin * re + cos * im],
    1e-7,
  );
  assertClose(forced.covariance, free.covariance);
});

Deno.test("the triad's moments have the right limits", () => {
  const faint = momentsOf({ fastForcing: 1e-13 }), still = momentsOf(BURSTS, START, { start: 2, end: 2 });
  assertClose(faint.covariance, momentsOf({}).covariance);
  assertClose(still.mean, START.mean);
  assertClose(still.covariance, START.covariance);
  const equilibrium = { mean: new Float64Array(3), covariance: diag([0.5, 0.5, 0.5]) };
  const fixed = momentsOf({ slowForcing: 0 }, equilibrium);
  assertClose(fixed.mean, equilibrium.mean);
  assertClose(fixed.covariance, equilibrium.covariance);
  const [below, above] = [1 - 1e-9, 1 + 1e-9].map((share) => momentsOf({ slowDamping: share * 1e-3 / 1.43 }));
  assertClose(below.covariance, above.covariance, 1e-9);
});

Deno.test("coupling leaves the fast wave's energy alone, and the covariance positive", () => {
  const energy = ({ mean, covariance }) => mean[1] ** 2 + mean[2] ** 2 + at(covariance, 1, 1) + at(covariance, 2, 2);
  for (const coupling of [0.3, 1, -4, 50]) {
    assertAlmostEquals(energy(momentsOf({ coupling })), energy(momentsOf({ coupling: 0 })), 1e-12);
    for (const fastForcing of [0, 1]) {
      assert(S.symmetricEigen(momentsOf({ coupling, fastForcing }).covariance).values[2] > 0);
    }
  }
});

Deno.test("without its own noise the fast wave's modulus decays exactly on every path", () => {
  const paths = S.tabulate(3, 5, (i) => [1, 3, 4][i]);
  S.integrate(S.slowFastTriad({ fastNoise: 0 }), paths, { start: 0, end: 7.25 }, new S.Random(1));
  assertClose(S.columnSquares(S.rowRange(paths, 1, 3)), range(5).map(() => 25 * Math.exp(-0.16 * 7.25)));
  assertEquals(new Set(S.row(paths, 1)).size, 5);
});

Deno.test("Euler-Maruyama converges to the exact path at first order, and supplied draws replay a stream", () => {
  const [coarse, fine] = [4e-4, 1e-4].map((dt) => {
    const [exact, euler] = ["exact", "euler-maruyama"].map((scheme) => {
      const model = S.slowFastTriad({ dt, scheme, fastForcing: 1, slowNoise: 0.01, fastNoise: 0.01 });
      return S.integrate(model, START.mean.slice(), { start: 0, end: 1 }, new S.Random(1));
    });
    return S.rmse(exact, euler);
  });
  assertAlmostEquals(coarse / fine, 4, 0.2);
  const model = S.slowFastTriad(BURSTS), span = { time: 0.2, steps: 400, dt: 0.1 };
  const [streamed, supplied] = [new S.Random(2), new S.Random(2).normals(400 * model.noise.size, 3)].map((source) => {
    const states = S.identity(3);
    model.advance(states, span, source);
    return states;
  });
  assertEquals(streamed, supplied);
});

Deno.test("the observability formula is the determinant, and vanishes at each half turn", () => {
  const { operator } = S.triadObservations({ type: 1, errorStd: 1 }).sensors({ size: 3 })(0);
  const g = operator.jacobian(START.mean), step = linearStep(0.5);
  const [a, b, c] = [g, times(g, step), times(g, step, step)].map(({ data }) => data);
  const determinant = S.sum(
    range(3).map((i) => a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])),
  );
  assertClose([S.triadObservability({ dt: 0.5 }), determinant], [1.2124196153, 1.2124196153], 1e-10);
  assertClose([1, 2, 3].map((turns) => S.triadObservability({ dt: turns * Math.PI / 10 })), [0, 0, 0]);
});

Deno.test("the triad refuses bad input by name", () => {
  assertThrows(() => S.slowFastTriad({ burstRates: 1 }), S.InputError, "two rates");
  assertThrows(() => S.triadObservations({ type: 4, errorStd: 1 }), S.InputError, '"type"');
  assertThrows(() => momentsOf({}, START, { start: 1, end: 0 }), S.InputError, "in order");
  assertThrows(() => momentsOf({ fastForcing: 1 }, START, { start: 0, end: 1e5 }), S.InputError, "shorter interval");
});
