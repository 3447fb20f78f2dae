// The ensemble transform of Bishop et al. (2001) and Hunt et al. (2007), as an explicit matrix.
//
// S (observations x members) holds the whitened anomalies of the predicted observations and d the whitened innovation,
// both over sqrt(members - 1). The analysis is mean + anomalies T, with T = Z + Z Z S^T d 1^T and Z = (I + S^T S)^-1/2.
import { bytes, get, getInt, put } from "../simd";
import { gemm, symmetricProduct } from "../linalg/gemm";
import { inverseSqrt } from "../linalg/inverse_sqrt";
import { affine, copy, dot, fill, scale, sum, transpose } from "../vector/blas";

/** Writes T; `work` holds 6 `members`^2 + 32 doubles. Input that is not finite gives NaN. */
export function transformMatrix(count: i32, members: i32, s: usize, d: usize, t: usize, work: usize): void {
  const row = bytes(members), first = work, second = work + row;
  symmetricProduct(members, count, 1, s, 8, row, s, row, 0, work);
  if (!inverseSqrt(members, 1, work, t, work + members * row)) fill(members * members, NaN, t);
  gemm(1, members, count, 1, d, 0, 8, s, row, 0, first, 0);
  gemm(1, members, members, 1, first, 0, 8, t, row, 0, second, 0);
  gemm(1, members, members, 1, second, 0, 8, t, row, 0, first, 0);
  for (let i = 0; i < members; i++) affine(members, t + i * row, 0, 1, get(first, i), t + i * row);
}

/** Copies the listed rows of S and d, each times the root of its taper. */
export function gatherTapered(
  members: i32, count: i32, nearby: usize, weights: usize, s: usize, d: usize, localS: usize, localD: usize,
): void {
  for (let k = 0; k < count; k++) {
    const root = sqrt(get(weights, k)), observation = getInt(nearby, k);
    scale(members, root, s + observation * bytes(members), localS + k * bytes(members));
    put(localD, k, root * get(d, observation));
  }
}

/** Doubles of `work` that `updateRowThinly` needs. */
export function thinWork(members: i32, count: i32): f64 {
  return <f64>count * (2.0 * members + 3) + 7.0 * count * count + members + 32;
}

/** v = A A v, through `spare`, for a symmetric A. */
function applyTwice(size: i32, a: usize, v: usize, spare: usize): void {
  for (let i = 0; i < size; i++) put(spare, i, dot(size, a + i * bytes(size), v));
  for (let i = 0; i < size; i++) put(v, i, dot(size, a + i * bytes(size), spare));
}

/**
 * The same update of the one row `x`, in the space of the observations. With Z = (I + S S^T)^-1/2 and
 * v = Z Z S (its anomalies), the row gains d . v - S^T (I + Z)^-1 v. Input that is not finite gives NaN.
 */
export function updateRowThinly(
  members: i32, x: usize, count: i32, nearby: usize, weights: usize, s: usize, d: usize, work: usize,
): void {
  if (count == 0) return;
  const row = bytes(members), line = bytes(count), square = count * line;
  const localS = work, transposed = localS + count * row, anomalies = transposed + count * row, localD = anomalies + row;
  const v = localD + line, spare = v + line, given = spare + line, root = given + square, rest = root + square;
  gatherTapered(members, count, nearby, weights, s, d, localS, localD);
  transpose(count, members, localS, transposed);
  symmetricProduct(count, members, 1, localS, row, 8, transposed, line, 0, given);
  affine(members, x, sum(members, x) / members, 1, 0, anomalies);
  for (let k = 0; k < count; k++) put(v, k, dot(members, localS + k * row, anomalies));
  let solved = inverseSqrt(count, 1, given, root, rest);
  applyTwice(count, root, v, spare);
  const shift = dot(count, localD, v);
  copy(count * count, root, given);
  solved = solved && inverseSqrt(count, 1, given, root, rest);
  applyTwice(count, root, v, spare);
  affine(members, x, 0, 1, solved ? shift : NaN, x);
  gemm(1, members, count, -1, v, 0, 8, localS, row, 1, x, 0);
}

/**
 * Updates the `rowCount` ensemble rows listed at `rows` from the `count` observations listed at `nearby`, with their
 * taper `weights`. `work` holds count (members + 1) + 7 `members`^2 + 32 doubles.
 */
export function transformDomain(
  members: i32, ensemble: usize, rowCount: i32, rows: usize, count: i32, nearby: usize, weights: usize, s: usize,
  d: usize, work: usize,
): void {
  if (count == 0) return;
  const row = bytes(members), localD = work + count * row, t = localD + bytes(count), rest = t + members * row;
  gatherTapered(members, count, nearby, weights, s, d, work, localD);
  transformMatrix(count, members, work, localD, t, rest);
  transformRows(members, ensemble, rowCount, rows, t, rest);
}

/** Replaces the listed rows by their mean plus their anomalies times T. `rest` holds 12 `members` doubles. */
export function transformRows(members: i32, ensemble: usize, rowCount: i32, rows: usize, t: usize, rest: usize): void {
  const row = bytes(members);
  for (let first = 0; first < rowCount; first += 6) {
    const height = min(6, rowCount - first);
    for (let i = 0; i < height; i++) {
      const x = ensemble + getInt(rows, first + i) * row, mean = sum(members, x) / members;
      affine(members, x, mean, 1, 0, rest + i * row);
      fill(members, mean, rest + (6 + i) * row);
    }
    gemm(height, members, members, 1, rest, row, 8, t, row, 1, rest + 6 * row, row);
    for (let i = 0; i < height; i++) scale(members, 1, rest + (6 + i) * row, ensemble + getInt(rows, first + i) * row);
  }
}
