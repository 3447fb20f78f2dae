// Element-wise functions, and operations on vectors and rows.
import { bytes, loadOne, storeOne } from "../simd";
import { cos2Lanes, exp2Lanes, log2Lanes, sin2Lanes } from "./elementary";

export { affine, axpy, dot, hadamard, scale, sum, transpose } from "./blas";
export {
  columnSquares, gatherColumns, gatherRows, rowMoments, scaleAnomalies, scaleRows, shiftRows, sparseProduct,
} from "./rows";

export function exp(count: i32, x: usize, y: usize): void {
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, exp2Lanes(v128.load(x)));
  if (count & 1) storeOne(y, exp2Lanes(loadOne(x)));
}

export function log(count: i32, x: usize, y: usize): void {
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, log2Lanes(v128.load(x)));
  if (count & 1) storeOne(y, log2Lanes(loadOne(x)));
}

export function sin(count: i32, x: usize, y: usize): void {
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, sin2Lanes(v128.load(x)));
  if (count & 1) storeOne(y, sin2Lanes(loadOne(x)));
}

export function cos(count: i32, x: usize, y: usize): void {
  for (const end = x + bytes(count & ~1); x < end; x += 16, y += 16) v128.store(y, cos2Lanes(v128.load(x)));
  if (count & 1) storeOne(y, cos2Lanes(loadOne(x)));
}
