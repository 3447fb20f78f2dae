/** The `sextant` command line. Each command's code loads only when it is used. */
import { execute, exitCodeOf, formatColumns } from "../lib/cli/command.ts";
import { InputError, suggestion } from "../lib/errors.ts";
import { VERSION } from "../lib/version.ts";
import type { Papers } from "./reproduce.ts";

const COMMANDS: Record<string, [string, (args: string[], papers: () => Promise<Papers>) => Promise<number>]> = {
  run: [
    "Run a filter on a twin experiment or on your own observations",
    async (args) => execute((await import("./run.ts")).run, args),
  ],
  analyze: [
    "Make one analysis of an ensemble in CSV or NetCDF files",
    async (args) => execute((await import("./analyze.ts")).analyze, args),
  ],
  sweep: [
    "Run an experiment over a grid of settings",
    async (args) => execute((await import("./sweep.ts")).sweepCommand, args),
  ],
  tune: [
    "Search for the best settings by Bayesian optimisation",
    async (args) => execute((await import("./tune.ts")).tuneCommand, args),
  ],
  reproduce: [
    "Reproduce a paper, or all of them",
    async (args, papers) => (await import("./reproduce.ts")).reproduceCommand(await papers(), args),
  ],
  list: [
    "Name the models, filters and papers",
    async (args, papers) => execute((await import("./list.ts")).list(await papers()), args),
  ],
};

const HELP = `Usage: sextant COMMAND [flags]

${formatColumns(Object.entries(COMMANDS).map(([name, [about]]) => [name, about]), "  ")}

Each command takes --help, --json and --threads N.

Example:
  sextant run scripts/examples/nile.json`;

/** Runs the command line on its arguments, and returns the exit code. */
export function main([name, ...args]: readonly string[], papers: () => Promise<Papers>): Promise<number> {
  return exitCodeOf(() => {
    if (name === undefined) throw new InputError(`Missing a command.\n\n${HELP}`);
    if (Object.hasOwn(COMMANDS, name)) return COMMANDS[name][1](args, papers);
    if (!["--help", "-h", "help", "--version"].includes(name)) {
      throw new InputError(
        `Unknown command "${name}". ${suggestion(name, [...Object.keys(COMMANDS), "--help", "--version"])}`,
      );
    }
    console.log(name === "--version" ? VERSION : HELP);
    return 0;
  });
}
