import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { rootRule } from "../../../lib/math/root_rules.ts";
import { meanPreservingRotation } from "../../../lib/math/rotation.ts";
import {
  assertClose,
  at,
  diag,
  eye,
  flipped,
  inverse,
  plus,
  positiveDefinite,
  range,
  scaled,
  times,
} from "../../support/reference.ts";

const SIZES = [1, 2, 3, 4, 5, 7, 8, 13, 40, 41];
const random = new S.Random(1);

Deno.test("products match plain loops at every tile remainder, transposed and accumulated", () => {
  const small = range(15).flatMap((m) => range(15).map((n) => [m, n, (m * n) % 6]));
  for (const [m, n, k] of [...small, [131, 77, 300], [250, 5, 270], [7, 263, 513]]) {
    const a = random.normals(m, k), b = random.normals(k, n), c = random.normals(m, n), expected = times(a, b);
    assertClose(S.multiply(a, b, { out: S.tabulate(m, n, () => NaN) }), expected);
    const options = { transposeA: true, transposeB: true, factor: -2, keep: 0.5, out: S.copyOf(c) };
    assertClose(S.multiply(flipped(a), flipped(b), options), plus(scaled(c, 0.5), expected, -2));
    assertEquals(S.transpose(c), flipped(c));
  }
});

Deno.test("symmetric products are right and exactly symmetric", () => {
  for (const [m, n] of [...SIZES.map((size) => [size, 9]), [127, 259]]) {
    const a = random.normals(m, n), gram = S.rowGram(a, 3);
    assertClose(gram, scaled(times(a, flipped(a)), 3));
    assertEquals(gram, flipped(gram));
    assertClose(S.columnGram(a), times(flipped(a), a));
  }
});

Deno.test("Cholesky factors, solves and determinants", () => {
  for (const size of SIZES) {
    const a = positiveDefinite(size, random), lower = S.cholesky(a);
    assertClose(times(lower, flipped(lower)), a);
    assert(range(size).every((i) => range(i).every((j) => at(lower, j, i) === 0)));
    assertAlmostEquals(S.choleskyLogDeterminant(lower), S.sum(S.symmetricEigen(a).values.map(Math.log)), 1e-11);
    for (const columns of [1, 2, 9]) {
      const b = random.normals(size, columns);
      assertClose(times(lower, S.solveLower(lower, S.copyOf(b))), b);
      assertClose(S.solveCholesky(lower, S.copyOf(b)), times(inverse(a), b), 1e-11);
    }
  }
  assertEquals(S.tryCholesky(S.matrixOf([[1, 1], [1, 1]])), undefined);
  assertThrows(() => S.cholesky(S.matrixOf([[1, 2], [2, 1]])), S.NumericalError, "not positive definite");
  assertThrows(() => S.cholesky(S.matrixOf([[NaN]])), S.NumericalError);
});

const lowRank = (m, n) => times(random.normals(m, 2), random.normals(2, n));
const SHAPES = [[1, 1], [1, 5], [5, 1], [7, 7], [13, 4], [4, 13], [41, 20]];

Deno.test("QR and SVD rebuild full-rank, low-rank, zero and badly scaled matrices", () => {
  for (const [m, n] of SHAPES) {
    for (
      const [a, unit] of [[random.normals(m, n), 1], [lowRank(m, n), 1], [S.matrix(m, n), 1], [
        random.normals(m, n),
        1e-170,
      ]]
    ) {
      const given = S.scale(S.copyOf(a), unit),
        { q, r } = S.qr(given),
        { u, values, v } = S.svd(given),
        rank = Math.min(m, n);
      assertClose(S.scale(times(q, r), 1 / unit), a);
      assert(range(rank).every((i) => at(r, i, i) >= 0 && range(i).every((j) => at(r, i, j) === 0)));
      assertClose(S.scale(times(u, diag(values), flipped(v)), 1 / unit), a);
      for (const basis of [q, u, v]) assertClose(times(flipped(basis), basis), eye(rank));
      assert(values.every((value, k) => value >= 0 && (k === 0 || value <= values[k - 1])));
    }
  }
  const a = lowRank(6, 4);
  assertClose(times(a, S.pseudoInverse(a), a), a);
});

Deno.test("the eigensolver handles general, repeated, singular and graded spectra", () => {
  for (const size of [...SIZES, 101]) {
    const b = random.normals(size, size), thin = random.normals(size, 1), q = S.randomOrthogonal(size, random);
    const graded = times(q, diag(range(size).map((k) => 10 ** -k)), flipped(q));
    for (const a of [plus(b, flipped(b)), eye(size), S.matrix(size, size), times(thin, flipped(thin)), graded]) {
      const { values, vectors } = S.symmetricEigen(a);
      assertClose(times(vectors, diag(values), flipped(vectors)), a);
      assertClose(times(flipped(vectors), vectors), eye(size));
    }
  }
  const secondDifference = S.tabulate(9, 9, (i, j) => i === j ? 2 : Math.abs(i - j) === 1 ? -1 : 0);
  assertClose(S.symmetricEigen(secondDifference).values, range(9).map((k) => 2 + 2 * Math.cos(Math.PI * (k + 1) / 10)));
  assertThrows(() => S.symmetricEigen(S.matrixOf([[Infinity]])), S.NumericalError, "Infinity");
});

Deno.test("the inverse square root is right on both routes, at any condition", () => {
  for (const size of SIZES) {
    for (const width of [0, 1e-9, 0.005, 0.1, 0.25, 0.4, 0.6, 0.85, 1.5, 10, 100, 1e4, 1e8]) {
      const q = S.randomOrthogonal(size, random), spectrum = range(size).map((k) => width * 0.5 ** k);
      const of = (f) => times(q, diag(spectrum.map(f)), flipped(q));
      assertClose(
        S.inverseSqrt(of((x) => x), 1),
        of((x) => (1 + x) ** -0.5),
        1e-12 * Math.max(1, width / 1000),
        `${size} ${width}`,
      );
    }
    const a = positiveDefinite(size, random), z = S.inverseSqrt(a);
    assertClose(times(z, a, z), eye(size));
  }
  assertThrows(() => S.inverseSqrt(S.matrixOf([[-1]])), S.NumericalError);
});

Deno.test("the rational rules give the inverse square root to 3e-13 over their whole reach", () => {
  for (let reach = 2; reach <= 2 ** 24; reach *= 2) {
    const rule = rootRule(reach), points = range(201).map((k) => reach ** (k / 200));
    assert(rule.length < 32);
    const ratios = points.map((x) => Math.sqrt(x) * S.sum(rule.map(({ shift, weight }) => weight / (x + shift))));
    assertClose(ratios, points.map(() => 1), 3e-13, `reach ${reach}`);
  }
});

Deno.test("a mean-preserving rotation is orthogonal and keeps the vector of ones", () => {
  const rotation = meanPreservingRotation(7, random), ones = S.tabulate(1, 7, () => 1);
  assertClose(times(rotation, flipped(rotation)), eye(7));
  assertClose(times(ones, rotation), ones);
  assert(Math.abs(at(rotation, 0, 0) - 1) > 1e-3);
});

Deno.test("wrong shapes and indices are refused before any kernel runs", () => {
  assertThrows(() => S.multiply(S.matrix(2, 3), S.matrix(2, 3)), S.InputError, "2 x 3");
  assertThrows(
    () => S.multiply({ rows: 9, columns: 9, data: new Float64Array(3) }, S.matrix(9, 9)),
    S.InputError,
    "81",
  );
  assertThrows(() => S.selectRows(S.matrix(2, 3), [2]), S.InputError, "0 to 1");
  assertThrows(() => S.matrixOf([[1, 2], [3]]), S.InputError, "row 2");
  assertThrows(() => S.matrix(1e6, 1e6), S.InputError, "memory");
});
