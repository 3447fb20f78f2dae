// Gaussian log densities under many covariances of one family, S = base + amplitude (correlation(distance / length) o shape).
// The lanes are two members of the family, so each scalar of a Cholesky factorisation is one vector. The factor is
// packed by rows, with the inverse of its diagonal in place of the diagonal.
import { add, div, fma, fnma, get, getInt, high, low, mul, put, splat, sub } from "../simd";
import { exp2Lanes, log2Lanes } from "../vector/elementary";

const GASPARI_COHN = 1;
const LEAST_PIVOT = 4 * f64.EPSILON;

@inline function slot(array: usize, index: i32): usize { return array + (<usize>index << 4); }
@inline function rowOf(factor: usize, i: i32): usize { return slot(factor, (i * (i + 1)) >> 1); }
@inline function pair(array: usize, first: i32, second: i32): v128 {
  return f64x2.replace_lane(splat(get(array, first)), 1, get(array, second));
}

/** The taper at a distance given as a share of its support. */
@inline function gaspariCohn(share: v128): v128 {
  const r = add(share, share), gap = f64x2.pmax(sub(splat(2), r), splat(0)), gapSquared = mul(gap, gap);
  const cubic = fma(r, fma(r, fma(r, splat(-0.25), splat(0.5)), splat(0.625)), splat(-5.0 / 3));
  const outer = div(mul(mul(gapSquared, gapSquared), fma(r, add(r, splat(2)), splat(-0.5))), mul(splat(12), r));
  return v128.bitselect(fma(mul(r, r), cubic, splat(1)), outer, f64x2.le(r, splat(1)));
}

/** `value` minus the inner product of `count` pairs. */
@inline function lessProduct(value: v128, count: i32, a: usize, b: usize): v128 {
  let other = splat(0);
  for (const end = slot(a, count & ~1); a < end; a += 32, b += 32) {
    value = fnma(v128.load(a), v128.load(b), value);
    other = fnma(v128.load(a, 16), v128.load(b, 16), other);
  }
  if (count & 1) value = fnma(v128.load(a), v128.load(b), value);
  return add(value, other);
}

/** Factorises two covariances. Returns their log determinants, with infinity for one that is not positive definite. */
function factorize(size: i32, base: usize, shape: usize, levelOf: usize, values: usize, factor: usize): v128 {
  let logDeterminant = splat(0);
  for (let i = 0; i < size; i++) {
    const row = rowOf(factor, i);
    for (let j = 0; j <= i; j++) {
      const k = i * size + j, above = rowOf(factor, j);
      const entry = fma(v128.load(slot(values, getInt(levelOf, k))), splat(get(shape, k)), splat(get(base, k)));
      const rest = lessProduct(entry, j, row, above);
      if (j < i) {
        v128.store(slot(row, j), mul(rest, v128.load(slot(above, j))));
        continue;
      }
      // A failed lane goes on with zeros, which stay finite.
      const valid = f64x2.gt(rest, mul(splat(LEAST_PIVOT), f64x2.abs(entry)));
      logDeterminant = add(logDeterminant, v128.bitselect(log2Lanes(rest), splat(Infinity), valid));
      v128.store(slot(row, i), v128.and(div(splat(1), f64x2.sqrt(rest)), valid));
    }
  }
  return logDeterminant;
}

/**
 * For each of `vectors` rows r of `residuals` and each of `count` covariances, -(log det S + r' S^-1 r) / 2, or minus
 * infinity where S is not positive definite. Entry k of S is at the distance `distances[levelOf[k]]`. `out` has a row
 * for each residual. `work` holds 2 levels + size (size + 3) doubles.
 */
export function familyLogDensities(
  count: i32, amplitudes: usize, lengths: usize, correlation: i32, levels: i32, distances: usize,
  size: i32, levelOf: usize, base: usize, shape: usize, vectors: i32, residuals: usize, work: usize, out: usize,
): void {
  const solved = slot(work, levels), factor = slot(solved, size);
  for (let first = 0; first < count; first += 2) {
    const second = min(first + 1, count - 1);
    const amplitude = pair(amplitudes, first, second), length = pair(lengths, first, second);
    for (let level = 0; level < levels; level++) {
      const z = div(splat(get(distances, level)), length);
      const value = correlation == GASPARI_COHN ? gaspariCohn(z) : exp2Lanes(f64x2.neg(mul(z, z)));
      // Correlations too small to matter are dropped, since their products would be slow subnormal numbers.
      v128.store(slot(work, level), mul(amplitude, v128.and(value, f64x2.gt(value, splat(1e-30)))));
    }
    const logDeterminant = factorize(size, base, shape, levelOf, work, factor);
    const valid = f64x2.lt(logDeterminant, splat(Infinity));
    for (let v = 0; v < vectors; v++) {
      let total = logDeterminant;
      for (let i = 0; i < size; i++) {
        const row = rowOf(factor, i);
        const z = mul(lessProduct(splat(get(residuals, v * size + i)), i, row, solved), v128.load(slot(row, i)));
        v128.store(slot(solved, i), z);
        total = fma(z, z, total);
      }
      const density = v128.bitselect(mul(total, splat(-0.5)), splat(-Infinity), valid);
      put(out, v * count + second, high(density));
      put(out, v * count + first, low(density));
    }
  }
}
