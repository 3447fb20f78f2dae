/** The LETKF with far more members than local observations. */
import { assertAlmostEquals, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";
import { analyzed, ringBatch } from "../support/problems.ts";

const localization = { taper: "boxcar", support: 2 };

Deno.test("the thin and the dense LETKF agree on observations between grid points", () => {
  const model = S.lorenz96(), random = new S.Random(1), members = random.normals(40, 41);
  const { operator, places } = S.interpolation(model, {
    x: [39.5, ...random.fillUniform(new Float64Array(30)).map((u) => 40 * u)],
  });
  const h = operator.jacobian(new Float64Array(40));
  assertEquals([h.data[0], h.data[39]], [0.5, 0.5]);
  for (let i = 0; i < h.rows; i++) assertAlmostEquals(S.sum(S.row(h, i)), 1, 1e-14);
  const error = S.gaussianErrors(S.diagonalCovariance(0.5, 31));
  const batch = { time: 0, values: random.normals(31, 1).data, operator, places, error };
  const thin = analyzed(S.letkf({ members: 41, localization }), members, batch);
  S.transformEachDomain(members, model, batch, localization, (domain) => S.ensembleTransform(domain));
  thin.data.forEach((value, k) => assertAlmostEquals(value, members.data[k], 1e-10));
});

Deno.test("12001 members need no square matrix, even with errors too small for the Lanczos route", () => {
  const members = new S.Random(1).normals(3, 12_001), batch = ringBatch(3, [0, 1], [1, -2]);
  for (const std of [[0.5, 1], [1e-5, 3e-5], [1e-5, 1]]) {
    const exact = { ...batch, error: S.gaussianErrors(S.diagonalCovariance(std)) };
    const local = analyzed(S.letkf({ members: 12_001, localization }), members, exact);
    const global = analyzed(S.etkf({ members: 12_001 }), members, exact);
    assertAlmostEquals(S.rmse(local.data, global.data), 0, 1e-9);
  }
});
