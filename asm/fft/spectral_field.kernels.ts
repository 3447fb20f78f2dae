// Random fields on their own.
import { bytes } from "../simd";
import { fieldDraws, synthesize } from "./spectral_field";

/** Writes fields `begin` to `end`. Each field's draws are one run, and so are its values. */
export function fields(
  begin: i32, end: i32, work: usize, table: usize, columns: i32, rows: i32, draws: usize, out: usize,
): void {
  for (let k = begin; k < end; k++) {
    synthesize(table, draws + k * bytes(fieldDraws(table)), 1, out + k * bytes(rows * columns), bytes(columns), work);
  }
}
