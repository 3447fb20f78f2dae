// Exact discrete transport: its costs, its solvers, and the use of a plan.
import { bytes, fma, get, getInt, loadLanes, put, splat, storeLanes, sub } from "../simd";

export { assign } from "./assignment";
export { networkSimplex } from "./network_simplex";

/** The squared distance from each column of `a` to each of `b`. Summing differences keeps small distances accurate. */
export function squaredDistances(size: i32, countA: i32, countB: i32, a: usize, b: usize, out: usize): void {
  for (let i = 0; i < countA; i++) {
    for (let j = 0; j < countB; j += 2) {
      const pair = j + 1 < countB;
      let total = splat(0);
      for (let k = 0; k < size; k++) {
        const gap = sub(v128.load64_splat(a + bytes(k * countA + i)), loadLanes(b + bytes(k * countB + j), pair));
        total = fma(gap, gap, total);
      }
      storeLanes(out + bytes(i * countB + j), total, pair);
    }
  }
}

/** Replaces each listed row of `out` by the same row of `from` times `members` times a square plan. */
export function applyPlan(
  count: i32, rows: usize, members: i32, from: usize, arcs: i32, sources: usize, targets: usize, masses: usize, out: usize,
): void {
  for (let r = 0; r < count; r++) {
    const offset = getInt(rows, r) * bytes(members), x = from + offset, y = out + offset;
    for (let j = 0; j < members; j++) put(y, j, 0);
    for (let k = 0; k < arcs; k++) {
      const j = getInt(targets, k);
      put(y, j, get(y, j) + members * get(masses, k) * get(x, getInt(sources, k)));
    }
  }
}
