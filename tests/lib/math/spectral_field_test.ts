import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, range } from "../../support/reference.ts";

/** The exact covariance of a point with all others. It needs the field to be linear in its draws. */
function covarianceWith(field, point) {
  const factor = field.fromDraws(S.identity(field.drawCount));
  return S.multiply(factor, S.asColumn(S.row(factor, point))).data;
}

Deno.test("the covariance is Gaussian on lines and rectangles of any size, with no seam and no false period", () => {
  const cases = [[1, 1, 2], [37, 1, 3], [1, 20, 2], [13, 9, 1.5], [12, 10, 0.5], [71, 4, 3]];
  for (const [columns, rows, correlationLength] of cases) {
    for (const [periodicX, periodicY] of [[false, false], [true, false], [true, true]]) {
      const field = S.spectralRandomField({ columns, rows, correlationLength, periodicX, periodicY, std: 3 });
      const along = (r, period, periodic) => {
        const images = periodic ? range(41).map((k) => (k - 20) * period) : [0];
        const total = (at) => S.sum(images.map((image) => Math.exp(-(((at + image) / correlationLength) ** 2) / 2)));
        return total(r) / total(0);
      };
      const expected = range(field.size).map((k) =>
        9 * along(k % columns, columns, periodicX) * along(Math.floor(k / columns), rows, periodicY)
      );
      assertClose(covarianceWith(field, 0), expected, periodicY ? 1e-9 : 4e-4, `${columns} x ${rows}`);
    }
  }
});

Deno.test("samples have the wanted variance and correlation away from the taper, with either kind of coefficient", () => {
  for (const coefficients of ["gaussian", "phase"]) {
    const options = { columns: 556, rows: 61, correlationLength: 10, periodicX: true, taperRows: 10, std: 200 };
    const field = S.spectralRandomField({ ...options, coefficients }), fields = field.sample(60, new S.Random(1));
    const line = (j, shift = 0) => S.rowRange(fields, 556 * j + shift, 556 * j + shift + 546).data;
    const std = (j) => Math.sqrt(S.variance(line(j)));
    assertClose([std(30) / 200, std(5) / 100, std(0), std(60)], [1, 1, 0, 0], 0.05);
    assertAlmostEquals(S.correlation(line(25), line(35)), Math.exp(-0.5), 0.04);
    assertAlmostEquals(S.correlation(line(30), line(30, 10)), Math.exp(-0.5), 0.04);
    assert(field.drawCount < field.size / 10);
  }
});

Deno.test("random phases leave each wave's amplitude fixed", () => {
  const field = S.spectralRandomField({ columns: 45, correlationLength: 2, periodicX: true, coefficients: "phase" });
  const { re, im } = S.realFft(field.sample(2, new S.Random(2)));
  const amplitudes = (j) => range(20).map((k) => Math.hypot(re.data[2 * k + 2 + j], im.data[2 * k + 2 + j]));
  assertClose(amplitudes(0), amplitudes(1));
  assert(Math.abs(re.data[2] - re.data[3]) > 1e-3);
});

Deno.test("bad options and draws are refused, and no fields are an empty matrix", () => {
  const field = S.spectralRandomField({ columns: 8, correlationLength: 2 });
  assertEquals(field.sample(0, new S.Random(1)), S.matrix(8, 0));
  assertThrows(() => field.fromDraws(S.matrix(3, 1)), S.InputError, "from draws");
  assertThrows(() => S.spectralRandomField({ columns: 8, correlationLength: 0 }), S.InputError, "correlationLength");
  assertThrows(() => S.spectralRandomField({ columns: 8, correlationLength: 2, taperRows: 2 }), S.InputError, "3 rows");
});

const FIXED_POWER = { periodicX: true, periodicY: true, coefficients: "fixed-power", fitted: true };

Deno.test("with fixed power every field has a mean square of 1, and its mean takes either sign", () => {
  for (const [columns, rows, correlationLength] of [[32, 32, 2.8], [8, 6, 0.8], [9, 5, 1]]) {
    const fields = S.spectralRandomField({ ...FIXED_POWER, columns, rows, correlationLength }).sample(
      20,
      new S.Random(3),
    );
    assertClose(S.columnSquares(fields), range(20).map(() => columns * rows));
    assertEquals(new Set(range(20).map((j) => Math.sign(S.mean(S.column(fields, j))))).size, 2);
  }
});

Deno.test("a fitted spectrum gives the correlation 1 / e at its distance, even on a short period", () => {
  const options = { columns: 8, rows: 6, correlationLength: 3 / Math.SQRT2, periodicX: true, periodicY: true };
  assertAlmostEquals(covarianceWith(S.spectralRandomField({ ...options, fitted: true }), 0)[3], 1 / Math.E, 1e-10);
  assert(covarianceWith(S.spectralRandomField(options), 0)[3] > 0.4);
  assertThrows(() => S.spectralRandomField({ ...options, columns: 4, fitted: true }), S.InputError, "period of 4");
});

Deno.test("on a fine grid a field of fixed power is the direct sum of waves with the closed form's amplitudes", () => {
  const side = 32,
    reach = 4,
    options = { ...FIXED_POWER, columns: side, rows: side, correlationLength: reach / Math.SQRT2 };
  const field = S.spectralRandomField(options).sample(1, new S.Random(4)).data, spacing = 2 * Math.PI / side;
  const sigma = Math.sqrt(8) / reach, c = reach / Math.sqrt(4 * Math.PI);
  for (const [l, p] of [[0, 0], [1, 0], [0, 2], [3, -2], [-5, 4]]) {
    const part = (wave) =>
      S.mean(field.map((value, k) => value * wave(spacing * (l * (k % side) + p * Math.floor(k / side)))));
    const amplitude = c * spacing * Math.exp(-(spacing ** 2) * (l * l + p * p) / sigma ** 2);
    assertAlmostEquals(Math.hypot(part(Math.cos), part(Math.sin)), amplitude, 1e-10);
  }
});
