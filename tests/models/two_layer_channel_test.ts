import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, at, range } from "../support/reference.ts";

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
    assertClose(S.channelHelmholtz({ columns, rows, dx, dy, shift })(f), phi, 1e-12);
  }
  assertThrows(() => S.channelHelmholtz({ columns: 4, rows: 2 })(S.matrix(7, 1)), S.InputError, "8 x 1");
});

Deno.test("the Helmholtz solver converges at second order", () => {
  const [coarse, fine] = [16, 32].map((n) => {
    const exact = S.tabulate(
      n * (n - 1),
      1,
      (k) => Math.cos(2 * Math.PI * (k % n) / n) * Math.sin(Math.PI * Math.floor(k / n + 1) / n),
    );
    const f = S.scale(S.copyOf(exact), -5 * Math.PI ** 2 - 2);
    return S.rmse(S.channelHelmholtz({ columns: n, rows: n - 1, dx: 1 / n, dy: 1 / n, shift: 2 })(f).data, exact.data);
  });
  assertClose([Math.log2(coarse / fine)], [2], 0.03);
});

Deno.test("a step of the channel is the plain semi-Lagrangian one, and its q, u and v belong to its ψ", () => {
  const columns = 10, rows = 6, dx = 1.2, dy = 0.9, dt = 0.4, F = [1.5, 2.5], U = [4, 1];
  const model = S.twoLayerChannel({ columns, rows, dt, coupling: F, fields: "all", hillAt: [11, 4] }),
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
      fields: "all",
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
  const model = S.twoLayerChannel({ fields: "all", spinUpSteps: 600 }), start = model.spinUp(new S.Random(1));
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
  const model = S.buildPart(S.catalogueOf(S), "model", {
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
  const [fromPsi, fromQ] = ["all", "all-from-vorticity"].map((fields) =>
    S.twoLayerChannel({ columns: 12, rows: 7, fields, spinUpSteps: 200 })
  );
  const start = fromQ.spinUp(new S.Random(4)), onlyQ = start.map(() => NaN);
  assertClose(start, fromPsi.spinUp(new S.Random(4)), 0);
  onlyQ.set(fieldOf(start, 1), start.length / 4);
  assertClose(stepped(fromQ, onlyQ, 6), stepped(fromPsi, start, 6), 1e-11);
});
