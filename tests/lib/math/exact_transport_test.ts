import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { argsortRows } from "../../../lib/math/ensemble_transport.ts";
import { assertClose, at, flipped, range } from "../../support/reference.ts";

const rowSums = (a) => range(a.rows).map((i) => S.sum(S.row(a, i)));
const shares = (values) => values.map((value) => value / S.sum(values));

function bruteForce(costs, i = 0, used = []) {
  if (i === costs.rows) return 0;
  const free = range(costs.columns).filter((j) => !used.includes(j));
  return Math.min(...free.map((j) => at(costs, i, j) + bruteForce(costs, i + 1, [...used, j])));
}

/** A plan is optimal exactly when no cycle of moves lowers its cost, which Bellman and Ford's method detects. */
function assertOptimal(costs, supply, demand) {
  const plan = S.exactTransport(costs, supply, demand), dense = S.denseOfPlan(plan), { rows, columns } = costs;
  assert(plan.masses.length < rows + columns && plan.masses.every((mass) => mass > 0));
  assertClose(rowSums(dense), supply);
  assertClose(rowSums(flipped(dense)), demand);
  assertAlmostEquals(plan.cost, S.dot(dense.data, costs.data), 1e-10);
  const distance = new Float64Array(rows + columns);
  let changed = true;
  function relax(from, to, cost) {
    if (distance[from] + cost >= distance[to] - 1e-10) return;
    distance[to] = distance[from] + cost;
    changed = true;
  }
  for (let round = 0; changed; round++) {
    assert(round <= rows + columns, `a ${rows} x ${columns} plan can be improved`);
    changed = false;
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) relax(i, rows + j, at(costs, i, j));
    plan.sources.forEach((i, k) => relax(rows + plan.targets[k], i, -at(costs, i, plan.targets[k])));
  }
}

Deno.test("plans of any shape are sparse, keep their marginals and cannot be improved, with ties and empty rows too", () => {
  const random = new S.Random(1);
  for (const [rows, columns] of [[1, 1], [1, 5], [6, 1], [2, 2], [7, 7], [5, 13], [31, 9], [40, 40]]) {
    for (const _ of range(8)) {
      const costs = random.normals(rows, columns), tied = S.tabulate(rows, columns, () => random.integer(3));
      const smooth = (n) => shares(range(n).map(() => Math.exp(5 * random.normal())));
      const lumpy = (n) => shares(range(n).map((k) => random.integer(3) + (k === n >> 1 ? 1 : 0)));
      const equal = (n) => range(n).map(() => 1 / n);
      for (const masses of [smooth, lumpy, equal]) {
        for (const table of [costs, tied]) assertOptimal(table, masses(rows), masses(columns));
      }
    }
  }
});

Deno.test("assignments agree with brute force, and with the transport solver", () => {
  const random = new S.Random(2),
    total = (costs) => S.sum([...S.linearAssignment(costs)].map((j, i) => at(costs, i, j)));
  for (const rows of range(8)) {
    for (const columns of [rows, Math.min(7, rows + 2)]) {
      for (const costs of [random.normals(rows, columns), S.tabulate(rows, columns, () => random.integer(3))]) {
        assertEquals(new Set(S.linearAssignment(costs)).size, rows);
        assertAlmostEquals(total(costs), bruteForce(costs), 1e-12);
      }
    }
  }
  const costs = S.squaredDistanceCosts(random.normals(3, 151), random.normals(3, 151));
  assertAlmostEquals(total(costs) / 151, S.exactTransport(costs).cost, 1e-12);
});

Deno.test("squared distances are exact far from the origin", () => {
  const a = S.matrixOf([[1e9, 1e9 + 1], [0, 2]]), b = S.matrixOf([[1e9, 1e9 + 3, 1e9 - 1], [1, 2, 0]]);
  assertEquals([...S.squaredDistanceCosts(a, b).data], [1, 13, 1, 2, 4, 8]);
});

Deno.test("the row sort is stable for any spread of values", () => {
  const random = new S.Random(3);
  const laws = [
    () => random.normal(),
    () => random.integer(3) - 1,
    () => 7,
    () => random.normal() * 0,
    () => random.normal() * 5e-324,
    () => random.normal() * Math.exp(100 * random.normal()),
    (j) => j < 2 ? (2 * j - 1) * 1.7e308 : random.normal(),
  ];
  for (const columns of [1, 2, 17, 500]) {
    const values = S.tabulate(laws.length, columns, (i, j) => laws[i](j));
    assertEquals([...argsortRows(values)], laws.flatMap((_, i) => [...S.argsort(S.row(values, i))]));
  }
});

Deno.test("both transforms give the known answers", () => {
  const x = new S.Random(4).normals(3, 9);
  for (const transform of [S.transportMembers, S.transportEachRow]) {
    assertClose(transform(S.matrixOf([[0, 1, 2]]), [0.5, 0.25, 0.25]), [0, 0.5, 1.75]);
    assertClose(transform(S.matrixOf([[2, 0, 1]]), [1, 2, 1]), [1.75, 0, 0.5]);
    assertClose(transform(x, range(9).map(() => 1 / 9)), x);
    assertClose(transform(x, range(9).map((j) => +(j === 4))), S.tabulate(3, 9, (i) => at(x, i, 4)));
    assertClose(transform(S.matrixOf([[3]]), [1]), [3]);
  }
});

Deno.test("transforms keep the weighted mean, lose variance and stay in the hull; on a line they agree", () => {
  const random = new S.Random(5), x = random.normals(3, 61);
  const weights = S.tabulate(3, 61, (_i, j) => j % 7 ? Math.exp(2 * random.normal()) : 0);
  const each = S.transportEachRow(x, weights), whole = S.transportMembers(x, S.row(weights, 0));
  for (const i of range(3)) {
    const line = S.rowRange(x, i, i + 1);
    assertClose(S.row(each, i), S.transportMembers(line, S.row(weights, i)));
    for (const [result, w] of [[each, S.row(weights, i)], [whole, S.row(weights, 0)]]) {
      const before = S.moments(line, shares(w)), after = S.moments(S.rowRange(result, i, i + 1));
      assertClose(after.mean, before.mean);
      assert(after.variance[0] <= before.variance[0]);
    }
  }
  const directions = random.normals(50, 3), inputs = S.multiply(directions, x), outputs = S.multiply(directions, whole);
  for (const k of range(50)) assert(Math.max(...S.row(outputs, k)) <= Math.max(...S.row(inputs, k)) + 1e-12);
});

Deno.test("bad transport problems are refused", () => {
  const x = S.matrixOf([[0, 1]]);
  for (
    const [attempt, words] of [
      [() => S.exactTransport([[0, NaN]]), "row 1, column 2 is NaN"],
      [() => S.exactTransport([[0, 1]], [2]), "supplies sum to 2"],
      [() => S.exactTransport([[0, 1]], [1], [2, -1]), "not negative"],
      [() => S.exactTransport([[0, 1]], [1], [1]), "wanted 2 values"],
      [() => S.exactTransport([]), "positive sum"],
      [() => S.linearAssignment([[0], [1]]), "its own column"],
      [() => S.linearAssignment([[Infinity]]), "must be finite"],
      [() => S.transportMembers(x, [0, 0]), "positive sum"],
      [() => S.transportEachRow(x, [1, NaN]), "finite"],
      [() => S.transportEachRow(x, [1]), "wanted a 1 x 2"],
      [() => argsortRows(S.matrixOf([[NaN]])), "is NaN"],
    ]
  ) assertThrows(attempt, S.InputError, words);
});
