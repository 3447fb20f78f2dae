import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { denoCommand, finished, inFolder } from "../../support/process.ts";

const FILES = {
  "factor.ts": "export const FACTOR = 2;",
  "jobs.ts": `import { FACTOR } from "./factor.ts";
    export function scaled({ value }) {
      if (value === +Deno.env.get("FAIL_AT")) throw new Error("interrupted");
      Deno.writeTextFileSync("log", value + "\\n", { append: true });
      return Float64Array.of(FACTOR * value);
    }`,
  "paper.ts": `import { reproduce } from "@sextant/sextant/report";
    import { lineChart } from "@sextant/sextant/plot";
    import { scaled } from "./jobs.ts";
    const claim = (published, full) => ({ statement: "The sum is <" + published + ">.", basis: "published", published, full });
    Deno.exit(await reproduce({
      id: "trial", title: "A trial", citation: "Nobody (2000)", jobs: import.meta.resolve("./jobs.ts"),
      sizes: { repetitions: { quick: 4, full: 6, about: "Terms." } },
      claims: { 1: claim(12), 2: claim(30), 10: claim(30, true) },
      sections: [{ gives: ["fig1", "table1", "1", "2", "10"], async run(study) {
        const y = (await study.jobs(scaled, Array.from({ length: study.sizes.repetitions }, (_, value) => ({ value })))).map(([v]) => v);
        const measured = y.reduce((a, b) => a + b);
        study.figure("fig1", "Terms.", lineChart({ x: "k", y: "Term", series: [{ name: "terms", y }] }));
        study.table("table1", "Terms.", { columns: ["term"], rows: y.map((v) => [v]) });
        for (const [id, value] of [["1", 12], ["2", 30], ["10", 30]]) study.claim(id, { measured, holds: measured === value });
      } }],
    }));`,
};

Deno.test("a script computes verdicts, writes its report, resumes, and never reuses the results of other code", () =>
  inFolder(FILES, async (folder) => {
    const run = (args, env = {}) =>
      finished(denoCommand(["-A", "paper.ts", "--json", "--out", "o", ...args], { cwd: folder, env }).output());
    const verdicts = async (args) => JSON.parse((await run(args)).stdout).claims.map(({ verdict }) => verdict);
    const calls = () => Deno.readTextFileSync(join(folder, "log")).trim().split("\n").length;
    const broken = await run(["--threads", "2"], { FAIL_AT: "3" });
    assert(broken.code === 1 && broken.stderr.includes("interrupted"));
    assertEquals([await verdicts(["--threads", "1"]), calls()], [["holds", "misses", "not-run"], 4]);
    assertEquals([await verdicts(["--full", "--threads", "2"]), calls()], [["misses", "holds", "holds"], 6]);
    assertEquals(Deno.readTextFileSync(join(folder, "o/table1.csv")), "term\n0\n2\n4\n6\n8\n10\n");
    assertStringIncludes(Deno.readTextFileSync(join(folder, "o/report.html")), "The sum is &#60;30&#62;.");
    assertStringIncludes(Deno.readTextFileSync(join(folder, "o/fig1.svg")), "Term");
    Deno.writeTextFileSync(join(folder, "factor.ts"), "export const FACTOR = 5;");
    assertEquals([await verdicts([]), calls()], [["misses", "holds", "not-run"], 10]);
    assertEquals((await run(["--only", "fig2"])).code, 2);
  }));
