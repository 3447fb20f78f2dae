import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { spansOf } from "../../lib/core/model.ts";
import { assertClose, flipped, plus, range, times } from "../support/reference.ts";

const random = new S.Random(4);
const ring = (x) => x.map((_, i) => (x.at((i + 1) % x.length) - x.at(i - 2)) * x.at(i - 1) - x[i] + 8);
const butterfly = ([x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z];

function rungeKutta(f, x, dt) {
  const from = (k, h) => x.map((value, i) => value + h * k[i]);
  const a = f(x), b = f(from(a, dt / 2)), c = f(from(b, dt / 2)), d = f(from(c, dt));
  return x.map((value, i) => value + dt / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]));
}

const shapes = [[4, 1], [5, 3], [7, 2], [40, 1], [40, 21], [101, 9], [333, 11], [401, 3], [2001, 1], [1600, 9]];
const CASES = [
  ...shapes.map(([size, members]) => [(options) => S.lorenz96({ size, ...options }), ring, members]),
  ...[1, 2, 257, 515].map((members) => [S.lorenz63, butterfly, members]),
  [(options) => S.odeModel({ size: 3, dt: 0.01, tendency: butterfly, ...options }), butterfly, 3],
];

Deno.test("the steppers equal a plain Runge-Kutta scheme with noise after each step, at awkward sizes", () => {
  for (const [make, f, members] of CASES) {
    for (const noiseStd of [0, 0.3]) {
      const model = make({ noiseStd }),
        { size, dt } = model,
        start = random.normals(size, members),
        span = { time: 0, steps: 3, dt };
      const stream = random.fork(size, members),
        draws = stream.clone().normals(3 * size, members),
        expected = S.matrix(size, members);
      for (const j of range(members)) {
        const step = (x, k) =>
          rungeKutta(f, x, dt).map((value, i) => value + noiseStd * draws.data[(k * size + i) * members + j]);
        S.setColumn(expected, j, range(3).reduce(step, [...S.column(start, j)]));
      }
      for (const source of [stream, draws]) {
        const states = S.copyOf(start);
        model.advance(states, span, source);
        assertClose(states, expected, 1e-13, `${model.settings.name} ${size} x ${members}`);
      }
    }
  }
});

Deno.test("a long Lorenz-96 ring gives the same bits for many steps at once as for one at a time", () => {
  for (const [size, members] of [[401, 2], [1200, 1], [1601, 3]]) {
    const model = S.lorenz96({ size }), whole = random.normals(size, members), single = S.copyOf(whole);
    model.advance(whole, { time: 0, steps: 11, dt: model.dt });
    for (const span of S.stepsOf(model, { start: 0, end: 11 * model.dt })) model.advance(single, span);
    assertEquals(whole, single);
  }
});

Deno.test("the steppers converge at fourth order", () => {
  for (const make of [S.lorenz63, S.lorenz96]) {
    const start = make().spinUp(random),
      [a, b, c] = [0.004, 0.002, 0.001].map((dt) => S.integrate(make({ dt }), start.slice(), { start: 0, end: 0.2 }));
    assertAlmostEquals(Math.log2(S.rmse(a, b) / S.rmse(b, c)), 4, 0.25);
  }
});

Deno.test("tangents match finite differences, and adjoints pass the dot-product test", () => {
  const pendulum = { size: 2, dt: 0.1, tendency: ([a, v], t) => [v, -Math.sin(a) * (1 + t)] };
  const models = [
    S.lorenz63(),
    ...[4, 5, 40].map((size) => S.lorenz96({ size })),
    S.linear({ matrix: random.normals(3, 3), offset: 2 }),
    S.odeModel({ ...pendulum, jacobian: ([a], t) => [[0, 1], [-Math.cos(a) * (1 + t), 0]] }),
    S.odeModel(pendulum),
    S.stepModel({ size: 2, step: ([a, b]) => [a * b, a], jacobian: ([a, b]) => [[b, a], [1, 0]] }),
  ];
  for (const model of models) {
    const { size, dt } = model,
      state = random.normals(size, 1).data.map((x) => 3 * x),
      { tangent, adjoint } = S.derivativesOf(model);
    const u = random.normals(size, 3), v = random.normals(size, 3), [mu, mv] = [S.copyOf(u), S.copyOf(v)];
    tangent(state, mu, 1, dt), adjoint(state, mv, 1, dt);
    const [ahead, behind] = [1e-5, -1e-5].map((h) =>
      S.integrate(model, plus(S.tabulate(size, 3, (i) => state[i]), u, h), { start: 1, end: 1 + dt })
    );
    assertClose(mu, S.scale(plus(ahead, behind, -1), 1 / 2e-5), 1e-8);
    assertClose(times(flipped(v), mu), times(flipped(mv), u));
  }
});

Deno.test("Lyapunov exponents match the known ones, and sum to the divergence of the flow", () => {
  const exponents = S.lyapunovExponents(S.lorenz63(), { steps: 20000 });
  assertClose(exponents, [0.906, 0, -14.57], 0.005);
  assertAlmostEquals(S.sum(exponents), -(10 + 1 + 8 / 3), 1e-3);
});

Deno.test("correlated model noise has its covariance, singular or not", () => {
  for (const noiseCovariance of [[[2, 1], [1, 3]], [[1, 2], [2, 4]]]) {
    const states = S.integrate(S.linear({ matrix: [[0, 0], [0, 0]], noiseCovariance }), S.matrix(2, 100000), {
      start: 0,
      end: 1,
    }, random);
    assertClose(S.sampleCovariance(states), noiseCovariance.flat(), 0.02);
  }
});

Deno.test("a time off the grid takes a shorter last step with less noise, or is refused", () => {
  const drift = S.odeModel({ size: 1, dt: 1, noiseStd: 2, tendency: () => [1] });
  const { mean, variance } = S.moments(S.integrate(drift, S.matrix(1, 40000), { start: 0, end: 1.25 }, random));
  assertAlmostEquals(mean[0], 1.25, 0.05);
  assertAlmostEquals(variance[0], 4 * 1.25, 0.15);
  assertThrows(() => spansOf(S.linear({ matrix: [[1]] }), { start: 0, end: 1.25 }), S.InputError, "shorter step");
  assertEquals(spansOf(S.lorenz96(), { start: 0.05 * 999999, end: 0.05 * 1000003 }).map(({ steps }) => steps), [4]);
});

Deno.test("a user's model that misbehaves is named", () => {
  const run = (options) => () =>
    S.integrate(S.stepModel({ variables: ["a", "b"], ...options }), S.matrix(2, 3), { start: 0, end: 1 });
  assertThrows(run({ step: () => [1] }), S.InputError, "must return 2 values");
  assertThrows(run({ step: () => Promise.resolve([1, 2]) }), S.InputError, "async");
  assertThrows(run({ step: () => [1, NaN] }), S.NumericalError, "NaN for b of member 1");
  const forgetful = S.odeModel({ size: 2, tendency: (_x, _t, out) => void (out[0] = 1) });
  assertThrows(() => S.integrate(forgetful, new Float64Array(2), { start: 0, end: 1 }), S.NumericalError, "x2");
});

Deno.test("bad options name the key, what was wanted and what came", () => {
  assertThrows(() => S.lorenz96({ sise: 4 }), S.InputError, 'Did you mean "size"?');
  assertThrows(() => S.lorenz96({ size: 3 }), S.InputError, '"size" must be a whole number, at least 4; received 3');
  assertThrows(() => S.lorenz63({ noiseStd: [1, 2] }), S.InputError, "wanted 3 values");
  assertThrows(() => S.linear({ matrix: [[1, 2]] }), S.InputError, "square");
  assertThrows(() => S.lorenz63({ noiseCovariance: [[1, 2, 0], [2, 1, 0], [0, 0, 1]] }), S.InputError, "eigenvalue -1");
  assertThrows(() => S.lorenz63({ noiseCovariance: [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]] }), S.InputError, "symmetric");
  assert(S.lorenz96({ size: undefined }).size === 40);
});
