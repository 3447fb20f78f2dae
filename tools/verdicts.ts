/**
 * Runs reproduction scripts at quick size and compares their verdicts with those in scripts/recorded. With no names
 * it runs `sextant reproduce --all`.
 *
 *     deno task verdicts [NAME…]                     fails if a verdict differs
 *     deno task verdicts --record [NAME…]            records the quick verdicts
 *     deno task verdicts --keep DIR/results.json     keeps a finished --full run
 */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Reproduction } from "@sextant/sextant/report";

const SCRIPTS = fileURLToPath(new URL("../scripts", import.meta.url));
const recorded = (id: string, scale: string): string => join(SCRIPTS, "recorded", `${id}.${scale}.json`);

/** The JSON that a script prints, run from a cold start. */
function quickRun<T>(script: string, ...flags: string[]): T {
  const out = Deno.makeTempDirSync(), args = ["run", "-A", join(SCRIPTS, script), ...flags, "--json", "--out", out];
  const { success, stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  Deno.removeSync(out, { recursive: true });
  if (!success) throw new Error(`${script} failed.`);
  return JSON.parse(new TextDecoder().decode(stdout));
}

function compare({ paper, claims, seconds }: Reproduction): void {
  const found = Object.fromEntries(claims.map(({ id, verdict }) => [id, verdict])), path = recorded(paper, "quick");
  if (Deno.args.includes("--record")) Deno.writeTextFileSync(path, `${JSON.stringify(found, null, 1)}\n`);
  const expected = JSON.parse(Deno.readTextFileSync(path));
  const changed = Object.keys({ ...expected, ...found }).filter((claim) => found[claim] !== expected[claim]);
  const outcome = changed.map((claim) => `claim ${claim} was ${expected[claim]} and is ${found[claim]}`).join("; ");
  console.log(`${paper}: ${outcome || "as recorded"} (${Math.round(seconds)} s)`);
  if (changed.length) Deno.exitCode = 1;
}

/** Stores a full run with one claim, or one row of a table, to a line. */
function keep(path: string): void {
  const results = JSON.parse(Deno.readTextFileSync(path)) as Reproduction;
  if (results.scale !== "full" || results.claims.some(({ verdict }) => verdict === "not-run")) {
    throw new Error(`${path} is not a whole --full run.`);
  }
  if (!results.commit || results.commit.endsWith("-dirty")) throw new Error(`${path} did not run on a clean commit.`);
  // The time of a run that reused finished jobs means nothing.
  const text = JSON.stringify(
    { ...results, seconds: undefined },
    (_key, value) => typeof value === "number" && !Number.isInteger(value) ? +value.toPrecision(6) : value,
  );
  Deno.writeTextFileSync(
    recorded(results.paper, "full"),
    `${text.replace(/(?<=[[,])(?=\{"id":)|(?<=\],)(?=\[|"tables")/g, "\n")}\n`,
  );
}

const operands = Deno.args.filter((argument) => !argument.startsWith("--"));
if (Deno.args.includes("--keep")) operands.forEach(keep);
else if (operands.length) operands.forEach((id) => compare(quickRun(`${id}.ts`)));
else quickRun<{ papers: Reproduction[] }>("sextant.ts", "reproduce", "--all").papers.forEach(compare);
