import { assert, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";

const gap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
const after = (model, steps, state = model.spinUp()) => S.integrate(model, state, { start: 0, end: steps * model.dt });
const channel = (from, to, more = {}) => ({ from, to, length: 1000, width: 30, depth: 4, ...more });
const CLOSED = { a: { outflow: 0 }, b: { outflow: 0 } };
const single = (more, options = {}) =>
  S.channelNetwork({ channels: [channel("a", "b", more)], boundaries: CLOSED, spacing: 200, ...options });
const delta = (boundaries, options = {}) =>
  S.channelNetwork({
    channels: [
      channel("a", "b", { depth: 3 }),
      channel("b", "c", { width: 50 }),
      channel("c", "b", { length: 700, depth: 5 }),
      channel("c", "d"),
    ],
    boundaries,
    spacing: 200,
    ...options,
  });
const FLOWING = { a: { outflow: -40 }, c: { outflow: 5 }, d: { stage: { sin: 0.5, period: 3000 } } };

Deno.test("still water stays still, and discharges balance at junctions", () => {
  const still = delta({ a: { outflow: 0 }, d: { stage: 0 } });
  assert(gap(after(still, 50), still.spinUp()) < 1e-11);
  const model = delta(FLOWING), state = after(model, 60), q = (name) => state[model.variables.indexOf(`Q:${name}`)];
  assert(
    gap([q("a-b:0"), q("a-b:5") + q("c-b:3") - q("b-c:0"), q("b-c:5") - q("c-b:0") - q("c-d:0")], [40, 0, 5]) < 1e-10,
  );
});

Deno.test("a small pulse travels at the root of g H", () => {
  const model = single({ length: 40000 }, { roughness: 0, spacing: 100 }), state = model.spinUp(), points = 401;
  for (let i = 0; i < points; i++) state[points + i] += 1e-4 * Math.exp(-(((i - 200) / 8) ** 2));
  const right = after(model, 100, state).slice(points + 200).map((depth) => depth - 4);
  const distance = 100 * S.sum(right.map((rise, i) => rise * i)) / S.sum(right);
  assert(Math.abs(distance / (1500 * Math.sqrt(9.80665 * 4)) - 1) < 1e-3);
});

Deno.test("Manning's uniform flow is steady, and mirroring flips only the sign of the discharge", () => {
  const discharge = 120 * (120 / 38) ** (2 / 3) * Math.sqrt(2e-4) / 0.025;
  const uniform = single({ slope: 2e-4, discharge }, { boundaries: { a: { outflow: -discharge }, b: { stage: 0 } } });
  assert(gap(after(uniform, 100), uniform.spinUp()) < 1e-9);
  const boundaries = { a: { outflow: -30 }, b: { stage: { sin: 0.3, period: 900 } } };
  const [one, other] = [{}, { from: "b", to: "a" }].map((ends) => after(single(ends, { boundaries }), 40));
  assert(gap(one, [...other.slice(0, 6).reverse().map((q) => -q), ...other.slice(6).reverse()]) < 1e-10);
});

Deno.test("the tangent matches differences, the adjoint is its transpose, and members do not mix", () => {
  const model = delta(FLOWING), state = after(model, 37), random = new S.Random(1);
  const differenced = S.stepJacobian({ ...model, tangent: undefined }, state, 555);
  assert(gap(S.stepJacobian(model, state, 555).data, differenced.data) < 1e-6);
  const [u, v] = [0, 1].map(() => random.normals(model.size, 3)), pushed = S.copyOf(u), pulled = S.copyOf(v);
  model.tangent(state, pushed, 555, 15);
  model.adjoint(state, pulled, 555, 15);
  assert(Math.abs(S.dot(pushed.data, v.data) - S.dot(u.data, pulled.data)) < 1e-9);
  const members = S.shiftRows(u, state, 0.01), alone = [0, 1, 2].map((j) => after(model, 5, S.column(members, j)));
  after(model, 5, members);
  alone.forEach((wanted, j) => assert(gap(S.column(members, j), wanted) < 1e-12));
});

Deno.test("an indefinite noise band is repaired, and draws have its covariance", () => {
  const { covariance } = single({ length: 3400 }, { dischargeNoiseCovariance: [25, 20, 12, 8, 4] }).noise,
    dense = covariance.dense();
  assert(Math.abs(S.symmetricEigen(dense).values[17] - 0.01) < 1e-9);
  assert(gap(S.rowGram(covariance.colour(S.identity(36))).data, dense.data) < 1e-10);
});

Deno.test("an unconnected node, a dry channel and a broken CFL limit are named", () => {
  const refuses = (make, words) => assertThrows(make, S.InputError, words);
  refuses(() => delta({ ...FLOWING, e: { stage: 0 } }), 'node "e" is connected to no channel');
  refuses(() => delta({ a: { outflow: 0 } }), 'node "d" is connected to one channel only');
  refuses(() => single({}, { channels: [channel("a", "b"), channel("x", "y")] }), 'node "x" is not connected');
  refuses(() => single({ depth: 0 }), 'channel "a-b" is dry');
  refuses(() => single({}, { dt: 40 }), 'CFL limit in channel "a-b"');
  refuses(() => after(delta({ ...FLOWING, a: { outflow: { times: [0, 20], values: [0, 1] } } }), 2), "its table runs");
  const forced = (stage) => () => after(single({}, { dt: 30, boundaries: { ...CLOSED, b: { stage } } }), 3);
  assertThrows(forced(-5), S.NumericalError, 'channel "a-b" is dry');
  assertThrows(forced(1), S.NumericalError, 'CFL limit in channel "a-b"');
});
