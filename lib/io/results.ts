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

/** Reads what {@linkcode writeResult} or `sextant run` wrote. A damaged, foreign or newer file is refused. */
export function readResult(path: string): Result {
  const text = readText(path, 500e6);
  let result: Result;
  try {
    const { settings, ...rest } = JSON.parse(text);
    result = { settings, ...JSON.parse(JSON.stringify(rest), (_key, value) => value ?? NaN) };
  } catch (error) {
    throw new InputError(`Cannot use ${path}: it is damaged or is not JSON (${(error as Error).message}).`);
  }
  if (result.format > RESULT_FORMAT && typeof result.version === "string") {
    throw new InputError(
      `Cannot use ${path}: it has format ${result.format}, and this version of Sextant reads up to ${RESULT_FORMAT}. Upgrade Sextant.`,
    );
  }
  if (
    !(result.format >= 1 && result.settings && result.spread && result.final &&
      result.series?.time?.length === result.cycles)
  ) {
    throw new InputError(`Cannot use ${path}: it is not the result of a Sextant run.`);
  }
  return displayable(result, async () => (await import("../plot/results.ts")).plotResult(result));
}
