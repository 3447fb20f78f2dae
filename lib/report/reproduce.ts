/** The command that every reproduction script is. */
import { join } from "node:path";
import { type Command, execute, formatColumns } from "../cli/command.ts";
import { formatDuration } from "../cli/progress.ts";
import { InputError } from "../errors.ts";
import { writeCsv } from "../io/csv_writer.ts";
import { makeFolder, toJson, writeAtomically } from "../io/files.ts";
import { SLURM_FLAGS, slurmOptions } from "../jobs/slurm_flags.ts";
import { toSvg } from "../plot/render.ts";
import { type Block, formatCell, formatTable, htmlPage, type Table } from "./html.ts";
import type { Paper, Reproduction, Verdict } from "./paper.ts";
import { type Findings, runStudy } from "./study.ts";

export const REPRODUCE_FLAGS = {
  full: { about: "Use the full sizes and settle every claim. An interrupted run resumes when started again." },
  only: { value: "ID", repeats: true, about: "Run only the part that gives this figure, table or claim." },
  repetitions: { value: "N", type: "integer", min: 1, about: "The number of repetitions." },
  set: { value: "SIZE=N", repeats: true, about: "Change one of the sizes." },
  seed: { value: "N", type: "integer", about: "The seed; 1 by default." },
  out: { value: "DIR", about: "Where the report goes; out/NAME by default." },
  ...SLURM_FLAGS,
} as const;

/** How many claims have each verdict, in words. */
export function tally(claims: readonly Verdict[]): string {
  const words = { holds: "hold", misses: "miss", reported: "reported", "not-run": "not run" };
  const counts = Object.entries(words).map((
    [verdict, word],
  ) => [claims.filter((claim) => claim.verdict === verdict).length, word]);
  return counts.filter(([count]) => count).map((pair) => pair.join(" ")).join(", ") || "none";
}

/** The claims as a table. */
export function claimTable(claims: readonly Verdict[]): Table {
  return {
    columns: ["Claim", "Verdict", "Basis", "Published", "Measured", "Statement"],
    rows: claims.map(({ id, verdict, basis, standIn, published, measured, standardError, statement, note }) => [
      id,
      verdict,
      standIn ? `${basis}, stand-in` : basis,
      published,
      Number.isFinite(standardError)
        ? `${formatCell(measured)} ± ${formatCell(+standardError!.toPrecision(2))}`
        : measured,
      note ? `${statement} Note: ${note}` : statement,
    ]),
  };
}

/** The sizes of a run, and the paper's where they differ. */
export function describeSizes({ sizes }: Reproduction): string {
  return Object.entries(sizes).map(([name, { value, paper }]) =>
    `${name} ${value}${value === (paper ?? value) ? "" : ` (paper: ${paper})`}`
  ).join(", ");
}

function summaryOf(results: Reproduction): string {
  const [published, ours] = ["published", "ours"].map((basis) =>
    tally(results.claims.filter((claim) => claim.basis === basis))
  );
  return `A ${results.scale} run with seed ${results.seed}, in ${formatDuration(results.seconds)}: ${
    describeSizes(results)
  }. ` +
    `Claims as published: ${published}. Our own checks: ${ours}.`;
}

async function writeReport({ results, figures }: Findings, out: string): Promise<void> {
  const blocks: Block[] = [results.citation, summaryOf(results), ...results.notes].map((text) => ({ text }));
  writeAtomically(join(out, "results.json"), `${toJson(results, 1)}\n`);
  blocks.push({ heading: "Claims" }, { table: claimTable(results.claims) }, { heading: "Figures and tables" });
  for (const [id, { caption, figure }] of figures) {
    const svg = await toSvg(figure);
    writeAtomically(join(out, `${id}.svg`), svg);
    writeAtomically(join(out, `${id}.vl.json`), JSON.stringify(figure));
    blocks.push({ svg, caption: `${id}. ${caption}` });
  }
  for (const [id, table] of Object.entries(results.tables)) {
    writeCsv(join(out, `${id}.csv`), table.columns, table.rows);
    blocks.push({ table, caption: `${id}. ${table.caption}` });
  }
  blocks.push({ text: `Made by Sextant ${results.version}${results.commit ? `, commit ${results.commit}` : ""}.` });
  writeAtomically(join(out, "report.html"), htmlPage(results.title, blocks));
}

function textOf(results: Reproduction, out: string): string {
  const tables = Object.entries(results.tables).map(([id, table]) => `${id}. ${table.caption}\n${formatTable(table)}`);
  const { columns, rows } = claimTable(results.claims);
  const [header, ...lines] = formatTable({
    columns: columns.slice(0, -1),
    rows: rows.map((cells) => cells.slice(0, -1)),
  }).split("\n");
  const claims = [header, ...lines.map((line, k) => `${line}\n       ${rows[k].at(-1)}`)].join("\n");
  const heading = `${results.title}\n${results.citation}`;
  return [heading, ...results.notes, ...tables, claims, summaryOf(results), `Report: ${join(out, "report.html")}`].join(
    "\n\n",
  );
}

function sizesFrom(assignments: readonly string[], repetitions?: number): Record<string, number> {
  const pairs = assignments.map((text) => {
    const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
    if (name && Number.isFinite(Number(value))) return [name, Number(value)];
    throw new InputError(`The flag --set takes a size and a number, such as cycles=500; received "${text}".`);
  });
  return { ...Object.fromEntries(pairs), ...repetitions && { repetitions } };
}

export function commandOf(paper: Paper): Command<typeof REPRODUCE_FLAGS> {
  const sizes = Object.entries(paper.sizes).map((
    [name, size],
  ) => [name, `quick ${size.quick}, full ${size.full}`, size.about]);
  const parts = paper.sections.flatMap(({ gives }) => gives).join(" ");
  return {
    usage: `sextant reproduce ${paper.id} [flags]`,
    about: `Reproduces "${paper.title}", ${paper.citation}.\n\nParts: ${parts}\nSizes:\n${
      formatColumns(sizes, "  ")
    }\n\nFlags:`,
    example: `sextant reproduce ${paper.id} --full --out results`,
    flags: REPRODUCE_FLAGS,
    async run(flags) {
      const { full, only, repetitions, set, seed = 1, out = join("out", paper.id) } = flags;
      const options = {
        full,
        seed,
        only: only.flatMap((ids) => ids.split(",")),
        sizes: sizesFrom(set, repetitions),
        out,
      };
      makeFolder(out);
      const findings = await runStudy(paper, { ...options, jobs: { slurm: slurmOptions(flags) } });
      await writeReport(findings, out);
      return { json: findings.results, text: textOf(findings.results, out) };
    },
  };
}

/** Runs a paper as a command, and returns the exit code. A claim that misses is a finding, and no failure. */
export function reproduce<SizeName extends string>(
  paper: Paper<SizeName>,
  args: readonly string[] = Deno.args,
): Promise<number> {
  return execute(commandOf(paper as Paper), args);
}
