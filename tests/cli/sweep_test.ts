import { assert, assertAlmostEquals, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { plotSweep, readExperimentFile, sweep, tune } from "@sextant/sextant/experiments";
import { limitInSeconds } from "../../lib/jobs/slurm_commands.ts";
import { readRows } from "../support/analysis_files.ts";
import { inFolder, ROOT, sextant } from "../support/process.ts";

const TWIN = {
  model: { name: "lorenz96", size: 8 },
  observations: { errorStd: 1 },
  filter: { name: "etkf", members: 8 },
  cycles: 60,
  burnIn: 10,
  seed: 5,
};
const source = { description: TWIN, directory: "." };

Deno.test("a cell is the mean of plain runs on common seeds, on any threads, and a diverged one does not stop the rest", () =>
  inFolder({ "e.json": TWIN }, async (folder) => {
    const run = async (threads) => {
      const args = [
        "sweep",
        "e.json",
        "--vary",
        "filter.inflation=1:1.1:0.05",
        "--vary",
        "initialStd=1,1e9",
        "--repetitions",
        "3",
        "--json",
      ];
      return JSON.parse((await sextant([...args, "--threads", threads, "--out", threads], folder)).stdout);
    };
    const { cells, best } = await run("1"),
      plain = [5, 6, 7].map((seed) =>
        S.twin({
          cycles: 60,
          burnIn: 10,
          model: S.lorenz96({ size: 8 }),
          observations: S.observe({ errorStd: 1 }),
          seed,
        })
      );
    assertEquals(cells, (await run("2")).cells);
    const { mean, standardError } = S.average(
      plain.map((experiment) => experiment.run(S.etkf({ members: 8, inflation: 1.05 })).rmse.analysis),
    );
    assertEquals([cells[2].settings, cells[2].rmse.analysis, cells[2].standardError.score], [
      { "filter.inflation": 1.05, initialStd: 1 },
      mean,
      standardError,
    ]);
    assertEquals([cells.map(({ diverged }) => diverged), cells[1].rmse.analysis], [[0, 3, 0, 3, 0, 3], null]);
    assertEquals([best.score, readRows(join(folder, "1/cells.csv"))[2].score], [
      Math.min(...[0, 2, 4].map((k) => cells[k].score)),
      mean,
    ]);
    assertStringIncludes(Deno.readTextFileSync(join(folder, "1/sweep.svg")), "filter.inflation");
  }));

Deno.test("a kept result is not reused after the user's model or observations change", () => {
  const description = {
    model: { module: "./m.ts" },
    observations: { file: "o.csv", errorStd: 1 },
    filter: { name: "ekf" },
    initial: { mean: 0, std: 1, time: 0 },
  };
  const model = (drift) => `export default { size: 1, step: ([x]) => [x + ${drift}] };`;
  return inFolder({ "e.json": description, "m.ts": model(0), "o.csv": "time,x1\n1,1\n" }, async (folder) => {
    const score = async () =>
      JSON.parse((await sextant(["sweep", "e.json", "--vary", "initial.std=1", "--out", "o", "--json"], folder)).stdout)
        .best.score;
    const expected = (innovation) => -(Math.log(4 * Math.PI) + innovation ** 2 / 2) / 2;
    assertAlmostEquals(await score(), expected(1), 1e-9);
    Deno.writeTextFileSync(join(folder, "m.ts"), model(3));
    assertAlmostEquals(await score(), expected(2), 1e-9);
    Deno.writeTextFileSync(join(folder, "o.csv"), "time,x1\n1,7\n");
    assertAlmostEquals(await score(), expected(4), 1e-9);
  });
});

Deno.test("tuning the Nile's two variances finds their maximum likelihood", async () => {
  S.setThreadCount(1);
  const vary = { "model.noiseStd": { min: 5, max: 200, log: true }, "observations.errorStd": { min: 50, max: 250 } };
  const { best } = await tune(readExperimentFile(join(ROOT, "scripts/examples/nile.json")), {
    vary,
    repetitions: 1,
    initial: 8,
    guided: 16,
  });
  assertAlmostEquals(best.logLikelihood, -640.38, 0.1);
});

Deno.test("the winner of a search is scored on seeds that the search did not use", async () => {
  S.setThreadCount(1);
  const { best, searchScore } = await tune(source, {
    vary: { "filter.members": { min: 3, max: 9, integer: true } },
    repetitions: 2,
    fresh: 3,
    initial: 4,
    guided: 1,
  });
  const scoreFrom = async (seed, repetitions) =>
    (await sweep({ ...source, description: { ...TWIN, seed } }, {
      vary: { "filter.members": [best.settings["filter.members"]] },
      repetitions,
    })).best.score;
  assertEquals([searchScore, best.score], [await scoreFrom(5, 2), await scoreFrom(7, 3)]);
});

Deno.test("bad settings are refused before anything runs, and --slurm says when there is no sbatch", async () => {
  await assertRejects(
    () => sweep(source, { vary: { "filter.inflaton": [1] } }),
    S.InputError,
    'Did you mean "inflation"?',
  );
  await assertRejects(() => sweep(source, { vary: { "filter.members": [8, 1] } }), S.InputError, "at least 2");
  await assertRejects(
    () => tune(source, { vary: { "filter.members": { min: 4, max: 9 } } }),
    S.InputError,
    "whole number",
  );
  await inFolder({ "e.json": TWIN }, async (folder) => {
    const { code, stderr } = await sextant(
      ["sweep", "e.json", "--vary", "cycles=20,30", "--slurm", "--out", "o"],
      folder,
      { PATH: folder },
    );
    assert(code === 2 && stderr.includes("sbatch is not on the PATH"), stderr);
  });
  assertEquals(["30", "1:30", "2:00:05", "1-2", "1-0:30", "0", "UNLIMITED"].map(limitInSeconds), [
    1800,
    90,
    7205,
    93600,
    88200,
    Infinity,
    Infinity,
  ]);
});

Deno.test("a heat map of more than 40 values a side shows the best of each block", () => {
  const xs = Array.from({ length: 90 }, (_, k) => k), scoreOf = (x) => x === 4 ? NaN : 10 + x - 2 * (x % 3 === 1);
  const cells = xs.map((x) => ({ score: scoreOf(x) }));
  const { title, ...figure } = plotSweep({ settings: { vary: { x: xs } }, goal: "rmse", cells });
  const best = xs.filter((x) => x % 3 === 0).map((x) => x === 3 ? 13 : 9 + x);
  assertStringIncludes(title, "blocks of 3 x 1");
  assertEquals(figure.data.values.map(({ v }) => v), best);
});
