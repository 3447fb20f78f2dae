// The channel's Helmholtz solver on an ensemble.
import { get, put } from "../simd";
import { solveHelmholtz } from "./helmholtz";

/** Solves for each member, four to an item. Row j columns + i of `values` is point (i, j). `work` holds 8 fields. */
export function solveMembers(
  begin: i32, end: i32, work: usize, columns: i32, rows: i32, members: i32, values: usize, table: usize,
): void {
  const area = columns * rows;
  for (let first = 4 * begin; first < 4 * end; first += 4) {
    for (let k = 0; k < 4; k++) {
      const member = min(first + k, members - 1), start = (k >> 1) * 2 * area + (k & 1);
      for (let j = 0; j < rows; j++) {
        for (let i = 0; i < columns; i++) {
          put(work, start + 2 * (i * rows + j), get(values, (j * columns + i) * members + member));
        }
      }
    }
    solveHelmholtz(columns, rows, work, table, work + (<usize>area << 5));
    for (let k = 0; k < min(4, members - first); k++) {
      const start = (k >> 1) * 2 * area + (k & 1);
      for (let j = 0; j < rows; j++) {
        for (let i = 0; i < columns; i++) {
          put(values, (j * columns + i) * members + first + k, get(work, start + 2 * (i * rows + j)));
        }
      }
    }
  }
}
