// Two relatives of the LETKF that need an eigendecomposition at each place. Lists and units are as in local.ts.
import { bytes, get, getInt, put } from "../simd";
import { symmetricEigen } from "../linalg/eigen";
import { gemm, symmetricProduct } from "../linalg/gemm";
import { inverseSqrt } from "../linalg/inverse_sqrt";
import { addToDiagonal, affine, axpy, copy, dot, fill, largestMagnitude, scale, setIdentity } from "../vector/blas";
import { exp, log } from "../vector/elementary";
import { gatherTapered, transformMatrix, transformRows } from "./transform";

/** Doubles of `work` for any kernel here, with at most `most` observations and `widest` rows in a patch. */
export function variantWork(members: i32, most: i32, widest: i32): f64 {
  return (2.0 * most + widest + 16) * (members + 1) + 9.0 * members * members + 32;
}

// The prior term is n² / 2 (1 + v), with n = |w| and v = tail n^(2 power). These are its curvatures across w and along it.
@inline function across(v: f64, power: f64): f64 { return (1 + (1 - power) * v) / ((1 + v) * (1 + v)); }
@inline function along(v: f64, power: f64): f64 {
  return (1 + v * (2 - power * (3 + 2 * power) + v * (1 - power) * (1 - 2 * power))) / ((1 + v) * (1 + v) * (1 + v));
}
@inline function excess(n: f64, tail: f64, power: f64): f64 {
  return power == 0 ? tail : n == 0 ? 0 : tail * exp(2 * power * log(n));
}

/** The length n that solves n = |(across(n) + values)^-1 pull|, by Newton's method inside a bracket. */
function lengthAtMinimum(members: i32, values: usize, pull: usize, tail: f64, power: f64): f64 {
  let n = 0.0, lower = 0.0, upper = Infinity;
  for (let iteration = 0; iteration < 200; iteration++) {
    const v = excess(n, tail, power), g = across(v, power);
    let square = 0.0, weighted = 0.0;
    for (let k = 0; k < members; k++) {
      const inverse = 1 / (g + max(get(values, k), 0)), w = inverse * get(pull, k);
      square += w * w, weighted += inverse * w * w;
    }
    const length = sqrt(square);
    if (!(abs(length - n) > 1e-14 * length)) break;
    if (length > n) lower = n;
    else upper = n;
    const slope = n > 0 ? (g - along(v, power)) * weighted / (n * length) : 0, next = n + (length - n) / (1 - slope);
    n = next > lower && next < upper ? next : upper < Infinity ? (lower + upper) / 2 : length;
  }
  return n;
}

/** Writes T = H^-1/2 + w 1^T, where w minimises the cost and H is its Hessian there. Input that is not finite gives NaN. */
export function heavyTailedMatrix(count: i32, members: i32, s: usize, d: usize, tail: f64, power: f64, t: usize, work: usize): void {
  const row = bytes(members), square = members * row, gram = work, w = gram + square, vectors = w + row;
  const values = vectors + square, pull = values + row, rest = pull + row;
  symmetricProduct(members, count, 1, s, 8, row, s, row, 0, gram);
  copy(members * members, gram, t);
  if (!symmetricEigen(members, t, values, vectors, rest)) return fill(members * members, NaN, t);
  gemm(1, members, count, 1, d, 0, 8, s, row, 0, w, 0);
  for (let k = 0; k < members; k++) put(pull, k, dot(members, vectors + k * row, w));
  const v = excess(lengthAtMinimum(members, values, pull, tail, power), tail, power);
  const g = across(v, power), c = along(v, power);
  for (let k = 0; k < members; k++) put(pull, k, get(pull, k) / (g + max(get(values, k), 0)));
  gemm(1, members, members, 1, pull, 0, 8, vectors, row, 0, w, 0);
  const length2 = dot(members, w, w);
  addToDiagonal(members, g - c, gram);
  if (length2 > 0) gemm(members, members, 1, (c - g) / length2, w, 8, 0, w, 0, 1, gram, row);
  if (!inverseSqrt(members, c, gram, t, vectors)) fill(members * members, NaN, t);
  for (let i = 0; i < members; i++) affine(members, t + i * row, 0, 1, get(w, i), t + i * row);
}

/** Applies `heavyTailedMatrix` in each of domains `begin` to `end`. */
export function heavyTailedDomains(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rows: usize, rowStarts: usize, starts: usize,
  nearby: usize, weights: usize, s: usize, d: usize, tail: f64, power: f64,
): void {
  for (let domain = begin; domain < end; domain++) {
    const first = getInt(starts, domain), count = getInt(starts, domain + 1) - first, firstRow = getInt(rowStarts, domain);
    if (count == 0) continue;
    const localD = work + bytes(count * members), t = localD + bytes(count), rest = t + bytes(members * members);
    gatherTapered(members, count, nearby + 4 * first, weights + bytes(first), s, d, work, localD);
    heavyTailedMatrix(count, members, work, localD, tail, power, t, rest);
    transformRows(members, ensemble, getInt(rowStarts, domain + 1) - firstRow, rows + 4 * firstRow, t, rest);
  }
}

/** Writes the projector onto the span of the listed rows of `anomalies`. */
function patchProjector(members: i32, count: i32, listed: usize, anomalies: usize, projector: usize, work: usize): void {
  const row = bytes(members), vectors = work, values = vectors + members * row, rest = values + row;
  for (let k = 0; k < count; k++) copy(members, anomalies + getInt(listed, k) * row, rest + k * row);
  symmetricProduct(members, count, 1, rest, 8, row, rest, row, 0, projector);
  if (!symmetricEigen(members, projector, values, vectors, rest)) return fill(members * members, NaN, projector);
  const least = 1e-13 * members * largestMagnitude(members, values);
  for (let k = 0; k < members; k++) if (get(values, k) <= least) fill(members, 0, vectors + k * row);
  symmetricProduct(members, members, 1, vectors, 8, row, vectors, row, 0, projector);
}

/**
 * The LEKF in domains `begin` to `end`. `patchStarts` and `patches` list the rows of each domain's patch, and `anomalies`
 * holds the prior's. Each transform is applied to its domain, or if `transforms` is not 0 is stored there.
 */
export function patchDomains(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rows: usize, rowStarts: usize, starts: usize,
  nearby: usize, weights: usize, s: usize, d: usize, patchStarts: usize, patches: usize, anomalies: usize, transforms: usize,
): void {
  const row = bytes(members), square = members * row;
  for (let domain = begin; domain < end; domain++) {
    const first = getInt(starts, domain), count = getInt(starts, domain + 1) - first, firstRow = getInt(rowStarts, domain);
    const projected = work + count * row, localD = projected + count * row, projector = localD + bytes(count);
    const t = transforms ? transforms + domain * square : projector, rest = projector + square;
    if (count == 0) {
      setIdentity(members, t);
      continue;
    }
    const patch = getInt(patchStarts, domain);
    patchProjector(members, getInt(patchStarts, domain + 1) - patch, patches + 4 * patch, anomalies, projector, rest);
    gatherTapered(members, count, nearby + 4 * first, weights + bytes(first), s, d, work, localD);
    gemm(count, members, members, 1, work, row, 8, projector, row, 0, projected, row);
    transformMatrix(count, members, projected, localD, t, rest);
    if (!transforms) transformRows(members, ensemble, getInt(rowStarts, domain + 1) - firstRow, rows + 4 * firstRow, t, rest);
  }
}

/** Applies to each of domains `begin` to `end` the mean of the `transforms` of the domains listed for it. */
export function averageTransforms(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rows: usize, rowStarts: usize, starts: usize,
  nearby: usize, transforms: usize,
): void {
  const area = members * members;
  for (let domain = begin; domain < end; domain++) {
    const first = getInt(starts, domain), last = getInt(starts, domain + 1), firstRow = getInt(rowStarts, domain);
    fill(area, 0, work);
    for (let k = first; k < last; k++) axpy(area, 1, transforms + bytes(area) * getInt(nearby, k), work);
    scale(area, 1 / <f64>(last - first), work, work);
    transformRows(members, ensemble, getInt(rowStarts, domain + 1) - firstRow, rows + 4 * firstRow, work, work + bytes(area));
  }
}
