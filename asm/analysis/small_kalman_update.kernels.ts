// The whole Kalman update in one call, for states so small that calling a kernel costs more than its arithmetic. It
// takes the steps of the general route in the same order, so the two give the same bits.
import { cholesky, solveLower, solveLowerTransposed } from "../linalg/cholesky";
import { gemm, symmetricProduct } from "../linalg/gemm";
import { bytes, get, put } from "../simd";
import { addToDiagonal, scale, transpose } from "../vector/blas";

/**
 * Conditions `size` variables on `count` observations with independent errors. `block` holds, in turn: the mean, the
 * covariance, the observed values, room for a `count` x `count` matrix, the operator's Jacobian, its prediction and the
 * error variances. The first four become the posterior's mean and covariance, the standardised innovation and the
 * Cholesky factor of the whitened innovation's covariance. `work` holds 3 size^2 + 2 size count + 3 doubles. It returns
 * false if the innovation is not finite or has no such factor.
 */
export function update(size: i32, count: i32, block: usize, work: usize): bool {
  const row = bytes(size), square = bytes(size * size);
  const mean = block, covariance = mean + row, innovation = covariance + square, lower = innovation + bytes(count);
  const h = lower + bytes(count * count), predicted = h + count * row, variances = predicted + bytes(count);
  const keep = work, kept = keep + square, flipped = kept + square, gain = flipped + square + count * row;
  const spare = gain + count * row;
  for (let i = 0; i < count; i++) {
    const weight = 1 / sqrt(get(variances, i)), value = weight * (get(innovation, i) - get(predicted, i));
    if (!(abs(value) < Infinity)) return false;
    put(innovation, i, value);
    scale(size, weight, h + i * row, h + i * row);
  }

  // `gain` holds H P, and then the transpose of the gain.
  gemm(count, size, size, 1, h, row, 8, covariance, row, 0, gain, row);
  transpose(count, size, h, flipped);
  symmetricProduct(count, size, 1, gain, row, 8, flipped, bytes(count), 0, lower);
  addToDiagonal(count, 1, lower);
  if (cholesky(count, lower, 4 * f64.EPSILON, spare) >= 0) return false;
  solveLower(count, size, lower, gain);
  solveLowerTransposed(count, size, lower, gain);

  // Joseph's form: (I - K H) P (I - K H)^T + K K^T.
  gemm(size, size, count, -1, gain, 8, row, h, row, 0, keep, row);
  addToDiagonal(size, 1, keep);
  gemm(size, size, size, 1, keep, row, 8, covariance, row, 0, kept, row);
  transpose(size, size, keep, flipped);
  symmetricProduct(size, size, 1, kept, row, 8, flipped, row, 0, covariance);
  symmetricProduct(size, count, 1, gain, 8, row, gain, row, 1, covariance);

  gemm(size, 1, count, 1, gain, 8, row, innovation, 8, 1, mean, 8);
  solveLower(count, 1, lower, innovation);
  return true;
}
