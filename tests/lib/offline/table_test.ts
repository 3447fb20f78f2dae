import { assert, assertAlmostEquals, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { andersonUpdate } from "../../../filters/adaptive/anderson_inflation.ts";
import { analyzeIn, csv, localFilter, readRows } from "../../support/analysis_files.ts";
import { analyzed, ringBatch } from "../../support/problems.ts";
import { inFolder } from "../../support/process.ts";
import { assertClose, range } from "../../support/reference.ts";

const random = new S.Random(1), prior = random.normals(10, 3);
const LINE = csv("x,m1,m2,m3", range(10).map((i) => [i, ...S.row(prior, i)]));
const membersIn = (path) => readRows(path).flatMap(({ m1, m2, m3 }) => [m1, m2, m3]);
const withEnsemble = (text, options, check = (outcome) => outcome) =>
  inFolder({ "in.csv": text }, async (folder) => check(await analyzeIn(folder, { ensemble: "in.csv", ...options })));

Deno.test("a table on a ring gives the library's analysis, in the input's layout and at full precision", () =>
  withEnsemble(LINE, {
    observations: csv("x,value,error_std", [[0, 1, 1], [9, 2, 1], [4, "NA", 1]]),
    period: 10,
    filter: localFilter(3),
  }, ({ out, observations, fit }) => {
    const expected = analyzed(localFilter(3)(3), prior, ringBatch(10, [0, 9], [1, 2]));
    assertClose(membersIn(out), expected, 1e-15);
    assertEquals([Object.keys(readRows(out)[0]), observations.used, observations.missing], [
      ["x", "m1", "m2", "m3"],
      2,
      1,
    ]);
    assertAlmostEquals(fit[1].obs_minus_analysis, 2 - S.mean(S.row(expected, 9)), 1e-14);
  }));

Deno.test("an observation on the domain's edge is used; one outside it, or a gross error, is rejected and counted", () => {
  const observations = csv("x,value,error_std", [[0, 1, 1], [9, 1, 1], [9.001, 1, 1], [-1, 1, 1], [2.25, 0, 1], [
    5,
    40,
    1,
  ], ["", 1, 1]]);
  return withEnsemble(LINE, { observations, rejectBeyond: 5 }, ({ observations, fit }) => {
    assertEquals(observations, {
      used: 3,
      missing: 0,
      rejected: 4,
      reasons: { "outside the domain": 2, "gross error": 1, "no coordinates": 1 },
    });
    assertAlmostEquals(
      fit[4].obs_minus_forecast,
      -0.75 * S.mean(S.row(prior, 2)) - 0.25 * S.mean(S.row(prior, 3)),
      1e-14,
    );
  });
});

Deno.test("vertical localization still updates a surface field, and an observation with no height reaches every level", async () => {
  const rows = [["ps", 0, ""], ["ps", 1, ""], ...[0, 1].flatMap((x) => [0, 5, 10].map((z) => ["t", x, z]))];
  const table = csv("variable,x,z,m1,m2,m3", rows.map((row) => [...row, -1, 0, 1])),
    filter = localFilter(0.5, { verticalSupport: 2 });
  const shifts = (observation) =>
    withEnsemble(
      table,
      { observations: csv("variable,x,z,value,error_std", [observation]), filter },
      ({ out }) => readRows(out).map(({ m2 }) => m2),
    );
  assertClose(await shifts(["t", 0, 10, 2, 1]), [1, 0, 0, 0, 1, 0, 0, 0]);
  assertClose(await shifts(["ps", 0, "", 2, 1]), [1, 0, 1, 1, 1, 0, 0, 0]);
  assertClose(await shifts(["t", 1, "", 2, 1]), [0, 1, 0, 0, 0, 1, 1, 1]);
});

Deno.test("localization without coordinates is refused, and a global filter needs none", async () => {
  const table = "variable,m1,m2,m3\na,-1,0,1\nb,1,0,-1\n", observations = "variable,value,error_std\na,2,1\n";
  await assertRejects(
    () => withEnsemble(table, { observations, filter: localFilter(1) }),
    S.InputError,
    "no coordinates",
  );
  await withEnsemble(table, { observations }, ({ out }) => assertClose(readRows(out).map(({ m2 }) => m2), [1, -1]));
});

Deno.test("a tiny increment is explained by the spread, the error and the innovation", () =>
  withEnsemble(
    "x,m1,m2,m3\n0,-0.03,0,0.03\n",
    { observations: "x,value,error_std\n0,1,1\n" },
    ({ innovations, variables, report }) => {
      assertClose([innovations.forecastSpread, innovations.errorStd, innovations.rms, variables[0].increment], [
        0.03,
        1,
        1,
        0.0009 / 1.0009,
      ]);
      assertStringIncludes(Deno.readTextFileSync(report), "forecast spread 0.03 and observation error 1");
    },
  ));

Deno.test("bounds hold, and adaptive state is carried from call to call", () =>
  inFolder({ "in.csv": LINE }, async (folder) => {
    const options = {
      ensemble: "in.csv",
      observations: "x,value,error_std\n3,-9,1\n",
      state: join(folder, "state.bin"),
      lower: { "": -2 },
    };
    const filter = (members) => S.etkf({ members, inflation: S.andersonInflation() }), calls = [];
    for (const _ of range(2)) calls.push(await analyzeIn(folder, { ...options, filter }));
    const { mean, variance } = S.moments(S.rowRange(prior, 3, 4)),
      step = (belief) => andersonUpdate(belief, -9 - mean[0], variance[0], 1);
    assertAlmostEquals(
      calls[1].diagnostics.covarianceInflation,
      step(step({ mean: 1.5, variance: 0.028 })).mean,
      1e-12,
    );
    assertEquals(Math.min(...membersIn(calls[1].out)), -2);
    await assertRejects(
      () => analyzeIn(folder, options),
      S.InputError,
      "holds the state of etkf with anderson inflation",
    );
  }));

Deno.test("users' text stays text in CSV, HTML and SVG", () => {
  const name = "=<script>alert(1)</script>";
  return withEnsemble(`variable,x,m1,m2\n${name},0,0,1\n${name},1,0,1\n`, {
    observations: "x,value,error_std\n0,1,1\n",
  }, ({ out, report }) => {
    assertStringIncludes(Deno.readTextFileSync(out), `"'${name}"`);
    assert(!Deno.readTextFileSync(report).includes("<script"));
    assert(!Deno.readTextFileSync(join(report, "../increment-1.svg")).includes("<script"));
  });
});

Deno.test("bad tables are refused with the place and the cause", async () => {
  const observations = "x,value,error_std\n0,1,1\n";
  const cases = [
    ["x,m1,m2,mean\n0,1,2,1.5", observations, 'the column "mean"'],
    ["x,m1,m2,depth2\n0,1,2,3", observations, 'the column "depth2"'],
    ["x,m1\n0,1", observations, "at least 2 members"],
    ["x,m1,m2\n0,1,2\n0,3,4", observations, "line 3: it has the same variable and place as line 2"],
    ["x,m1,m2\n0,1,two", observations, 'line 2, column "m2": "two" is not a finite number'],
    ["lon,lat,m1,m2\n10,120,1,2", observations, "swapped"],
    [LINE, "lon,lat,value,error_std\n0,0,1,1", "need what the ensemble has: x alone"],
    [LINE, "x,value,error_std\n0,1,-1", "must be above 0, received -1"],
    [LINE, "x,value\n0,1", "has no error"],
    ["variable,x,m1,m2\nu,0,1,2\nv,0,1,2", observations, 'needs a "variable" column'],
  ];
  for (const [table, observations, words] of cases) {
    await assertRejects(() => withEnsemble(table, { observations }), S.InputError, words);
  }
});
