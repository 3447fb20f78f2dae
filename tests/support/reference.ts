/** Plain TypeScript references that share no code with the kernels. */
import { assert, assertEquals } from "@std/assert";
import { tabulate } from "@sextant/sextant";

export const at = (a, i, j) => a.data[i * a.columns + j];
export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const eye = (size) => tabulate(size, size, (i, j) => +(i === j));
export const diag = (values) => tabulate(values.length, values.length, (i, j) => i === j ? values[i] : 0);
export const flipped = (a) => tabulate(a.columns, a.rows, (i, j) => at(a, j, i));
export const plus = (a, b, factor = 1) => tabulate(a.rows, a.columns, (i, j) => at(a, i, j) + factor * at(b, i, j));
export const scaled = (a, factor) => plus(a, a, factor - 1);

/** The product of any number of matrices. */
export function times(...matrices) {
  return matrices.reduce((a, b) =>
    tabulate(a.rows, b.columns, (i, j) => {
      let total = 0;
      for (let k = 0; k < a.columns; k++) total += at(a, i, k) * at(b, k, j);
      return total;
    })
  );
}

/** By Gauss-Jordan elimination with partial pivoting. */
export function inverse(a) {
  const n = a.rows, rows = range(n).map((i) => range(2 * n).map((j) => j < n ? at(a, i, j) : +(j - n === i)));
  for (let k = 0; k < n; k++) {
    const best = range(n).slice(k).reduce((p, q) => Math.abs(rows[q][k]) > Math.abs(rows[p][k]) ? q : p);
    [rows[k], rows[best]] = [rows[best], rows[k]];
    rows[k] = rows[k].map((value) => value / rows[k][k]);
    for (let i = 0; i < n; i++) if (i !== k) rows[i] = rows[i].map((value, j) => value - rows[i][k] * rows[k][j]);
  }
  return tabulate(n, n, (i, j) => rows[i][n + j]);
}

/** A random symmetric positive definite matrix. */
export function positiveDefinite(size, random) {
  const a = random.normals(size, size + 2);
  return plus(scaled(times(a, flipped(a)), 1 / size), eye(size), 0.3);
}

/** Asserts that matrices or lists agree to `tolerance` times the largest expected value, or times 1 if that is less. */
export function assertClose(actual, expected, tolerance = 1e-12, label = "") {
  if (actual.data && expected.data) {
    assertEquals([actual.rows, actual.columns], [expected.rows, expected.columns], label);
  }
  const a = actual.data ?? actual, b = expected.data ?? expected;
  assertEquals(a.length, b.length, label);
  let size = 1, gap = 0;
  for (let k = 0; k < b.length; k++) size = Math.max(size, Math.abs(b[k])), gap = Math.max(gap, Math.abs(a[k] - b[k]));
  assert(gap <= tolerance * size, `${label} differs by ${gap}, which is over ${tolerance * size}`);
}
