import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { channelHelmholtz } from "../../lib/math/helmholtz.ts";
import { assertClose, at, flipped, inverse, range, times } from "../support/reference.ts";

const stepped = (model, state, steps, dt = model.dt) => {
  const copy = S.asColumn(state.slice());
  model.advance(copy, { time: 0, steps, dt });
  return copy.data;
};
const fieldOf = (state, k) => state.subarray(k * state.length / 4, (k + 1) * state.length / 4);

/** The uniform flow plus a wave that is zero on the walls, with an amplitude for each layer. */
function wave({ geometry: { places: { x, y, z } }, settings: { winds } }, amplitudes, phase = 0) {
  return x.map((_, k) =>
    -winds[1 - z[k]] * y[k] +
    amplitudes[1 - z[k]] * Math.sin(Math.PI * y[k] / 6.3) * Math.cos(Math.PI * x[k] / 3 - phase)
  );
}

Deno.test("the Helmholtz solver inverts the five-point operator at any size", () => {
  for (const [columns, rows, members, shift] of [[2, 1, 1, 0], [8, 5, 7, 0], [15, 4, 4, 3], [13, 6, 2, 0.5]]) {
    const phi = new S.Random(1).normals(columns * rows, members), dx = 0.7, dy = 0.4;
    const f = S.tabulate(phi.rows, members, (k, m) => {
      const i = k % columns, j = Math.floor(k / columns);
      const p = (a, b) => b < 0 || b >= rows ? 0 : at(phi, b * columns + (a + columns) % columns, m);
      return (p(i - 1, j) + p(i + 1, j) - 2 * p(i, j)) / dx ** 2 + (p(i, j - 1) + p(i, j + 1) - 2 * p(i, j)) / dy ** 2 -
        shift * p(i, j);
    });
    assertClose(channelHelmholtz({ columns, rows, dx, dy, shift })(f), phi, 1e-12);
  }
  assertThrows(() => channelHelmholtz({ columns: 4, rows: 2 })(S.matrix(7, 1)), S.InputError, "8 x 1");
});

Deno.test("the Helmholtz solver converges at second order", () => {
  const [coarse, fine] = [16, 32].map((n) => {
    const exact = S.tabulate(
      n * (n - 1),
      1,
      (k) => Math.cos(2 * Math.PI * (k % n) / n) * Math.sin(Math.PI * Math.floor(k / n + 1) / n),
    );
    const f = S.scale(S.copyOf(exact), -5 * Math.PI ** 2 - 2);
    return S.rmse(channelHelmholtz({ columns: n, rows: n - 1, dx: 1 / n, dy: 1 / n, shift: 2 })(f).data, exact.data);
  });
  assertClose([Math.log2(coarse / fine)], [2], 0.03);
});

Deno.test("a step of the channel is the plain semi-Lagrangian one, and its q, u and v belong to its ψ", () => {
  const columns = 10, rows = 6, dx = 1.2, dy = 0.9, dt = 0.4, F = [1.5, 2.5], U = [4, 1];
  const model = S.twoLayerChannel({ columns, rows, dt, coupling: F, state: "all", hillAt: [11, 4] }),
    random = new S.Random(2);
  const uniform = wave(model, [0, 0]), start = uniform.map((value) => value + 2 * random.normal());
  const psiOf = (state) => (l, i, j) =>
    j < 0 ? 0 : j >= rows ? -6.3 * U[l] : state[(l * rows + j) * columns + (i + 5 * columns) % columns];
  const interior = (p) => (l, i, j) => {
    const east = ((i * dx - 11) % 12 + 18) % 12 - 6, hill = 4 * l * Math.exp(-(east ** 2) - ((j + 1) * dy - 4) ** 2);
    return (p(l, i - 1, j) + p(l, i + 1, j) - 2 * p(l, i, j)) / dx ** 2 +
      (p(l, i, j - 1) + p(l, i, j + 1) - 2 * p(l, i, j)) / dy ** 2 -
      F[l] * (p(l, i, j) - p(1 - l, i, j)) + 1.5 * (j + 1) * dy + hill;
  };
  const u = (p) => (l, i, j) => (p(l, i, j - 1) - p(l, i, j + 1)) / (2 * dy),
    v = (p) => (l, i, j) => (p(l, i + 1, j) - p(l, i - 1, j)) / (2 * dx);
  const field = (value) =>
    range(2 * rows * columns).map((k) =>
      value(Math.floor(k / rows / columns), k % columns, Math.floor(k / columns) % rows)
    );
  const before = psiOf(start), wall = interior(psiOf(uniform));
  const q = (l, i, j) =>
    j < 0
      ? 2 * wall(l, i, 0) - wall(l, i, 1)
      : j >= rows
      ? 2 * wall(l, i, rows - 1) - wall(l, i, rows - 2)
      : interior(before)(l, i, j);
  const cubic = (x, f) => {
    const nodes = range(4).map((k) => Math.floor(x) - 1 + k);
    return S.sum(nodes.map((a) => nodes.reduce((w, b) => a === b ? w : w * (x - b) / (a - b), f(a))));
  };
  const carried = field((l, i, j) =>
    cubic(
      i - u(before)(l, i, j) * dt / dx,
      (a) => cubic(j - v(before)(l, i, j) * dt / dy, (b) => q(l, (a + 5 * columns) % columns, b)),
    )
  );
  const end = stepped(model, start, 1), after = psiOf(end);
  assertClose(fieldOf(end, 1), carried, 1e-12);
  [interior, u, v].forEach((of, k) => assertClose(fieldOf(end, k + 1), field(of(after)), 1e-12));
  // A step of no length only inverts q.
  assertClose(fieldOf(stepped(model, start, 1, 0), 0), fieldOf(start, 0), 1e-12);
});

Deno.test("uniform flow is steady without the hill, and not with it", () => {
  const flat = S.twoLayerChannel({ columns: 16, rows: 8, hillHeight: 0 }), start = wave(flat, [0, 0]);
  assertClose(stepped(flat, start, 50), start, 1e-11);
  assert(S.rmse(stepped(S.twoLayerChannel({ columns: 16, rows: 8 }), start, 50), start) > 0.1);
});

Deno.test("a Rossby wave converges to its exact speed, and keeps its energy and enstrophy ever better", () => {
  const k = Math.PI / 3, speed = 1 - 1.5 / (k * k + (Math.PI / 6.3) ** 2);
  const runs = [1, 2, 4].map((level) => {
    const model = S.twoLayerChannel({
      columns: 12 * level,
      rows: 8 * level - 1,
      winds: [1, 1],
      hillHeight: 0,
      state: "all",
    });
    const start = stepped(model, wave(model, [0.2, 0.2]), 0),
      end = stepped(model, start, 5 * level ** 2, 0.2 / level ** 2);
    const energy = (state) =>
      S.rmse(fieldOf(state, 2), fieldOf(state, 2).map(() => 1)) ** 2 + S.mean(fieldOf(state, 3).map((v) => v * v));
    const enstrophy = (state) =>
      S.rmse(fieldOf(state, 1), model.geometry.places.y.subarray(0, state.length / 4).map((y) => 1.5 * y)) ** 2;
    const drifts = [energy, enstrophy].map((of) => Math.abs(of(end) / of(start) - 1));
    return [S.rmse(fieldOf(end, 0), fieldOf(wave(model, [0.2, 0.2], k * speed), 0)), ...drifts];
  });
  range(3).forEach((m) => assert(runs[1][m] / runs[2][m] > 3 && runs[2][m] < 0.02, JSON.stringify(runs)));
});

Deno.test("eddies keep the range of each layer's potential vorticity, and its mean to first order in the step", () => {
  const model = S.twoLayerChannel({ state: "all", spinUpTime: 21.6 }), start = model.spinUp(new S.Random(1));
  const ends = [1, 4].map((parts) => stepped(model, start, 12 * parts, model.dt / parts));
  assert(S.variance(fieldOf(start, 3)) > 0.1);
  for (const layer of [2, 3]) {
    const [old, coarse, fine] = [start, ...ends].map((state) => state.subarray(2048 * layer, 2048 * (layer + 1)));
    const limits = (q) => [Math.min(...q), Math.max(...q)];
    assertClose(limits(coarse), limits(old), 0.02);
    assertClose([(S.mean(coarse) - S.mean(old)) / (S.mean(fine) - S.mean(old))], [4], 0.15);
  }
});

Deno.test("members of the channel do not mix, even when one blows up", () => {
  const model = buildPart("model", {
    name: "two-layer-channel",
    columns: 9,
    rows: 5,
    coupling: [1, 2],
  });
  const members = S.shiftRows(new S.Random(3).normals(model.size, 5), wave(model, [0, 0]));
  members.data[1] = Infinity;
  const alone = [0, 2, 4].map((j) => stepped(model, S.column(members, j), 4));
  model.advance(members, { time: 0, steps: 4, dt: model.dt });
  [0, 2, 4].forEach((j, k) => assertEquals(S.column(members, j), alone[k]));
  assert(S.column(members, 1).every(Number.isNaN));
  assertThrows(() => S.twoLayerChannel({ winds: [1, 2, 3] }), S.InputError, '"winds"');
});

Deno.test("a restart from the potential vorticity follows the same path, and reads no other field", () => {
  const [fromPsi, fromQ] = ["all", "all-from-vorticity"].map((state) =>
    S.twoLayerChannel({ columns: 12, rows: 7, state, spinUpTime: 7.2 })
  );
  const start = fromQ.spinUp(new S.Random(4)), onlyQ = start.map(() => NaN);
  assertClose(start, fromPsi.spinUp(new S.Random(4)), 0);
  onlyQ.set(fieldOf(start, 1), start.length / 4);
  assertClose(stepped(fromQ, onlyQ, 6), stepped(fromPsi, start, 6), 1e-11);
});

const arakawa = (options) => S.twoLayerChannel({ scheme: "arakawa", hillHeight: 0, ...options });

Deno.test("an Arakawa step is the plain Runge-Kutta one, with q from the given walls and ψ from the fixed ones", () => {
  const columns = 5, rows = 4, h = 0.8, dt = 0.05, F = [1.5, 2.5], U = [2, 1], south = [3, -1];
  const grid = { columns, rows, length: columns * h, width: (rows + 1) * h, dt, coupling: F, winds: U };
  const model = arakawa({ ...grid, southWall: south, coriolis: 7, vorticityFactor: 1.01 });
  const index = (l, i, j) => (l * (rows + 2) + j) * columns + (i + columns) % columns;
  const field = (value) =>
    Float64Array.from(
      range(model.size),
      (k) => value(+(k >= model.size / 2), k % columns, Math.floor(k / columns) % (rows + 2)),
    );
  const onWall = (j) => j === 0 || j === rows + 1, uniform = field((l, _i, j) => south[l] - U[l] * j * h);
  const around = (a, l, i, j) => (east, north) => a[index(l, i + east, j + north)];
  const linearPart = (psi) =>
    field((l, i, j) => {
      const p = around(psi, l, i, j);
      if (onWall(j)) return p(0, 0);
      const edges = p(1, 0) + p(-1, 0) + p(0, 1) + p(0, -1), corners = p(1, 1) + p(1, -1) + p(-1, 1) + p(-1, -1);
      return (4 * edges + corners - 20 * p(0, 0)) / (6 * h * h) - F[l] * (p(0, 0) - psi[index(1 - l, i, j)]);
    });
  const inside = (inner, wall) => field((l, i, j) => (onWall(j) ? wall : inner)[index(l, i, j)]);
  const combined = (a, b, factor) => a.map((value, k) => value + factor * b[k]),
    f = field((_l, _i, j) => 7 + 1.5 * j * h);
  const solver = inverse(flipped(S.matrixOf(range(model.size).map((k) => linearPart(f.map((_, m) => +(m === k)))))));
  const psiOf = (q) => times(solver, S.asColumn(inside(combined(q, f, -1), uniform))).data;
  const tendency = (vorticity) => {
    const psi = psiOf(vorticity);
    return field((l, i, j) => {
      if (onWall(j)) return 0;
      const p = around(psi, l, i, j), q = around(vorticity, l, i, j);
      const centred = (p(1, 0) - p(-1, 0)) * (q(0, 1) - q(0, -1)) - (p(0, 1) - p(0, -1)) * (q(1, 0) - q(-1, 0));
      const flux = (a, b) =>
        a(1, 0) * (b(1, 1) - b(1, -1)) - a(-1, 0) * (b(-1, 1) - b(-1, -1)) -
        a(0, 1) * (b(1, 1) - b(-1, 1)) + a(0, -1) * (b(1, -1) - b(-1, -1));
      return -(centred + flux(p, q) - flux(q, p)) / (12 * h * h);
    });
  };
  const start = combined(uniform, new S.Random(5).normals(model.size, 1).data, 1);
  const wallQ = field((l, i, j) => -F[l] * (uniform[index(l, i, j)] - uniform[index(1 - l, i, j)]));
  const q = combined(inside(linearPart(start), wallQ), f, 1), slopes = [tendency(q)];
  for (const share of [0.5, 0.5, 1]) slopes.push(tendency(combined(q, slopes.at(-1), share * dt)));
  const end = slopes.reduce((sum, slope, k) => combined(sum, slope, dt * [1, 2, 2, 1][k] / 6), q);
  assertClose(stepped(model, start, 1), psiOf(end.map((value) => 1.01 * value)), 1e-12);
});

Deno.test("with Arakawa steps, ψ comes back from q, a zonal flow is steady, and a uniform offset is shed", () => {
  for (const [columns, rows] of [[65, 31], [4, 2], [30, 3]]) {
    const model = arakawa({ columns, rows }), { y } = model.geometry.places, random = new S.Random(6);
    const between = (k) => y[k] > 0 && y[k] < 6.299;
    const rough = wave(model, [0, 0]).map((value, k) => between(k) ? value + random.normal() : value);
    assertClose(stepped(model, rough, 1, 0), rough, 1e-12);
    const zonal = wave(model, [0, 0]).map((value, k) => value + Math.sin(2 * Math.PI * y[k] / 6.3));
    assertClose(stepped(model, zonal, 5, 0.01), zonal, 1e-12);
    assertClose(stepped(model, rough.map((value) => value + 3), 0), rough, 1e-11);
  }
});

Deno.test("Arakawa steps are of second order in space and of fourth in time", () => {
  const k = Math.PI / 3, speed = 1 - 1.5 / (k * k + (Math.PI / 6.3) ** 2);
  const [coarse, fine] = [2, 4].map((level) => {
    const model = arakawa({ columns: 12 * level, rows: 6 * level - 1, winds: 1 }), settings = { winds: [1, 1] };
    const at = (phase) => wave({ ...model, settings }, [0.2, 0.2], phase);
    return S.rmse(stepped(model, at(0), 10, 0.1), at(k * speed));
  });
  assertClose([Math.log2(coarse / fine)], [2], 0.05);
  const model = arakawa({ columns: 16, rows: 7 }), start = wave(model, [2, -1]);
  const [a, b, c] = [10, 20, 40].map((steps) => stepped(model, start, steps, 0.4 / steps));
  assertClose([Math.log2(S.rmse(a, b) / S.rmse(b, c))], [4], 0.05);
});

Deno.test("Arakawa steps keep energy and enstrophy while the flow changes", () => {
  const n = 12, model = arakawa({ columns: n, rows: 7, length: n, width: 8, winds: 0, beta: 0, coupling: 0.5 });
  const random = new S.Random(7), inner = range(model.size).filter((k) => model.geometry.places.y[k] % 8 > 0);
  const start = model.geometry.places.y.map((y) => y % 8 ? random.normal() : 0),
    end = stepped(model, start, 1000, 0.005);
  const invariants = (psi) => {
    const q = inner.map((k) => {
      const p = (east, north) => psi[k - k % n + (k + n + east) % n + north * n];
      const edges = p(1, 0) + p(-1, 0) + p(0, 1) + p(0, -1), corners = p(1, 1) + p(1, -1) + p(-1, 1) + p(-1, -1);
      return (4 * edges + corners - 20 * psi[k]) / 6 - 0.5 * (psi[k] - psi[(k + model.size / 2) % model.size]);
    });
    return [-S.dot(S.pick(psi, inner), q), S.dot(q, q)];
  };
  assert(S.rmse(start, end) > 0.3);
  assertClose(invariants(end), invariants(start), 1e-10);
});

Deno.test("members do not mix under Arakawa steps, and one that blows up is reported", () => {
  const model = buildPart("model", {
    name: "two-layer-channel",
    scheme: "arakawa",
    columns: 9,
    rows: 5,
  });
  const members = S.shiftRows(new S.Random(3).normals(model.size, 3), wave(model, [0, 0]));
  S.setColumn(members, 1, model.spinUp(new S.Random(1)));
  const alone = range(3).map((j) => stepped(model, S.column(members, j), 3));
  model.advance(members, { time: 0, steps: 3, dt: model.dt });
  range(3).forEach((j) => assertEquals(S.column(members, j), alone[j]));
  assertThrows(() => stepped(model, alone[0], 100, 5), S.NumericalError, 'shorter "dt"');
  assertThrows(() => arakawa({ state: "all" }), S.InputError, '"state"');
});

Deno.test("in semi-Lagrangian steps, the wall's ψ only shifts a flow, and the factor multiplies q with its f", () => {
  const options = { columns: 10, rows: 6, state: "all" },
    plain = S.twoLayerChannel(options),
    start = wave(plain, [1, 2]);
  const shift = (state) => state.map((value, k) => value + (k < 60 ? 3 : k < 120 ? -1 : 0));
  const shifted = stepped(S.twoLayerChannel({ ...options, southWall: [3, -1] }), shift(start), 4);
  assertClose(fieldOf(shifted, 0), fieldOf(shift(stepped(plain, start, 4)), 0), 1e-12);
  const biased = stepped(S.twoLayerChannel({ ...options, coriolis: 7, vorticityFactor: 1.1 }), start, 1);
  assertClose(fieldOf(biased, 1), fieldOf(stepped(plain, start, 1), 1).map((q) => 1.1 * (q + 7)), 1e-12);
});
