import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";

const RADIUS = 6.371e6, OMEGA = 7.292e-5, GAS = 287, RADIAN = Math.PI / 180;
const gap = (a, b) => a.reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);
const after = (model, state, days) =>
  S.integrate(model, state.data ? S.copyOf(state) : state.slice(), { start: 0, end: days });

/** A state from functions of longitude and latitude in radians, and of sigma. */
function stateOf(model, functions) {
  const { x, y, z } = model.geometry.places, state = new Float64Array(model.size);
  for (const [name, { begin, end }] of Object.entries(model.fields)) {
    for (let k = begin; k < end; k++) state[k] = functions[name]?.(x[k] * RADIAN, y[k] * RADIAN, Math.exp(-z[k])) ?? 0;
  }
  return state;
}

const SMALL = { truncation: 10, levels: 4 }, FREE = { ...SMALL, forced: false, hyperviscosity: 0 };
const WAVY = {
  u: (_x, y, sigma) => 30 * Math.cos(y) * (1 - sigma),
  T: (x, y, sigma) => 230 + 50 * sigma + Math.cos(y) ** 2 * (25 + 3 * Math.sin(2 * x + sigma) * (1 + Math.sin(y))),
  ps: () => 1000,
};

Deno.test("the unforced atmosphere stays at rest, and holds a balanced rotation", () => {
  const model = S.primitiveEquations(FREE);
  for (const wind of [0, 25]) {
    const depth = (RADIUS * OMEGA * wind + wind * wind / 2) / (GAS * 260);
    const state = stateOf(model, {
      u: (_x, y) => wind * Math.cos(y),
      T: () => 260,
      ps: (_x, y) => 1020 * Math.exp(-depth * Math.sin(y) ** 2),
    });
    assert(gap(after(model, state, 5), state) < 1e-8);
  }
});

Deno.test("the forced atmosphere keeps zonal symmetry", () => {
  const model = S.primitiveEquations(SMALL), width = model.sphere.longitudes.length;
  const state = after(model, stateOf(model, { T: () => 270, ps: () => 1000 }), 10);
  assert(gap(state, state.map((_, k) => state[k - k % width])) < 1e-9);
  assert(Math.max(...model.field(state, "u", 0).data) > 5);
});

Deno.test("the unforced atmosphere keeps its mass, energy and angular momentum", () => {
  const model = S.primitiveEquations({ ...FREE, truncation: 15, dt: 1 / 288, timeFilter: 0 }),
    { y } = model.geometry.places;
  const totals = (state) => {
    const ps = model.field(state, "ps").data, sums = { mass: 0, kinetic: 0, energy: 0, relative: 0, momentum: 0 };
    model.sigma.forEach((_, level) => {
      const [u, v, t] = ["u", "v", "T"].map((name) => model.field(state, name, level).data);
      model.sphere.areas.forEach((area, k) => {
        const mass = area * ps[k], kinetic = (u[k] ** 2 + v[k] ** 2) / 2, arm = Math.cos(y[k] * RADIAN);
        sums.mass += mass, sums.kinetic += mass * kinetic, sums.energy += mass * (kinetic + 3.5 * GAS * t[k]);
        sums.relative += mass * u[k] * arm, sums.momentum += mass * arm * (u[k] + OMEGA * RADIUS * arm);
      });
    });
    return sums;
  };
  const start = stateOf(model, WAVY), first = totals(start), last = totals(after(model, start, 0.5));
  assertAlmostEquals(last.mass / first.mass, 1, 1e-7);
  for (const [whole, part] of [["energy", "kinetic"], ["momentum", "relative"]]) {
    assert(Math.abs(last[whole] - first[whole]) < 0.01 * Math.abs(last[part] - first[part]), whole);
  }
});

Deno.test("the atmosphere's steps are of second order, whole or one at a time", () => {
  const at = (steps) => S.primitiveEquations({ ...FREE, dt: 0.1 / steps, timeFilter: 0 });
  const start = stateOf(at(1), WAVY), exact = after(at(512), start, 0.1);
  const singly = (model) => {
    const state = start.slice();
    for (const span of S.stepsOf(model, { start: 0, end: 0.1 })) model.advance(S.asColumn(state), span);
    return state;
  };
  for (const run of [(model) => after(model, start, 0.1), singly]) {
    const [coarse, fine] = [32, 64].map((steps) => S.rmse(run(at(steps)), exact));
    assertAlmostEquals(Math.log2(coarse / fine), 2, 0.15);
  }
});

Deno.test("the climate has a westerly jet in each mid-latitude, easterly trades, and eddies", () => {
  const model = S.primitiveEquations({ spinUpTime: 60 }),
    state = model.spinUp(new S.Random(1)),
    { latitudes } = model.sphere;
  const zonal = (level) =>
    Array.from(latitudes, (_, j) => S.mean(model.field(state, "u", level).data.subarray(64 * j, 64 * j + 64)));
  const aloft = zonal(1), surface = zonal(6);
  for (const side of [-1, 1]) {
    const peak = aloft.indexOf(Math.max(...aloft.filter((_, j) => side * latitudes[j] > 0)));
    assert(aloft[peak] > 25 && aloft[peak] < 50 && side * latitudes[peak] > 25 && side * latitudes[peak] < 60);
    assert(surface[latitudes.findIndex((latitude) => Math.abs(latitude - 20 * side) < 3)] < 0);
  }
  assert(Math.max(...model.field(state, "v", 3).data) > 10);
});

Deno.test("adding an increment in the course of the steps matches adding a part after each", () => {
  const model = S.primitiveEquations({ ...SMALL, dt: 1 / 500 }), start = stateOf(model, WAVY), steps = 50;
  const increment = stateOf(model, {
    u: (_x, y) => Math.cos(y),
    T: (x, y) => Math.cos(x) * Math.cos(y),
    ps: (_x, y) => Math.sin(y),
  });
  const fast = S.asColumn(start.slice()), plain = S.asColumn(start.slice()), span = { time: 0, steps, dt: model.dt };
  model.advanceAdding(fast, span, S.asColumn(increment));
  for (let k = 0; k < steps; k++) {
    model.advance(plain, { ...span, steps: 1 });
    S.addScaled(plain, S.asColumn(increment), 1 / steps);
  }
  assert(S.rmse(fast.data, plain.data) < 0.05 * S.rmse(after(model, start, steps * model.dt), plain.data));
});

Deno.test("members on the sphere are the same bits alone, together, and on any number of threads", () => {
  for (
    const model of [S.primitiveEquations({ ...SMALL, spinUpTime: 1 }), S.sphericalQg({ truncation: 10, spinUpTime: 1 })]
  ) {
    const starts = [1, 2, 3].map((seed) => model.spinUp(new S.Random(seed))), threads = S.threadCount();
    for (const count of [1, 3]) {
      S.setThreadCount(count);
      const members = after(model, S.transpose(S.matrixOf(starts)), 10);
      starts.forEach((start, j) => assertEquals(S.column(members, j), after(model, start, 10)));
    }
    S.setThreadCount(threads);
  }
});

Deno.test("the atmosphere is observed by field, regridded, and reports what is wrong", () => {
  const model = S.primitiveEquations(SMALL), fine = S.primitiveEquations({ ...SMALL, truncation: 21 });
  const smooth = { ...WAVY, ps: (_x, y) => 1000 * Math.exp(0.02 * Math.sin(y)) }, state = stateOf(model, smooth);
  assert(gap(model.regrid(stateOf(fine, smooth), fine).data, state) < 1e-9);
  const z = -Math.log(model.sigma[1]), at = { x: [40, 40], y: [30, 30], z: [z, NaN] };
  const seen = S.interpolation(model, at, ["T", "ps"]).operator.apply(S.asColumn(state)).data;
  assert(gap(seen, ["T", "ps"].map((name) => smooth[name](40 * RADIAN, 30 * RADIAN, model.sigma[1]))) < 0.2);
  const vorticity = model.field(state, "vorticity", 0).data.map((value) => value * RADIUS);
  assert(
    gap(vorticity, vorticity.map((_, k) => 60 * (1 - model.sigma[0]) * Math.sin(model.geometry.places.y[k] * RADIAN))) <
      1e-9,
  );
  assertThrows(() => S.interpolation(model, at), S.InputError, "u, v, T, ps");
  assertThrows(() => S.interpolation(model, at, ["Ps"]), S.InputError, "no such field");
  assertThrows(() => model.field(state, "T", 4), S.InputError, "0 to 3");
  assertThrows(() => after(model, state.with(-1, -5), 1), S.NumericalError, "surface pressure of -5");
  assertThrows(() => after(S.primitiveEquations({ ...SMALL, dt: 1 }), state, 60), S.NumericalError, "blew up");
});

const INVISCID = { truncation: 10, relaxation: 0, drag: 0, hyperviscosity: 0 };

Deno.test("a barotropic Rossby-Haurwitz wave drifts at its exact speed, to fourth order", () => {
  const errors = [0.2, 0.1].map((dt) => {
    const model = S.sphericalQg({ ...INVISCID, dt }), { x, y } = model.geometry.places;
    const wave = (shift) =>
      x.map((east, k) =>
        5 * Math.cos(y[k] * RADIAN) ** 3 * Math.sin(y[k] * RADIAN) * Math.cos(3 * (east * RADIAN + shift))
      );
    return gap(after(model, wave(0), 2), wave(2 * OMEGA * 86400 / 20 * 2));
  });
  assert(errors[1] < 1e-4);
  assertAlmostEquals(Math.log2(errors[0] / errors[1]), 4, 0.1);
});

Deno.test("the jets are steady, and without damping the levels keep their energy", () => {
  const forced = S.sphericalQg({ truncation: 10 }), { y } = forced.geometry.places, points = y.length / 3;
  const jets = after(
    forced,
    y.map((north, k) =>
      6.371 * [30, 15, 3][Math.floor(k / points)] * (Math.sin(4 * north * RADIAN) / 8 - north * RADIAN / 2)
    ),
    0.125,
  );
  assert(gap(after(forced, jets, 10), jets) < 1e-9);
  const model = S.sphericalQg({ ...INVISCID, dt: 0.01 }), random = new S.Random(1), { degrees } = model.sphere;
  const energy = (state) => {
    const { re, im } = model.sphere.toSpectral(S.transpose(S.matrix(3, points, state)));
    return S.sum([re, im].flatMap((part) =>
      Array.from(degrees, (n, c) => {
        const [a, b, d] = S.row(part, c);
        return n * (n + 1) * (a * a + b * b + d * d) + (6371 / 700 * (a - b)) ** 2 + (6371 / 450 * (b - d)) ** 2;
      })
    ));
  };
  const start = after(model, jets.map((value) => value + 10 * random.normal()), 0.01), end = after(model, start, 2);
  assert(S.rmse(start, end) > 3);
  assertAlmostEquals(energy(end) / energy(start), 1, 1e-7);
});
