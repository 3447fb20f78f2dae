// The transforms of the analysis points, and their interpolation to the state; see filters/ensemble/grid_transforms.ts.
//
// `s` and `d` are as in transform.ts, so with L members the papers' A and b are (L - 1) S^T S and (L - 1) S^T d.
// Observations near each point come as compressed sparse rows (`starts`, `nearby`, `tapers`). A transform is an L x L
// matrix W, and the analysis is mean + anomalies W.
import { bytes, fma, get, getInt, loadLanes, mul, put, putInt, splat, storeLanes, sub } from "../simd";
import { gemm, symmetricProduct } from "../linalg/gemm";
import { inverseSqrt } from "../linalg/inverse_sqrt";
import { addToDiagonal, affine, copy, dot, fill, scale, setIdentity, sum } from "../vector/blas";
import { exp } from "../vector/elementary";

/** As in lib/wasm/grid_transforms.ts. */
const KALMAN = 0, RESAMPLING = 1, EXACT_MIXTURE = 3;
/** Observations are gathered this many at a time, so that they stay in the cache. */
const GATHERED = 64;
/** Rows of the state that are transformed at a time. */
const ROWS = 12;

/** Doubles of `work` that `formTransforms` needs. */
export function formWork(members: i32): f64 {
  return 8.0 * members * members + (GATHERED + 5.0) * members + GATHERED + 32;
}

/** Writes G = S^T S to `gram` and g = S^T d to `projection`, both tapered. */
export function project(
  members: i32, count: i32, nearby: usize, tapers: usize, s: usize, d: usize, gram: usize, projection: usize, work: usize,
): void {
  const row = bytes(members), localD = work + GATHERED * row;
  fill(members * members, 0, gram);
  fill(members, 0, projection);
  for (let first = 0; first < count; first += GATHERED) {
    const height = min(GATHERED, count - first);
    for (let k = 0; k < height; k++) {
      const root = sqrt(get(tapers, first + k)), observation = getInt(nearby, first + k);
      scale(members, root, s + observation * row, work + k * row);
      put(localD, k, root * get(d, observation));
    }
    symmetricProduct(members, height, 1, work, 8, row, work, row, 1, gram);
    gemm(1, members, height, 1, localD, 0, 8, work, row, 1, projection, 0);
  }
}

/** g_l - G_ll / 2 for each member l, without forming G: its log-likelihood over L - 1, up to a constant. */
function likelihoods(members: i32, count: i32, nearby: usize, tapers: usize, s: usize, d: usize, out: usize): void {
  const row = bytes(members), half = splat(0.5);
  fill(members, 0, out);
  for (let k = 0; k < count; k++) {
    const observation = getInt(nearby, k), anomalies = s + observation * row;
    const taper = splat(get(tapers, k)), innovation = splat(get(d, observation));
    for (let j: usize = 0; j < row; j += 16) {
      const pair = j + 8 < row, y = loadLanes(anomalies + j, pair);
      storeLanes(out + j, fma(mul(taper, y), sub(innovation, mul(half, y)), loadLanes(out + j, pair)), pair);
    }
  }
}

/** Turns log-likelihoods over L - 1 into weights that sum to L, and counts those of at least 1. */
function normalize(members: i32, weights: usize): f64 {
  let largest = get(weights, 0), survivors = 0.0;
  for (let l = 1; l < members; l++) largest = max(largest, get(weights, l));
  for (let l = 0; l < members; l++) put(weights, l, exp((members - 1) * (get(weights, l) - largest)));
  scale(members, members / sum(members, weights), weights, weights);
  for (let l = 0; l < members; l++) if (get(weights, l) >= 1 - 1e-9) survivors++;
  return survivors;
}

/** Stratified resampling: member l copies the one whose stretch of the cumulative weights holds l + its uniform. */
function resample(members: i32, weights: usize, uniforms: usize, sources: usize): void {
  let source = 0, reached = get(weights, 0);
  for (let l = 0; l < members; l++) {
    while (source < members - 1 && reached <= l + get(uniforms, l)) reached += get(weights, ++source);
    putInt(sources, l, source);
  }
}

/** Writes Z = (I + factor G)^-1/2 and m = factor Z Z g. Input that is not finite gives NaN. */
function solve(members: i32, factor: f64, gram: usize, projection: usize, z: usize, m: usize, work: usize): void {
  const count = members * members, row = bytes(members);
  scale(count, factor, gram, work);
  if (!inverseSqrt(members, 1, work, z, work + bytes(count))) fill(count, NaN, z);
  gemm(1, members, members, factor, projection, 0, 8, z, row, 0, work, 0);
  gemm(1, members, members, 1, work, 0, 8, z, row, 0, m, 0);
}

/** As `likelihoods`, with each member's own Gaussian added to the errors: (Z Z g)_l - (Z Z G)_ll / 2. */
function mixtureLikelihoods(members: i32, gram: usize, projection: usize, z: usize, out: usize, square: usize): void {
  const row = bytes(members);
  symmetricProduct(members, members, 1, z, row, 8, z, row, 0, square);
  for (let l = 0; l < members; l++) {
    put(out, l, dot(members, square + l * row, projection) - 0.5 * dot(members, square + l * row, gram + l * row));
  }
}

function addToRows(members: i32, offsets: usize, w: usize): void {
  const row = bytes(members);
  for (let i = 0; i < members; i++) affine(members, w + i * row, 0, 1, get(offsets, i), w + i * row);
}

/** out += Z P, where column l of P picks member sources[l]. */
function addSelected(members: i32, z: usize, sources: usize, out: usize): void {
  for (let i = 0; i < members; i++, z += bytes(members), out += bytes(members)) {
    for (let l = 0; l < members; l++) put(out, l, get(out, l) + get(z, getInt(sources, l)));
  }
}

/**
 * Writes the transform of each point and its count of survivors. With P the resampling, N the `noise`, and a the
 * point's amplitude:
 *
 *   KALMAN        W = a ((1 - parameter) Z + parameter I) + m 1^T, at factor 1
 *   RESAMPLING    W = P + a N
 *   the mixtures  W = Z (Z P + a N) + m 1^T, at the factor `parameter`
 *
 * With `uniforms` 0, P is I. `work` is left with the last point's weights, and after them its sources.
 */
export function formTransforms(
  begin: i32, end: i32, work: usize, members: i32, method: i32, parameter: f64, starts: usize, nearby: usize,
  tapers: usize, s: usize, d: usize, uniforms: usize, noise: usize, amplitudes: usize, survivors: usize,
  transforms: usize,
): void {
  const row = bytes(members), size = members * members, area = bytes(size);
  const weights = work, sources = weights + row, projection = sources + row, m = projection + row;
  const gram = m + row, z = gram + area, rest = z + area;
  for (let point = begin; point < end; point++) {
    const first = getInt(starts, point), count = getInt(starts, point + 1) - first;
    const listed = nearby + 4 * <usize>first, tapered = tapers + bytes(first);
    const w = transforms + point * area, amplitude = get(amplitudes, point);
    if (method != RESAMPLING) {
      project(members, count, listed, tapered, s, d, gram, projection, rest);
      if (count > 0) solve(members, method == KALMAN ? 1 : parameter, gram, projection, z, m, rest);
      else setIdentity(members, z), fill(members, 0, m);
    }

    if (method == KALMAN) fill(members, 0, weights);
    else if (method == RESAMPLING) likelihoods(members, count, listed, tapered, s, d, weights);
    else if (method == EXACT_MIXTURE) mixtureLikelihoods(members, gram, projection, z, weights, rest);
    else for (let l = 0; l < members; l++) put(weights, l, get(projection, l) - 0.5 * get(gram, l * (members + 1)));
    put(survivors, point, normalize(members, weights));
    if (uniforms) resample(members, weights, uniforms, sources);
    else for (let l = 0; l < members; l++) putInt(sources, l, l);

    if (method == KALMAN) {
      scale(size, amplitude * (1 - parameter), z, w);
      addToDiagonal(members, amplitude * parameter, w);
      addToRows(members, m, w);
    } else if (method == RESAMPLING) {
      scale(size, amplitude, noise, w);
      for (let l = 0; l < members; l++) {
        const at = getInt(sources, l) * members + l;
        put(w, at, get(w, at) + 1);
      }
    } else {
      scale(size, amplitude, noise, rest);
      addSelected(members, z, sources, rest);
      gemm(members, members, members, 1, z, row, 8, rest, row, 0, w, row);
      addToRows(members, m, w);
    }
    // Weights that overflowed must not pass for a choice of the first member.
    if (isNaN(get(weights, 0))) fill(size, NaN, w);
  }
}

/** Doubles of `work` that `applyTransforms` needs. */
export function applyWork(members: i32): f64 {
  return 2.0 * ROWS * members;
}

/**
 * Gives the rows of each domain the blend of its corners' transforms; `transforms` starts at point `firstPoint`. The
 * blend is never formed: a domain has few rows, and their product with each corner runs in the register tile.
 */
export function applyTransforms(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rows: usize, rowStarts: usize, cornerStarts: usize,
  corners: usize, shares: usize, firstPoint: i32, transforms: usize,
): void {
  const row = bytes(members), result = work + ROWS * row;
  for (let domain = begin; domain < end; domain++) {
    for (let first = getInt(rowStarts, domain), last = getInt(rowStarts, domain + 1); first < last; first += ROWS) {
      const height = min(ROWS, last - first);
      for (let i = 0; i < height; i++) {
        const x = ensemble + getInt(rows, first + i) * row, mean = sum(members, x) / members;
        affine(members, x, mean, 1, 0, work + i * row);
        fill(members, mean, result + i * row);
      }
      for (let k = getInt(cornerStarts, domain); k < getInt(cornerStarts, domain + 1); k++) {
        const w = transforms + (getInt(corners, k) - firstPoint) * members * row;
        gemm(height, members, members, get(shares, k), work, row, 8, w, row, 1, result, row);
      }
      for (let i = 0; i < height; i++) copy(members, result + i * row, ensemble + getInt(rows, first + i) * row);
    }
  }
}
