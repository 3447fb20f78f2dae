/** `sextant reproduce`: one paper, or all with an index of their verdicts. */
import { join } from "node:path";
import { type Command, execute, exitCodeOf, messageOf, warn } from "../lib/cli/command.ts";
import { InputError } from "../lib/errors.ts";
import { writeAtomically } from "../lib/io/files.ts";
import { type Block, formatTable, htmlPage } from "../lib/report/html.ts";
import type { Paper, Reproduction } from "../lib/report/paper.ts";
import { claimTable, commandOf, reproduce, REPRODUCE_FLAGS, tally } from "../lib/report/reproduce.ts";

/** The reproductions that the command line knows. */
export interface Papers {
  /** Their names. */
  paperIds(): string[];
  /** Loads one, and refuses an unknown name. */
  loadPaper(id: string): Promise<Paper>;
}

const { only: _only, set: _set, ...SHARED } = REPRODUCE_FLAGS;
const FLAGS = {
  all: { about: "Run every paper, and write one index page of verdicts." },
  ...SHARED,
  out: { value: "DIR", about: "Where the index and each paper's folder go; out by default." },
} as const;

function everyPaper(papers: Papers): Command<typeof FLAGS> {
  return {
    usage: "sextant reproduce PAPER [flags] | --all [flags]",
    about:
      "Reproduces a paper; `sextant list` names them, and `sextant reproduce PAPER --help` shows one's parts and sizes.",
    example: "sextant reproduce aitelfquih2019-inflation",
    flags: FLAGS,
    operands: [0, 1, "a paper"],
    async run(flags) {
      if (!flags.all || flags.operands.length) {
        throw new InputError("Name one paper straight after `reproduce`, or give --all.");
      }
      const out = flags.out ?? "out", done: Reproduction[] = [], failed: { paper: string; error: string }[] = [];
      for (const id of papers.paperIds()) {
        const paper = await papers.loadPaper(id),
          repetitions = "repetitions" in paper.sizes ? flags.repetitions : undefined;
        try {
          done.push(
            (await commandOf(paper).run({ ...flags, only: [], set: [], repetitions, out: join(out, id) }))
              .json as Reproduction,
          );
        } catch (error) {
          if (error instanceof InputError) throw error;
          failed.push({ paper: id, error: messageOf(error) });
          warn(`${id} failed: ${messageOf(error)}`);
        }
      }
      const rows = done.map((
        { paper, claims },
      ) => [paper, ...["published", "ours"].map((basis) => tally(claims.filter((claim) => claim.basis === basis)))]);
      const table = { columns: ["Paper", "Claims as published", "Our own checks"], rows },
        index = join(out, "index.html");
      const blocks: Block[] = [
        ...failed.map(({ paper, error }) => ({ text: `${paper} failed: ${error}`, warning: true })),
        { table, links: done.map(({ paper }) => `${paper}/report.html`) },
        ...done.flatMap((
          { title, citation, claims },
        ) => [{ heading: title }, { text: citation }, { table: claimTable(claims) }]),
      ];
      writeAtomically(index, htmlPage(`Reproductions at ${flags.full ? "full" : "quick"} size`, blocks));
      const failure = failed.length ? `${failed.map(({ paper }) => paper).join(", ")} did not finish.` : undefined;
      return { json: { papers: done, failed }, text: `${formatTable(table)}\n\nIndex: ${index}`, failure };
    },
  };
}

/** Runs `sextant reproduce` and returns its exit code. */
export function reproduceCommand(papers: Papers, args: readonly string[]): Promise<number> {
  const [id, ...rest] = args;
  if (id === undefined || id.startsWith("-")) return execute(everyPaper(papers), args);
  return exitCodeOf(async () => reproduce(await papers.loadPaper(id), rest));
}
