/** Sweeps and a reproduction on real Slurm, whose MaxArraySize is 3. Run it through with_slurm.sh. */
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { denoCommand, finished, inFolder, ROOT, sextant } from "../support/process.ts";

const slurm = async (program, ...args) => (await finished(new Deno.Command(program, { args }).output())).stdout.trim();
const cellsOf = ({ stdout }) => JSON.parse(stdout).cells;

async function until(condition) {
  for (let attempt = 0; attempt < 600; attempt++) {
    const found = await condition();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  throw new Error("Waited two minutes in vain.");
}

/** On a node, and while the file `hold` exists, this model stalls in the cell with rate 0.3. */
const MODEL = `export default ({ rate, label: _label }) => ({
  size: 1, start: 1, noiseStd: 1,
  step([x]) {
    while (rate === 0.3 && Deno.env.get("SLURM_JOB_ID") && [...Deno.readDirSync(".")].some(({ name }) => name === "hold")) {
      Deno.writeTextFileSync("stalled", Deno.env.get("SLURM_ARRAY_JOB_ID") + "_" + Deno.env.get("SLURM_ARRAY_TASK_ID"));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    }
    return [rate * x];
  },
});`;
const FILES = {
  "it's a model.ts": MODEL,
  "e.json": {
    model: { module: "./it's a model.ts", label: '"; touch injected; $(touch injected) #' },
    observations: { errorStd: 1 },
    filter: { name: "enkf", members: 9 },
    cycles: 50,
  },
};
const SWEEP = ["sweep", "e.json", "--vary", "model.rate=0.1:0.7:0.1", "--json"], OUT = `%j 'out' "$(touch injected)"`;
const stalledTask = (folder) => until(() => Deno.readTextFile(join(folder, "stalled")).catch(() => ""));

Deno.test("a cancelled task is named, the same command submits only that, and the results are the local bits", () =>
  inFolder({ ...FILES, hold: "" }, async (folder) => {
    const args = [
      ...SWEEP,
      "--out",
      OUT,
      "--slurm",
      "--pack",
      "1",
      "--partition",
      "other",
      "--time",
      "7",
      "--account",
      "ocean",
    ];
    const running = sextant(args, folder), task = await stalledTask(folder);
    assertEquals(await slurm("squeue", "--noheader", `--jobs=${task}`, "--format=%P %l %a"), "other 7:00 ocean");
    await slurm("scancel", task);
    const first = await running;
    assert(
      first.code === 1 && /7 job\(s\) in 7 task\(s\), as Slurm job \d+, \d+, \d+\./.test(first.stderr),
      first.stderr,
    );
    assertStringIncludes(
      first.stderr,
      `1 job(s) did not finish on the cluster:\n  task ${task}, CANCELLED: model.rate=0.3, seed=1`,
    );
    Deno.removeSync(join(folder, "hold"));
    const second = await sextant(args, folder);
    assertStringIncludes(second.stderr, "Submitted 1 job(s) in 1 task(s)");
    assertEquals(cellsOf(second), cellsOf(await sextant([...SWEEP, "--out", "local"], folder)));
    assertEquals((await sextant(args, folder)).stderr, "");
    assert([...Deno.readDirSync(folder)].every(({ name }) => name !== "injected"));
  }));

Deno.test("short jobs are packed, a killed command finds its tasks again, and changed code is not trusted", () =>
  inFolder({ ...FILES, hold: "" }, async (folder) => {
    const args = [...SWEEP, "--out", "o", "--slurm"],
      start = () =>
        denoCommand(["-A", join(ROOT, "scripts/sextant.ts"), ...args], {
          cwd: folder,
          stdout: "piped",
          stderr: "piped",
        }).spawn();
    const first = start();
    await stalledTask(folder);
    first.kill("SIGKILL");
    assertStringIncludes((await finished(first.output())).stderr, "Submitted 6 job(s) in 1 task(s)");
    const second = start(), said = second.stderr.pipeThrough(new TextDecoderStream()).getReader();
    assertStringIncludes((await said.read()).value, "Waiting for 1 task(s) that were submitted earlier");
    Deno.removeSync(join(folder, "hold"));
    assertEquals([
      (await new Response(second.stdout).json()).cells.length,
      (await said.read()).done,
      (await second.status).code,
    ], [7, true, 0]);
    Deno.writeTextFileSync(join(folder, "it's a model.ts"), `${MODEL}\n// changed`);
    const queued = sextant([...args, "--pack", "7", "--sbatch=--hold"], folder),
      job = await until(() => slurm("squeue", "--noheader", "--states=PENDING", "--format=%A"));
    Deno.writeTextFileSync(join(folder, "it's a model.ts"), `${MODEL}\n// changed again`);
    await slurm("scontrol", "release", job);
    assert(/7 job\(s\) did not finish.*FAILED.*changed while this task was in the queue/s.test((await queued).stderr));
    assertStringIncludes((await sextant([...args, "--partition", "absent"], folder)).stderr, "Slurm refused the jobs");
  }));

Deno.test("a task that runs out of time is named", () =>
  inFolder({ ...FILES, hold: "" }, async (folder) => {
    const running = sextant(
      ["sweep", "e.json", "--vary", "model.rate=0.3", "--out", "o", "--slurm", "--time", "1"],
      folder,
    );
    assertStringIncludes((await running).stderr, "TIMEOUT: model.rate=0.3");
  }));

Deno.test("a reproduction gives the same tables on the cluster", () =>
  inFolder({}, async (folder) => {
    const args = [
      "reproduce",
      "aitelfquih2019-inflation",
      "--only",
      "table1",
      "--repetitions",
      "1",
      "--set",
      "steps=400",
      "--json",
    ];
    const [cluster, local] = [
      await sextant([...args, "--slurm", "--pack", "5", "--out", "a"], folder),
      await sextant([...args, "--out", "b"], folder),
    ];
    assertStringIncludes(cluster.stderr, "Submitted 10 job(s) in 2 task(s)");
    assertEquals(JSON.parse(cluster.stdout).tables, JSON.parse(local.stdout).tables);
  }));

Deno.test("cells with equal settings are submitted once, and share their result", () =>
  inFolder(FILES, async (folder) => {
    const args = [
      "sweep",
      "e.json",
      "--vary",
      "model.rate=0.5,0.6,0.5",
      "--json",
      "--out",
      "o",
      "--slurm",
      "--pack",
      "2",
    ];
    const outcome = await sextant(args, folder), [first, other, again] = cellsOf(outcome).map(({ score }) => score);
    assertStringIncludes(outcome.stderr, "2 job(s) in 1 task(s)");
    assert(first === again && first !== other);
  }));
