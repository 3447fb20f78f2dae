/** Numbers as tables spell them. What could be read two ways is never guessed. */

/** A decimal mark. */
export type DecimalMark = "." | ",";

const MISSING = /^(|na|n\/a|n\.a\.|#n\/a|#na|<na>|[+-]?nan|nat|null|none|nil|missing|\\n|[-\u2013\u2014]{1,3}|\?|\.)$/i;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** One mark with three digits after it: 1,234 is either a little over one or over a thousand. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = { ".": /^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$/, ",": /^[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?$/ };

/** Whether a trimmed cell says that there is no value. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Evens out typographic signs and spaces, and Fortran's exponent letter. */
function plainSigns(cell: string): string {
  return cell.replace(/[\u2212\u2013]/g, "-").replace(/[\u00a0\u202f\u2009]/g, " ").replace("\u2019", "'").replace(
    /(?<=[\d.])d(?=[+-]?\d+$)/i,
    "e",
  );
}

/** The number in a trimmed cell, given the decimal mark; `undefined` if there is none. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  if (mark === "." && PLAIN.test(cell)) return Number(cell);
  let text = plainSigns(cell);
  if (GROUPED[mark].test(text)) text = text.replace(mark === "." ? /[, ']/g : /[. ']/g, "");
  else if (mark === "," && text.includes(".")) return undefined;
  if (mark === ",") text = text.replace(",", ".");
  return PLAIN.test(text) ? Number(text) : undefined;
}

/** Whether a cell gives one number with a decimal point and another with a decimal comma. */
export function readsTwoWays(cell: string): boolean {
  return TWO_WAYS.test(plainSigns(cell));
}

/** The decimal mark that a cell proves, by being a number with only that one. */
export function provenMark(cell: string): DecimalMark | undefined {
  if (!cell.includes(".") && !cell.includes(",")) return undefined;
  const point = parseNumber(cell, ".") !== undefined, comma = parseNumber(cell, ",") !== undefined;
  return point === comma ? undefined : point ? "." : ",";
}
