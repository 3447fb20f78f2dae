/**
 * Stands in for `parseArgs` of `@std/cli`, over `node:util`, with the options that Sextant uses.
 * `deno add jsr:@std/cli` swaps in the original.
 */
import { parseArgs as tokenize } from "node:util";

export interface ParseOptions {
  boolean?: readonly string[];
  /** The flags that take a value. `"_"` keeps positional arguments as text, as they always are here. */
  string?: readonly string[];
  collect?: readonly string[];
  /** Called for each argument that is not a declared flag. Returning false drops it. */
  unknown?: (argument: string, key?: string, value?: unknown) => unknown;
}

export function parseArgs(
  args: readonly string[],
  options: ParseOptions = {},
): { _: (string | number)[]; [flag: string]: unknown } {
  const { boolean = [], string = [], collect = [], unknown } = options;
  const parsed: ReturnType<typeof parseArgs> = { _: [] };
  for (const name of boolean) parsed[name] = false;
  for (const name of collect) parsed[name] = [];
  const { tokens } = tokenize({ args: [...args], strict: false, tokens: true, allowPositionals: true });
  for (let k = 0; k < tokens.length; k++) {
    const token = tokens[k], next = tokens[k + 1];
    if (token.kind === "positional" && unknown?.(token.value) !== false) parsed._.push(token.value);
    if (token.kind !== "option") continue;
    let value: string | boolean = token.value ?? (string.includes(token.name) ? "" : true);
    if (boolean.includes(token.name)) value = value !== "false";
    else if (token.value === undefined && next?.kind === "positional") value = next.value, k++;
    if (![...boolean, ...string].includes(token.name) && unknown?.(args[token.index], token.name, value) === false) {
      continue;
    }
    if (collect.includes(token.name)) (parsed[token.name] as unknown[]).push(value);
    else parsed[token.name] = value;
  }
  return parsed;
}
