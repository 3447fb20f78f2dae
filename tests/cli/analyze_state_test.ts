/** The filters that keep a spread ratio at each place, cycled through `sextant analyze --state`. */
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { csv, readRows } from "../support/analysis_files.ts";
import { writeClassic } from "../support/netcdf.ts";
import { inFolder, sextant } from "../support/process.ts";
import { range } from "../support/reference.ts";

const random = new S.Random(1), prior = random.normals(8, 6);
const line = (step) => csv("x,m1,m2,m3,m4,m5,m6", range(8).map((i) => [step * i, ...S.row(prior, i)]));

/** The spread ratio after some calls whose observations are far off everywhere. */
const ratioAfter = (calls) => 1.5 - 0.5 * 0.95 ** calls;

async function analyze(folder, flags) {
  const { code, stdout, stderr } = await sextant(["analyze", "--json", ...flags.split(" ")], folder);
  return { code, stderr, summary: code === 0 ? JSON.parse(stdout) : undefined };
}

Deno.test("the LAPF carries its ratios over calls on a table, and refuses the state of another grid or filter", () => {
  const files = {
    "in.csv": line(1),
    "wider.csv": line(2),
    "obs.csv": csv("x,value,error_std", [[1, 9, 1], [6, -9, 1]]),
  };
  return inFolder(files, async (folder) => {
    const call = (ensemble, filter, rest) =>
      analyze(folder, `--ensemble ${ensemble} --observations obs.csv --support 9 --filter ${filter} ${rest}`);
    for (const calls of [1, 2]) {
      const { summary, stderr } = await call("in.csv", "lapf", `--state kept --out ${calls}.csv`);
      assertAlmostEquals(summary.diagnostics.spreadRatio, ratioAfter(calls), 1e-12, stderr);
      assertEquals(summary.warnings, []);
    }
    assert(readRows(join(folder, "1.csv"))[0].m1 !== readRows(join(folder, "2.csv"))[0].m1);
    const kept = Deno.readFileSync(join(folder, "kept"));
    for (
      const [ensemble, filter, words] of [["wider.csv", "lapf", "another grid"], ["in.csv", "lmcpf", "state of lapf"]]
    ) {
      const { code, stderr } = await call(ensemble, filter, "--state kept --out refused.csv");
      assertEquals([code, existsSync(join(folder, "refused.csv"))], [2, false]);
      for (const part of ["Cannot use kept", words]) assertStringIncludes(stderr, part);
    }
    assertEquals(Deno.readFileSync(join(folder, "kept")), kept);
    assertStringIncludes((await call("in.csv", "lapf", "--out alone.csv")).stderr, "start afresh");
  });
});

Deno.test("the LMCPF carries its ratios over calls on a NetCDF file with a coarse grid, and nears the observations", () => {
  const observations = csv("lon,lat,value,error_std", [[0, 0, 9, 1], [120, 30, 9, 1], [240, -30, 9, 1]]);
  return inFolder({ "obs.csv": observations }, async (folder) => {
    writeClassic(join(folder, "in.nc"), {
      dimensions: { member: 10, lat: 5, lon: 12 },
      variables: {
        lat: { dimensions: ["lat"], values: [-60, -30, 0, 30, 60] },
        lon: { dimensions: ["lon"], values: range(12).map((k) => 30 * k) },
        height: { dimensions: ["member", "lat", "lon"], values: random.normals(10, 60).data },
      },
    });
    const call = (spacing) =>
      analyze(
        folder,
        `--ensemble in.nc --observations obs.csv --filter lmcpf --support 14000 --set gridSpacing=${spacing} --state kept --out out.nc`,
      );
    for (const calls of [1, 2]) {
      const { summary: { diagnostics, innovations } } = await call(4000);
      assertAlmostEquals(diagnostics.spreadRatio, ratioAfter(calls), 1e-12);
      assert(innovations.analysisRms < 0.6 * innovations.rms);
    }
    const { code, stderr } = await call(5000);
    assertEquals(code, 2);
    assertStringIncludes(stderr, "another grid");
  });
});
