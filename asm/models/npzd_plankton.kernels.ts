// Daily Euler steps of the plankton model. The rows are P, Z, N, D and the growth anomaly; lanes run across members.
import { add, bytes, div, fma, fnma, loadLanes, mul, splat, storeLanes, sub } from "../simd";

/** Advances the members in place. Each step first raises the four concentrations to their `floors`. */
export function advance(members: i32, states: usize, steps: i32, excretion: f64, floors: usize): void {
  const row = bytes(members), tenth = splat(0.1);
  for (let j = 0; j < members; j += 2) {
    const pair = j + 1 < members, at = states + bytes(j);
    let p = loadLanes(at, pair), z = loadLanes(at + row, pair), n = loadLanes(at + 2 * row, pair), d = loadLanes(at + 3 * row, pair);
    let c = loadLanes(at + 4 * row, pair);
    for (let step = 0; step < steps; step++) {
      p = f64x2.max(p, v128.load64_splat(floors));
      z = f64x2.max(z, v128.load64_splat(floors, 8));
      n = f64x2.max(n, v128.load64_splat(floors, 16));
      d = f64x2.max(d, v128.load64_splat(floors, 24));
      const grazing = div(mul(p, z), add(tenth, p)), dying = mul(tenth, p), decay = mul(tenth, d);
      const uptake = div(mul(fma(splat(3), c, splat(0.14)), mul(p, n)), add(splat(0.2), n));
      const eaten = mul(splat(0.18), grazing), loss = mul(splat(0.05), z);
      p = fnma(splat(0.6), grazing, add(p, sub(uptake, dying)));
      z = fnma(tenth, z, add(z, eaten));
      n = fma(splat(excretion), grazing, add(add(n, loss), sub(decay, uptake)));
      d = add(add(sub(d, decay), dying), add(eaten, loss));
      c = mul(splat(0.9), c);
    }
    storeLanes(at, p, pair);
    storeLanes(at + row, z, pair);
    storeLanes(at + 2 * row, n, pair);
    storeLanes(at + 3 * row, d, pair);
    storeLanes(at + 4 * row, c, pair);
  }
}
