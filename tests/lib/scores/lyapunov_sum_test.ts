import { assertAlmostEquals } from "@std/assert";
import * as S from "@sextant/sextant";

Deno.test("the exponents of Lorenz-96 sum to the trace of its Jacobian", () => {
  const exponents = S.lyapunovExponents(S.lorenz96({ dt: 0.01 }), { steps: 100, orthogonalizeEvery: 10 });
  assertAlmostEquals(S.sum(exponents), -40, 1e-3);
});
