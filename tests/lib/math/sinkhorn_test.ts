import { assert, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, at, flipped, plus, range, scaled, times } from "../../support/reference.ts";

const rowSums = (a) => range(a.rows).map((i) => S.sum(S.row(a, i)));

function problem(rows, columns, seed = 1) {
  const random = new S.Random(seed), x = random.normals(2, rows), y = random.normals(2, columns);
  const [supply, demand] = [rows, columns].map((count) => {
    const masses = range(count).map(() => 0.2 + random.uniform());
    return masses.map((mass) => 3 * mass / S.sum(masses));
  });
  return { x, y, costs: S.squaredDistanceCosts(x, y), supply, demand };
}

Deno.test("Sinkhorn's plan is that of the plain iteration, and keeps the marginals and the barycentre's mean", () => {
  for (const [rows, columns, regularization] of [[1, 1, 1], [1, 4, 1], [5, 1, 1], [7, 13, 0.5], [10, 6, 20]]) {
    const { x, y, costs, supply, demand } = problem(rows, columns);
    const kernel = S.tabulate(rows, columns, (i, j) => Math.exp(-at(costs, i, j) / regularization));
    let s, t = demand.map(() => 1);
    for (let sweep = 0; sweep < 500; sweep++) {
      s = supply.map((mass, i) => mass / S.dot(S.row(kernel, i), t));
      t = demand.map((mass, j) => mass / S.dot(S.column(kernel, j), s));
    }
    const { masses, cost } = S.sinkhornTransport(costs, { regularization, supply, demand, tolerance: 1e-13 });
    assertClose(masses, S.tabulate(rows, columns, (i, j) => s[i] * at(kernel, i, j) * t[j]), 1e-11);
    assertClose([...rowSums(masses), ...rowSums(flipped(masses)), cost], [
      ...supply,
      ...demand,
      S.dot(masses.data, costs.data),
    ]);
    const points = S.tabulate(rows, columns, (i, j) => 0.3 * at(x, 0, i) + 0.7 * at(y, 0, j));
    assertClose([S.dot(masses.data, points.data)], [
      0.3 * S.dot(S.row(x, 0), supply) + 0.7 * S.dot(S.row(y, 0), demand),
    ]);
  }
});

Deno.test("shifting the targets, or huge constants in rows and columns, leave Sinkhorn's plan alone", () => {
  const { x, y, costs } = problem(6, 9), planOf = (c) => S.sinkhornTransport(c, { regularization: 1 }).masses;
  assertClose(planOf(S.squaredDistanceCosts(x, S.shiftRows(y, Float64Array.of(900, -50)))), planOf(costs), 1e-8);
  assertClose(planOf(S.tabulate(6, 9, (i, j) => at(costs, i, j) + 1e5 * i - 3e4 * j)), planOf(costs), 1e-8);
});

Deno.test("Sinkhorn's plan tends to independence, and to the exact plan where exp(-cost / γ) underflows", () => {
  const { costs, supply, demand } = problem(7, 11, 2), exact = S.exactTransport(costs, supply, demand);
  const loose = S.sinkhornTransport(costs, { regularization: 1e12, supply, demand });
  assertClose(loose.masses, S.tabulate(7, 11, (i, j) => supply[i] * demand[j] / 3), 1e-10);
  const sharp = S.sinkhornTransport(costs, { regularization: 1e-4, supply, demand, iterations: 1e6 });
  assertClose(sharp.masses, S.denseOfPlan(exact), 1e-6);
  assertClose([sharp.cost], [exact.cost], 1e-7);
  assert(sharp.masses.data.filter((mass) => mass > 1e-6).length <= 17);
});

Deno.test("on a line, a sharp plan matches by rank", () => {
  const costs = S.squaredDistanceCosts(S.matrixOf([[2, 0, 1]]), S.matrixOf([[5, 7, 9]]));
  const { masses } = S.sinkhornTransport(costs, { regularization: 0.05, tolerance: 1e-4 });
  assertClose(S.scale(masses, 3), S.matrixOf([[0, 0, 1], [1, 0, 0], [0, 1, 0]]), 1e-3);
});

Deno.test("the transport cost between Gaussian samples is the Bures distance", () => {
  const a = S.matrixOf([[9, 2], [2, 1]]), b = S.matrixOf([[1, -1], [-1, 4]]);
  const root = (c) => S.mapEigenvalues(S.symmetricEigen(c), Math.sqrt);
  const [x, y] = [a, b].map((c, k) => {
    const draws = S.anomaliesOf(new S.Random(k).normals(2, 300)).anomalies;
    return times(root(c), S.solveLower(S.cholesky(S.sampleCovariance(draws)), draws));
  });
  const bures = S.sum(S.diagonalOf(plus(plus(a, b), scaled(root(times(root(a), b, root(a))), -2))));
  const { cost } = S.sinkhornTransport(S.squaredDistanceCosts(x, y), { regularization: 0.1, tolerance: 1e-3 });
  assertClose([cost / bures], [1.04], 0.04);
});

Deno.test("Sinkhorn's iteration takes empty sources and targets, and names what goes wrong", () => {
  const { costs } = problem(3, 4), some = { regularization: 0.02, supply: [0.4, 0, 0.6], demand: [0, 0.5, 0.5, 0] };
  const { masses } = S.sinkhornTransport(costs, some);
  assertClose([...rowSums(masses), ...rowSums(flipped(masses))], [...some.supply, ...some.demand], 1e-8);
  assertThrows(
    () => S.sinkhornTransport(costs, { regularization: 1e-3, iterations: 5 }),
    S.NumericalError,
    "times the regularization",
  );
  assertThrows(() => S.sinkhornTransport(costs, { regularization: 1e-320 }), S.NumericalError, "overflowed");
  assertThrows(() => S.sinkhornTransport([[NaN]], { regularization: 1 }), S.InputError, "row 1, column 1");
  assertThrows(() => S.sinkhornTransport(costs, { regularization: 1, supply: [1, 1, 1] }), S.InputError, "sum to 3");
  assertThrows(() => S.sinkhornTransport(costs, { regularization: 0 }), S.InputError, "above 0");
});
