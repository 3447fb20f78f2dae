import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";
import { gaussianCrps, sampleCrps } from "../../../lib/scores/scores.ts";
import { assertClose, range } from "../../support/reference.ts";

const random = new S.Random(1);

Deno.test("CRPS equals its definition over pairs, and the Gaussian formula in the limit", () => {
  const values = random.normals(9, 1).data, weights = S.normalizeLogWeights(random.normals(9, 1).data).weights;
  for (const w of [weights, undefined]) {
    const share = (j) => w?.[j] ?? 1 / 9,
      pairs = S.sum(values.map((a, i) => S.sum(values.map((b, j) => share(i) * share(j) * Math.abs(a - b)))));
    assertAlmostEquals(
      sampleCrps(values, 0.3, w),
      S.sum(values.map((a, i) => share(i) * Math.abs(a - 0.3))) - pairs / 2,
      1e-14,
    );
  }
  assertAlmostEquals(
    sampleCrps(random.normals(200000, 1).data.map((z) => 1 + 2 * z), 2.5),
    gaussianCrps(1, 2, 2.5),
    0.01,
  );
});

Deno.test("ranks count the members below the truth, and are flat for an exact filter", () => {
  const counts = [0, 0, 0, 0], members = S.matrixOf([[1, 2, 3], [3, 1, 2], [0, 0, 9]]);
  S.addRanks(counts, { ...S.moments(members), members }, [0.5, 2.5, 5], random);
  assertEquals(counts, [1, 0, 2, 0]);
  const experiment = S.twin({
    model: S.linear({ matrix: [[0.5]], noiseStd: 1 }),
    observations: S.observe({ errorStd: 1 }),
    cycles: 8000,
  });
  const { ranks, innovations, crps, spread } = experiment.run(S.kalman(), { scores: ["ranks", "crps"] });
  assertClose(ranks.analysis.map((count) => count / 400), range(20).map(() => 1), 0.18);
  assertAlmostEquals(innovations.consistency, 1, 0.05);
  assertAlmostEquals(crps.analysis, spread.analysis / Math.sqrt(Math.PI), 0.012);
});

Deno.test("the standard error of a time mean matches that of an AR(1) process", () => {
  for (const [memory, length] of [[0, 3000], [0.9, 3000], [0.9, 40000]]) {
    const errors = range(20).map(() => {
      let x = 0;
      return S.timeAverage(random.normals(length, 1).data.map((z) => x = memory * x + z)).standardError;
    });
    assertAlmostEquals(S.mean(errors) * (1 - memory) * Math.sqrt(length), 1, 0.1);
  }
  assert(Number.isNaN(S.timeAverage([1]).standardError));
  assertEquals(S.quantile([4, 1, 2, 3], 0.5), 2.5);
});

Deno.test("non-Gaussian errors have the standard deviation asked for", () => {
  for (const shape of [S.laplaceShape(), S.studentShape(9)]) {
    assertClose(S.moments(S.independentErrors(shape, [1, 3]).sample(100000, random)).variance, [1, 9], 0.03);
  }
});
