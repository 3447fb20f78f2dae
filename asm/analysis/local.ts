// The LETKF's local analyses, by two routes that give the same result.
//
// Observations near each domain come as compressed sparse rows (`starts`, `nearby`, `weights`). `rows` lists the
// ensemble's rows domain by domain. `s` and `d` are as in transform.ts.
import { bytes, get, getInt, put, putInt } from "../simd";
import { gemm, symmetricProduct } from "../linalg/gemm";
import { affine, axpy, copy, fill, sum, transpose } from "../vector/blas";
import { combine, iterate, LANES, MOST_STEPS, ROW, SMALL_ROWS, solveSmall } from "./lanczos";
import { thinWork, transformDomain, updateRowThinly } from "./transform";

/** Doubles of `work` that `transformDomains` needs, when no domain has more than `most` observations. */
export function domainWork(members: i32, most: i32): f64 {
  return <f64>most * (members + 1) + 7.0 * members * members + 12.0 * members + 32;
}

/** Forms each domain's transform, which pays when many rows share it. Domain i has rows rowStarts[i] and on. */
export function transformDomains(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rows: usize, rowStarts: usize, starts: usize,
  nearby: usize, weights: usize, s: usize, d: usize,
): void {
  for (let domain = begin; domain < end; domain++) {
    const firstRow = getInt(rowStarts, domain), first = getInt(starts, domain);
    transformDomain(
      members, ensemble, getInt(rowStarts, domain + 1) - firstRow, rows + 4 * <usize>firstRow,
      getInt(starts, domain + 1) - first, nearby + 4 * <usize>first, weights + bytes(first), s, d, work,
    );
  }
}

/**
 * Lists in `union` the observations that any of the tile's domains uses, and writes each lane's weights
 * to `taper`. `slots` maps an observation to its place in the list; it needs no clearing, as stale entries fail the
 * check against the list.
 */
function unite(
  lanes: i32, domains: usize, starts: usize, nearby: usize, weights: usize, slots: usize, union: usize, taper: usize,
): i32 {
  let count = 0;
  for (let lane = 0; lane < lanes; lane++) {
    const domain = getInt(domains, lane);
    for (let k = getInt(starts, domain), last = getInt(starts, domain + 1); k < last; k++) {
      const observation = getInt(nearby, k);
      let slot = getInt(slots, observation);
      if (<u32>slot >= <u32>count || getInt(union, slot) != observation) {
        putInt(slots, observation, slot = count++);
        putInt(union, slot, observation);
        const row = taper + slot * ROW, zero = f64x2.splat(0);
        v128.store(row, zero), v128.store(row, zero, 16), v128.store(row, zero, 32);
      }
      put(taper, slot * LANES + lane, get(weights, k));
    }
  }
  return count;
}

/** Whether forming Y Y^T once costs less than multiplying by Y twice in each of about eight steps. */
@inline function gramPays(count: i32, members: i32): bool {
  return <f64>count * (8 + members / 10.0) < 16.0 * members;
}

/** The tile's increments, a row a lane, at `anomalies`, which holds its anomalies on entry. False if Lanczos fails. */
function tileIncrements(
  count: i32, members: i32, anomalies: usize, union: usize, taper: usize, s: usize, d: usize, rules: usize, work: usize,
): bool {
  const row = bytes(members), area = <usize>count * ROW;
  const small = work, thin = small + SMALL_ROWS * ROW, tapered = thin + members * ROW;
  const root = tapered + area + 3 * ROW, basis = root + area + 3 * ROW;
  const y = basis + (MOST_STEPS + 1) * area, localD = y + count * row, transposed = localD + bytes(count);
  const gram = gramPays(count, members) ? transposed + count * row : 0;
  for (let k = 0; k < count; k++) {
    copy(members, s + getInt(union, k) * row, y + k * row);
    put(localD, k, get(d, getInt(union, k)));
  }
  if (gram) {
    transpose(count, members, y, transposed);
    symmetricProduct(count, members, 1, y, row, 8, transposed, bytes(count), 0, gram);
  }
  transpose(LANES, members, anomalies, thin);
  gemm(count, LANES, members, 1, y, row, 8, thin, ROW, 0, basis, ROW);
  const steps = iterate(count, members, y, gram, taper, basis, tapered, thin, small);
  if (!steps || !solveSmall(steps, small, rules)) return false;
  combine(count, steps, basis, small, taper, tapered, root);
  gemm(1, LANES, count, 1, localD, 0, 8, tapered, ROW, 0, thin, 0);
  for (let lane = 0; lane < LANES; lane++) fill(members, get(thin, lane), anomalies + lane * row);
  gemm(LANES, members, count, 1, root, 8, ROW, y, row, 1, anomalies, row);
  return true;
}

/** Where Lanczos fails, a row with up to this many observations is solved in their space, and any other in the members'. */
@inline function mostForThin(members: i32): i32 { return members >> 1; }

/** Doubles of `work` that `updateTiles` needs. `reach` bounds the observations of one tile. */
export function tileWork(members: i32, observations: i32, reach: i32): f64 {
  const iteration = <f64>LANES * (SMALL_ROWS + members + 6) + <f64>reach * (LANES * (MOST_STEPS + 3) + 2 * members + 1) +
    <f64>reach * min(reach, 2 * members);
  const fallback = reach <= mostForThin(members) ? thinWork(members, reach) : domainWork(members, reach);
  return observations + (LANES + 1.0) * reach + LANES * members + 4 + max(iteration, fallback);
}

/**
 * Updates tiles of six rows without forming a transform. With x a row's anomalies and u = Y x, its mean moves by
 * d^T W (I + K)^-1 u and its anomalies by Y^T W g(K) u; see lanczos.ts. Neighbouring rows see nearly the same
 * observations, so working on their union turns six matrix-vector products into one matrix product.
 * `domains` gives the domain of each entry of `rows`.
 */
export function updateTiles(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rowCount: i32, rows: usize, domains: usize,
  starts: usize, nearby: usize, weights: usize, observations: i32, reach: i32, s: usize, d: usize, rules: usize,
): void {
  const row = bytes(members), slots = work, union = slots + bytes((observations + 1) & ~1);
  const taper = union + bytes((reach + 1) & ~1), anomalies = taper + reach * ROW, rest = anomalies + LANES * row;
  for (let first = begin * LANES; first < min(rowCount, end * LANES); first += LANES) {
    const lanes = min(LANES, rowCount - first), tileRows = rows + 4 * <usize>first;
    const count = unite(lanes, domains + 4 * <usize>first, starts, nearby, weights, slots, union, taper);
    if (count == 0) continue;
    for (let lane = 0; lane < lanes; lane++) {
      const x = ensemble + getInt(tileRows, lane) * row;
      affine(members, x, sum(members, x) / members, 1, 0, anomalies + lane * row);
    }
    fill((LANES - lanes) * members, 0, anomalies + lanes * row);
    const solved = tileIncrements(count, members, anomalies, union, taper, s, d, rules, rest);
    for (let lane = 0; lane < lanes; lane++) {
      if (solved) {
        axpy(members, 1, anomalies + lane * row, ensemble + getInt(tileRows, lane) * row);
      } else {
        const domain = getInt(domains, first + lane), k = getInt(starts, domain), used = getInt(starts, domain + 1) - k;
        const listed = nearby + 4 * <usize>k, tapers = weights + bytes(k);
        if (used <= mostForThin(members)) {
          updateRowThinly(members, ensemble + getInt(tileRows, lane) * row, used, listed, tapers, s, d, rest);
        } else {
          transformDomain(members, ensemble, 1, tileRows + 4 * lane, used, listed, tapers, s, d, rest);
        }
      }
    }
  }
}
