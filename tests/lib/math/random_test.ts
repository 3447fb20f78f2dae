import { assert, assertAlmostEquals, assertEquals, assertNotEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { takeDraws } from "../../../lib/math/random.ts";
import { range } from "../../support/reference.ts";

Deno.test("uniform draws are SplitMix64, as computed with big integers", () => {
  const random = new S.Random(5), [high, low] = takeDraws(random, 0), wrap = (z) => BigInt.asUintN(64, z);
  const expected = range(7).map((i) => {
    let z = wrap((BigInt(high >>> 0) << 32n | BigInt(low >>> 0)) + BigInt(i) * 0x9E3779B97F4A7C15n);
    z = wrap((z ^ z >> 30n) * 0xBF58476D1CE4E5B9n);
    z = wrap((z ^ z >> 27n) * 0x94D049BB133111EBn);
    return (Number((z ^ z >> 31n) >> 12n) + 0.5) / 2 ** 52;
  });
  assertEquals([...random.fillUniform(new Float64Array(7))], expected);
});

Deno.test("normal draws pass a chi-square test, tails included, and are uncorrelated", () => {
  const n = 4e6, draws = new S.Random(6).normals(n, 1).data, counts = new Array(92).fill(0);
  for (const x of draws) counts[Math.max(0, Math.min(91, Math.floor(10 * x) + 46))]++;
  const edge = (k) => k === 0 ? 0 : k === 92 ? 1 : S.normalCdf((k - 46) / 10);
  const chiSquare = S.sum(
    counts.map((count, k) => (count - n * (edge(k + 1) - edge(k))) ** 2 / (n * (edge(k + 1) - edge(k)))),
  );
  assert(chiSquare > 50 && chiSquare < 140, `${chiSquare} on 91 degrees of freedom`);
  assertAlmostEquals(S.variance(draws), 1, 4 * Math.sqrt(2 / n));
  for (const lag of [1, 40, 1024]) {
    assertAlmostEquals(S.correlation(draws.subarray(lag), draws.subarray(0, -lag)), 0, 4 / Math.sqrt(n));
  }
});

Deno.test("draws do not depend on how they are grouped, and forks not on what was drawn", () => {
  const one = new S.Random(7), other = new S.Random(7), early = one.fork("a", 1).normal();
  assertEquals(range(3001).map(() => one.normal()), [...other.normals(1000, 1).data, ...other.normals(3, 667).data]);
  assertEquals(one.fork("a", 1).normal(), early);
  assertEquals(one.clone().uniform(), one.uniform());
  assertNotEquals(one.fork("ab", "c").uniform(), one.fork("a", "bc").uniform());
  assertThrows(() => new S.Random(1.5), S.InputError, "whole number");
});

Deno.test("neighbouring seeds and forks are unrelated", () => {
  for (const first of [(k) => new S.Random(k).normal(), (k) => new S.Random(1).fork(k).normal()]) {
    const draws = range(40000).map(first);
    assertAlmostEquals(S.variance(draws), 1, 0.03);
    assertAlmostEquals(S.correlation(draws.slice(1), draws.slice(0, -1)), 0, 0.02);
  }
});

Deno.test("Gamma draws have the right mean and variance, from small shapes to huge ones", () => {
  const random = new S.Random(8), n = 50000;
  for (const shape of [0.3, 1, 7, 3e4, 1e12]) {
    const draws = range(n).map(() => random.gamma(shape));
    assertAlmostEquals(S.mean(draws), shape, 4 * Math.sqrt(shape / n));
    assertAlmostEquals(S.variance(draws) / shape, 1, 4 * Math.sqrt((2 + 6 / shape) / n));
  }
});
