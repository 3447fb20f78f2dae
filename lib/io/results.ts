/** Results as files. */
import { InputError } from "../errors.ts";
import { displayable } from "../plot/display.ts";
import { type Result, RESULT_FORMAT } from "../run/result.ts";
import { toJson, writeAtomically } from "./files.ts";
import { readText } from "./text.ts";

/** Writes a result as JSON, in which NaN is null. */
export function writeResult(path: string, result: Result): void {
  writeAtomically(path, `${toJson(result)}\n`);
}

/** Reads JSON that Sextant wrote with a `format` up to `newest`. If `isWhole` fails, the file is not `what`. */
export function readStamped<T extends { format: number; version: string }>(
  path: string,
  what: string,
  newest: number,
  isWhole: (stored: T) => unknown,
): T {
  const text = readText(path, 500e6), refuse = (cause: string) => new InputError(`Cannot use ${path}: ${cause}.`);
  let stored: T | null;
  try {
    stored = JSON.parse(text);
  } catch (error) {
    throw refuse(`it is damaged or is not JSON (${(error as Error).message})`);
  }
  if (stored && stored.format > newest && typeof stored.version === "string") {
    throw refuse(`it has format ${stored.format}, and this version of Sextant reads up to ${newest}. Upgrade Sextant`);
  }
  if (!(stored && stored.format >= 1 && isWhole(stored))) throw refuse(`it is not ${what}`);
  return stored;
}

/** Reads what {@linkcode writeResult} or `sextant run` wrote. A damaged, foreign or newer file is refused. */
export function readResult(path: string): Result {
  const isWhole = ({ settings, spread, final, series, cycles }: Result) =>
    settings && spread && final && series?.time?.length === cycles;
  const { settings, ...rest } = readStamped(path, "the result of a Sextant run", RESULT_FORMAT, isWhole);
  const result: Result = { settings, ...JSON.parse(JSON.stringify(rest), (_key, value) => value ?? NaN) };
  return displayable(result, async () => (await import("../plot/results.ts")).plotResult(result));
}
