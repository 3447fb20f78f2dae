import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { finiteDifferenceJacobian } from "../../lib/core/derivatives.ts";
import { drivenWindow } from "../../lib/core/driven_path.ts";
import { assertClose, flipped, range } from "../support/reference.ts";

const spanOf = (model, steps) => ({ time: 0, steps, dt: model.dt });
const MODELS = [
  { name: "stochastic-lorenz63" },
  { name: "stochastic-kuramoto-sivashinsky", modes: 9, dt: 0.002 },
  { name: "geomagnetic", order: 12, noiseModes: 2 },
  { name: "npzd-plankton" },
].map((settings) => buildPart("model", settings));

for (const model of MODELS) {
  Deno.test(`${model.settings.name} replays its noise, and its adjoints match finite differences`, () => {
    const random = new S.Random(3), steps = 19, interval = { start: 0, end: steps * model.dt };
    const start = S.integrate(model, model.spinUp(random), interval, random);
    const copies = (count) => S.tabulate(model.size, count, (i) => start[i]);
    function ends(draws) {
      const states = copies(draws.columns);
      model.advance(states, spanOf(model, steps), draws);
      return states;
    }
    const driven = drivenWindow(model, interval), five = random.clone().normals(driven.size, 5);
    assertClose(S.integrate(model, copies(5), interval, random), ends(five));
    const draws = S.column(five, 4), path = driven.run(start, draws);
    assertClose(path.end, S.column(ends(five), 4));
    assertClose(flipped(path.pullBack(S.identity(model.size))), finiteDifferenceJacobian(ends, draws), 1e-6);
    assertThrows(() => model.advance(copies(2), spanOf(model, 2), five), S.InputError, "supplied noise");

    const { tangent, adjoint } = S.derivativesOf(model), [v, w] = [0, 1].map(() => random.normals(model.size, 1));
    const state = model.bounds ? model.spinUp(random) : start, pushed = S.copyOf(v), pulled = S.copyOf(w);
    tangent(state, pushed, 0, model.dt);
    adjoint(state, pulled, 0, model.dt);
    assertClose([S.dot(pushed.data, w.data)], [S.dot(v.data, pulled.data)], model.tangent ? 1e-12 : 1e-7);
    assertClose(S.stepJacobian(model, state, 0), S.stepJacobian({ ...model, tangent: undefined }, state, 0), 1e-7);
  });
}

Deno.test("a Klauder-Petersen step follows its formula", () => {
  const f = ([x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z], g = Math.sqrt(0.02);
  const x = [1, 2, 20], v = [0.3, -1, 2, 0.5, 1.5, -0.7], state = S.asColumn(Float64Array.from(x));
  const predictor = x.map((at, i) => at + 0.01 * f(x)[i] + g * v[i]);
  MODELS[0].advance(state, spanOf(MODELS[0], 1), S.asColumn(Float64Array.from(v)));
  assertClose(state.data, x.map((at, i) => at + 0.005 * (f(x)[i] + f(predictor)[i]) + g * v[3 + i]));
});

Deno.test("the quadratic Kuramoto-Sivashinsky term keeps energy and feeds the second mode; 15 modes grow", () => {
  const model = S.stochasticKuramotoSivashinsky({ modes: 21, dt: 0.01 });
  const rates = range(21).map((k) => ((k + 1) / 8) ** 2 - 0.251 * ((k + 1) / 8) ** 4);
  const quadratic = (u) =>
    S.integrate(model, u.slice(), { start: 0, end: 0.01 })
      .map((next, k) => (next - Math.exp(0.01 * rates[k]) * u[k]) * rates[k] / Math.expm1(0.01 * rates[k]));
  const u = new S.Random(1).normals(21, 1).data;
  assertClose([S.dot(u, quadratic(u))], [0], 1e-10);
  assertClose(quadratic(u.map((_, k) => k ? 0 : 3)), range(21).map((k) => k === 1 ? -9 / 8 : 0), 1e-10);
  assertEquals(S.diagonalOf(S.stepJacobian(model, new Float64Array(21), 0)).filter((gain) => gain > 1).length, 15);
});

Deno.test("plankton without noise keep their mass, unless the printed excretion is used", () => {
  const mass = (model) => S.sum(S.integrate(model, model.spinUp(), { start: 0, end: 30 }));
  assertClose([mass(S.npzdPlankton())], [1.03208]);
  assert(mass(S.npzdPlankton({ excretion: 0.25 })) > 1.0321);
});

Deno.test("a Gauss-Lobatto element is exact for polynomials", () => {
  const { nodes, weights, derivative, interpolation } = S.gaussLobatto(7), power = (p) => nodes.map((x) => x ** p);
  assertClose([S.dot(weights, power(12))], [2 / 13]);
  assertClose(S.multiplyVector(derivative, power(7)), power(6).map((value) => 7 * value));
  assertClose(S.multiplyVector(interpolation([-1, 0.3]), power(7)), [-1, 0.3 ** 7]);
  assertThrows(() => interpolation([1.5]), S.InputError, "1.5");
});

Deno.test("a short geomagnetic step follows the differential equations, and keeps the walls", () => {
  const dt = 1e-8, model = S.geomagnetic({ order: 48, dt }), { nodes, derivative } = S.gaussLobatto(48);
  const u = nodes.map((x) => Math.sin(Math.PI * x)), b = nodes.map((x, i) => x + u[i] / 2);
  const [ux, bx] = [u, b].map((field) => S.multiplyVector(derivative, field));
  const next = S.integrate(model, Float64Array.of(...u, ...b), { start: 0, end: dt });
  for (const i of [10, 20, 33]) {
    const bend = -(Math.PI ** 2) * u[i];
    assertClose([(next[i] - u[i]) / dt], [b[i] * bx[i] - u[i] * ux[i] + 1e-3 * bend], 1e-5);
    assertClose([(next[49 + i] - b[i]) / dt], [b[i] * ux[i] - u[i] * bx[i] + bend / 2], 1e-5);
  }
  assertClose(S.pick(next, [0, 48, 49, 97]), [0, 0, -1, 1]);
});
