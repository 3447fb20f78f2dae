import { assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { analyzed, ringBatch } from "../support/problems.ts";
import { assertClose, inverse, plus, positiveDefinite, range, times } from "../support/reference.ts";

Deno.test("the localized EnKF gives the same members by conjugate gradients as by the dense solve", () => {
  const random = new S.Random(1), seen = range(23).filter((i) => i % 4), localization = S.gaspariCohn({ support: 7 });
  const plain = ringBatch(23, seen, seen.map(Math.sin), seen.map((i) => 0.3 + i / 20));
  const correlated = { ...plain, error: S.gaussianErrors(S.denseCovariance(positiveDefinite(seen.length, random))) };
  for (const [count, batch] of [[2, plain], [19, plain], [34, correlated]]) {
    const members = random.normals(23, count), options = { members: count, localization, gainInflation: 1.1 };
    const sparse = analyzed(S.enkf({ ...options, solverTolerance: 1e-12 }), members, batch);
    assertClose(sparse, analyzed(S.enkf(options), members, batch), 1e-10);
  }
  assertThrows(() => S.enkf({ members: 5, solverTolerance: 1e-6 }), S.InputError, '"localization"');
});

Deno.test("with sampled errors the EnKF's gain is B (B + the perturbations' covariance)⁻¹", () => {
  const members = new S.Random(2).normals(5, 4), batch = ringBatch(5, range(5), [1, 2, 3, 4, 5], [1, 2, 1, 3, 0.5]);
  const filter = S.enkf({ members: 4, sampledErrors: true, perturbations: "independent" });
  const noise = batch.error.sample(4, new S.Random(1)), b = S.sampleCovariance(members);
  const gain = times(b, inverse(plus(b, S.sampleCovariance(noise))));
  const innovations = plus(S.shiftRows(noise, batch.values), members, -1);
  assertClose(analyzed(filter, members, batch), plus(members, times(gain, innovations)), 1e-9);
  assertThrows(() => analyzed(filter, S.selectColumns(members, [0, 1, 2]), batch), S.InputError, "at least 4 members");
  assertThrows(
    () => S.enkf({ members: 5, sampledErrors: true, localization: { support: 2 } }),
    S.InputError,
    "no localization",
  );
});

Deno.test("the EnKF's short route for a fully observed state gives the members of its general one", () => {
  const random = new S.Random(3), members = random.normals(5, 8), values = random.normals(5, 1).data;
  const correlated = S.denseCovariance(S.addToDiagonal(S.rowGram(random.normals(5, 5)), 1));
  for (const errors of [correlated, S.diagonalCovariance([1, 2, 0.1, 1, 3]), S.diagonalCovariance(1e9, 5)]) {
    const filter = S.enkf({ members: 8, gainInflation: 1.3 }), error = S.gaussianErrors(errors);
    const [short, general] = [S.selectionOperator([0, 1, 2, 3, 4]), S.matrixOperator(S.identity(5))]
      .map((operator) => analyzed(filter, members, { time: 0, values, operator, error }));
    assertClose(short, general);
  }
});
