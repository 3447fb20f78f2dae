// The Helmholtz solvers of the channel and the box on an ensemble.
import { bytes, get, put } from "../simd";
import { fill } from "../vector/blas";
import { padded, solveBox } from "./box";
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

/** Solves in a box for each member. `work` holds one padded field, and then the solver's own. */
export function solveBoxMembers(
  begin: i32, end: i32, work: usize, columns: i32, rows: i32, members: i32, values: usize, table: usize,
): void {
  const width = padded(columns), size = width * padded(rows);
  for (let member = begin; member < end; member++) {
    fill(size, 0, work);
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i < columns; i++) put(work, j * width + i, get(values, (j * columns + i) * members + member));
    }
    solveBox(columns, rows, work, bytes(width), 1, table, work + bytes(size));
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i < columns; i++) put(values, (j * columns + i) * members + member, get(work, j * width + i));
    }
  }
}
