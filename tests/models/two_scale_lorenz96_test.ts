import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { assertClose, flipped, range } from "../support/reference.ts";

const random = new S.Random(6);

/** The change in a state per unit time, by a centred difference of two very short steps. */
function slopeOf(model, state, dt = 1e-7) {
  const [ahead, behind] = [dt, -dt].map((dt) => {
    const moved = S.asColumn(state.slice());
    model.advance(moved, { time: 0, steps: 1, dt });
    return moved.data;
  });
  return ahead.map((value, i) => (value - behind[i]) / (2 * dt));
}

function reference(state, slow, sector, { forcing, feedback, advection, damping, drive }) {
  const x = [...state.slice(0, slow)], y = [...state.slice(slow)], at = (ring, i) => ring.at(i % ring.length);
  const sums = x.map((_, i) => S.sum(y.slice(i * sector, (i + 1) * sector)));
  return [
    ...x.map((own, i) => (at(x, i + 1) - at(x, i - 2)) * at(x, i - 1) - own + forcing + feedback * sums[i]),
    ...y.map((own, l) =>
      advection * (at(y, l - 1) - at(y, l + 2)) * at(y, l + 1) - damping * own + drive * x[Math.floor(l / sector)]
    ),
  ];
}

Deno.test("the two-scale ring equals a plain Runge-Kutta scheme at awkward sizes, in both of its forms", () => {
  const forms = [
    [{ coupling: 1.5, timeRatio: 4, amplitudeRatio: 3 }, { feedback: -2, advection: 12, damping: 4, drive: 2 }],
    [{ timeRatio: 128, amplitudeRatio: 1, feedback: -0.08 }, {
      feedback: -0.08,
      advection: 128,
      damping: 128,
      drive: 128,
    }],
  ];
  for (const [slow, sector, members] of [[4, 1, 1], [5, 3, 2], [7, 2, 5], [36, 10, 3]]) {
    for (const [options, terms] of forms) {
      const model = S.twoScaleLorenz96({ size: slow, fastPerSlow: sector, dt: 2 ** -11, ...options });
      const tendency = (state) => reference(state, slow, sector, { forcing: 10, ...terms });
      const plain = S.odeModel({ size: model.size, dt: model.dt, tendency });
      const start = random.normals(model.size, members), interval = { start: 0, end: 3.5 * model.dt };
      assertClose(S.integrate(model, S.copyOf(start), interval), S.integrate(plain, S.copyOf(start), interval));
    }
  }
});

Deno.test("its tangent matches finite differences, and its adjoint is the transpose", () => {
  const model = S.twoScaleLorenz96({ size: 5, fastPerSlow: 3, feedback: -0.3 }), state = model.spinUp(random);
  const jacobian = S.stepJacobian(model, state, 0), adjoint = S.identity(model.size);
  assertClose(jacobian, S.stepJacobian({ ...model, tangent: undefined }, state, 0), 1e-8);
  model.adjoint(state, adjoint, 0, model.dt);
  assertClose(adjoint, flipped(jacobian));
});

Deno.test("without coupling the slow variables follow lorenz96", () => {
  const state = random.normals(396, 1).data.map((draw) => draw / 10), interval = { start: 0, end: 0.25 };
  const alone = S.integrate(S.lorenz96({ size: 36, forcing: 10, dt: 0.005 }), state.slice(0, 36), interval);
  assertClose(S.integrate(S.twoScaleLorenz96({ coupling: 0 }), state, interval).slice(0, 36), alone);
});

Deno.test("only forcing and damping change the energy", () => {
  const model = S.twoScaleLorenz96({ coupling: 1.7 }), state = random.normals(396, 1).data;
  const x = state.slice(0, 36), y = state.slice(36);
  assertAlmostEquals(S.dot(state, slopeOf(model, state)), 10 * S.sum(x) - S.dot(x, x) - 10 * S.dot(y, y), 1e-3);
});

Deno.test("noise can be replayed, and fast variables lie around their slow one", () => {
  const description = { name: "two-scale-lorenz96", size: 4, fastPerSlow: 2, noiseStd: 0.1 };
  const model = buildPart("model", description), span = { time: 0, steps: 2, dt: model.dt };
  const start = random.normals(12, 3), [a, b, quiet] = range(3).map(() => S.copyOf(start));
  model.advance(a, span, random.clone().normals(24, 3));
  model.advance(b, span, random);
  model.advance(quiet, span);
  assertClose(a, b);
  assert(S.rmse(a.data, quiet.data) > 0.05);
  assertEquals([...model.geometry.places.x.slice(3, 8)], [3, 3.75, 0.25, 0.75, 1.25]);
  assertEquals(model.variables.slice(3, 5), ["x4", "y1"]);
  assertThrows(() => model.advance(S.matrix(4, 1), span), S.InputError, "12 x 1");
});

Deno.test("Lyapunov exponents sum to the trace, for the whole system and for its slow block", () => {
  const model = S.twoScaleLorenz96(), subsystem = S.lorenz96({ size: 36, forcing: 10 });
  const slow = (orthogonalizeEvery) => S.lyapunovExponents(model, { steps: 205, subsystem, orthogonalizeEvery });
  assertAlmostEquals(S.sum(slow(1)), -36, 1e-4);
  assertClose(slow(20), slow(1), 1e-9);
  assertAlmostEquals(S.sum(S.lyapunovExponents(S.twoScaleLorenz96({ dt: 0.001 }), { steps: 2 })), -3636, 0.05);
  assertThrows(() => S.lyapunovExponents(subsystem, { steps: 5, subsystem: model }), S.InputError, "396 variables");
  assertThrows(() => S.lyapunovExponents(model, { steps: 0 }), S.InputError, '"steps"');
});
