// Kernel density distribution mapping of one variable, with Gaussian kernels as wide as the standard deviation.
//
// Such a kernel is so smooth that a sample can be moved onto a grid by cubic interpolation, after which its
// distribution function is a convolution with a table. That costs in proportion to the particles, not to their square.
// `table` holds the normal distribution function at -(nodes - 1) up to nodes - 1 grid steps.
import { bytes, get, put } from "../simd";
import { affine, dot, fill, sum } from "../vector/blas";

/** Grid steps in a standard deviation; as in filters/particle/vector_weights.ts. */
const STEPS = 3;

/**
 * Adds weighted particles, at `positions` in grid steps, to `masses`, and writes their distribution function at the
 * nodes from `first` to `last`. It rises strictly, whatever the rounding.
 */
function distribution(
  count: i32, positions: usize, weights: usize, nodes: i32, table: usize, first: i32, last: i32, masses: usize, cdf: usize,
): void {
  const even = 1 / <f64>count, top = <f64>(nodes - 3);
  let lowest = nodes, highest = 0;
  fill(nodes, 0, masses);
  for (let i = 0; i < count; i++) {
    const free = get(positions, i), at = free > 1 ? (free < top ? free : top) : 1, cell = <i32>at, t = at - cell;
    const weight = weights ? get(weights, i) : even, outer = weight * (1 - t * t), half = 1 - 0.5 * t;
    const to = masses + bytes(cell - 1);
    store<f64>(to, load<f64>(to) - weight * (t - t * t) * half * (1.0 / 3));
    store<f64>(to, load<f64>(to, 8) + outer * half, 8);
    store<f64>(to, load<f64>(to, 16) + weight * (t + t * t) * half, 16);
    store<f64>(to, load<f64>(to, 24) - outer * t * (1.0 / 6), 24);
    lowest = min(lowest, cell - 1), highest = max(highest, cell + 2);
  }
  // The table is read backwards as 1 - itself, which makes the sum an inner product.
  for (let m = first, below = -1.0; m <= last; m++) {
    const value = 1 - dot(highest - lowest + 1, masses + bytes(lowest), table + bytes(nodes - 1 + lowest - m));
    below = value > below + 1e-14 ? value : below + 1e-14;
    put(cdf, m, below);
  }
}

/** The cubic from 0 to 1 on [0, 1] with these slopes at its ends. It is monotone for slopes from 0 to 3. */
@inline function hermite(t: f64, start: f64, end: f64): f64 {
  return t + t * (1 - t) * ((start - 1) * (1 - t) - (end - 1) * t);
}

/** Monotone interpolation of a distribution function: the slope at a node is the harmonic mean of its secants. */
@inline function valueAt(cdf: usize, at: f64): f64 {
  const cell = <i32>at, from = get(cdf, cell), to = get(cdf, cell + 1);
  const back = from - get(cdf, cell - 1), rise = to - from, ahead = get(cdf, cell + 2) - to;
  return from + rise * hermite(at - cell, 2 * back / (back + rise), 2 * ahead / (ahead + rise));
}

/** The same interpolation of its inverse, searching from `cell`, between the nodes `first` and `last`. */
@inline function placeOf(cdf: usize, value: f64, cell: i32, first: i32, last: i32): f64 {
  while (cell > first + 1 && get(cdf, cell) > value) cell--;
  while (cell < last - 2 && get(cdf, cell + 1) < value) cell++;
  const from = get(cdf, cell), to = get(cdf, cell + 1), rise = to - from;
  const start = 2 * rise / (to - get(cdf, cell - 1)), end = 2 * rise / (get(cdf, cell + 2) - from);
  const t = (value - from) / rise;
  return cell + hermite(t > 0 ? (t < 1 ? t : 1) : 0, start, end);
}

/** Shifts and scales `x` to a mean, and to a variance that divides by count - 1. False if its values agree to rounding. */
function rescale(count: i32, x: usize, mean: f64, variance: f64): bool {
  const own = sum(count, x) / count;
  affine(count, x, own, 1, 0, x);
  const squares = dot(count, x, x), rounding = count * f64.EPSILON * own, apart = squares > count * rounding * rounding;
  affine(count, x, 0, apart ? sqrt(variance * (count - 1) / squares) : 0, mean, x);
  return apart;
}

/**
 * Moves the values `x` to the quantiles of the weighted sample `target`, whose `mean` and `variance` they then take.
 * The grid must reach √(4 count) + 1 standard deviations each way. `work` holds 3 nodes + count doubles.
 */
export function mapRow(
  count: i32, x: usize, target: usize, weights: usize, mean: f64, variance: f64, nodes: i32, table: usize, work: usize,
): void {
  const centre = <f64>(nodes >> 1), current = work + bytes(nodes), wanted = current + bytes(nodes);
  const positions = wanted + bytes(nodes);
  if (!(variance > 0 && variance < Infinity && rescale(count, x, centre, STEPS * STEPS))) return fill(count, mean, x);
  let lowest = nodes, highest = 0;
  for (let i = 0; i < count; i++) lowest = min(lowest, <i32>get(x, i)), highest = max(highest, <i32>get(x, i));
  distribution(count, x, 0, nodes, table, lowest - 1, highest + 2, work, current);
  affine(count, target, mean, STEPS / sqrt(variance), centre, positions);
  // The quantiles mostly lie near the values themselves. If not, the whole grid is filled.
  let first = max(0, lowest - 4), last = min(nodes - 1, highest + 5);
  distribution(count, positions, weights, nodes, table, first, last, work, wanted);
  if (get(wanted, first + 1) > get(current, lowest) || get(wanted, last - 1) < get(current, highest + 1)) {
    first = 0, last = nodes - 1;
    distribution(count, positions, weights, nodes, table, first, last, work, wanted);
  }
  for (let i = 0; i < count; i++) put(x, i, placeOf(wanted, valueAt(current, get(x, i)), <i32>get(x, i), first, last));
  rescale(count, x, mean, variance);
}
