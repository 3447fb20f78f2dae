/** Local domains: the state variables that share a place, and so share one local analysis. */
import { indicesUpTo } from "../math/vector.ts";
import { type Places, selectPlaces } from "./geometry.ts";
import type { Localization } from "./localization.ts";

/** A partition of the state's rows. */
export interface Domains {
  /** The place of each domain. */
  readonly places: Places;
  /** The state's rows, domain by domain. */
  readonly rows: Int32Array;
  /** Where each domain starts in `rows`, and where the last ends. */
  readonly starts: Int32Array;
  /** The domain of each entry of `rows`. */
  readonly owners: Int32Array;
}

function partition(places: Places): Domains {
  const { x, y, z } = places, count = x.length, level = (i: number) => Number.isNaN(z![i]) ? -Number.MAX_VALUE : z![i];
  const compare = (a: number, b: number) => (y ? y[a] - y[b] : 0) || x[a] - x[b] || (z ? level(a) - level(b) : 0);
  // Sorting also makes neighbours in the list neighbours in space, which the tiled kernel gains from.
  const rows = indicesUpTo(count), owners = new Int32Array(count), starts: number[] = [];
  if (rows.some((i) => i > 0 && compare(i - 1, i) > 0)) rows.sort((a, b) => compare(a, b) || a - b);
  for (let k = 0; k < count; k++) {
    if (k === 0 || compare(rows[k - 1], rows[k]) !== 0) starts.push(k);
    owners[k] = starts.length - 1;
  }
  const firsts = starts.map((k) => rows[k]);
  starts.push(count);
  return { places: selectPlaces(places, firsts), rows, starts: Int32Array.from(starts), owners };
}

const byLevel = new WeakMap<Places, Domains>(), byColumn = new WeakMap<Places, Domains>();

/** The domains of a state. Without vertical localization, a whole column is one domain. */
export function domainsOf(places: Places, localization: Localization): Domains {
  const vertical = localization.verticalSupport !== undefined, known = vertical ? byLevel : byColumn;
  if (!known.has(places)) known.set(places, partition(vertical ? places : { x: places.x, y: places.y }));
  return known.get(places)!;
}
