import { repeatedProduct } from "../../filters/ensemble/tapered_covariance.ts";
import * as S from "@sextant/sextant";
import { scoped } from "../../lib/wasm/memory.ts";
import { assertClose, at, range, times } from "../support/reference.ts";

/** The entries that are not zero, with each row's columns in falling order. */
function sparse(a) {
  const lists = range(a.rows).map((i) => range(a.columns).filter((j) => at(a, i, j) !== 0).reverse());
  return {
    starts: Int32Array.from(range(a.rows + 1), (i) => lists.slice(0, i).flat().length),
    indices: Int32Array.from(lists.flat()),
    values: Float64Array.from(lists.flatMap((list, i) => list.map((j) => at(a, i, j)))),
  };
}

Deno.test("a repeated sparse product is the dense one, whether or not successive rows share their columns", () => {
  const random = new S.Random(1);
  const patterns = {
    banded: (i, j) => Math.abs(i - j) <= 8,
    "with empty rows": (i, j) => Math.abs(i - j) <= 12 && (i < 6 || i > 9),
    scattered: (i, j) => (i - j) % 3 === 0,
  };
  for (const [name, holds] of Object.entries(patterns)) {
    for (const size of [1, 2, 3, 31, 32, 33]) {
      const a = S.tabulate(size, size, (i, j) => holds(i, j) ? random.normal() : 0);
      scoped(() => {
        const product = repeatedProduct(sparse(a));
        for (const columns of [1, 5, 6, 7, 19]) {
          const x = random.normals(size, columns), out = random.normals(size, columns);
          product(x, out);
          assertClose(out, times(a, x), 1e-12, `${name}, ${size} x ${columns}`);
        }
      });
    }
  }
});
