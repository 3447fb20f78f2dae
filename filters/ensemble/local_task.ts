/** What the kernels of asm/analysis/local_variants.kernels.ts are all given. */
import { type Domains, domainsOf } from "../../lib/core/domains.ts";
import { type Localization, neighboursInScope, requireGeometry, requirePlaces } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { whitened } from "../../lib/core/whitening.ts";
import { type Matrix, temporary } from "../../lib/math/matrix.ts";
import { localVariantsKernels } from "../../lib/wasm/built/local_variants.ts";
import { input } from "../../lib/wasm/memory.ts";
import type { Task } from "../../lib/wasm/threads.ts";

/** The domains of an analysis, and the leading arguments of a kernel over them. It lasts as long as the scope. */
export interface LocalTask {
  domains: Domains;
  /** The task's size, where patches have at most `widest` rows. */
  task(widest: number): Task;
  state: readonly [members: number, ensemble: number, rows: number, rowStarts: number];
  observations: readonly [starts: number, nearby: number, weights: number, anomalies: number, innovation: number];
}

/** Lays out the local analyses of `members`, which lie in kernel memory, for a batch with independent errors. */
export function localTask(
  name: string,
  members: Matrix,
  space: Space,
  batch: Batch,
  localization: Localization,
): LocalTask {
  const geometry = requireGeometry(space, name),
    domains = domainsOf(geometry.places, localization),
    n = members.columns;
  const near = neighboursInScope(geometry, domains.places, requirePlaces(batch, name), localization);
  const { anomalies, innovation } = whitened(members, batch, temporary(batch.values.length, n));
  return {
    domains,
    task: (widest) => ({
      items: domains.starts.length - 1,
      cost: 2000 + n * n * (3 * n + 0.05 * (near.most + widest)),
      work: localVariantsKernels().variantWork(n, near.most, widest),
    }),
    state: [n, input(members.data), input(domains.rows), input(domains.starts)],
    observations: [
      input(near.starts),
      input(near.indices),
      input(near.weights),
      input(anomalies.data),
      input(innovation),
    ],
  };
}
