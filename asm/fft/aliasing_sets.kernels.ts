// The Fourier modes of a real field, and one small complex Kalman filter for each aliasing set.
//
// A complex number is one vector: its real and imaginary parts, side by side. `modes` and `factors` hold wavenumbers 0
// to n / 2, and a negative wavenumber is the conjugate. With `count` observations there are count / 2 + 1 sets, as the
// others mirror these. Each has `stride` slots, whose signed wavenumbers are in `waves` and whose variances are in
// `variances`. The first `kept[set]` slots are correlated: `pitch` complex numbers a set in `blocks` hold the
// covariances below the diagonal, row by row. The diagonal is kept apart so that it stays real.
import { at, conjugate, increase, set, squared, times } from "../complex";
import { add, bytes, fma, get, getInt, high, low, mul, put, splat, sub, total } from "../simd";
import { fill } from "../vector/blas";
import { log } from "../vector/elementary";
import { fft } from "./stockham";

@inline function modeAt(modes: usize, wave: i32): v128 {
  return wave < 0 ? conjugate(at(modes, -wave)) : at(modes, wave);
}

/** 1 for a set that is its own mirror image, and 2 for one that also stands for its mirror. */
@inline function copies(index: i32, count: i32): f64 { return index == 0 || 2 * index == count ? 1 : 2; }

/** The coefficients of `size` real values. `work` holds 4 `size` doubles. */
export function toModes(size: i32, values: usize, modes: usize, roots: usize, work: usize): void {
  const share = 1 / <f64>size;
  for (let j = 0; j < size; j++) put(work, j, share * get(values, j));
  fill(size, 0, work + bytes(size));
  fft(size, 1, work, roots, work + bytes(2 * size));
  for (let k = 0; 2 * k <= size; k++) {
    put(modes, 2 * k, get(work, k));
    put(modes, 2 * k + 1, copies(k, size) == 1 ? 0 : get(work, size + k));
  }
}

/** The mean of the fields of `columns` lists of modes, by a forward transform of the conjugates. `work` is as above. */
export function toGrid(size: i32, columns: i32, modes: usize, values: usize, roots: usize, work: usize): void {
  const half = size / 2 + 1;
  fill(2 * size, 0, work);
  for (let k = 0; k < half; k++) {
    let sum = splat(0);
    for (let column = 0; column < columns; column++) sum = add(sum, at(modes, column * half + k));
    const weight = copies(k, size) / <f64>columns;
    put(work, k, weight * low(sum));
    put(work, size + k, -weight * high(sum));
  }
  fft(size, 1, work, roots, work + bytes(2 * size));
  for (let j = 0; j < size; j++) put(values, j, get(work, j));
}

/** Multiplies `columns` lists of `half` modes by their factors, and adds `shifts` unless that is 0. */
export function stepModes(half: i32, columns: i32, modes: usize, factors: usize, shifts: usize): void {
  for (let column = 0; column < columns; column++, modes += bytes(2 * half)) {
    for (let k = 0; k < half; k++) {
      const moved = times(at(modes, k), at(factors, k));
      set(modes, k, shifts ? add(moved, at(shifts, k)) : moved);
    }
  }
}

/**
 * Steps one field on the grid. Unless `draws` is 0, it holds a standard normal draw for each point, whose modes are
 * scaled to the variances in `noise`. `work` holds 6 `size` + 4 doubles.
 */
export function stepField(
  size: i32, values: usize, factors: usize, shifts: usize, noise: usize, draws: usize, roots: usize, work: usize,
): void {
  const half = size / 2 + 1, modes = work + bytes(4 * size), white = modes + bytes(2 * half);
  toModes(size, values, modes, roots, work);
  stepModes(half, 1, modes, factors, shifts);
  if (draws) {
    toModes(size, draws, white, roots, work);
    for (let k = 0; k < half; k++) increase(modes, k, mul(splat(sqrt(<f64>size * get(noise, k))), at(white, k)));
  }
  toGrid(size, 1, modes, values, roots, work);
}

/** Adds noise of the given variances to `columns` lists of modes, from two standard normal draws for each mode. */
export function perturbModes(size: i32, columns: i32, modes: usize, noise: usize, draws: usize): void {
  const half = size / 2 + 1;
  for (let k = 0; k < half; k++) {
    const parts = copies(k, size), std = mul(splat(sqrt(get(noise, k) / parts)), parts == 1 ? f64x2(1, 0) : splat(1));
    for (let i = k; i < columns * half; i += half) increase(modes, i, mul(std, at(draws, i)));
  }
}

/** The grid mean of the variance of `columns` fields about their own mean, dividing by `columns`. */
export function scatterOfModes(size: i32, columns: i32, modes: usize): f64 {
  const half = size / 2 + 1;
  let scatter: f64 = 0;
  for (let k = 0; k < half; k++) {
    let centre = splat(0);
    for (let i = k; i < columns * half; i += half) centre = fma(at(modes, i), splat(1 / <f64>columns), centre);
    for (let i = k; i < columns * half; i += half) scatter += copies(k, size) * squared(sub(at(modes, i), centre));
  }
  return scatter / <f64>columns;
}

/** C = F C Fᴴ + diag(noise) in every set. `work` holds 2 `stride` doubles. */
export function predictSets(
  count: i32, stride: i32, pitch: i32, waves: usize, kept: usize, variances: usize, blocks: usize, factors: usize,
  noise: usize, work: usize,
): void {
  for (let index = 0; 2 * index <= count; index++) {
    const correlated = getInt(kept, index);
    for (let p = 0, slot = index * stride, entry = index * pitch; p < stride; p++, slot++) {
      const wave = getInt(waves, slot), factor = modeAt(factors, wave);
      put(variances, slot, squared(factor) * get(variances, slot) + get(noise, abs(wave)));
      if (p >= correlated) continue;
      set(work, p, conjugate(factor));
      for (let q = 0; q < p; q++, entry++) set(blocks, entry, times(at(blocks, entry), times(factor, at(work, q))));
    }
  }
}

/** The sum of each row of a set's covariance, without its diagonal. */
@inline function sumRows(stride: i32, correlated: i32, block: usize, sums: usize): void {
  for (let p = 0, entry = 0; p < stride; p++) {
    let sum = splat(0);
    for (let q = 0; p < correlated && q < p; q++, entry++) {
      sum = add(sum, at(block, entry));
      increase(sums, q, conjugate(at(block, entry)));
    }
    set(sums, p, sum);
  }
}

/**
 * Conditions each covariance on the sum of its modes, seen with the variance in `errors`. The uncorrelated slots take
 * part only if `shared`. It writes each slot's gain, and the prior variance of each sum. `work` is as above.
 */
export function conditionSets(
  count: i32, stride: i32, pitch: i32, kept: usize, shared: i32, variances: usize, blocks: usize, errors: usize,
  gains: usize, signals: usize, work: usize,
): void {
  for (let index = 0; 2 * index <= count; index++) {
    const correlated = getInt(kept, index), active = shared ? stride : correlated, first = index * stride;
    const block = blocks + bytes(2 * index * pitch), error = get(errors, index);
    sumRows(stride, correlated, block, work);
    let signal: f64 = 0;
    for (let p = 0; p < active; p++) signal += get(variances, first + p) + get(work, 2 * p);
    put(signals, index, signal);
    const inverse = 1 / (signal + error);
    for (let p = active; p < stride; p++) set(gains, first + p, splat(0));
    for (let p = 0, entry = 0; p < active; p++) {
      const own = get(variances, first + p), others = at(work, p);
      // This form of own - |own + others|² / (signal + error) survives a vast variance in a set of one.
      put(variances, first + p, (own * (signal - own - 2 * low(others) + error) - squared(others)) * inverse);
      const cross = add(others, f64x2.replace_lane(splat(0), 0, own)), gain = mul(cross, splat(inverse));
      set(gains, first + p, gain);
      set(work, p, conjugate(cross));
      if (p >= correlated) continue;
      for (let q = 0; q < p; q++, entry++) set(block, entry, sub(at(block, entry), times(gain, at(work, q))));
    }
  }
}

/** Moves one list of modes by the gains times its innovations. It returns their squared norm over their variances. */
export function correctModes(
  count: i32, stride: i32, waves: usize, modes: usize, observed: usize, errors: usize, gains: usize, signals: usize,
): f64 {
  let misfit: f64 = 0;
  for (let index = 0; 2 * index <= count; index++) {
    const first = index * stride, weight = copies(index, count);
    let innovation = at(observed, index);
    for (let slot = first; slot < first + stride; slot++) innovation = sub(innovation, modeAt(modes, getInt(waves, slot)));
    misfit += weight * squared(innovation) / (get(signals, index) + get(errors, index));
    for (let slot = first; slot < first + stride; slot++) {
      const wave = getInt(waves, slot), change = times(at(gains, slot), innovation);
      if (wave > 0 && 2 * wave < count * stride) increase(modes, wave, change);
      else if (wave >= 0) increase(modes, wave, mul(change, f64x2(1, 0)));
      else if (weight == 2) increase(modes, -wave, conjugate(change));
    }
  }
  return misfit;
}

/** The logarithm of the determinant of the innovations' covariance on the grid. */
export function logDeterminantOfSets(count: i32, errors: usize, signals: usize): f64 {
  let sum: f64 = 0;
  for (let index = 0; 2 * index <= count; index++) {
    sum += copies(index, count) * log(<f64>count * (get(signals, index) + get(errors, index)));
  }
  return sum;
}

/** The variance of a bootstrap filter's log weights, from the ratios of signal to error. */
export function logWeightVarianceOfSets(count: i32, errors: usize, signals: usize): f64 {
  let sum: f64 = 0;
  for (let index = 0; 2 * index <= count; index++) {
    const ratio = get(signals, index) / get(errors, index);
    sum += copies(index, count) * ratio * (1 + 1.5 * ratio);
  }
  return sum;
}

/**
 * The variance at each grid point. It repeats from one observation to the next, and its coefficient d is the sum of
 * the covariances of wavenumbers that are d `count` apart. `roots` are those of `stride`; `work` holds 5 `stride` doubles.
 */
export function gridVariances(
  count: i32, stride: i32, pitch: i32, waves: usize, kept: usize, variances: usize, blocks: usize, values: usize,
  roots: usize, work: usize,
): void {
  // Differences run from -stride to stride, so each lag has two places, which are folded at the end.
  const turns = work + bytes(4 * stride);
  let level: f64 = 0;
  fill(4 * stride, 0, work);
  for (let index = 0; 2 * index <= count; index++) {
    const weight = copies(index, count), first = index * stride, correlated = getInt(kept, index);
    for (let p = 0; p < stride; p++) level += weight * get(variances, first + p);
    for (let p = 0, entry = index * pitch; p < correlated; p++) {
      const turn = (getInt(waves, first + p) - index) / count;
      store<i32>(turns + (<usize>p << 2), turn);
      for (let q = 0; q < p; q++, entry++) {
        increase(work, stride + turn - getInt(turns, q), mul(splat(2 * weight), at(blocks, entry)));
      }
    }
  }
  for (let lag = 0; lag < stride; lag++) increase(work, lag, at(work, stride + lag));
  for (let j = 0; j < stride; j++) {
    let sum = splat(0);
    for (let lag = 0, angle = 0; pitch > 0 && lag < stride; lag++) {
      sum = fma(at(work, lag), at(roots, angle), sum);
      angle += angle + j < stride ? j : j - stride;
    }
    for (let i = j; i < count * stride; i += stride) put(values, i, level + total(sum));
  }
}
