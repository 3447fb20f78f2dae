// Lorenz-63 with additive white noise by the Klauder-Petersen scheme, and its adjoint with respect to the draws. Lanes
// run across members, or across the adjoint's vectors. A step takes six rows of draws: the predictor's, then its own.
// The Euler-Maruyama scheme is here too.
import { add, bytes, fma, fnma, loadLanes, low, mul, put, splat, storeLanes, sub } from "../simd";

@inline function keep(trace: usize, x: v128, y: v128, z: v128): void {
  put(trace, 0, low(x));
  put(trace, 1, low(y));
  put(trace, 2, low(z));
}

/**
 * Advances the members in place. `draws` is 0 for no noise. `trace` is 0, or, for one member, receives the state and
 * the predictor of each step.
 */
export function advance(
  members: i32, states: usize, steps: i32, dt: f64, sigma: f64, rho: f64, beta: f64, std: f64, draws: usize, trace: usize,
): void {
  const s = splat(sigma), r = splat(rho), b = splat(beta), g = splat(std), whole = splat(dt), half = splat(dt / 2);
  const row = bytes(members);
  for (let j = 0; j < members; j += 2) {
    const pair = j + 1 < members, at = states + bytes(j);
    let x = loadLanes(at, pair), y = loadLanes(at + row, pair), z = loadLanes(at + 2 * row, pair);
    for (let step = 0; step < steps; step++) {
      const noise = draws + bytes(j) + 6 * step * row;
      const dx = mul(s, sub(y, x)), dy = sub(mul(x, sub(r, z)), y), dz = fnma(b, z, mul(x, y));
      let px = fma(whole, dx, x), py = fma(whole, dy, y), pz = fma(whole, dz, z);
      if (draws) {
        px = fma(g, loadLanes(noise, pair), px);
        py = fma(g, loadLanes(noise + row, pair), py);
        pz = fma(g, loadLanes(noise + 2 * row, pair), pz);
      }
      if (trace) {
        keep(trace + bytes(6 * step), x, y, z);
        keep(trace + bytes(6 * step + 3), px, py, pz);
      }
      x = fma(half, fma(s, sub(py, px), dx), x);
      y = fma(half, add(dy, sub(mul(px, sub(r, pz)), py)), y);
      z = fma(half, add(dz, fnma(b, pz, mul(px, py))), z);
      if (draws) {
        x = fma(g, loadLanes(noise + 3 * row, pair), x);
        y = fma(g, loadLanes(noise + 4 * row, pair), y);
        z = fma(g, loadLanes(noise + 5 * row, pair), z);
      }
    }
    storeLanes(at, x, pair);
    storeLanes(at + row, y, pair);
    storeLanes(at + 2 * row, z, pair);
  }
}

/** Euler-Maruyama steps in place. `draws` is 0, or has three rows a step, or one if the noise is `shared`. */
export function advanceEuler(
  members: i32, states: usize, steps: i32, dt: f64, sigma: f64, rho: f64, beta: f64, std: f64, draws: usize, shared: bool,
): void {
  const s = splat(sigma), r = splat(rho), b = splat(beta), g = splat(std), whole = splat(dt);
  const row = bytes(members), nextVariable = shared ? 0 : row, nextStep = shared ? row : 3 * row;
  for (let j = 0; j < members; j += 2) {
    const pair = j + 1 < members, at = states + bytes(j);
    let x = loadLanes(at, pair), y = loadLanes(at + row, pair), z = loadLanes(at + 2 * row, pair);
    for (let step = 0; step < steps; step++) {
      const dx = mul(s, sub(y, x)), dy = sub(mul(x, sub(r, z)), y), dz = fnma(b, z, mul(x, y));
      x = fma(whole, dx, x);
      y = fma(whole, dy, y);
      z = fma(whole, dz, z);
      if (!draws) continue;
      const noise = draws + bytes(j) + step * nextStep;
      x = fma(g, loadLanes(noise, pair), x);
      y = fma(g, loadLanes(noise + nextVariable, pair), y);
      z = fma(g, loadLanes(noise + 2 * nextVariable, pair), z);
    }
    storeLanes(at, x, pair);
    storeLanes(at + row, y, pair);
    storeLanes(at + 2 * row, z, pair);
  }
}

// The three components of the transposed Jacobian at `state`, times (u, v, w).
@inline function backX(state: usize, s: v128, r: v128, u: v128, v: v128, w: v128): v128 {
  return fnma(s, u, fma(sub(r, v128.load64_splat(state, 16)), v, mul(v128.load64_splat(state, 8), w)));
}

@inline function backY(state: usize, s: v128, u: v128, v: v128, w: v128): v128 {
  return fma(v128.load64_splat(state), w, sub(mul(s, u), v));
}

@inline function backZ(state: usize, b: v128, v: v128, w: v128): v128 {
  return f64x2.neg(fma(v128.load64_splat(state), v, mul(b, w)));
}

/** Turns gradients with respect to the last state of a trace into `out`, which has six rows a step. */
export function pullBack(
  columns: i32, vectors: usize, steps: i32, dt: f64, sigma: f64, rho: f64, beta: f64, std: f64, trace: usize, out: usize,
): void {
  const s = splat(sigma), r = splat(rho), b = splat(beta), g = splat(std), whole = splat(dt), half = splat(dt / 2);
  const row = bytes(columns);
  for (let j = 0; j < columns; j += 2) {
    const pair = j + 1 < columns, at = vectors + bytes(j);
    let u = loadLanes(at, pair), v = loadLanes(at + row, pair), w = loadLanes(at + 2 * row, pair);
    for (let step = steps - 1; step >= 0; step--) {
      const state = trace + bytes(6 * step), predictor = state + 24, target = out + bytes(j) + 6 * step * row;
      const hu = mul(half, u), hv = mul(half, v), hw = mul(half, w);
      const pu = backX(predictor, s, r, hu, hv, hw), pv = backY(predictor, s, hu, hv, hw), pw = backZ(predictor, b, hv, hw);
      storeLanes(target, mul(g, pu), pair);
      storeLanes(target + row, mul(g, pv), pair);
      storeLanes(target + 2 * row, mul(g, pw), pair);
      storeLanes(target + 3 * row, mul(g, u), pair);
      storeLanes(target + 4 * row, mul(g, v), pair);
      storeLanes(target + 5 * row, mul(g, w), pair);
      const su = fma(whole, pu, hu), sv = fma(whole, pv, hv), sw = fma(whole, pw, hw);
      u = add(add(u, pu), backX(state, s, r, su, sv, sw));
      v = add(add(v, pv), backY(state, s, su, sv, sw));
      w = add(add(w, pw), backZ(state, b, sv, sw));
    }
  }
}
