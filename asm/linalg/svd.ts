// One-sided Jacobi rotations (Hestenes 1958), which find small singular values to high relative accuracy.
import { bytes, get, put } from "../simd";
import { dot, rotate, setIdentity } from "../vector/blas";

function sweep(size: i32, a: usize, rotations: usize, squares: usize): bool {
  const row = bytes(size), tolerance = 2.3e-16 * sqrt(<f64>size);
  let turned = false;
  for (let i = 0; i < size; i++) put(squares, i, dot(size, a + i * row, a + i * row));
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      const first = get(squares, i), second = get(squares, j), product = dot(size, a + i * row, a + j * row);
      if (!(abs(product) > tolerance * sqrt(first * second)) || min(first, second) < 1e-140) continue;
      const ratio = (second - first) / (2 * product), t = copysign(1 / (abs(ratio) + sqrt(1 + ratio * ratio)), ratio);
      const c = 1 / sqrt(1 + t * t);
      rotate(size, c, c * t, a + i * row, a + j * row);
      rotate(size, c, c * t, rotations + i * row, rotations + j * row);
      put(squares, i, first - t * product);
      put(squares, j, second + t * product);
      turned = true;
    }
  }
  return turned;
}

/**
 * Rotates the rows of a square matrix, with elements of at most about 1, until they are orthogonal:
 * new a = rotations x old a. `squares` gets their squared lengths. Returns whether that converged.
 */
export function orthogonalizeRows(size: i32, a: usize, rotations: usize, squares: usize): bool {
  setIdentity(size, rotations);
  for (let i = 0; i < 60; i++) if (!sweep(size, a, rotations, squares)) return true;
  return false;
}
