import { assert, assertAlmostEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, at, eye, flipped, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(1);
const stepped = (model, x, steps = 1) => S.integrate(model, S.copyOf(x), { start: 0, end: steps * model.dt });

Deno.test("stochastic advection moves and damps a wave exactly, and keeps its climate for any step", () => {
  for (const [size, dt] of [[16, 0.04], [15, 0.7], [71, 0.01]]) {
    const model = S.stochasticAdvection({ size, dt }), { x } = model.geometry.places;
    const wave = (t) =>
      S.tabulate(size, 3, (i, k) => Math.exp(-(1 + k * k / 9) * t) * Math.cos(k * (x[i] - 2 * Math.PI * t)));
    assertClose(stepped(model, wave(0), 2), wave(2 * dt));
    const step = stepped(model, eye(size)), climate = model.climate.dense(), adjoint = eye(size);
    assertClose(plus(times(step, climate, flipped(step)), model.noise.covariance.dense()), climate);
    const noise = S.matrix(size, size);
    model.advance(noise, { time: 0, steps: 1, dt }, eye(size));
    assertClose(times(noise, flipped(noise)), model.noise.covariance.dense());
    model.adjoint(new Float64Array(size), adjoint, 0, dt);
    assertClose(adjoint, flipped(step));
  }
  const variance = S.sum(range(2048).map((i) => Math.abs(i - 1024)).map((k) => 1 / (4 * (1 + k) * (1 + k * k / 9))));
  assertAlmostEquals(S.stochasticAdvection().climate.variances[0], variance, 1e-12);
});

/** T, from the Dirichlet kernel. */
function largeScalesOf(modes, refinement) {
  const size = modes * refinement, waves = range(modes).map((k) => k - (modes - 1) / 2);
  return S.tabulate(
    modes,
    size,
    (a, i) => S.sum(waves.map((k) => Math.cos(2 * Math.PI * k * (a * refinement - i) / size))) / size,
  );
}

/** The advection of Lorenz-96, or with `way` -1 its mirror image. */
function advection(x, way) {
  const near = (i, offset, j) => at(x, (i + way * offset + x.rows) % x.rows, j);
  return S.tabulate(x.rows, x.columns, (i, j) => -near(i, -1, j) * (near(i, -2, j) - near(i, 1, j)));
}

Deno.test("the superposed Lorenz-96 equals a plain Runge-Kutta step of its equations", () => {
  for (const [modes, refinement, members] of [[5, 4, 1], [7, 28, 7], [41, 8, 2]]) {
    const model = S.lorenz96Superposed({ largeScales: modes, refinement }), { dt } = model;
    const project = largeScalesOf(modes, refinement), interpolate = scaled(flipped(project), refinement);
    assertClose(times(project, interpolate), eye(modes));
    const terms = (x) => [advection(x, -1), times(interpolate, advection(times(project, x), 1))];
    const slope = (x) => {
      const [small, large] = terms(x);
      return S.tabulate(x.rows, members, (i, j) => 0.38 * at(small, i, j) + at(large, i, j) - at(x, i, j) + 8);
    };
    const step = (x) => {
      const a = slope(x), b = slope(plus(x, a, dt / 2)), c = slope(plus(x, b, dt / 2)), d = slope(plus(x, c, dt));
      return plus(x, plus(plus(a, d), plus(b, c), 2), dt / 6);
    };
    const x = scaled(random.normals(model.size, members), 3);
    assertClose(stepped(model, x, 2), step(step(x)));
    for (const term of terms(x)) assertAlmostEquals(S.dot(term.data, x.data), 0, 1e-9);
    const rest = S.tabulate(model.size, 1, () => 8);
    assertClose(stepped(model, rest, 3), rest);
  }
});

Deno.test("its advection conserves energy, and without coupling its scales are Lorenz-96 and a decay", () => {
  const unforced = S.lorenz96Superposed({ refinement: 4, forcing: 0, dt: 0.002 }), x = random.normals(164, 1);
  assertAlmostEquals(S.columnSquares(stepped(unforced, x, 250))[0] / S.columnSquares(x)[0], Math.exp(-1), 1e-9);
  const project = largeScalesOf(41, 4), small = (y) => plus(y, times(flipped(project), times(project, y)), -4);
  const later = stepped(S.lorenz96Superposed({ refinement: 4, coupling: 0 }), x, 25);
  assertClose(times(project, later), stepped(S.lorenz96({ size: 41, dt: 0.04 }), times(project, x), 25), 1e-10);
  assertClose(small(later), scaled(small(x), Math.exp(-1)), 1e-7);
  assert(S.variance(later.data) > 0.1);
  assertThrows(() => S.lorenz96Superposed({ largeScales: 40 }), S.InputError, "must be odd");
  assertThrows(() => S.lorenz96Superposed({ refinement: 10 }), S.InputError, "multiple of 4");
});
