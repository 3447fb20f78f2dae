import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { startWorkers } from "../../lib/wasm/threads.ts";
import { assertClose, range } from "../support/reference.ts";

const { PI, sin, cos, sqrt } = Math, G = 9.81, DX = 50e3;
const SMALL = { columns: 16, rows: 12, wavenumber: 1, noiseLength: 150e3, jetWidth: 200e3, jetHeight: 50 };
const FLAT = { jetHeight: 0, waveHeight: 0 };
const water = (options) => S.rotatingShallowWater({ ...SMALL, ...options });
const jet = (model) => S.asColumn(model.spinUp());
const depths = ({ data }) => data.subarray(2 * data.length / 3);
const rms = (values) => sqrt(S.dot(values, values) / values.length);
const gap = (a, b) => rms(a.map((value, k) => value - b[k]));
const run = (model, states, steps, noise, dt = model.dt) => {
  const result = S.copyOf(states);
  model.advance(result, { time: 0, steps, dt }, noise);
  return result;
};
const heightField = (columns, rows, std, length = 3) =>
  S.spectralRandomField({
    columns,
    rows: rows + 1,
    std,
    correlationLength: length,
    taperRows: length,
    periodicX: true,
  });

/** One step as the equations are written, with the five-point Laplacian. */
function plainStep(nx, ny, nu, dt, state, height) {
  const f = (j) => 1.4584e-4 * sin(PI / 4 + (j - ny / 2) * DX / 6371e3), cell = (i, j) => j * nx + (i + nx) % nx;
  const inside = (j) => Math.max(0, Math.min(ny - 1, j)), p = (i, j) => height[cell(i, j)];
  const a = (i, j) => j < 0 || j >= ny ? 0 : -G / ((f(j) + f(j + 1)) / 2) * (p(i, j + 1) - p(i, j)) / DX;
  const b = (i, j) => G / f(j) * (p(i + 1, j) - p(i, j)) / DX;
  function tendency(s) {
    const u = (i, j) => s[cell(i, inside(j))], v = (i, j) => j <= 0 || j >= ny ? 0 : s[nx * ny + cell(i, j)];
    const h = (i, j) => s[2 * nx * ny + cell(i, inside(j))];
    const U = (i, j) => u(i, j) + a(i, j), V = (i, j) => v(i, j) + b(i, j);
    const zeta = (i, j) => (v(i, j) - v(i - 1, j) - u(i, j) + u(i, j - 1)) / DX;
    const ku = (i, j) => u(i, j) ** 2 / 2 + a(i, j) * u(i, j), kv = (i, j) => v(i, j) ** 2 / 2 + b(i, j) * v(i, j);
    const B = (i, j) => G * h(i, j) + (ku(i, j) + ku(i + 1, j) + kv(i, j) + kv(i, j + 1)) / 2;
    const qv = (i, j) => (zeta(i, j) * (V(i, j) + V(i - 1, j)) + f(j) * (v(i, j) + v(i - 1, j))) / 2;
    const qu = (i, j) => (zeta(i, j) * (U(i, j) + U(i, j - 1)) + f(j) * (u(i, j) + u(i, j - 1))) / 2;
    const diffused = (w, i, j) => nu * (w(i + 1, j) + w(i - 1, j) + w(i, j + 1) + w(i, j - 1) - 4 * w(i, j)) / DX ** 2;
    const fx = (i, j) => (h(i, j) + h(i - 1, j)) / 2 * U(i, j), fy = (i, j) => (h(i, j) + h(i, j - 1)) / 2 * V(i, j);
    const rates = [
      (i, j) => (qv(i, j) + qv(i, j + 1)) / 2 - (B(i, j) - B(i - 1, j)) / DX + diffused(u, i, j),
      (i, j) => j && -(qu(i, j) + qu(i + 1, j)) / 2 - (B(i, j) - B(i, j - 1)) / DX + diffused(v, i, j),
      (i, j) => -(fx(i + 1, j) - fx(i, j) + fy(i, j + 1) - fy(i, j)) / DX,
    ];
    return s.map((_, k) => rates[Math.floor(k / (nx * ny))](k % nx, Math.floor(k / nx) % ny));
  }
  const ahead = (rate, time) => state.map((value, k) => value + time * rate[k]);
  const k1 = tendency(state), k2 = tendency(ahead(k1, dt / 2)), k3 = tendency(ahead(k2, dt / 2));
  const k4 = tendency(ahead(k3, dt));
  return ahead(k1.map((value, k) => value + 2 * k2[k] + 2 * k3[k] + k4[k]), dt / 6);
}

Deno.test("noisy steps match a plain implementation, on odd grids and with a short step", () => {
  for (const [columns, rows, dt] of [[4, 2, 90], [7, 5, 90], [10, 9, 40]]) {
    const model = water({ columns, rows, noiseHeight: 30, viscosity: 2e6 }), random = new S.Random(1);
    const start = S.addScaled(jet(model), random.normals(model.size, 1), 3), { size } = model.noise;
    start.data.fill(0, columns * rows, columns * (rows + 1));
    const draws = random.normals(2 * size, 1), field = heightField(columns, rows, 30 * sqrt(90 / dt));
    let expected = start.data;
    for (const step of range(2)) {
      const height = field.fromDraws(S.rowRange(draws, step * size, (step + 1) * size)).data;
      expected = plainStep(columns, rows, 2e6, dt, expected, height);
    }
    assertClose(run(model, start, 2, draws, dt).data, expected, 1e-14);
  }
});

/** An unbalanced, inviscid flow that is smooth at the walls of a 1600 km square, at its start and after 1800 s. */
function slosh(n, steps) {
  const model = water({ columns: n, rows: n, spacing: 1600e3 / n, dt: 1800 / steps, viscosity: 0 });
  const { x, y } = model.geometry.places, k = PI / 1600e3;
  const fields = [
    (east, north) => 20 * sin(k * north) ** 4 * cos(2 * k * east),
    (east, north) => 15 * sin(k * north) ** 5 * sin(2 * k * east),
    (east, north) => 1000 + 60 * sin(k * north) ** 4 * sin(2 * k * east),
  ];
  const start = S.asColumn(x.map((east, i) => fields[Math.floor(i / (n * n))](east, y[i])));
  return { start, end: run(model, start, steps) };
}

Deno.test("the flow converges at second order in space and fourth order in time", () => {
  const change = (n) => {
    const fine = depths(slosh(2 * n, 40).end), coarse = depths(slosh(n, 40).end);
    const corner = (k) => 4 * n * Math.floor(k / n) + 2 * (k % n);
    return gap(coarse, coarse.map((_, k) => S.mean([0, 1, 2 * n, 2 * n + 1].map((by) => fine[corner(k) + by]))));
  };
  assertAlmostEquals(Math.log2(change(16) / change(32)), 2, 0.2);
  const [a, b, c] = [10, 20, 40].map((steps) => slosh(16, steps).end.data);
  assertAlmostEquals(Math.log2(gap(a, b) / gap(b, c)), 4, 0.2);
});

Deno.test("the drift of the energy without viscosity vanishes with the grid", () => {
  const energy = ({ data }, n) =>
    S.mean(
      range(n * n).map((k) => {
        const east = k - k % n + (k + 1) % n, north = k + n < n * n ? data[n * n + k + n] : 0, h = data[2 * n * n + k];
        return h * (data[k] ** 2 + data[east] ** 2 + data[n * n + k] ** 2 + north ** 2) / 4 + G * (h - 1000) ** 2 / 2;
      }),
    );
  const [coarse, fine] = [16, 32].map((n) => {
    const { start, end } = slosh(n, 60);
    return Math.abs(energy(end, n) / energy(start, n) - 1);
  });
  assert(coarse < 1e-3 && fine < coarse / 3, `${coarse}, ${fine}`);
});

Deno.test("mass is kept under any noise, and no flow crosses the wall", () => {
  for (const noiseCoefficients of ["gaussian", "phase"]) {
    const model = water({ noiseHeight: 100, noiseCoefficients }), random = new S.Random(2);
    const start = S.addScaled(jet(model), random.normals(model.size, 1)), end = run(model, start, 50, random);
    assert(gap(depths(end), depths(start)) > 3);
    assertAlmostEquals(S.mean(depths(end)), S.mean(depths(start)), 1e-10);
    assert(range(16).every((i) => end.data[model.indexOf("v", i, 0)] === 0));
  }
});

Deno.test("rest stays at rest, under noise too if f is constant, and draws of 0 give the deterministic model", () => {
  const still = water({ ...FLAT, noiseHeight: 200 }), rest = jet(still);
  assertClose(run(still, rest, 10), rest, 0);
  assertClose(
    run(water({ ...FLAT, noiseHeight: 200, constantCoriolis: true }), rest, 10, new S.Random(1)),
    rest,
    1e-14,
  );
  assert(gap(run(still, rest, 10, new S.Random(1)).data, rest.data) > 0.1);
  const start = jet(water());
  assertClose(run(still, start, 5, S.matrix(5 * still.noise.size, 1)), run(water(), start, 5), 0);
});

Deno.test("a small gravity wave has the grid's frequency", () => {
  const model = water({ rotationRate: 0, viscosity: 0, dt: 10 }), k = 2 * PI * 3 / (16 * DX);
  const wave = (factor) => model.geometry.places.x.map((x, i) => i < 2 * 192 ? 0 : 1e4 + 1e-3 * factor * cos(k * x));
  const frequency = 2 * sqrt(G * 1e4) / DX * sin(k * DX / 2);
  assertClose(depths(run(model, S.asColumn(wave(1)), 100)), depths(S.asColumn(wave(cos(1000 * frequency)))), 1e-12);
});

Deno.test("a straight jet is nearly steady, and the noise's wind has the size (g / f) std / L", () => {
  const straight = water({ rows: 60, jetHeight: 200, jetWidth: 600e3, waveHeight: 0, viscosity: 0 });
  assertAlmostEquals(Math.max(...jet(straight).data.subarray(0, 960)), 31.7, 0.3);
  assert(gap(run(straight, jet(straight), 100).data, jet(straight).data) < 0.1);
  const model = S.rotatingShallowWater({ ...FLAT, columns: 139 }),
    states = model.perturbedJets(150, 200, new S.Random(3));
  for (const wind of ["u", "v"]) {
    const middle = S.rowRange(states, model.indexOf(wind, 0, 28), model.indexOf(wind, 0, 32));
    assertAlmostEquals(rms(middle.data), G / (1.4584e-4 * sin(PI / 4)) * 200 / 500e3, 2);
  }
});

Deno.test("a member's path does not depend on its company, on how the span is cut, or on the threads", () => {
  const model = water({ noiseHeight: 50, columns: 17 }), start = model.perturbedJets(23, 1, new S.Random(4));
  const draws = new S.Random(5).normals(25 * model.noise.size, 23), threads = S.threadCount();
  S.setThreadCount(1);
  const all = run(model, start, 25, draws), random = new S.Random(5);
  for (const some of [[22], [3, 8, 0]]) {
    assertEquals(
      run(model, S.selectColumns(start, some), 25, S.selectColumns(draws, some)),
      S.selectColumns(all, some),
    );
  }
  assertEquals(run(model, run(model, start, 3, random), 22, random).data, all.data);
  S.setThreadCount(2);
  startWorkers();
  for (const _ of range(8)) assertEquals(run(model, start, 25, new S.Random(5)).data, all.data);
  S.setThreadCount(threads);
});

Deno.test("a blow-up, a dry cell, a broken CFL limit and bad options are reported with their cause", () => {
  const model = water(),
    spoiled = (variable, value) => {
      const states = model.perturbedJets(2, 1, new S.Random(1));
      states.data[2 * model.indexOf(variable, 4, 6) + 1] = value;
      return () => run(model, states, 3);
    };
  assertThrows(spoiled("v", NaN), S.NumericalError, "blew up: v of member 2 is NaN in column 5, row 7");
  assertThrows(spoiled("h", -1), S.NumericalError, "dry cell: the depth of member 2 is -1.00 in column 5, row 7");
  assertThrows(spoiled("u", 900), S.NumericalError, "broke the CFL limit: member 2");
  assertThrows(() => run(water({ dt: 170 }), jet(model), 1), S.NumericalError, "Courant number of 1.1");
  const draining = jet(water({ ...FLAT, depth: 1 }));
  draining.data[model.indexOf("h", 5, 6)] = 1000;
  draining.data[model.indexOf("u", 5, 6)] = 100;
  assertThrows(() => run(model, draining, 1), S.NumericalError, "At time 90, rotating-shallow-water has a dry cell");
  const loud = water({ noiseHeight: 1e4 }), kept = jet(loud);
  assertThrows(() => loud.advance(kept, { time: 0, steps: 2, dt: 90 }, new S.Random(1)), S.NumericalError, "CFL");
  assertEquals(kept, jet(loud));
  assertThrows(() => run(loud, kept, 2, S.matrix(3, 1)), S.InputError, "supplied noise");
  assertThrows(() => water({ latitude: 1, noiseHeight: 1 }), S.InputError, "off the equator");
  assertThrows(() => water({ viscosity: 1e8 }), S.InputError, '"viscosity" is stable up to');
  assertThrows(() => water({ noiseLength: 10, noiseHeight: 1 }), S.InputError, '"noiseLength"');
  assertThrows(() => model.indexOf("h", 16, 0), S.InputError, "from 0 to 15");
});

Deno.test("the model is built from plain data, and the tempered filter beats a free run where it observes", () => {
  const model = buildPart("model", { name: "rotating-shallow-water", ...SMALL, noiseHeight: 50 });
  const variables = [model.indexOf("h", 8, 6)], observations = S.observe({ variables, everySteps: 3, errorStd: 0.3 });
  const experiment = S.twin({ model, observations, initialStd: 0, cycles: 10 });
  const error = (filter) =>
    rms([...experiment.steps(filter)].map(({ analysis, truth }) => analysis.mean[variables[0]] - truth[variables[0]]));
  const free = error(S.ensembleFilter({ name: "free", members: 20 }, { update() {} }));
  assert(error(S.temperedSir({ members: 20, moves: 2, carryWeights: true })) < 0.4 * free);
});

Deno.test("Lorenz-63 commutes with its mirror, which squared observations cannot see", () => {
  const model = S.lorenz63({ noiseStd: 0.01 }), random = new S.Random(6);
  const paired = (half) =>
    S.tabulate(half.rows, 20, (i, j) => (j >= 10 && i % 3 < 2 ? -1 : 1) * half.data[i * 10 + j % 10]);
  const start = S.shiftRows(random.normals(3, 10), Float64Array.of(1.5, -1.5, 25));
  const draws = random.normals(60, 10), end = run(model, paired(start), 20, paired(draws));
  assertClose(end, paired(run(model, start, 20, draws)), 0);
  const operator = S.mappedOperator(S.selectionOperator([0, 1, 2]), (value) => value * value);
  const batch = {
    values: S.column(operator.apply(end), 0),
    operator,
    error: S.gaussianErrors(S.diagonalCovariance(9, 3)),
  };
  const { weights } = S.normalizeLogWeights(S.observationLikelihood(end, batch));
  assertClose(weights.subarray(10), weights.subarray(0, 10));
  assertAlmostEquals(S.moments(end, weights).mean[0], 0, 1e-12);
});
