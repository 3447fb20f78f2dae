// Sinkhorn's iteration, stabilised in the log domain.
//
// The plan is s[i] V[i][j] t[j]. V is made from the columns' log potentials by a log-domain update of the rows, and
// sweeps then change only s and t. A t that leaves a safe range goes into the potentials, and V is made again.
import { bytes, get, loadLanes, put, splat, storeLanes, sub } from "../simd";
import { axpy, copy, dot, fill, hadamard, scale, sum } from "../vector/blas";
import { exp2Lanes, log } from "../vector/elementary";

const SAFE = 1e50, LARGEST = 1e100;

/** Potentials under which every column is the cheapest for some row, so that none underflows whole. */
function startPotentials(rows: i32, columns: i32, costs: usize, sharpness: f64, demand: usize, potentials: usize): void {
  fill(columns, Infinity, potentials);
  for (let i = 0; i < rows; i++, costs += bytes(columns)) {
    let least = Infinity;
    for (let j = 0; j < columns; j++) if (get(costs, j) < least) least = get(costs, j);
    for (let j = 0; j < columns; j++) {
      const reduced = sharpness * (get(costs, j) - least);
      if (reduced < get(potentials, j)) put(potentials, j, reduced);
    }
  }
  for (let j = 0; j < columns; j++) put(potentials, j, get(potentials, j) + log(get(demand, j)));
}

/** One row of V: the softmax of potentials - sharpness costs, times `mass`. */
function softRow(columns: i32, costs: usize, sharpness: f64, potentials: usize, mass: f64, out: usize): void {
  copy(columns, potentials, out);
  axpy(columns, -sharpness, costs, out);
  let largest = -Infinity;
  for (let j = 0; j < columns; j++) if (get(out, j) > largest) largest = get(out, j);
  for (let j = 0; j < columns; j += 2) {
    const pair = j + 1 < columns, at = out + bytes(j), exponent = sub(loadLanes(at, pair), splat(largest));
    // Subnormal numbers are slow, and count for nothing here.
    const kept = f64x2.gt(exponent, splat(-500));
    storeLanes(at, v128.and(exp2Lanes(v128.and(exponent, kept)), kept), pair);
  }
  scale(columns, mass / sum(columns, out), out, out);
}

/** Sets t so that the columns meet their demands. Returns whether it stays in the safe range. */
function fitColumns(columns: i32, demand: usize, sums: usize, t: usize): bool {
  let safe = true;
  for (let j = 0; j < columns; j++) {
    if (get(demand, j) == 0) continue;
    const factor = min(get(demand, j) / get(sums, j), LARGEST);
    if (factor > SAFE || factor < 1 / SAFE) safe = false;
    put(t, j, factor);
  }
  return safe;
}

/**
 * Writes a plan whose rows sum to `supply`, and returns the number of sweeps. `sharpness` is 1 over the regularization.
 * `outcome` receives the columns' total absolute error and the plan's cost. `work` holds rows + 3 columns doubles.
 */
export function sinkhorn(
  rows: i32, columns: i32, costs: usize, sharpness: f64, supply: usize, demand: usize, tolerance: f64, mostSweeps: i32,
  work: usize, plan: usize, outcome: usize,
): i32 {
  const line = bytes(columns), potentials = work, t = work + line, sums = t + line, s = sums + line;
  startPotentials(rows, columns, costs, sharpness, demand, potentials);
  let sweeps = 0, safe = false, error: f64 = 0, cost: f64 = 0;
  while (true) {
    if (!safe) fill(columns, 1, t);
    fill(columns, 0, sums);
    for (let i = 0; i < rows; i++) {
      const row = plan + i * line;
      if (!safe) softRow(columns, costs + i * line, sharpness, potentials, get(supply, i), row);
      const total = dot(columns, row, t), factor = total > 0 ? get(supply, i) / total : 0;
      put(s, i, factor);
      axpy(columns, factor, row, sums);
    }
    error = 0;
    for (let j = 0; j < columns; j++) error += abs(get(t, j) * get(sums, j) - get(demand, j));
    if (++sweeps >= mostSweeps || !(error > tolerance)) break;
    safe = fitColumns(columns, demand, sums, t);
    if (!safe) for (let j = 0; j < columns; j++) put(potentials, j, get(potentials, j) + log(get(t, j)));
  }
  for (let i = 0; i < rows; i++) {
    const row = plan + i * line;
    hadamard(columns, t, row);
    scale(columns, get(s, i), row, row);
    cost += dot(columns, row, costs + i * line);
  }
  put(outcome, 0, error);
  put(outcome, 1, cost);
  return sweeps;
}
