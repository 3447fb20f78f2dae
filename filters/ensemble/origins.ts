/** Which declaration made a filter, so that an estimator can make it again with other tuning. */
import type { Filter } from "../../lib/core/filter.ts";
import type { Declaration, Schema } from "../../lib/core/options.ts";

const origins = new WeakMap<object, Declaration>();

/** Notes that `filter` is what its declaration gives for its settings. A changed copy of it is not known. */
export function madeBy<F extends Pick<Filter, "settings">>(schema: Schema, filter: F): F {
  if ("create" in schema) origins.set(filter, schema as Declaration);
  return filter;
}

export function originOf(filter: Filter): Declaration | undefined {
  return origins.get(filter);
}
