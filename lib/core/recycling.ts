/**
 * Lets a run reuse the memory of old members. Making two new ensembles in each cycle takes a sixth of the time of a small
 * filter, but is needed whenever anyone else might hold the old ones: a watcher of the steps, or a wrapping filter.
 */
import { copyOf, type Matrix } from "../math/matrix.ts";
import type { Filter } from "./filter.ts";

type Kind = "members" | "weights";

/** Watchers that keep nothing, and the methods of filters that keep no members but their latest. A wrapper has others. */
const forgetful = new WeakSet<object>();
/** For each state that may recycle, the last two matrices of each kind that it was given. */
const recent = new WeakMap<object, Record<Kind, Matrix[]>>();

/** Notes that a filter, as it stands, never looks at members older than its latest. */
export function forgetsOldMembers<F extends Pick<Filter, "forecast" | "analyze">>(filter: F): F {
  forgetful.add(filter.forecast).add(filter.analyze);
  return filter;
}

/** Notes that a watcher keeps nothing of a step beyond its cycle. */
export function keepingNothing<Watcher extends object>(watcher: Watcher): Watcher {
  forgetful.add(watcher);
  return watcher;
}

/** Whether a run's watcher, if it has one, might hold on to the arrays of a step. */
export function mayKeepSteps(watcher?: object): boolean {
  return watcher !== undefined && !forgetful.has(watcher);
}

/** Promises that the caller keeps no estimate of this state beyond its cycle. */
export function allowRecycling(filter: Filter, state: unknown): void {
  if (!forgetful.has(filter.forecast) || !forgetful.has(filter.analyze) || recent.has(state as object)) return;
  recent.set(state as object, { members: [], weights: [] });
}

/** A lasting copy of `members`, or of their weights, for a state: new, or where that is allowed, over the copy before its last. */
export function lastingCopy(state: object, members: Matrix, kind: Kind = "members"): Matrix {
  const copies = recent.get(state)?.[kind];
  if (!copies) return copyOf(members);
  let oldest = copies.length < 2 ? undefined : copies.shift();
  if (oldest?.columns === members.columns) oldest.data.set(members.data);
  else oldest = copyOf(members);
  copies.push(oldest);
  return oldest;
}
