// One step of a density on a line of equally spaced nodes. Node i sends its mass to the `width` nodes from `firsts[i]`
// on, in the shares in row i of `shares`. Positions and lengths are in units of the spacing.
import { bytes, get, getInt, put, putInt } from "../simd";
import { axpy, fill, scale, sum } from "../vector/blas";
import { exp } from "../vector/elementary";

/** Gaussians about `centres`, cut at `reach` nodes to each side. What falls off the line goes to its end. */
export function tabulateShares(nodes: i32, width: i32, reach: i32, centres: usize, std: f64, firsts: usize, shares: usize): void {
  for (let i = 0; i < nodes; i++) {
    const centre = min(max(get(centres, i), <f64>-reach), <f64>(nodes + reach)), middle = <i32>nearest(centre);
    const first = min(max(middle - reach, 0), nodes - width), row = shares + i * bytes(width);
    fill(width, 0, row);
    for (let k = middle - reach; k <= middle + reach; k++) {
      const slot = min(max(k, 0), nodes - 1) - first, z = (k - centre) / std;
      put(row, slot, get(row, slot) + exp(-0.5 * z * z));
    }
    scale(width, 1 / sum(width, row), row, row);
    putInt(firsts, i, first);
  }
}

export function spreadMass(nodes: i32, width: i32, firsts: usize, shares: usize, masses: usize, out: usize): void {
  fill(nodes, 0, out);
  for (let i = 0; i < nodes; i++) {
    // Smaller masses would soon be subnormal numbers, which are slow.
    if (get(masses, i) > 1e-280) axpy(width, get(masses, i), shares + i * bytes(width), out + bytes(getInt(firsts, i)));
  }
}
