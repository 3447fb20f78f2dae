/**
 * Files that a release wrote, in a folder named after it, which are never written again. `checkpoint.bin` is from the
 * fourth cycle of `experiment.json`, and `state.bin` from one call of the analysis below.
 */
import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { join } from "node:path";
import { InputError } from "@sextant/sextant";
import { loadExperiment, readExperimentFile } from "@sextant/sextant/experiments";
import { loadCheckpoint, readResult } from "@sextant/sextant/io";
import { paperIds } from "@sextant/sextant/papers";
import { readReproduction } from "@sextant/sextant/report";
import { inFolder, ROOT, sextant } from "../support/process.ts";
import { assertClose } from "../support/reference.ts";

for (const release of ["0.1.0"]) {
  const stored = (name) => join(ROOT, "tests/compatibility", release, name);
  const copies = (...names) => Object.fromEntries(names.map((name) => [name, Deno.readFileSync(stored(name))]));

  Deno.test(`the experiment and the checkpoint of ${release} both lead to its result`, async () => {
    const { experiment, filter } = await loadExperiment(readExperimentFile(stored("experiment.json")));
    const result = readResult(stored("result.json")), { snapshot } = loadCheckpoint(stored("checkpoint.bin"));
    assertEquals(snapshot.position.index, 3);
    for (const resume of [undefined, snapshot]) {
      const { series, final } = experiment.run(filter, { resume, scores: ["crps", "ranks"] });
      assertClose(series.rmse.analysis, result.series.rmse.analysis, 1e-9);
      assertClose(final.std, result.final.std, 1e-9);
    }
  });

  Deno.test(`the command resumes a run of ${release}`, () =>
    inFolder(copies("experiment.json", "checkpoint.bin", "estimates.csv.partial"), async (folder) => {
      const { stdout, stderr } = await sextant(["run", "experiment.json", "--out", ".", "--resume", "--json"], folder);
      assertEquals(stderr, "");
      assertAlmostEquals(JSON.parse(stdout).rmse.analysis, readResult(stored("result.json")).rmse.analysis, 1e-9);
    }));

  Deno.test(`an analysis goes on from the state of ${release}`, () =>
    inFolder(copies("ensemble.csv", "observations.csv", "state.bin"), async (folder) => {
      const flags =
        "--ensemble ensemble.csv --observations observations.csv --filter lapf --support 9 --state state.bin";
      const { stdout } = await sextant(["analyze", ...flags.split(" "), "--out", "out.csv", "--json"], folder);
      assertAlmostEquals(JSON.parse(stdout).diagnostics.spreadRatio, 1.5 - 0.5 * 0.95 ** 2, 1e-12);
    }));

  Deno.test(`a result of ${release} is not taken for a reproduction`, () => {
    assertThrows(() => readReproduction(stored("result.json")), InputError, "not the results of a reproduction");
  });
}

Deno.test("every recorded reproduction opens", () => {
  const read = (id) => readReproduction(join(ROOT, "scripts/recorded", `${id}.full.json`));
  assertEquals(paperIds().map((id) => read(id).paper), paperIds());
});
