/** The claims and findings that most scripts make. */
import { average } from "../scores/statistics.ts";
import { formatCell } from "./html.ts";
import type { Claim, Finding, Reading } from "./paper.ts";

/** A claim as the paper makes it, with the paper's value if it gives one. */
export function asPublished(statement: string, published?: Reading, more?: Pick<Claim, "full" | "standIn">): Claim {
  return { statement, basis: "published", published, ...more };
}

/** A check that we added or relaxed. */
export function ourCheck(statement: string, more?: Pick<Claim, "published" | "full" | "standIn">): Claim {
  return { statement, basis: "ours", ...more };
}

/** A value to three digits. */
export function brief(value: number): number {
  return +value.toPrecision(3);
}

/** Values to three digits, with commas between them. */
export function listed(values: ArrayLike<number>): string {
  return Array.from(values, (value) => formatCell(brief(value))).join(", ");
}

/** The finding on the mean over some repetitions. Its note says so if the mean passes and some of them do not. */
export function judged(values: readonly number[], passes: (value: number) => boolean): Finding {
  const { mean: measured, standardError } = average(values), holds = passes(measured);
  const failing = values.filter((value) => !passes(value)).length;
  const note = failing && holds ? `Marginal: ${failing} of ${values.length} repetitions miss on their own.` : "";
  return { measured, standardError, holds, note };
}
