// The exact mean and covariance of modes that a random control modulates; see modulated_nodes.ts for the layout.
import { after, at, conjugate, increase, scaled, set, times, timesI } from "../complex";
import { mirror } from "../linalg/gemm";
import { add, bytes, get, high, low, mul, put, splat, sub, total } from "../simd";
import { copy, transpose } from "../vector/blas";
import {
  blend, CONTROL_FACTOR, CONTROL_VARIANCE, controlLength, derivedLength, deriveMode, findExposures, MEAN, modeLength,
  ON_AMPLITUDE, ON_IMAGINARY, ON_REAL, ON_SOURCE, SOURCE_FACTOR, SOURCE_RESPONSE, SOURCE_VARIANCE, WITH_IMAGINARY,
  WITH_REAL, WITH_SOURCE,
} from "./modulated_nodes";
import { meanProduct, pairScratch } from "./modulated_pairs";

/** The doubles of `work` that `forecast` needs. */
export function workSize(count: i32, n: i32): i32 {
  const size = 2 + 4 * count;
  return n + n * n + 2 * (pairScratch(n) + count * derivedLength(n)) + 2 * size * size;
}

/** Takes each of `rows` states, in place, through the regression of the last state on the first. */
function regress(rows: i32, count: i32, n: i32, control: usize, derived: usize, states: usize): void {
  const modes = after(control, controlLength(n));
  for (let r = 0; r < rows; r++) {
    const state = after(states, r * (1 + 2 * count)), y = at(state, 0);
    for (let k = 0; k < count; k++) {
      const own = after(derived, k * derivedLength(n)), b = at(state, 2 * k + 1), u = at(state, 2 * k + 2);
      const direct = add(times(u, at(own, ON_AMPLITUDE)), times(b, at(own, ON_SOURCE)));
      set(state, 2 * k + 2, add(direct, blend(at(own, ON_REAL), at(own, ON_IMAGINARY), y)));
      set(state, 2 * k + 1, times(b, at(after(modes, k * modeLength(n)), SOURCE_FACTOR)));
    }
    set(state, 0, times(y, at(control, CONTROL_FACTOR)));
  }
}

/** Adds to the real 2 x 2 block of complex numbers `p` and `q` their covariance and their pseudo-covariance. */
@inline function addBlock(matrix: usize, row: usize, p: i32, q: i32, covariance: v128, pseudo: v128): void {
  const first = matrix + 2 * p * row;
  increase(first, q, scaled(add(conjugate(covariance), pseudo), 0.5));
  increase(first + row, q, scaled(timesI(sub(conjugate(covariance), pseudo)), 0.5));
}

/** Adds what the noise within the interval gives to all of the lower triangle but the blocks between amplitudes. */
function addFresh(count: i32, n: i32, control: usize, derived: usize, matrix: usize, row: usize): void {
  addBlock(matrix, row, 0, 0, scaled(at(control, CONTROL_VARIANCE), 2), splat(0));
  for (let k = 0; k < count; k++) {
    const own = after(derived, k * derivedLength(n)), mode = after(control, controlLength(n) + k * modeLength(n));
    const withReal = at(own, WITH_REAL), turned = timesI(at(own, WITH_IMAGINARY));
    addBlock(matrix, row, 2 * k + 1, 2 * k + 1, at(mode, SOURCE_VARIANCE), splat(0));
    addBlock(matrix, row, 2 * k + 2, 2 * k + 1, at(own, WITH_SOURCE), splat(0));
    addBlock(matrix, row, 2 * k + 2, 0, sub(withReal, turned), add(withReal, turned));
  }
}

function forecastOne(
  count: i32, n: i32, control: usize, drifts: usize, forcings: usize, mean: usize, covariance: usize, work: usize,
): void {
  const size = 2 + 4 * count, row = bytes(size), modes = after(control, controlLength(n));
  const means = work, exposures = means + bytes(n), scratch = exposures + bytes(n * n);
  const derived = after(scratch, pairScratch(n)), half = after(derived, count * derivedLength(n));
  const next = half + bytes(size * size);
  findExposures(n, control, drifts, mean, covariance, row, means, exposures);
  for (let k = 0; k < count; k++) {
    const mode = after(modes, k * modeLength(n)), own = after(derived, k * derivedLength(n));
    deriveMode(k, n, control, mode, at(forcings, k), mean, covariance, row, means, exposures, own);
  }
  copy(size * size, covariance, half);
  regress(size, count, n, control, derived, half);
  transpose(size, size, half, next);
  regress(size, count, n, control, derived, next);
  addFresh(count, n, control, derived, next, row);
  for (let k = 0; k < count; k++) {
    const mode = after(modes, k * modeLength(n)), own = after(derived, k * derivedLength(n)), u = at(own, MEAN);
    for (let l = 0; l <= k; l++) {
      const partner = after(modes, l * modeLength(n));
      const other = after(derived, l * derivedLength(n)), v = at(other, MEAN);
      const crossed = meanProduct(
        k, l, true, n, control, mode, partner, own, other, covariance, row, exposures, scratch,
      );
      const plain = meanProduct(
        k, l, false, n, control, mode, partner, own, other, covariance, row, exposures, scratch,
      );
      set(next + (4 * k + 4) * row, 2 * l + 2, splat(0));
      set(next + (4 * k + 5) * row, 2 * l + 2, splat(0));
      addBlock(next, row, 2 * k + 2, 2 * l + 2, sub(crossed, times(u, conjugate(v))), sub(plain, times(u, v)));
    }
    const forced = times(at(forcings, k), at(mode, SOURCE_RESPONSE));
    set(mean, 2 * k + 1, add(times(at(mean, 2 * k + 1), at(mode, SOURCE_FACTOR)), forced));
    set(mean, 2 * k + 2, u);
  }
  set(mean, 0, times(at(mean, 0), at(control, CONTROL_FACTOR)));
  mirror(size, next);
  copy(size * size, next, covariance);
}

/** Forecasts in place the Gaussians of independent `systems` of `count` modes. Each array holds theirs end to end. */
export function forecast(
  systems: i32, count: i32, n: i32, tables: usize, drifts: usize, forcings: usize, means: usize, covariances: usize,
  work: usize,
): void {
  const size = 2 + 4 * count, length = controlLength(n) + count * modeLength(n);
  for (let s = 0; s < systems; s++) {
    const mean = means + bytes(s * size), covariance = covariances + bytes(s * size * size);
    forecastOne(
      count, n, after(tables, s * length), drifts + bytes(s * n), after(forcings, s * count), mean, covariance, work,
    );
  }
}

/**
 * The Kalman update of systems of one mode, each with an observation of its amplitude. `errors` are the mean squared
 * moduli of the errors. The 6 x 2 gain of each system is left in `gains`.
 */
export function observeAmplitudes(
  systems: i32, innovations: usize, errors: usize, means: usize, covariances: usize, gains: usize,
): void {
  for (let s = 0; s < systems; s++) {
    const mean = after(means, 3 * s), covariance = after(covariances, 18 * s), gain = after(gains, 6 * s);
    const error = get(errors, s) / 2, realRow = after(covariance, 12), imaginaryRow = after(covariance, 15);
    const a = get(realRow, 4) + error, b = get(realRow, 5), d = get(imaginaryRow, 5) + error;
    const factor = 1 / (a * d - b * b);
    for (let i = 0; i < 6; i++) {
      const own = scaled(blend(f64x2(d, -b), f64x2(-b, a), at(covariance, 3 * i + 2)), factor);
      set(gain, i, own);
      put(mean, i, get(mean, i) + total(mul(own, at(innovations, s))));
    }
    for (let i = 0; i < 4; i++) {
      for (let j = 0; j < 2; j++) {
        set(covariance, 3 * i + j,
          sub(at(covariance, 3 * i + j), blend(at(realRow, j), at(imaginaryRow, j), at(gain, i))));
      }
    }
    // The amplitude's new covariances are the gain times the error's, which does not cancel after a burst of growth.
    for (let i = 0; i < 6; i++) {
      put(realRow, i, error * low(at(gain, i)));
      put(imaginaryRow, i, error * high(at(gain, i)));
    }
    mirror(6, covariance);
  }
}
