// The sine coefficients of an odd Kuramoto-Sivashinsky field, by exponential Euler steps. The quadratic term is summed
// directly, which leaves no aliasing. Four members at a time, as two vectors, take every step in `work`.
import { bytes, fma, fnma, get, mul, put, splat } from "../simd";

/** The bytes of one mode of a tile. */
const MODE: usize = 32;

/** Mode k of `next` = decay[k] U[k] + gain[k] times the sum over j of U[j] U[k - j], with U[-j] = -U[j]. */
function step(modes: i32, decay: usize, gain: usize, tile: usize, next: usize): void {
  const end = tile + modes * MODE, half = splat(0.5);
  for (let k = 0; k < modes; k++) {
    const own = tile + k * MODE;
    let a = splat(0), b = a, c = a, d = a, x = tile, y = own - MODE;
    // Each pair of lower modes counts once here, and the sum is doubled at the end.
    for (; x < y; x += MODE, y -= MODE) {
      a = fma(v128.load(x), v128.load(y), a);
      b = fma(v128.load(x, 16), v128.load(y, 16), b);
    }
    if (x == y) {
      c = mul(half, mul(v128.load(x), v128.load(x)));
      d = mul(half, mul(v128.load(x, 16), v128.load(x, 16)));
    }
    for (x = tile, y = own + MODE; y < end; x += MODE, y += MODE) {
      c = fnma(v128.load(x), v128.load(y), c);
      d = fnma(v128.load(x, 16), v128.load(y, 16), d);
    }
    const keep = splat(get(decay, k)), twice = splat(2 * get(gain, k));
    v128.store(next + k * MODE, fma(twice, f64x2.add(a, c), mul(keep, v128.load(own))));
    v128.store(next + k * MODE, fma(twice, f64x2.add(b, d), mul(keep, v128.load(own, 16))), 16);
  }
}

/** Advances tiles `begin` to `end`, of four members each, in place. `work` holds 8 doubles a mode. */
export function advance(
  begin: i32, end: i32, work: usize, modes: i32, members: i32, states: usize, steps: i32, decay: usize, gain: usize,
): void {
  for (let first = 4 * begin; first < min(members, 4 * end); first += 4) {
    const count = min(4, members - first), origin = states + bytes(first);
    let tile = work, next = work + modes * MODE;
    for (let k = 0; k < modes; k++) {
      for (let j = 0; j < 4; j++) put(tile, 4 * k + j, j < count ? get(origin, k * members + j) : 0);
    }
    for (let s = 0; s < steps; s++) {
      step(modes, decay, gain, tile, next);
      const old = tile;
      tile = next;
      next = old;
    }
    for (let k = 0; k < modes; k++) {
      for (let j = 0; j < count; j++) put(origin, k * members + j, get(tile, 4 * k + j));
    }
  }
}
