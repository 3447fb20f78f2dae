import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { boxHelmholtz } from "../../lib/math/helmholtz.ts";
import { startWorkers } from "../../lib/wasm/threads.ts";
import { assertClose, range } from "../support/reference.ts";

const { PI, sin, cos } = Math, FREE = { forcing: 0, damping: 0, spinUpTime: 0 };
const field = ({ x, y }, f) => S.asColumn(x.map((east, k) => f(east, y[k])));
const mode = (a, b) => (x, y) => sin(a * PI * x) * sin(b * PI * y);
const smooth = (x, y) => 2 * mode(1, 1)(x, y) + 3 * mode(2, 1)(x, y) - 2 * mode(1, 3)(x, y);
const ensemble = (model, members) => {
  const start = model.spinUp();
  return S.tabulate(model.size, members, (i) => start[i]);
};
const run = (model, states, time, noise) => {
  const result = S.copyOf(states);
  model.advance(result, { time: 0, steps: Math.round(time / model.dt), dt: model.dt }, noise);
  return result;
};

Deno.test("the box solver inverts the five-point operator, at sizes off its tiles", () => {
  for (const [columns, rows, shift] of [[1, 1, 0], [2, 5, 3], [7, 2, 0], [37, 12, 0.5], [63, 63, 0]]) {
    const f = new S.Random(1).normals(columns * rows, 3), dx = 0.5, dy = 0.8;
    const phi = boxHelmholtz({ columns, rows, dx, dy, shift })(S.copyOf(f));
    const applied = S.tabulate(f.rows, 3, (k, member) => {
      const i = k % columns, j = Math.floor(k / columns);
      const at = (a, b) => a < 0 || b < 0 || a >= columns || b >= rows ? 0 : phi.data[(b * columns + a) * 3 + member];
      return (at(i - 1, j) + at(i + 1, j) - 2 * at(i, j)) / dx ** 2 +
        (at(i, j - 1) + at(i, j + 1) - 2 * at(i, j)) / dy ** 2 - shift * at(i, j);
    });
    assertClose(applied, f, 1e-10);
  }
});

Deno.test("a noisy step matches a plain implementation of the scheme", () => {
  const n = 12, flow = S.squareFlow(n), zeta = field(flow.nodes, (x, y) => 0.01 * mode(2, 3)(x, y));
  const model = S.saltEuler({ cells: n, noiseModes: zeta, damping: 0.3 }), { dt } = model, draw = 0.7;
  function euler(q) {
    const psi = S.addScaled(flow.streamfunction(S.asColumn(q)), zeta, draw / Math.sqrt(dt)).data;
    const inside = (k) => Math.min(n - 1, Math.max(0, k)), cell = (i, j) => q[inside(j) * n + inside(i)];
    const node = (i, j) => psi[j * (n + 1) + i];
    const flux = (f, [a, b, c, d]) => f * (f > 0 ? 2 * c + 5 * b - a : 2 * b + 5 * c - d) / 6;
    const west = (i, j) => flux(node(i, j) - node(i, j + 1), range(4).map((k) => cell(i + k - 2, j)));
    const south = (i, j) => flux(node(i + 1, j) - node(i, j), range(4).map((k) => cell(i, j + k - 2)));
    return q.map((value, k) => {
      const i = k % n, j = Math.floor(k / n), leaving = west(i + 1, j) - west(i, j) + south(i, j + 1) - south(i, j);
      return value + dt * (0.1 * sin(8 * PI * (i + 0.5) / n) - 0.3 * value - n * n * leaving);
    });
  }
  const q = new S.Random(2).normals(n * n, 1).data, mix = (share, other) => q.map((v, k) => v + share * (other[k] - v));
  const expected = mix(2 / 3, euler(mix(1 / 4, euler(euler(q)))));
  assertClose(run(model, S.asColumn(q), dt, S.matrixOf([[draw]])).data, expected, 1e-13);
});

Deno.test("the flow converges at second order in space and third order in time", () => {
  const orders = (runs) =>
    range(runs.length - 2).map((k) => Math.log2(S.rmse(runs[k], runs[k + 1]) / S.rmse(runs[k + 1], runs[k + 2])));
  const inner = [0.25, 0.5, 0.75], at = { x: inner.flatMap(() => inner), y: inner.flatMap((y) => [y, y, y]) };
  const inSpace = [16, 32, 64, 128].map((cells) => {
    const model = S.saltEuler({ cells, dt: 0.01, forcingWavenumber: 2 });
    return model.flow.velocityAt(at).operator.apply(run(model, field(model.flow.centres, smooth), 1)).data;
  });
  for (const order of orders(inSpace)) assertAlmostEquals(order, 2, 0.15);
  const inTime = [0.04, 0.02, 0.01].map((dt) => {
    const model = S.saltEuler({ cells: 16, dt });
    return run(model, field(model.flow.centres, smooth), 1.2).data;
  });
  assertAlmostEquals(orders(inTime)[0], 3, 0.15);
});

Deno.test("without forcing or damping, total vorticity is kept under any noise and enstrophy does not grow", () => {
  const model = S.saltEuler({ ...FREE, cells: 32, noiseAmplitude: 0.01 }), random = new S.Random(3);
  let states = field(model.flow.centres, smooth);
  const total = S.sum(states.data);
  for (const _ of range(20)) {
    const next = run(model, states, 0.2, random);
    assertAlmostEquals(S.sum(next.data), total, 1e-11 * total);
    assert(S.dot(next.data, next.data) < S.dot(states.data, states.data));
    states = next;
  }
});

Deno.test("the free flow's loss of energy vanishes with the grid", () => {
  const [coarse, fine] = [32, 64].map((cells) => {
    const model = S.saltEuler({ ...FREE, cells }), { flow } = model, start = field(flow.centres, smooth);
    const energy = (q) => S.dot(flow.areas, flow.velocity(flow.streamfunction(q)).data.map((u) => u * u));
    return Math.abs(energy(run(model, start, 2)) / energy(start) - 1);
  });
  assert(fine < 1e-3 && fine < coarse / 3, `${coarse}, ${fine}`);
});

Deno.test("modes of zero give the deterministic model, and sine modes have the stated amplitude", () => {
  const plain = S.saltEuler({ cells: 16, spinUpTime: 1 }), start = ensemble(plain, 2);
  const silent = S.saltEuler({ cells: 16, noiseModes: S.matrix(17 * 17, 3) });
  assertEquals(run(silent, start, 0.8, new S.Random(1)), run(plain, start, 0.8));
  // A faint field equal to x changes by the distance that the fluid moved along x.
  const model = S.saltEuler({ ...FREE, cells: 32, dt: 1, noiseAmplitude: 1e-4, noiseWavenumbers: 2 });
  const ramp = S.tabulate(model.size, 4, (i) => 1e-9 * model.flow.centres.x[i]);
  const moved = S.addScaled(run(model, ramp, 1, S.identity(4)), ramp, -1).data;
  assertAlmostEquals(Math.sqrt(2 * S.dot(moved, moved) / model.size) / 1e-9, 1e-4, 4e-6);
});

Deno.test("the noise is Stratonovich's: under one mode, a faint field is carried for the time W", () => {
  const flow = S.squareFlow(32), zeta = field(flow.nodes, (x, y) => 0.02 * mode(1, 1)(x, y));
  const start = field(flow.centres, (x, y) => 1e-9 * cos(PI * x) * cos(PI * y));
  const model = S.saltEuler({ ...FREE, cells: 32, dt: 0.01, noiseModes: zeta }),
    draws = new S.Random(4).normals(100, 1);
  S.shiftRows(draws, new Float64Array(100).fill(0.1 - S.mean(draws.data)));
  const carried = flow.transport(start, zeta, 1).data;
  assert(S.rmse(run(model, start, 1, draws).data, carried) < 0.01 * S.rmse(start.data, carried));
});

Deno.test("a member's path does not depend on its company, on how the span is cut, or on the threads", () => {
  const model = S.saltEuler({ cells: 32, noiseAmplitude: 0.005, spinUpTime: 1 }), start = ensemble(model, 47);
  const draws = new S.Random(5).normals(12 * 36, 47), threads = S.threadCount();
  S.setThreadCount(1);
  const all = run(model, start, 0.48, draws);
  for (const some of [[46], [3, 8], [0, 1, 2, 40, 7]]) {
    assertEquals(
      run(model, S.selectColumns(start, some), 0.48, S.selectColumns(draws, some)),
      S.selectColumns(all, some),
    );
  }
  S.setThreadCount(2);
  startWorkers();
  for (const _ of range(4)) assertEquals(run(model, start, 0.48, new S.Random(5)).data, all.data);
  S.setThreadCount(threads);
});

Deno.test("velocities have their closed form, and their operator has the right Jacobian", () => {
  const flow = S.squareFlow(64), at = { x: [0.3, 0, 1], y: [0.41, 0.5, 0.25] };
  const read = flow.velocityAt(at).operator.apply(field(flow.centres, (x, y) => -5 * PI * PI * mode(1, 2)(x, y)));
  const u = at.x.map((x, k) => -2 * PI * sin(PI * x) * cos(2 * PI * at.y[k]));
  const v = at.x.map((x, k) => PI * cos(PI * x) * sin(2 * PI * at.y[k]));
  [...u, ...v].forEach((value, k) => assertAlmostEquals(read.data[k], value, 0.02));
  const small = S.squareFlow(8).velocityAt(at).operator.select([4, 0, 5]);
  assertClose(small.jacobian(new Float64Array(64)), small.apply(S.identity(64)), 1e-13);
});

Deno.test("coarse graining scales a sine mode by its factor, and the coarse vorticity gives it back", () => {
  const coarsening = S.flowCoarsening({ fine: 48, coarse: 12, wavenumber: 9 }), { fine, coarse } = coarsening;
  const mu = 4 * 48 ** 2 * (sin(3 * PI / 96) ** 2 + sin(5 * PI / 96) ** 2);
  const expected = field(coarse.nodes, (x, y) => mode(3, 5)(x, y) / (1 + mu / 81));
  assertClose(coarsening.streamfunction(field(fine.nodes, mode(3, 5))), expected, 1e-12);
  const q = new S.Random(6).normals(48 * 48, 2), filtered = coarsening.streamfunction(fine.streamfunction(q));
  assertClose(coarse.streamfunction(coarsening.vorticity(q)), filtered, 1e-13);
  const stretch = -4 * 144 * (sin(PI / 8) ** 2 + sin(5 * PI / 24) ** 2) / (cos(PI / 8) * cos(5 * PI / 24));
  assertClose(
    coarse.vorticity(field(coarse.nodes, mode(3, 5))),
    S.scale(field(coarse.centres, mode(3, 5)), stretch),
    1e-10,
  );
});

Deno.test("deformations with β = 0 are the coarse truth, and short ones spread in proportion to the time", () => {
  const coarsening = S.flowCoarsening({ fine: 32, coarse: 8 }), q = field(coarsening.fine.centres, smooth);
  const flows = [mode(1, 2), mode(3, 1)].map((f) => field(coarsening.fine.nodes, f).data);
  const deform = (options) => coarsening.deformations(q.data, flows, { members: 5, ...options }, new S.Random(1));
  assertEquals(S.column(deform({ time: 1, std: 0 }), 4), coarsening.vorticity(q).data);
  const [short, long] = [1e-4, 2e-4].map((time) => S.spread(S.moments(deform({ time }))));
  assertAlmostEquals(long / short, 2, 0.01);
});

Deno.test("calibration finds the modes of what the filter removes, and the velocity's spread in a cell", () => {
  const coarsening = S.flowCoarsening({ fine: 64, coarse: 16 }), { fine, coarse } = coarsening;
  const flows = [[3, 1], [3, -1], [-3, 1], [-3, -1]].map(([a, b]) =>
    field(fine.nodes, (x, y) => a * mode(2, 2)(x, y) + b * mode(1, 1)(x, y)).data
  );
  const { noiseModes, variances, modesForShare } = coarsening.calibrate(flows, { dt: 0.04, leastModes: 9 });
  assertEquals([noiseModes.columns, variances.length, modesForShare], [2, 2, 1]);
  const mu = 8 * 64 ** 2 * sin(PI / 64) ** 2, size = 0.2 * Math.sqrt(12) * mu / (256 + mu);
  const expected = field(coarse.nodes, mode(2, 2)).data.map((value) => size * Math.abs(value));
  assertClose(S.column(noiseModes, 0).map(Math.abs), expected, 1e-10);
  // At the centre of sin(π x) sin(π y), u has a slope of π² along y; four points 1/64 apart have a variance of 1.25 / 64².
  const gyre = field(fine.nodes, mode(1, 1)).data, { velocityStd } = coarsening.calibrate([gyre, gyre], { dt: 1 });
  for (const k of [144, 289 + 144]) assertAlmostEquals(velocityStd[k] / (PI * PI * Math.sqrt(1.25) / 64), 1, 0.02);
});

Deno.test("a broken CFL limit, a blow-up and bad options are reported with their cause", () => {
  const model = S.saltEuler({ cells: 16, spinUpTime: 0 }), states = ensemble(model, 2);
  S.setColumn(states, 1, field(model.flow.centres, (x, y) => 50 * smooth(x, y)).data);
  assertThrows(() => run(model, states, 1), S.NumericalError, "CFL limit: member 2");
  S.setColumn(states, 1, new Float64Array(256).fill(NaN));
  assertThrows(() => run(model, states, 1), S.NumericalError, "member 2 holds NaN");
  const wild = S.saltEuler({ cells: 16, noiseAmplitude: 1 }), observations = S.observe({ stride: 9, errorStd: 1 });
  const { diverged } = S.twin({ model: wild, truth: model, observations, cycles: 2 }).run(
    S.temperedSir({ members: 4 }),
  );
  assertStringIncludes(diverged.cause, "Courant number");
  assertThrows(() => S.saltEuler({ cells: 30 }), S.InputError, "multiple of 4");
  assertThrows(() => S.saltEuler({ cells: 4, noiseModes: S.tabulate(25, 1, () => 1) }), S.InputError, "0 on the wall");
  assertThrows(() => model.flow.velocityAt({ x: [1.2], y: [0] }), S.InputError, "outside");
  assertThrows(() => S.flowCoarsening({ fine: 32, coarse: 12 }), S.InputError, "divide");
});

Deno.test("the model and the filter are built from plain data, and the filter beats a free run", () => {
  const model = buildPart("model", {
    name: "salt-euler",
    cells: 16,
    noiseAmplitude: 0.01,
    noiseWavenumbers: 2,
  });
  const experiment = S.twin({
    model,
    observations: S.observe({ stride: 7, errorStd: 0.05 }),
    initialStd: 0,
    cycles: 20,
  });
  const filtered = experiment.run(buildPart("filter", { name: "tempered-sir", members: 30, moves: 2 }));
  assert(
    filtered.rmse.analysis <
      0.5 * experiment.run(S.ensembleFilter({ name: "free", members: 30 }, { update() {} })).rmse.analysis,
  );
});
