import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";
import { logGamma } from "../../../lib/math/special.ts";

const random = new S.Random(3);
const spreadOver = (from, to) => random.fillUniform(new Float64Array(20001)).map((u) => from + (to - from) * u);

function assertUlps(each, reference, x, floor = 0) {
  each(x).forEach((value, k) => {
    const expected = reference(x[k]);
    assertAlmostEquals(value, expected, 4 * Number.EPSILON * Math.max(Math.abs(expected), floor), `at ${x[k]}`);
  });
}

Deno.test("exp, log, sin and cos are within four units in the last place", () => {
  for (const x of [spreadOver(-700, 700), spreadOver(-1, 1), Float64Array.of(0.3)]) assertUlps(S.expEach, Math.exp, x);
  for (const x of [spreadOver(-740, 709).map(Math.exp), spreadOver(0.5, 2), Float64Array.of(5e-324)]) {
    assertUlps(S.logEach, Math.log, x);
  }
  for (const x of [spreadOver(-7, 7), spreadOver(-1e6, 1e6), spreadOver(1e9, 1e15)]) {
    assertUlps(S.sinEach, Math.sin, x, 1e-3);
    assertUlps(S.cosEach, Math.cos, x, 1e-3);
  }
});

Deno.test("they treat special values as Math does", () => {
  const special = Float64Array.of(NaN, Infinity, -Infinity, 0, -1e4);
  assertEquals(S.expEach(Float64Array.of(...special, 1e4, -744)), Float64Array.of(...special, 1e4, -744).map(Math.exp));
  assertEquals(S.logEach(special), special.map(Math.log));
  assert(Number.isNaN(S.sinEach(Float64Array.of(NaN))[0]));
});

Deno.test("the normal distribution and log Gamma match known values", () => {
  const known = [[0, 0.5], [1, 0.8413447460685429], [-1.96, 0.024997895148220435], [-3, 0.0013498980316300946], [
    -10,
    7.619853024160527e-24,
  ]];
  for (const [x, p] of known) assertAlmostEquals(S.normalCdf(x), p, 1e-13 * p);
  assertAlmostEquals(logGamma(0.5), Math.log(Math.PI) / 2, 1e-13);
  assertAlmostEquals(logGamma(21), Math.log(2432902008176640000), 1e-13);
});
