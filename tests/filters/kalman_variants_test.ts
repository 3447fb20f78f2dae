import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { standardPerturbations } from "../../filters/ensemble/perturbations.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { analyzed, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(31);

Deno.test("whitened perturbations are centred, with unit variance in as many directions as their rank allows", () => {
  for (const [rows, columns] of [[1, 2], [3, 10], [3, 4], [3, 3], [9, 4]]) {
    const draws = scoped(() => S.copyOf(standardPerturbations({ rows, columns }, "whitened", random)));
    assertClose(S.moments(draws).mean, new Float64Array(rows), 1e-10);
    assertClose(S.symmetricEigen(S.sampleCovariance(draws)).values, range(rows).map((i) => +(i < columns - 1)), 1e-10);
  }
});

Deno.test("with whitened perturbations the stochastic filter's mean is the ETKF's", () => {
  for (const members of [3, 10]) {
    const x = random.normals(5, members), batch = ringBatch(5, [0, 1, 4], [1, 0, -1], 0.8);
    const [found, exact] = [S.enkf({ members, perturbations: "whitened" }), S.etkf({ members })]
      .map((filter) => S.moments(analyzed(filter, x, batch)).mean);
    assertClose(found, exact, 1e-10);
  }
});

Deno.test("observeMean takes departures from the observations of the mean, in either space", () => {
  for (const members of [3, 9]) {
    const x = random.normals(4, members), { mean, anomalies: u } = S.anomaliesOf(x);
    const batch = {
      ...ringBatch(4, [0, 1, 3], [1, 2, 0.5], 0.5),
      operator: S.mappedOperator(S.selectionOperator([0, 1, 3]), Math.exp),
    };
    const centre = batch.operator.apply(S.asColumn(mean));
    const v = S.shiftRows(batch.operator.apply(x), centre.data.map((value) => -value));
    const gain = times(u, flipped(v), inverse(plus(times(v, flipped(v)), eye(3), 0.25 * (members - 1))));
    const stochastic = analyzed(S.enkf({ members, observeMean: true, perturbations: "none" }), x, batch);
    assertClose(stochastic, plus(x, times(gain, S.residualsOf(x, batch))), 1e-10);
    const shifted = plus(S.asColumn(mean), times(gain, plus(S.asColumn(batch.values), centre, -1))).data;
    const root = S.inverseSqrt(scaled(times(flipped(v), v), 4 / (members - 1)), 1);
    assertClose(
      analyzed(S.etkf({ members, observeMean: true }), x, batch),
      S.shiftRows(times(u, root), shifted),
      1e-10,
    );
  }
  assertEquals(S.etkf({ members: 3, observeMean: true }).analysis.piecewise, undefined);
  assertThrows(() => S.enkf({ members: 3, observeMean: true, sampledErrors: true }), S.InputError, "observeMean");
});

Deno.test("random inflation adds a uniform draw to each posterior variance, and nothing else", () => {
  const { experiment } = linearProblem({ counts: range(300).map(() => 2) }), draws = [];
  for (const { forecast, analysis, batch } of experiment.steps(S.ekf({ randomInflation: 0.1 }))) {
    const exact = S.kalmanUpdate(forecast, batch), added = plus(analysis.covariance, exact.covariance, -1);
    assertClose(analysis.mean, exact.mean);
    assertClose(added, S.scaleRows(eye(4), S.diagonalOf(added)));
    draws.push(...S.diagonalOf(added));
  }
  assert(draws.every((draw) => draw > 0 && draw < 0.1));
  assertAlmostEquals(S.mean(draws), 0.05, 0.003);
  assertAlmostEquals(S.variance(draws), 0.01 / 12, 1e-4);
});
