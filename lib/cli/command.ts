/** What every command shares: declared flags, help, the JSON switch, the thread count and the exit codes. */
import { InputError, NumericalError, RunError, suggestion } from "../errors.ts";
import { toJson } from "../io/files.ts";
import { setThreadCount } from "../wasm/threads.ts";

// `deno pack` drops the mapping of this name to the adapter.
const { parseArgs } = await import("@std/cli").catch(() => import("./std_cli.ts"));

/** One flag. Without `value` it is a switch. */
export interface Flag {
  /** The placeholder for its value in the help. */
  readonly value?: string;
  /** Whether that value is a number. */
  readonly type?: "number" | "integer";
  /** The least such number. */
  readonly min?: number;
  /** Whether it may be given more than once. */
  readonly repeats?: boolean;
  readonly about: string;
}

type FlagValue<F extends Flag> = F extends { repeats: true } ? string[]
  : F extends { type: string } ? number | undefined
  : F extends { value: string } ? string | undefined
  : boolean;

export type Flags = Readonly<Record<string, Flag>>;
export type Parsed<F extends Flags> = { [K in keyof F]: FlagValue<F[K]> } & { json: boolean; operands: string[] };

/** What a command found: `json` for `--json`, and `text` otherwise. */
export interface Outcome {
  json: unknown;
  text: string;
  /** Why it counts as a failure, if it does. This goes to stderr, and the exit code is 1. */
  failure?: string;
}

export interface Command<F extends Flags = Flags> {
  readonly usage: string;
  readonly about: string;
  readonly example: string;
  readonly flags: F;
  /** The least and the most operands, and what one is. None by default. */
  readonly operands?: readonly [number, number, string];
  run(flags: Parsed<F>): Outcome | Promise<Outcome>;
}

const COMMON: Flags = {
  json: { about: "Print one JSON value on stdout and nothing else." },
  threads: {
    value: "N",
    type: "integer",
    min: 1,
    about: "The threads to use; all cores by default. It never changes a result.",
  },
  help: { about: "Show this help." },
};

/** Rows as aligned columns. */
export function formatColumns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths = rows.reduce(
    (most: number[], cells) => cells.map((cell, j) => Math.max(most[j] ?? 0, cell.length)),
    [],
  );
  return rows.map((cells) => indent + cells.map((cell, j) => cell.padEnd(widths[j])).join("  ").trimEnd()).join("\n");
}

export function helpOf({ usage, about, example, flags }: Omit<Command, "run">): string {
  const rows = Object.entries({ ...flags, ...COMMON }).map((
    [name, flag],
  ) => [`--${name} ${flag.value ?? ""}`, flag.about]);
  return `Usage: ${usage}\n\n${about}\n\n${formatColumns(rows, "  ")}\n\nExample:\n  ${example}`;
}

function valueOf(name: string, flag: Flag, texts: string[]): unknown {
  if (texts.includes("")) throw new InputError(`The flag --${name} needs a value: --${name} ${flag.value}.`);
  if (flag.repeats) return texts;
  if (texts.length > 1) throw new InputError(`The flag --${name} is given ${texts.length} times; give it once.`);
  if (!flag.type || texts.length === 0) return texts[0];
  const value = texts[0].trim() ? Number(texts[0]) : NaN, whole = flag.type === "integer";
  if ((whole ? Number.isSafeInteger : Number.isFinite)(value) && value >= (flag.min ?? -Infinity)) return value;
  const wanted = `${whole ? "a whole number" : "a number"}${flag.min === undefined ? "" : `, at least ${flag.min}`}`;
  throw new InputError(`The flag --${name} must be ${wanted}; received "${texts[0]}".`);
}

export function parseFlags<F extends Flags>(command: Omit<Command<F>, "run">, args: readonly string[]): Parsed<F> {
  const flags = { ...command.flags, ...COMMON },
    names = Object.keys(flags),
    valued = names.filter((name) => flags[name].value);
  // A negative number after a flag is its value, and not a flag of its own.
  const joined = args.reduce((list: string[], argument) => {
    const follows = /^-[\d.]/.test(argument) && valued.some((name) => list.at(-1) === `--${name}`);
    return follows ? [...list.slice(0, -1), `${list.at(-1)}=${argument}`] : [...list, argument];
  }, []);
  const parsed = parseArgs(joined, {
    boolean: names.filter((name) => !flags[name].value),
    string: [...valued, "_"],
    collect: valued,
    unknown(argument, key): void {
      if (key !== undefined) {
        throw new InputError(`Unknown flag ${argument}. ${suggestion(`--${key}`, names.map((name) => `--${name}`))}`);
      }
    },
  });
  const operands = parsed._.map(String), [least, most, what] = command.operands ?? [0, 0, ""];
  if (operands.length < least) throw new InputError(`Missing ${what}. Usage: ${command.usage}`);
  if (operands.length > most) throw new InputError(`Unexpected argument "${operands[most]}". Usage: ${command.usage}`);
  const values = names.map((
    name,
  ) => [name, flags[name].value ? valueOf(name, flags[name], parsed[name] as string[]) : parsed[name]]);
  return { ...Object.fromEntries(values), operands };
}

/** Writes a warning to stderr. */
export function warn(message: string): void {
  console.error("%s", `Warning: ${message}`);
}

/** A failure as the user sees it: its message, with a stack trace only if it was not foreseen. */
export function messageOf(error: unknown): string {
  const foreseen = [InputError, NumericalError, RunError].some((kind) => error instanceof kind);
  return foreseen ? (error as Error).message : (error as Error)?.stack ?? `${error}`;
}

/** Runs `action` and returns its exit code, having printed any failure: 2 for bad input, and 1 for anything else. */
export async function exitCodeOf(action: () => number | Promise<number>): Promise<number> {
  try {
    return await action();
  } catch (error) {
    console.error("%s", `Error: ${messageOf(error)}`);
    return error instanceof InputError ? 2 : 1;
  }
}

/** Runs a command on its arguments, prints its outcome, and returns the exit code. */
export function execute<F extends Flags>(command: Command<F>, args: readonly string[]): Promise<number> {
  return exitCodeOf(async () => {
    const print = console.log;
    if (args.includes("--help") || args.includes("-h")) return print("%s", helpOf(command)), 0;
    const flags = parseFlags(command, args), { threads } = flags as { threads?: number };
    if (threads) setThreadCount(threads);
    // What a user's module prints must not end up inside the JSON.
    if (flags.json) console.log = console.info = console.debug = console.error;
    const { json, text, failure } = await command.run(flags);
    print("%s", flags.json ? toJson(json) : text);
    if (failure) console.error("%s", `Error: ${failure}`);
    return failure ? 1 : 0;
  });
}
