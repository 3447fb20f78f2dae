// Linear assignment by shortest augmenting paths (Jonker and Volgenant 1987): rows join one at a time, each by
// Dijkstra's search for a free column under costs that the potentials keep from being negative.
import { bytes, get, getInt, put, putInt } from "../simd";
import { fill } from "../vector/blas";

const FREE = -1;

/** Gives each row its own column in `chosen`, for `rows` <= `columns`. `work` holds `rows` + 4 `columns` doubles. */
export function assign(rows: i32, columns: i32, costs: usize, work: usize, chosen: usize): void {
  const rowPotentials = work, potentials = work + bytes(rows), distances = potentials + bytes(columns);
  const owners = distances + bytes(columns), via = owners + 4 * <usize>columns, queue = via + 4 * <usize>columns;
  fill(rows + columns, 0, work);
  for (let j = 0; j < columns; j++) putInt(owners, j, FREE);
  for (let newRow = 0; newRow < rows; newRow++) {
    fill(columns, Infinity, distances);
    for (let j = 0; j < columns; j++) putInt(queue, j, j);
    // The first `waiting` columns in the queue have no final distance yet.
    let waiting = columns, i = newRow, reached = 0.0, column = 0;
    while (i != FREE) {
      const row = costs + i * bytes(columns), base = reached - get(rowPotentials, i);
      let nearest = 0;
      reached = Infinity;
      for (let k = 0; k < waiting; k++) {
        const j = getInt(queue, k), through = base + get(row, j) - get(potentials, j);
        if (through < get(distances, j)) {
          put(distances, j, through);
          putInt(via, j, i);
        }
        const distance = get(distances, j);
        if (distance < reached || (distance == reached && getInt(owners, j) == FREE)) {
          reached = distance;
          nearest = k;
        }
      }
      column = getInt(queue, nearest);
      putInt(queue, nearest, getInt(queue, --waiting));
      putInt(queue, waiting, column);
      i = getInt(owners, column);
    }
    put(rowPotentials, newRow, reached);
    for (let k = waiting + 1; k < columns; k++) {
      const j = getInt(queue, k), owner = getInt(owners, j), slack = reached - get(distances, j);
      put(potentials, j, get(potentials, j) - slack);
      put(rowPotentials, owner, get(rowPotentials, owner) + slack);
    }
    while (i != newRow) {
      i = getInt(via, column);
      const released = getInt(chosen, i);
      putInt(owners, column, i);
      putInt(chosen, i, column);
      column = released;
    }
  }
}
