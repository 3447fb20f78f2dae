import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import {
  addBandProducts,
  bandCholeskyLogDeterminant,
  diagonalsOfBand,
  multiplyBandLower,
  smoothBand,
  solveBandLower,
  tabulateBand,
} from "../../../lib/math/band.ts";
import { assertClose, at, flipped, inverse, plus, range, times } from "../../support/reference.ts";

const SHAPES = [[1, 0, 1], [2, 1, 3], [7, 0, 8], [9, 2, 11], [13, 5, 17], [6, 5, 2]];
const randomBand = (size, width, random) =>
  tabulateBand(size, width, (i, j) => i === j ? 2 * width + 1 + random.uniform() : 2 * random.uniform() - 1);
const within = (a, width) => S.tabulate(a.rows, a.rows, (i, j) => Math.abs(i - j) <= width ? at(a, i, j) : 0);

Deno.test("band products, factors and solves agree with dense ones", () => {
  const random = new S.Random(1);
  for (const [size, width, columns] of SHAPES) {
    const band = randomBand(size, width, random), a = S.denseOfBand(band), lower = S.cholesky(a);
    const x = random.normals(size, columns), y = random.normals(size, columns), factor = S.tryBandCholesky(band);
    assertEquals(S.bandMatrix(size, diagonalsOfBand(band)), band);
    assertClose(S.multiplyBand(band, x), times(a, x));
    assertClose(multiplyBandLower(factor, S.copyOf(x)), times(lower, x));
    assertClose(solveBandLower(factor, S.copyOf(x)), times(inverse(lower), x));
    assertClose(S.solveBandCholesky(factor, S.copyOf(x)), times(inverse(a), x));
    assertAlmostEquals(bandCholeskyLogDeterminant(factor), S.choleskyLogDeterminant(lower), 1e-11);
    const products = within(plus(times(x, flipped(y)), times(y, flipped(x))), width);
    assertClose(S.denseOfBand(addBandProducts(band, x, y, 0.6)), plus(a, products, 0.3));
  }
});

Deno.test("the moving average is the plain one, and leaves a Toeplitz matrix unchanged", () => {
  const toeplitz = S.bandMatrix(14, [2, 0.5, -0.1]), band = randomBand(14, 3, new S.Random(2));
  assertClose(smoothBand(toeplitz, 10).data, toeplitz.data);
  for (const [points, before, after] of [[1, 0, 0], [3, 1, 1], [10, 5, 4], [99, 49, 49]]) {
    const plain = diagonalsOfBand(band).map((values) =>
      values.map((_, k) => S.mean(values.slice(Math.max(0, k - before), k + after + 1)))
    );
    assertClose(smoothBand(band, points).data, S.bandMatrix(14, plain).data);
  }
});

Deno.test("a banded covariance acts as the dense one does, in any selection", () => {
  const random = new S.Random(3), band = randomBand(9, 2, random);
  const whole = [S.bandCovariance(band), S.denseCovariance(S.denseOfBand(band))];
  for (const rows of [range(9), [0, 3, 4, 8], [8, 1, 7, 2, 0], [5], []]) {
    const [banded, dense] = whole.map((c) => c.select(rows)), x = random.normals(rows.length, 3);
    assertClose(banded.dense(), dense.dense());
    assertClose(banded.variances, dense.variances);
    assertClose(banded.colour(S.copyOf(x)), dense.colour(S.copyOf(x)));
    assertClose(banded.whiten(S.copyOf(x)), dense.whiten(S.copyOf(x)));
    assertAlmostEquals(banded.logDeterminant(), dense.logDeterminant(), 1e-11);
  }
  assert(!whole[0].select([2, 3, 2]).invertible);
});

Deno.test("bands that are malformed or not positive definite are refused", () => {
  const noisy = (diagonals) => () => S.lorenz96({ size: 5, noiseCovariance: { diagonals } });
  assertEquals(S.tryBandCholesky(S.bandMatrix(5, [1, 0.9])), undefined);
  assertThrows(noisy([1, 0.9]), S.InputError, '"noiseCovariance": a band must be positive definite');
  assertThrows(noisy([1, [0.1, 0.1]]), S.InputError, "wanted 4 values");
  assertThrows(noisy([NaN]), S.InputError, "NaN");
  assertThrows(noisy(1), S.InputError, "list of 1 to 5 diagonals");
  assertThrows(() => S.tryBandCholesky({ size: 3, halfWidth: 1, data: new Float64Array(5) }), S.InputError);
  assertThrows(() => S.multiplyBand(S.bandMatrix(3, [1]), S.matrix(4, 1)), S.InputError, "3 x 1");
});
