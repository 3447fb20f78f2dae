import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { finiteDifferenceJacobian } from "../../lib/core/derivatives.ts";
import { assertClose, at, inverse, range, times } from "../support/reference.ts";

const stepped = (model, state, end) => S.integrate(model, state.slice(), { start: 0, end });
const distance = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

/** The equations with dense matrices, and the Jacobian as the mean of its three textbook forms. */
function reference({ columns, rows, length, width, depths, densitySteps, slope, topography, hyperviscosity }) {
  const dx = length / (columns + 1), dy = width / (rows + 1), area = columns * rows, size = depths.length * area;
  const places = range(size).map((k) => [Math.floor(k / area), k % columns, Math.floor(k / columns) % rows]);
  const layer = (field, l) => (i, j) =>
    i < 0 || j < 0 || i >= columns || j >= rows ? 0 : field[l * area + j * columns + i];
  const each = (value) => Float64Array.from(places, (place) => value(...place));
  const laplacian = (field) =>
    each((l, i, j) => {
      const f = layer(field, l);
      return (f(i - 1, j) - 2 * f(i, j) + f(i + 1, j)) / dx ** 2 + (f(i, j - 1) - 2 * f(i, j) + f(i, j + 1)) / dy ** 2;
    });
  const stretch = (psi, l, other, i, j) =>
    depths[other] === undefined ? 0 : depths[0] / depths[l] * densitySteps[0] / densitySteps[Math.min(l, other)] *
      (layer(psi, other)(i, j) - layer(psi, l)(i, j));
  const vorticity = (psi) =>
    laplacian(psi).map((value, k) => {
      const [l, i, j] = places[k];
      return value + stretch(psi, l, l - 1, i, j) + stretch(psi, l, l + 1, i, j);
    });
  const inversion = inverse(
    S.transpose(S.matrixOf(range(size).map((k) => [...vorticity(range(size).map((m) => +(m === k)))]))),
  );
  const eta = (i, j) => slope * ((j + 1) * dy - width / 2) + topography[(j + 1) * (columns + 2) + i + 1];
  const alongX = (f) => (i, j) => (f(i + 1, j) - f(i - 1, j)) / (2 * dx);
  const alongY = (f) => (i, j) => (f(i, j + 1) - f(i, j - 1)) / (2 * dy);
  const product = (f, g) => (i, j) => f(i, j) * g(i, j);
  const flux = (a, b, i, j) => alongX(product(a, alongY(b)))(i, j) - alongY(product(a, alongX(b)))(i, j);
  const jacobian = (a, b, i, j) =>
    (alongX(a)(i, j) * alongY(b)(i, j) - alongY(a)(i, j) * alongX(b)(i, j) + flux(a, b, i, j) - flux(b, a, i, j)) / 3;

  /** The rate of change of `psi` under friction and the flow `flow`, which meets the bottom if `withBottom`. */
  function tendency(psi, flow = psi, withBottom = true) {
    const q = vorticity(psi), friction = laplacian(laplacian(q));
    const carried = (l) => (i, j) => layer(q, l)(i, j) + (withBottom && l === depths.length - 1 ? eta(i, j) : 0);
    const change = each((l, i, j) => -jacobian(layer(flow, l), carried(l), i, j));
    return times(inversion, S.asColumn(change.map((value, k) => value - hyperviscosity * friction[k]))).data;
  }
  const weighted = (a, b) => S.sum(a.map((value, k) => depths[places[k][0]] * value * b[k]));
  const energy = (psi) => -weighted(psi, vorticity(psi)) / 2;
  return { size, tendency, energy, enstrophy: (psi) => weighted(vorticity(psi), vorticity(psi)) / 2 };
}

function rungeKutta(tendency, state, dt) {
  const ahead = (slope, reach) => tendency(state.map((value, i) => value + reach * slope[i]));
  const a = tendency(state), b = ahead(a, dt / 2), c = ahead(b, dt / 2), d = ahead(c, dt);
  return state.map((value, i) => value + dt * (a[i] + 2 * b[i] + 2 * c[i] + d[i]) / 6);
}

function roughBasin(columns, rows, layers, more = {}) {
  const topography = new S.Random(7).normals((columns + 2) * (rows + 2), 1).data;
  const water = { depths: [1, 2.5, 4].slice(0, layers), densitySteps: [2, 0.7].slice(0, layers - 1) };
  return { columns, rows, length: 5, width: 4, ...water, slope: -0.3, topography, hyperviscosity: 1e-3, ...more };
}

Deno.test("a step equals the plain reference on grids of every remainder, with one to three layers", () => {
  for (
    const [columns, rows, layers] of [[2, 2, 1], [3, 4, 2], [4, 3, 3], [5, 6, 2], [6, 5, 1], [8, 7, 2], [35, 2, 2]]
  ) {
    const options = roughBasin(columns, rows, layers, { hyperviscosity: 1e-4 }),
      { size, tendency } = reference(options);
    const model = S.layeredBasin({ ...options, dt: 0.02, substeps: 2 });
    const start = S.scale(new S.Random(1).normals(size, 3), 0.3),
      end = S.integrate(model, S.copyOf(start), { start: 0, end: 0.02 });
    for (const j of range(3)) {
      const expected = rungeKutta(tendency, rungeKutta(tendency, S.column(start, j), 0.01), 0.01);
      assertClose(S.column(end, j), expected, 1e-11, `${columns} x ${rows} x ${layers}`);
    }
  }
});

Deno.test("with no friction energy is conserved, and over a flat bottom enstrophy too; friction drains both", () => {
  const changes = (more) => {
    const options = roughBasin(7, 6, 3, more), { size, energy, enstrophy } = reference(options);
    const start = S.scale(new S.Random(2).normals(size, 1), 0.2).data;
    const end = stepped(S.layeredBasin({ ...options, substeps: 100 }), start, 2);
    assert(distance(start, end) > 0.02, "the flow must move");
    return [energy, enstrophy].map((measure) => measure(end) / measure(start) - 1);
  };
  const flat = { slope: 0, topography: new Float64Array(72) };
  assertAlmostEquals(changes({ hyperviscosity: 0 })[0], 0, 1e-10);
  assertClose(changes({ ...flat, hyperviscosity: 0 }), [0, 0], 1e-10);
  const drained = changes({ ...flat, hyperviscosity: 0.01 });
  assert(drained.every((change) => change < -0.01), `${drained}`);
});

Deno.test("the error is of fourth order in time and of second order in space", () => {
  const eddy = S.layeredBasin().spinUp(),
    [a, b, c] = [4, 8, 16].map((substeps) => stepped(S.layeredBasin({ substeps }), eddy, 2));
  assertAlmostEquals(Math.log2(distance(a, b) / distance(b, c)), 4, 0.2);
  const [coarse, middle, fine] = [16, 32, 64].map((cells) => {
    const model = S.layeredBasin({ columns: cells - 1, rows: cells - 1, hyperviscosity: 0, substeps: 8 });
    const { x, y, z } = model.geometry.places, wave = (m, along) => Math.sin(m * Math.PI * along / 8);
    const start = x.map((_, k) => wave(1, x[k]) * wave(1, y[k]) + 0.5 * z[k] * wave(2, x[k]) * wave(1, y[k]));
    return stepped(model, start, 1).filter((_, k) => Number.isInteger(x[k]) && Number.isInteger(y[k]));
  });
  assertAlmostEquals(Math.log2(distance(coarse, middle) / distance(middle, fine)), 2, 0.2);
});

Deno.test("rest is steady, and an eddy drifts with shallow water on its right", () => {
  const model = S.layeredBasin(), rest = new Float64Array(model.size);
  assertEquals(distance(stepped(model, rest, 5), rest), 0);
  const psi = stepped(model, model.spinUp(), 2);
  assert(S.dot(psi, model.geometry.places.x) / S.sum(psi) > 4.05);
});

Deno.test("the exact tangent matches finite differences, and the simplified one only advects", () => {
  const options = roughBasin(5, 4, 2), { size, tendency } = reference(options), random = new S.Random(3);
  const [state, error] = [0, 1].map(() => S.scale(random.normals(size, 1), 0.3).data);
  const model = S.layeredBasin({ ...options, dt: 0.2, substeps: 3 });
  const differenced = S.stepJacobian({ ...model, tangent: undefined }, state, 0);
  assertClose(S.stepJacobian(model, state, 0).data, differenced.data, 1e-8);

  const both = (pair) => {
    const flow = pair.slice(0, size);
    return Float64Array.of(...tendency(flow), ...tendency(pair.slice(size), flow, false));
  };
  const carried = S.asColumn(error.slice());
  S.layeredBasin({ ...options, substeps: 1, tangent: "advection" }).tangent(state, carried, 0, 0.1);
  assertClose(carried.data, rungeKutta(both, Float64Array.of(...state, ...error), 0.1).slice(size), 1e-11);
});

Deno.test("a member's result depends neither on its neighbours nor on the threads", () => {
  const model = S.layeredBasin(), threads = S.threadCount();
  const start = S.shiftRows(model.smoothErrors({ std: 0.5 }).sample(33, new S.Random(4)), model.spinUp());
  const [one, several] = [1, 3].map((count) => {
    S.setThreadCount(count);
    return S.integrate(model, S.copyOf(start), { start: 0, end: 30 });
  });
  S.setThreadCount(threads);
  assertEquals(several, one);
  assertEquals(S.column(one, 32), stepped(model, S.column(start, 32), 30));
});

Deno.test("smooth errors have the stated covariance, which their samples approach", () => {
  const errors = S.layeredBasin().smoothErrors({ std: 0.5, layerCorrelation: Math.exp(-1) });
  const exact = errors.covariance().dense(), middle = 7 * 15 + 7;
  const entries = [middle, middle + 4, middle + 4 * 15, middle + 225].map((k) => at(exact, middle, k));
  assertClose(entries, [0.25, 0.25 / Math.E, 0.25 / Math.E, 0.25 / Math.E]);
  assertAlmostEquals(S.sum(S.diagonalOf(exact)) / 578, 0.1246, 1e-4);
  assert(distance(S.sampleCovariance(errors.sample(4000, new S.Random(5))).data, exact.data) < 0.02);
});

Deno.test("for small errors the Monte Carlo variance approaches that of the covariance equation as one over root N", () => {
  const grid = { columns: 7, rows: 7, substeps: 2 }, errors = (std) => S.layeredBasin(grid).smoothErrors({ std });
  const model = S.layeredBasin({ ...grid, noiseCovariance: errors(3e-4).covariance() }), mean = model.spinUp();
  const span = { start: 0, end: 2 }, random = new S.Random(6), initial = errors(1e-3);
  const exact = S.kalmanForecast({ mean, covariance: initial.covariance().dense() }, model, span).covariance.data;
  const [few, many] = [25, 400].map((count) =>
    S.mean(
      range(6).map(() => {
        const members = S.integrate(model, S.shiftRows(initial.sample(count, random), mean), span, random);
        return S.rmse(S.sampleCovariance(members).data, exact);
      }),
    )
  );
  assertAlmostEquals(few / many, 4, 0.7);
});

Deno.test("centred advection adds nothing to the trace of a periodic diffusion scheme's Jacobian", () => {
  const size = 12, dx = 0.5, state = new S.Random(8).normals(size, 1).data;
  const tendency = (u) =>
    S.tabulate(size, u.columns, (i, j) => {
      const [west, here, east] = [size - 1, 0, 1].map((shift) => at(u, (i + shift) % size, j));
      return -here * (east - west) / (2 * dx) + (west - 2 * here + east) / dx ** 2;
    });
  assertAlmostEquals(S.sum(S.diagonalOf(finiteDifferenceJacobian(tendency, state))), -2 * size / dx ** 2, 1e-7);
});

Deno.test("the catalogue builds it, bad options are refused, and a blow-up names its mend", () => {
  const model = buildPart("model", { name: "layered-basin", depths: [1, 2, 3], noiseStd: 0.001 });
  assertEquals([model.size, model.noise.size], [675, 675]);
  const refusals = [
    [() => S.layeredBasin({ depths: [] }), "at least one layer"],
    [() => S.layeredBasin({ densitySteps: [1, 2] }), "densitySteps"],
    [() => S.layeredBasin({ topography: [1, 2] }), "topography"],
    [() => model.tangent(new Float64Array(3), S.identity(675), 0, 0.5), "linearise"],
    [() => model.smoothErrors({ std: 1, layerCorrelation: 2 }), "layerCorrelation"],
    [() => model.smoothErrors({ std: 1, length: 0.1 }).sample(2, new S.Random(1)), "at least the spacing"],
    [() => S.layeredBasin({ width: 5 }).smoothErrors({ std: 1 }).sample(2, new S.Random(1)), "not square"],
  ];
  for (const [attempt, words] of refusals) assertThrows(attempt, S.InputError, words);
  const violent = S.layeredBasin({ eddyAmplitude: 100 });
  assertThrows(() => stepped(violent, violent.spinUp(), 20), S.NumericalError, "substeps");
});
