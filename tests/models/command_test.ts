import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { inFolder, sextant } from "../support/process.ts";

const DENO = [Deno.execPath(), "run", "-A", "--no-config"];
const DOUBLING = `const [input, output, time, steps] = Deno.args;
if (time === "2" && input.includes("-2.") && Deno.readTextFileSync("mood") === "cross") throw new Error("the grid melted");
Deno.writeTextFileSync(output, Deno.readTextFileSync(input).trim().split("\\n").map((x) => x * 2 ** steps).join(" "));`;
const advance = (folder, options, members = 1) =>
  S.integrate(
    S.commandModel({ command: [...DENO, "m.js"], directory: folder, size: 1, ...options }),
    S.tabulate(1, members, (_, j) => j + 1 / 3),
    { start: 0, end: 2 },
  ).data;

Deno.test("members travel at full precision and run side by side, and arguments reach no shell", () => {
  const program = `const [word, input, output, member] = Deno.args;
    Deno.writeTextFileSync("seen" + member, word);
    while ([...Deno.readDirSync(".")].length < 3) await new Promise((resolve) => setTimeout(resolve, 5));
    Deno.copyFileSync(input, output);`;
  return inFolder({ "m.js": program }, (folder) => {
    const command = [...DENO, "m.js", "$(a b); 'c'", "{input}", "{output}", "{member}"];
    for (const format of ["text", "binary"]) {
      assertEquals([...advance(folder, { command, format, parallel: 2 }, 2)], [1 / 3, 4 / 3]);
    }
    assertEquals(Deno.readTextFileSync(join(folder, "seen2")), "$(a b); 'c'");
  });
});

Deno.test("a program that hangs, writes nonsense or is absent is named", async () => {
  const cases = [
    [
      "setInterval(() => {}, 1000);",
      { timeLimit: 0.3 },
      S.RunError,
      "member 1 at time 0: it was stopped at the time limit of 0.3 s",
    ],
    ["", {}, S.RunError, "wrote no output file"],
    ["Deno.writeTextFileSync(Deno.args[1], '1 2');", {}, S.RunError, "wrote 2 values, and 1 are wanted"],
    ["Deno.writeTextFileSync(Deno.args[1], 'nan');", {}, S.NumericalError, "NaN for x1 of member 1"],
    ["", { command: ["./no-such-model"] }, S.InputError, "Cannot start the model"],
  ];
  for (const [program, options, kind, words] of cases) {
    await inFolder({ "m.js": program }, (folder) => assertThrows(() => advance(folder, options), kind, words));
  }
});

Deno.test("a member that fails is named with its stderr, and the run resumes once that is mended", () => {
  const rest = {
    observations: { file: "obs.csv", errorStd: 1 },
    filter: { name: "etkf", members: 2 },
    initial: { mean: 1, std: 1 },
  };
  const files = {
    "m.js": DOUBLING,
    mood: "cross",
    "obs.csv": "time,x1\n1,1\n2,2\n4,9\n",
    "e.json": { model: { command: [...DENO, "m.js"], size: 1 }, ...rest },
    "same.json": { model: { name: "linear", matrix: [[2]] }, ...rest },
  };
  return inFolder(files, async (folder) => {
    const failed = await sextant(["run", "e.json", "--out", "o"], folder);
    assert(
      failed.code === 1 && /member 2 at time 2: it exited with code 1.*the grid melted.*--resume/s.test(failed.stderr),
      failed.stderr,
    );
    Deno.writeTextFileSync(join(folder, "mood"), "calm");
    const resumed = await sextant(["run", "e.json", "--out", "o", "--resume", "--json"], folder);
    assertEquals([JSON.parse(resumed.stdout).final, resumed.stderr], [
      JSON.parse((await sextant(["run", "same.json", "--json"], folder)).stdout).final,
      "",
    ]);
    assertStringIncludes(Deno.readTextFileSync(join(folder, "o/estimates.csv")), "time,x1_mean,x1_std\n1,");
  });
});
