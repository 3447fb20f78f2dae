/** A reproduction's results as a file. */
import { readStamped } from "../io/results.ts";
import type { Reproduction } from "./paper.ts";

export const REPRODUCTION_FORMAT = 1;

/** Reads the `results.json` of any script. A damaged, foreign or newer file is refused. */
export function readReproduction(path: string): Reproduction {
  const isWhole = ({ paper, claims, tables }: Reproduction) => paper && Array.isArray(claims) && tables;
  return readStamped(path, "the results of a reproduction", REPRODUCTION_FORMAT, isWhole);
}
