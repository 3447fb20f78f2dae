// Particles with a weight for each place (Poterjoy 2016), and the gain of a serial filter.
//
// `weights` has a row for each domain. The state's rows in domain d are `rows[starts[d]]` up to `rows[starts[d + 1]]`.
import { add, bytes, fma, get, getInt, mul, put, splat, sub, total } from "../simd";
import { affine, dot, scale } from "../vector/blas";
import { mapRow } from "./density_mapping";

export { drawParents, gaussianDensities } from "./scalar_weights";

/** Multiplies one domain's weights by share density + (1 - share), and makes them sum to 1. */
@inline function reweigh(members: i32, weights: usize, densities: usize, share: f64): void {
  const a = splat(share), rest = splat(1 - share), last = members - 1;
  let sums = splat(0);
  for (let at: usize = 0; at < bytes(members & ~1); at += 16) {
    const value = mul(v128.load(weights + at), fma(a, v128.load(densities + at), rest));
    v128.store(weights + at, value);
    sums = add(sums, value);
  }
  if (members & 1) put(weights, last, get(weights, last) * (share * get(densities, last) + (1 - share)));
  scale(members, 1 / (total(sums) + (members & 1 ? get(weights, last) : 0)), weights, weights);
}

@inline function weightedVariance(members: i32, x: usize, weights: usize, mean: f64): f64 {
  const centre = splat(mean), odd = get(x, members - 1) - mean;
  let sums = splat(0);
  for (let at: usize = 0; at < bytes(members & ~1); at += 16) {
    const anomaly = sub(v128.load(x + at), centre);
    sums = fma(mul(v128.load(weights + at), anomaly), anomaly, sums);
  }
  return total(sums) + (members & 1 ? get(weights, members - 1) * odd * odd : 0);
}

/**
 * Writes drawn (x[parent] - mean) + kept (x - mean) to `out`, and returns the factor that gives it the weighted variance
 * of `original`. The two sums share a loop, since each alone would wait on its own last term.
 */
@inline function blend(
  members: i32, x: usize, parents: usize, original: usize, weights: usize, mean: f64, drawn: f64, kept: f64, out: usize,
): f64 {
  const centre = splat(mean), a = splat(drawn), b = splat(kept), last = members - 1;
  let sums = splat(0), weightedSums = sums;
  for (let i = 0; i < last; i += 2) {
    const first = x + bytes(getInt(parents, i)), second = x + bytes(getInt(parents, i + 1));
    const copies = sub(v128.load64_lane(second, v128.load64_zero(first), 1), centre);
    const value = fma(a, copies, mul(b, sub(v128.load(x + bytes(i)), centre)));
    const anomaly = sub(v128.load(original + bytes(i)), centre);
    v128.store(out + bytes(i), value);
    sums = fma(value, value, sums);
    weightedSums = fma(mul(v128.load(weights + bytes(i)), anomaly), anomaly, weightedSums);
  }
  let squares = total(sums), variance = total(weightedSums);
  if (members & 1) {
    const value = drawn * (get(x, getInt(parents, last)) - mean) + kept * (get(x, last) - mean);
    const anomaly = get(original, last) - mean;
    put(out, last, value);
    squares += value * value;
    variance += get(weights, last) * anomaly * anomaly;
  }
  return squares > 0 ? sqrt(variance * last / squares) : 0;
}

/** Takes one observation's `densities` into the weights of the `count` domains `near` it, each by `share` taper. */
export function reweighDomains(
  members: i32, count: i32, near: usize, tapers: usize, share: f64, densities: usize, weights: usize,
): void {
  for (let k = 0; k < count; k++) {
    reweigh(members, weights + bytes(getInt(near, k) * members), densities, share * get(tapers, k));
  }
}

/**
 * Merges the particles `x` of those domains with their resampled `parents`, in the ratio (ceiling - taper) to
 * (taper meanWeight), and gives the blend the weighted variance of `original` about its weighted mean.
 */
export function mergeDomains(
  members: i32, count: i32, near: usize, tapers: usize, starts: usize, rows: usize, weights: usize, original: usize,
  x: usize, parents: usize, meanWeight: f64, ceiling: f64, work: usize,
): void {
  for (let k = 0; k < count; k++) {
    const domain = getInt(near, k), own = weights + bytes(domain * members), taper = get(tapers, k);
    const whole = taper * meanWeight + abs(ceiling - taper);
    const drawn = taper * meanWeight / whole, kept = (ceiling - taper) / whole;
    for (let r = getInt(starts, domain); r < getInt(starts, domain + 1); r++) {
      const at = bytes(getInt(rows, r) * members), mean = dot(members, original + at, own);
      const factor = blend(members, x + at, parents, original + at, own, mean, drawn, kept, work);
      affine(members, work, 0, factor, mean, x + at);
    }
  }
}

/** Maps the particles `x` of the `listed` domains to the distribution of the weighted `original`. See `mapRow`. */
export function mapDomains(
  begin: i32, end: i32, work: usize, members: i32, listed: usize, starts: usize, rows: usize, weights: usize,
  original: usize, x: usize, nodes: i32, table: usize,
): void {
  for (let k = begin; k < end; k++) {
    const domain = getInt(listed, k), own = weights + bytes(domain * members);
    for (let r = getInt(starts, domain); r < getInt(starts, domain + 1); r++) {
      const at = bytes(getInt(rows, r) * members), mean = dot(members, original + at, own);
      const variance = weightedVariance(members, original + at, own, mean);
      mapRow(members, x + at, original + at, own, mean, variance, nodes, table, work);
    }
  }
}

/** out[row] = factor taper (row of `x` . slope) for the listed rows. With `rows` 0 the first `count` get the taper 1. */
export function regressionGains(
  members: i32, x: usize, count: i32, rows: usize, tapers: usize, slope: usize, factor: f64, out: usize,
): void {
  for (let k = 0; k < count; k++) {
    const row = rows ? getInt(rows, k) : k;
    put(out, row, factor * (rows ? get(tapers, k) : 1) * dot(members, x + bytes(row * members), slope));
  }
}
