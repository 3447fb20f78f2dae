import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { parentsAt } from "../../filters/particle/resampling.ts";
import { assertClose } from "../support/reference.ts";

const random = new S.Random(1), SIZES = [1, 2, 3, 8, 101];

Deno.test("the parent at a position is the first whose running weight exceeds it, and never one of zero weight", () => {
  for (const size of SIZES) {
    for (const count of [0, ...SIZES]) {
      const weights = new Float64Array(size + 2).map((_, j) => j % 3 === 1 && j <= size ? random.uniform() ** 6 : 0);
      const positions = new Float64Array(count).map((_, k) => k < 2 ? k : random.uniform()).sort();
      const sums = weights.map((_, j) => S.sum(weights.subarray(0, j + 1))), last = weights.findLastIndex(Boolean);
      const wanted = Array.from(positions, (at) => at < 1 ? sums.findIndex((sum) => sum > at * sums.at(-1)) : last);
      assertEquals([...parentsAt(weights, positions)], wanted);
    }
  }
});

Deno.test("weights are the exponentials over their sum, and a logarithm that is no number is named", () => {
  for (const size of SIZES) {
    const logs = random.normals(size, 1).data, plain = logs.map(Math.exp), total = S.sum(plain);
    const { weights, logTotal } = S.normalizeLogWeights(logs.map((log) => log - 900));
    assertClose(weights, plain.map((weight) => weight / total));
    assertAlmostEquals(logTotal, Math.log(total) - 900, 1e-11);
    for (const bad of [NaN, Infinity]) {
      assertThrows(() => S.normalizeLogWeights(logs.with(-1, bad)), S.NumericalError, `particle ${size} is ${bad}`);
    }
  }
});
