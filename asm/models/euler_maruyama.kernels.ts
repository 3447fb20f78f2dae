// Euler-Maruyama steps of the double well and of Lorenz-96. `draws` is 0 for no noise, or holds a row for each variable
// and step; `std` is the noise of one step. Lanes run along the flat array of states, so they fill for one member too.
import { add, bytes, fma, fnma, loadLanes, mul, splat, storeLanes, sub } from "../simd";
import { copy } from "../vector/blas";

@inline function wellLanes(at: usize, noise: usize, noisy: bool, h: v128, g: v128, pair: bool): void {
  const x = loadLanes(at, pair), moved = fma(h, fnma(mul(x, x), x, x), x);
  storeLanes(at, noisy ? fma(g, loadLanes(noise, pair), moved) : moved, pair);
}

export function advanceDoubleWell(members: i32, states: usize, steps: i32, dt: f64, std: f64, draws: usize): void {
  const h = splat(dt), g = splat(std), even = bytes(members & ~1), noisy = draws != 0;
  for (let step = 0; step < steps; step++) {
    const noise = draws + step * bytes(members);
    for (let k: usize = 0; k < even; k += 16) wellLanes(states + k, noise + k, noisy, h, g, true);
    if (members & 1) wellLanes(states + even, noise + even, noisy, h, g, false);
  }
}

/** `at` is a place in a copy of the ring that has two rows before it and one after. */
@inline function ringLanes(
  at: usize, row: usize, out: usize, noise: usize, noisy: bool, a: v128, f: v128, h: v128, g: v128, pair: bool,
): void {
  const x = loadLanes(at, pair), difference = sub(loadLanes(at + row, pair), loadLanes(at - 2 * row, pair));
  const moved = fma(h, fma(mul(a, loadLanes(at - row, pair)), difference, sub(f, x)), x);
  storeLanes(out, noisy ? fma(g, loadLanes(noise, pair), moved) : moved, pair);
}

/** Steps go to and fro between two padded copies in `work`, which holds 2 (`size` + 3) `members` doubles. */
export function advanceLorenz96(
  size: i32, members: i32, states: usize, steps: i32, dt: f64, advection: f64, forcing: f64, std: f64, draws: usize,
  work: usize,
): void {
  const a = splat(advection), f = splat(forcing), h = splat(dt), g = splat(std), noisy = draws != 0;
  const count = size * members, row = bytes(members), ring = bytes(count), even = bytes(count & ~1);
  let from = work + 2 * row, spare = from + ring + 3 * row;
  copy(count, states, from);
  for (let step = 0; step < steps; step++) {
    const noise = draws + step * ring, to = step == steps - 1 ? states : spare;
    copy(2 * members, from + ring - 2 * row, from - 2 * row);
    copy(members, from, from + ring);
    for (let k: usize = 0; k < even; k += 16) ringLanes(from + k, row, to + k, noise + k, noisy, a, f, h, g, true);
    if (count & 1) ringLanes(from + even, row, to + even, noise + even, noisy, a, f, h, g, false);
    spare = from;
    from = to;
  }
}

/** The draws of `steps` steps, `count` each, from those of twice as many steps of half the length. */
export function coarsenDraws(steps: i32, count: i32, fine: usize, coarse: usize): void {
  const factor = splat(0.7071067811865476), block = bytes(count), even = bytes(count & ~1);
  for (let step = 0; step < steps; step++) {
    const first = fine + 2 * step * block, second = first + block, out = coarse + step * block;
    for (let k: usize = 0; k < even; k += 16) v128.store(out + k, mul(factor, add(v128.load(first + k), v128.load(second + k))));
    if (count & 1) storeLanes(out + even, mul(factor, add(loadLanes(first + even, false), loadLanes(second + even, false))), false);
  }
}
