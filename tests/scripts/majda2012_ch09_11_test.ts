import { assertAlmostEquals, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";
import { boxEakf } from "../../scripts/majda2012-ch09-11-ensemble/box_eakf.ts";
import { growthRate } from "../../scripts/majda2012-ch09-11-ensemble/qg_growth.ts";
import { analyzed, ringBatch } from "../support/problems.ts";
import { assertClose, range } from "../support/reference.ts";

const random = new S.Random(41);

Deno.test("boxes that cover the grid give the Kalman moments of the inflated prior", () => {
  const x = random.normals(32, 9), batch = ringBatch(32, [0, 6, 15], [1, -1, 0.3], 0.7);
  const box = { members: 9, points: 4, radius: 2, inflation: 0.2, fields: 2 }, inflation = Math.sqrt(1.2);
  const found = analyzed(boxEakf({ ...box, inflated: "members" }), x, batch);
  const exact = analyzed(S.etkf({ members: 9, inflation }), x, batch);
  assertClose(S.moments(found).mean, S.moments(exact).mean, 1e-10);
  assertClose(S.sampleCovariance(found), S.sampleCovariance(exact), 1e-10);
  const printed = analyzed(boxEakf({ ...box, inflated: "gain" }), x, batch);
  assertClose(printed, analyzed(S.eakf({ members: 9, gainInflation: inflation }), x, batch), 1e-10);
});

Deno.test("an observation changes its periodic square box in the analysed field, and nothing else", () => {
  const x = random.normals(72, 5), options = { members: 5, points: 6, radius: 1, inflation: 0.2, fields: 1 };
  const found = analyzed(boxEakf({ ...options, inflated: "gain" }), x, ringBatch(72, [5], [2]));
  const changed = range(72).filter((i) => S.row(found, i).some((value, j) => value !== S.row(x, i)[j]));
  assertEquals(changed, [0, 4, 5, 6, 10, 11, 30, 34, 35]);
});

Deno.test("a weak wave of the two-layer model grows at the rate of the linear theory", () => {
  const model = S.twoLayerPeriodic({ points: 12, hyperviscosity: 0 });
  for (const [k, l] of [[3, 0], [3, 1]]) {
    const upper = (i) => 1e-12 * Math.cos(Math.PI * (k * i + l * Math.floor(i / 12)) / 6);
    const state = Float64Array.from(range(288), (i) => i < 144 ? upper(i) : 0);
    const sizes = [40, 10].map((end) => Math.hypot(...S.integrate(model, state, { start: 0, end })));
    const expected = growthRate({ coupling: 8, wind: 0.2, drag: 0.1 }, k, l);
    assertAlmostEquals(Math.log(sizes[1] / sizes[0]) / 10, expected, 1e-5);
  }
});
