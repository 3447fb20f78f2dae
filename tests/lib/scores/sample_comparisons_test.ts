import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { average, InputError, kolmogorovSmirnovDistance, studentHalfWidth } from "@sextant/sextant";

Deno.test("the Kolmogorov-Smirnov distance takes weights and ties", () => {
  assertEquals(kolmogorovSmirnovDistance({ values: [1, 0, 0, 0] }, { values: [0, 1], weights: [6, 2] }), 0);
  assertEquals(kolmogorovSmirnovDistance({ values: [0, 1, 2, 3] }, { values: [2, 3, 4, 5] }), 0.5);
  for (const bad of [{ values: [] }, { values: [NaN] }, { values: [1, 2], weights: [2, -1] }]) {
    assertThrows(() => kolmogorovSmirnovDistance({ values: [1] }, bad), InputError, "Cannot compare");
  }
});

Deno.test("Student's intervals have the tabulated quantiles", () => {
  for (const [degrees, level, t] of [[1, 0.95, 12.7062], [2, 0.95, 4.3027], [19, 0.95, 2.093], [10, 0.99, 3.1693]]) {
    const values = Array.from({ length: degrees + 1 }, (_, k) => k * k);
    assertAlmostEquals(studentHalfWidth(values, level) / average(values).standardError, t, 1e-4);
  }
  assert(Number.isNaN(studentHalfWidth([1])));
  assertThrows(() => studentHalfWidth([1, 2], 95), InputError, "between 0 and 1");
});
