import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, range } from "../support/reference.ts";

const k = 2, l = 3, m = 1.5;
const velocity = ([u0, u1, v1], [x, y]) => [
  -l * Math.sin(k * x) * Math.cos(l * y) * u0 + Math.cos(m * y) * u1,
  k * Math.cos(k * x) * Math.sin(l * y) * u0 + Math.cos(m * y) * v1,
];
const wave = ([_u0, u1, v1, h1]) => [0, v1, -u1 - m * h1, m * v1];
const water = (options = {}) => S.shallowWaterDrifters({ k, l, m, unknownCells: true, ...options });
const after = (model, state, end) => S.integrate(model, Float64Array.from(state), { start: 0, end });
const START = [1, 0.5, 0.9, 1, 0.3, 0.4];

Deno.test("the kernel agrees with a plain Runge-Kutta scheme, at any count, far from the origin and on a short step", () => {
  const tendency = (s) => [...wave(s), ...velocity(s, s.slice(4)), ...velocity(s, s.slice(6))];
  const plain = S.odeModel({ size: 8, dt: 1 / 60, tendency }), interval = { start: 0, end: 0.04 };
  for (const count of [1, 3, 259]) {
    const states = new S.Random(count).normals(8, count);
    S.scale(S.rowRange(states, 6, 8), 30);
    const expected = S.integrate(plain, S.copyOf(states), interval);
    assertClose(S.integrate(water({ drifters: 2 }), states, interval), expected, 1e-12);
  }
  assertEquals(after(water({ unknownCells: false, u0: 1 }), START.slice(1), 1), after(water(), START, 1).slice(1));
});

Deno.test("the fields solve the linear shallow water equations", () => {
  const model = water({ dt: 1e-3 }), step = 1e-4;
  function fields(t, x, y) {
    const flow = after(model, START, t), [u0, , , h1] = flow;
    return [...velocity(flow, [x, y]), Math.sin(k * x) * Math.sin(l * y) * u0 + Math.sin(m * y) * h1];
  }
  const point = [0.01, 0.7, 1.9], [u, v] = fields(...point);
  const [dt, dx, dy] = range(3).map((axis) => {
    const [ahead, behind] = [step, -step].map((shift) => fields(...point.map((p, i) => i === axis ? p + shift : p)));
    return ahead.map((value, i) => (value - behind[i]) / (2 * step));
  });
  assertClose(dt, [v - dx[2], -u - dy[2], -dx[0] - dy[1]], 1e-6);
});

Deno.test("the wave keeps its energy and vorticity, and has the frequency sqrt(1 + m²)", () => {
  const model = water({ dt: 0.005 }), [, u1, v1, h1] = after(model, START, 1);
  assertAlmostEquals(Math.hypot(u1, v1, h1), Math.hypot(0.5, 0.9, 1), 1e-10);
  assertAlmostEquals(h1 - m * u1, 1 - m * 0.5, 1e-12);
  assertClose(after(model, START, 2 * Math.PI / Math.hypot(1, m)).slice(0, 4), START.slice(0, 4), 1e-8);
});

Deno.test("in steady cells a drifter keeps its streamline, to fourth order at least", () => {
  const stream = ([, , , , x, y]) => Math.sin(k * x) * Math.sin(l * y), start = [1, 0, 0, 0, 0.3, 0.4];
  const [coarse, fine] = [0.02, 0.01].map((dt) => Math.abs(stream(after(water({ dt }), start, 2)) - stream(start)));
  assert(fine < 1e-6 && coarse / fine > 14, `${coarse}, ${fine}`);
});

const own = (dt, options = {}) => S.withDrifters(S.odeModel({ size: 4, dt, tendency: wave, ...options }), { velocity });

Deno.test("drifters in a user's flow converge at second order", () => {
  const exact = after(water({ dt: 0.001 }), START, 0.5);
  const [coarse, fine] = [0.01, 0.005].map((dt) => S.rmse(after(own(dt), START, 0.5), exact));
  assertAlmostEquals(coarse / fine, 4, 0.2);
});

Deno.test("many drifters in one flow move as they would in copies of it", () => {
  for (const model of [water(), own(1 / 60)]) {
    const random = new S.Random(1), nest = { flows: random.normals(4, 3), tracers: random.normals(2, 3 * 101) };
    const whole = S.flattenNestedEnsemble(nest);
    model.advance(whole, { time: 0, steps: 1, dt: model.dt });
    model.tracers.step(nest.flows, nest.tracers, 0, model.dt);
    assertClose(S.flattenNestedEnsemble(nest), whole, 1e-14);
    assertThrows(() => model.tracers.step(nest.flows, S.matrix(2, 7), 0, 0.01), S.InputError, "same number of tracers");
  }
});

Deno.test("withDrifters keeps the flow's noise and bounds, and names a bad velocity", () => {
  const flow = S.stepModel({ variables: ["x", "b"], noiseCovariance: [[2, 1], [1, 2]], lower: 0, step() {} });
  const model = S.withDrifters(flow, { velocity: () => [1], dimensions: 1, noiseStd: 0.5 });
  assertClose(model.noise.covariance.dense(), S.matrixOf([[2, 1, 0], [1, 2, 0], [0, 0, 0.25]]));
  assertEquals([model.variables, [...model.bounds.lower]], [["x", "b", "drifter_x"], [0, 0, -Infinity]]);
  const moved = (velocity) => after(S.withDrifters(flow, { velocity }), [1, 1, 0, 0], 1);
  assertThrows(() => moved(() => [1]), S.InputError, "must return 2 values");
  assertThrows(() => moved(() => [1, NaN]), S.NumericalError, "The velocity at (0, 0)");
});
