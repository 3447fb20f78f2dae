import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, range } from "../support/reference.ts";

const EPSILON = 1 / 128, DT = 2 ** -11, random = new S.Random(5);
const PAPER = { timeRatio: 1 / EPSILON, amplitudeRatio: 1, feedback: -0.08, dt: DT };

/** The equations of Lingala et al. (2012), written out. */
const written = (slow, sector) => (state) => {
  const x = (k) => state[(k + slow) % slow], z = (l) => state[slow + (l + slow * sector) % (slow * sector)];
  const sum = (k) => S.sum(Float64Array.from(range(sector), (j) => z(k * sector + j)));
  return [
    ...range(slow).map((k) => x(k - 1) * (x(k + 1) - x(k - 2)) - x(k) + 10 - 0.08 * sum(k)),
    ...range(slow * sector).map((l) => (z(l + 1) * (z(l - 1) - z(l + 2)) - z(l) + x(Math.floor(l / sector))) / EPSILON),
  ];
};

Deno.test("the two-scale kernel's macro step equals that of the equations written out", () => {
  for (const [slow, sector, members] of [[4, 1, 1], [5, 3, 3], [6, 4, 2]]) {
    const fast = slow * sector,
      own = S.slowFastModel({ size: slow + fast, slowSize: slow, dt: DT, tendency: written(slow, sector) });
    const model = S.twoScaleLorenz96({ size: slow, fastPerSlow: sector, ...PAPER });
    const start = random.normals(slow + 2 * fast, members);
    const [a, b] = [model, own].map((each) => {
      const particles = S.copyOf(start);
      S.multiscaleAveraging(each, { transientSteps: 3, averagingSteps: 5 }).step(particles, 0, 0.05, random);
      return particles.data;
    });
    assertClose(a, b, 1e-11);
  }
});

Deno.test("the averaged tendency of a relaxing fast variable tends to -x", () => {
  const tendency = ([x, z]) => [-z, 100 * (x - z)];
  const model = S.slowFastModel({ size: 2, slowSize: 1, dt: 0.002, noiseStd: [0, Math.sqrt(0.2)], tendency });
  const [short, long] = [20, 2000].map((averagingSteps) => {
    const { data } = S.multiscaleAveraging(model, { averagingSteps }).tendency(
      S.tabulate(2, 20, (i) => i ? 0 : 3),
      0,
      random,
    );
    return S.rmse(data, data.map(() => -3));
  });
  assert(long < 0.08 && short > 4 * long, `${short}, ${long}`);
});

Deno.test("a slow tendency that ignores the fast variables is its own average", () => {
  const model = S.twoScaleLorenz96({ size: 8, ...PAPER, feedback: 0, noiseStd: 0.1 }), state = random.normals(88, 1);
  const slow = state.data.slice(0, 8), averaging = S.multiscaleAveraging(model);
  const exact = slow.map((x, k) => slow.at(k - 1) * (slow[(k + 1) % 8] - slow.at(k - 2)) - x + 10);
  assertClose(averaging.tendency(state, 0, random).data, exact, 1e-13);
  averaging.step(state, 0, 0.05, random);
  assertClose(
    state.data.slice(0, 8),
    S.integrate(S.lorenz96({ size: 8, forcing: 10 }), slow, { start: 0, end: 0.05 }),
    1e-13,
  );
});

Deno.test("the fast noise has the model's covariance, whether diagonal, tridiagonal or wider", () => {
  for (const diagonals of [[1], [1, 0.5], [1, 0.3, 0.2]]) {
    const lists = diagonals.map((value, d) => range(10 - d).map((i) => d && i < 5 ? 0 : value));
    const model = S.twoScaleLorenz96({ size: 5, fastPerSlow: 1, noiseCovariance: { diagonals: lists } });
    const states = S.matrix(10, 20_000);
    S.multiscaleAveraging(model, { transientSteps: 0, averagingSteps: 1 }).tendency(states, 0, random);
    const found = S.sampleCovariance(S.rowRange(states, 5, 10)), expected = S.denseOfBand(S.bandMatrix(5, diagonals));
    found.data.forEach((value, k) => assertAlmostEquals(value, expected.data[k], 0.04));
    assertEquals(S.sum(S.columnSquares(S.rowRange(states, 0, 5))), 0);
  }
});

Deno.test("the tridiagonal noise is that of sums of neighbouring draws", () => {
  const pairs = S.tabulate(7, 8, (i, j) => j === i || j === i + 1 ? Math.SQRT1_2 : 0);
  const factor = S.bandCovariance(S.bandMatrix(7, [1, 0.5])).colour(S.identity(7));
  assertClose(S.rowGram(factor).data, S.rowGram(pairs).data, 1e-14);
});

Deno.test("in the form with ε, the weighted energy changes only by forcing and damping", () => {
  const dt = 1e-8, model = S.twoScaleLorenz96({ ...PAPER, dt }), state = random.normals(396, 1).data;
  const squares = (x) => [x.subarray(0, 36), x.subarray(36)].map((part) => S.dot(part, part));
  const energy = (x) => 0.5 * squares(x)[0] + 0.04 * EPSILON * squares(x)[1];
  const rate = (energy(S.integrate(model, state.slice(), { start: 0, end: dt })) - energy(state)) / dt;
  assertAlmostEquals(rate, -squares(state)[0] + 10 * S.sum(state.subarray(0, 36)) - 0.08 * squares(state)[1], 1e-3);
});

Deno.test("a split that leaves no fast variable, and particles of the wrong height, are refused", () => {
  assertThrows(() => S.slowFastModel({ size: 2, slowSize: 2, tendency: (x) => x }), S.InputError, "slowSize");
  assertThrows(
    () => S.multiscaleAveraging(S.twoScaleLorenz96()).tendency(S.matrix(400, 1), 0, random),
    S.InputError,
    "400 rows",
  );
});
