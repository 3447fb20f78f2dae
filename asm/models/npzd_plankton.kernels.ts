// Daily Euler steps of the plankton model. The rows are P, Z, N, D and the growth anomaly; lanes run across members.
import { add, bytes, div, fma, fnma, get, loadLanes, mul, put, splat, storeLanes, sub } from "../simd";
import { gemm } from "../linalg/gemm";
import { copy } from "../vector/blas";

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

@inline function putRow(to: usize, i: i32, p: f64, z: f64, n: f64, d: f64, c: f64): void {
  put(to, 5 * i, p), put(to, 5 * i + 1, z), put(to, 5 * i + 2, n), put(to, 5 * i + 3, d), put(to, 5 * i + 4, c);
}

/** The 5 x 5 Jacobian of one step. A concentration under its floor has no effect. */
function jacobian(state: usize, excretion: f64, floors: usize, out: usize): void {
  const p = max(get(state, 0), get(floors, 0)), z = max(get(state, 1), get(floors, 1)), n = max(get(state, 2), get(floors, 2));
  const growth = 0.14 + 3 * get(state, 4), limit = n / (0.2 + n);
  const grazeP = 0.1 * z / ((0.1 + p) * (0.1 + p)), grazeZ = p / (0.1 + p);
  const upP = growth * limit, upN = 0.2 * growth * p / ((0.2 + n) * (0.2 + n)), upC = 3 * p * limit;
  putRow(out, 0, 0.9 + upP - 0.6 * grazeP, -0.6 * grazeZ,             upN,     0,   upC);
  putRow(out, 1, 0.18 * grazeP,            0.9 + 0.18 * grazeZ,       0,       0,   0);
  putRow(out, 2, excretion * grazeP - upP, 0.05 + excretion * grazeZ, 1 - upN, 0.1, -upC);
  putRow(out, 3, 0.1 + 0.18 * grazeP,      0.05 + 0.18 * grazeZ,      0,       0.9, 0);
  putRow(out, 4, 0,                        0,                         0,       0,   0.9);
  for (let j = 0; j < 4; j++) {
    if (get(state, j) < get(floors, j)) for (let i = 0; i < 5; i++) put(out, 5 * i + j, 0);
  }
}

/** Overwrites `vectors` with the Jacobian at `state`, or its transpose, times them. `work` holds 25 + 5 `columns` doubles. */
export function linearStep(
  state: usize, excretion: f64, floors: usize, transposed: bool, columns: i32, vectors: usize, work: usize,
): void {
  const given = work + bytes(25), row = bytes(columns);
  jacobian(state, excretion, floors, work);
  copy(5 * columns, vectors, given);
  gemm(5, columns, 5, 1, work, transposed ? 8 : 40, transposed ? 40 : 8, given, row, 0, vectors, row);
}
