// Weighing, resampling and blending particles domain by domain. Weights and parents have a row for each domain and a
// column for each member; `rows` lists the ensemble's rows domain by domain, and domain i has rowStarts[i] and on.
import { add, bytes, get, getInt, high, loadOne, low, put, putInt, splat, storeOne, sub } from "../simd";
import { axpy, copy, dot, scale, sum } from "../vector/blas";
import { exp, exp2Lanes } from "../vector/elementary";
import { rowMoments } from "../vector/rows";
import { sortDescending } from "./descending_sort";

/**
 * Turns log-likelihoods into weights in place, after adding exp(`logFloor`) to each likelihood. Row i of `summary` gets
 * the domain's effective size, and its least and greatest log-likelihood. Bad input gives an effective size of NaN.
 */
export function weighDomains(
  begin: i32, end: i32, _work: usize, members: i32, table: usize, logFloor: f64, summary: usize,
): void {
  for (let domain = begin; domain < end; domain++) {
    const w = table + domain * bytes(members), pairsEnd = w + bytes(members & ~1);
    let least = splat(get(w, members - 1)), greatest = least;
    for (let at = w; at < pairsEnd; at += 16) {
      least = f64x2.pmin(least, v128.load(at));
      greatest = f64x2.pmax(greatest, v128.load(at));
    }
    const peak = max(low(greatest), high(greatest)), origin = max(peak, logFloor);
    const shift = splat(origin), floor = splat(exp(logFloor - origin));
    for (let at = w; at < pairsEnd; at += 16) v128.store(at, add(exp2Lanes(sub(v128.load(at), shift)), floor));
    if (members & 1) storeOne(pairsEnd, add(exp2Lanes(sub(loadOne(pairsEnd), shift)), floor));
    scale(members, 1 / sum(members, w), w, w);
    put(summary, 3 * domain, min(<f64>members, 1 / dot(members, w, w)));
    put(summary, 3 * domain + 1, min(low(least), high(least)));
    put(summary, 3 * domain + 2, peak);
  }
}

/**
 * Lays each domain's weights end to end, heaviest first, and picks the particles under the teeth (i + offset) / members.
 * `work` holds 5 `members` + 4 doubles.
 */
export function combDomains(begin: i32, end: i32, work: usize, members: i32, weights: usize, offset: f64, parents: usize): void {
  const sorted = work, order = sorted + bytes(members), rest = order + bytes((members + 1) >> 1);
  for (let domain = begin; domain < end; domain++) {
    copy(members, weights + domain * bytes(members), sorted);
    for (let j = 0; j < members; j++) putInt(order, j, j);
    sortDescending(members, sorted, order, rest);
    let last = members - 1;
    while (last > 0 && get(sorted, last) == 0) last--;
    const picked = parents + 4 * <usize>domain * members, spacing = 1.0 / members;
    let reached = get(sorted, 0);
    for (let i = 0, rank = 0; i < members; i++) {
      const tooth = (i + offset) * spacing;
      while (reached <= tooth && rank < last) reached += get(sorted, ++rank);
      putInt(picked, i, getInt(order, rank));
    }
  }
}

/**
 * Replaces member i of each row by half the value of its own domain's parent i, plus half the mean value of the parents
 * i of the other domains listed at `nearby`. All values come from the row itself. `work` holds 2 `members` doubles.
 */
export function blendDomains(
  begin: i32, end: i32, work: usize, members: i32, ensemble: usize, rows: usize, rowStarts: usize, parents: usize,
  starts: usize, nearby: usize,
): void {
  const own = work, shift = work + bytes(members), parentRow = 4 * <usize>members;
  for (let domain = begin; domain < end; domain++) {
    const first = getInt(starts, domain), last = getInt(starts, domain + 1);
    // The list holds the domain itself. Summing differences keeps a member exact where all parents agree.
    const share = 0.5 / max(1, last - first - 1);
    for (let r = getInt(rowStarts, domain); r < getInt(rowStarts, domain + 1); r++) {
      const x = ensemble + getInt(rows, r) * bytes(members), mine = parents + domain * parentRow;
      for (let i = 0; i < members; i++) {
        put(own, i, get(x, getInt(mine, i)));
        put(shift, i, 0);
      }
      for (let k = first; k < last; k++) {
        const theirs = parents + getInt(nearby, k) * parentRow;
        if (theirs == mine) continue;
        for (let i = 0; i < members; i++) put(shift, i, get(shift, i) + (get(x, getInt(theirs, i)) - get(own, i)));
      }
      copy(members, own, x);
      axpy(members, share, shift, x);
    }
  }
}

/** The mean and variance of each listed row under the weights of its domain, which `owners` gives. */
export function domainMoments(
  count: i32, members: i32, ensemble: usize, rows: usize, owners: usize, weights: usize, means: usize, variances: usize,
): void {
  for (let k = 0; k < count; k++) {
    const row = getInt(rows, k), w = weights + getInt(owners, k) * bytes(members);
    rowMoments(1, members, ensemble + row * bytes(members), w, means + bytes(row), variances + bytes(row));
  }
}
