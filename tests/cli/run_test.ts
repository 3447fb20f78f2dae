import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { loadExperiment, readExperimentFile } from "@sextant/sextant/experiments";
import { readResult } from "@sextant/sextant/io";
import { readRows } from "../support/analysis_files.ts";
import { denoCommand, inFolder, ROOT, sextant } from "../support/process.ts";
import { assertClose } from "../support/reference.ts";

const example = (name) => join(ROOT, "scripts/examples", name);
const TWIN = {
  model: { name: "lorenz96", size: 8 },
  observations: { errorStd: 1 },
  filter: { name: "etkf", members: 8 },
  cycles: 20,
};
const load = (folder, name = "e.json") => loadExperiment(readExperimentFile(join(folder, name)), () => {});

Deno.test("the Nile series gives the known Kalman filter, a table of estimates and a report", () =>
  inFolder({}, async (folder) => {
    const { code, stdout } = await sextant(["run", example("nile.json"), "--json", "--out", folder]),
      { final, logLikelihood, observations } = JSON.parse(stdout);
    assertEquals([code, final.time, observations.used], [0, 1970, 100]);
    assertClose([final.mean[0] - 798.369, final.std[0] - 63.501, logLikelihood + 640.381], [0, 0, 0], 5e-4);
    assertEquals(readRows(join(folder, "estimates.csv")).at(-1), {
      time: 1970,
      volume_mean: final.mean[0],
      volume_std: final.std[0],
    });
    assertEquals(readResult(join(folder, "result.json")).final, final);
    assertStringIncludes(Deno.readTextFileSync(join(folder, "report.html")), "consistent with the spread");
    assertThrows(() => readResult(example("nile.json")), S.InputError, "not the result of a Sextant run");
  }));

Deno.test("ensemble and particle filters approach that as members grow", async () => {
  const { experiment } = await loadExperiment(readExperimentFile(example("nile.json")));
  for (const make of [S.enkf, S.etkf, S.ensrf, S.sir]) {
    const { final, logLikelihood } = experiment.run(make({ members: 20000 }));
    assertClose(
      [final.mean[0], final.std[0], 10 * logLikelihood].map((value, k) => value - [798.369, 63.501, -6403.81][k]),
      [0, 0, 0],
      3,
    );
  }
});

Deno.test("the benchmark cases and the examples of a user's own model and filter run", async () => {
  for (const { name } of Deno.readDirSync(join(ROOT, "tests/bench/cases"))) {
    const source = readExperimentFile(join(ROOT, "tests/bench/cases", name));
    const { experiment, filter } = await loadExperiment({
      ...source,
      description: { ...source.description, cycles: 30, burnIn: 22 },
    });
    assert(experiment.run(filter).rmse.analysis < source.description.observations.errorStd, name);
  }
  const { experiment, filter } = await loadExperiment(readExperimentFile(example("pendulum.json")));
  assertAlmostEquals(
    experiment.run(filter).rmse.analysis,
    experiment.run(S.etkf({ members: 15, inflation: 1.02 })).rmse.analysis,
    0.015,
  );
});

Deno.test("a module can be a bare step, the truth is merged over the model, and dates reach the outputs", () => {
  const files = {
    "step.ts":
      "export const variables = ['a']; export function step(x) { console.log('noise on stdout'); x[0] += 10; }",
    "obs.csv": "date,a\n2020-02-28,1\n2020-03-01,NA\n",
    "e.json": {
      model: { module: "./step.ts" },
      observations: { file: "obs.csv", time: "date", timeUnit: "day", errorStd: 1 },
      filter: { name: "ekf" },
      initial: { mean: 1, std: 1 },
    },
    "twin.json": { ...TWIN, truth: { forcing: 9 } },
  };
  return inFolder(files, async (folder) => {
    const { final } = JSON.parse((await sextant(["run", "e.json", "--json", "--out", "o"], folder)).stdout);
    assertEquals([final.mean, final.date, readRows(join(folder, "o/estimates.csv"))[0].time], [
      [21],
      "2020-03-01",
      "2020-02-28",
    ]);
    const { model, truth } = (await load(folder, "twin.json")).experiment.settings;
    assertEquals([model.forcing, truth.forcing, truth.size], [8, 9, 8]);
  });
});

Deno.test("a bad experiment file is refused with its line and the cause", async () => {
  const text = JSON.stringify(TWIN, null, 1);
  const cases = [
    [
      text.replace("members", "membres"),
      'e.json, line 11, in "filter": Cannot set up etkf: it has no option "membres". Did you mean "members"?',
    ],
    [text.replace('"cycles"', '"cylces"'), 'Did you mean "cycles"?'],
    [text.replace("lorenz96", "lorentz96"), 'Did you mean "lorenz96"?'],
    [text.replace('"members": 8', '"members": 1'), "at least 2"],
    [text.replace('"errorStd": 1', '"errorStd": -1'), "above 0"],
    [text.replace('"cycles": 20', '"cycles": 20, "cycles": 30'), "stands twice"],
    [text.replace('"size": 8', '"size": 8 8'), "line 4: this is not valid JSON"],
    [text.replace('"size": 8', '"size": 1e12'), "memory"],
    ["[".repeat(1e5), "nested more than 32"],
    [JSON.stringify({ ...TWIN, format: 2 }), '"format"'],
    [JSON.stringify({ ...TWIN, model: { module: "./absent.ts" } }), "absent.ts"],
  ];
  for (const [contents, words] of cases) {
    await inFolder(
      { "e.json": contents },
      (folder) => assertRejects(async () => await load(folder), S.InputError, words),
    );
  }
  await inFolder(
    { "e.json": `\ufeff// A remark\n${text.replace("20", "20, /* more */")}` },
    async (folder) => assertEquals((await load(folder)).experiment.cycles, 20),
  );
});

Deno.test("exit codes: 2 with one line for bad usage, and 1 with the result for a divergence", () =>
  inFolder({ "e.json": TWIN, "wild.json": { ...TWIN, initialStd: 1e6 }, "result.json": TWIN }, async (folder) => {
    const usage = [
      [["run", "e.json", "--sed", "1"], 'Did you mean "--seed"?'],
      [["rnu"], 'Did you mean "run"?'],
      [["run", "e.json", "--threads", "0"], "at least 1"],
      [["run", "result.json", "--out", "."], "would overwrite the input"],
      [
        ["analyze", "--ensemble", "a.csv", "--observations", "b.csv", "--filter", "letkf", "--out", "c.csv"],
        "needs --support",
      ],
    ];
    for (const [args, words] of usage) {
      const { code, stdout, stderr } = await sextant(args, folder);
      assertEquals([code, stdout, stderr.trim().split("\n").length], [2, "", 1], stderr);
      assertStringIncludes(stderr, words);
    }
    const { code, stdout } = await sextant(["run", "wild.json", "--json", "--seed", "-3"], folder),
      { diverged, rmse, seed } = JSON.parse(stdout);
    assertEquals([code, diverged.cycle > 0, rmse.analysis, seed], [1, true, null, -3]);
    assert(JSON.parse((await sextant(["list", "--json"])).stdout).filters.some(({ name }) => name === "letkf"));
  }));

Deno.test("after kill -9, --resume gives the bits of an unbroken run, adaptive state included", () => {
  const experiment = {
    ...TWIN,
    model: { ...TWIN.model, noiseStd: 0.05 },
    filter: { name: "enkf", members: 8, inflation: { name: "particles" } },
    cycles: 400,
  };
  return inFolder({ "e.json": experiment }, async (folder) => {
    const stored = (
      out,
    ) => [
      { ...readResult(join(folder, out, "result.json")), seconds: 0 },
      Deno.readTextFileSync(join(folder, out, "estimates.csv")),
    ];
    const written = () => Deno.stat(join(folder, "b/estimates.csv.partial")).then(({ size }) => size, () => 0);
    await sextant(["run", "e.json", "--out", "a"], folder);
    for (const size of [1, 9000, 30000]) {
      const args = [
        "-A",
        join(ROOT, "scripts/sextant.ts"),
        "run",
        "e.json",
        "--out",
        "b",
        "--resume",
        "--checkpoint-every",
        "0",
      ];
      const child = denoCommand(args, { cwd: folder, stdout: "null", stderr: "null" }).spawn();
      for (let waited = 0; await written() < size && waited < 20000; waited++) {
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      child.kill("SIGKILL");
      assertEquals((await child.status).signal, "SIGKILL");
    }
    assertStringIncludes(
      (await sextant(["run", "e.json", "--out", "b", "--resume", "--seed", "2"], folder)).stderr,
      "belongs to another experiment",
    );
    assertEquals((await sextant(["run", "e.json", "--out", "b", "--resume"], folder)).code, 0);
    assertEquals(stored("b"), stored("a"));
    Deno.truncateSync(join(folder, "b/checkpoint.bin"), 500);
    assertStringIncludes(
      (await sextant(["run", "e.json", "--out", "b", "--resume"], folder)).stderr,
      "checkpoint.bin: it is damaged",
    );
  });
});
