/** Thin wrappers over the kernels in asm/analysis. Callers have checked the shapes. */
import type { Domains } from "../core/domains.ts";
import type { Neighbours } from "../core/localization.ts";
import type { Whitened } from "../core/whitening.ts";
import type { Matrix } from "../math/matrix.ts";
import { rootRuleTable } from "../math/root_rules.ts";
import { analysisKernels } from "./built/analysis.ts";
import { inout, input, output, reserve, reserveForGood, scoped, sharedMemory } from "./memory.ts";
import { parallel } from "./threads.ts";

/** Rows in a tile of the Lanczos route; as in asm/analysis/lanczos.ts. */
const LANES = 6;
let rules = 0;

function ruleTable(): number {
  if (rules) return rules;
  const table = rootRuleTable();
  rules = reserveForGood(table.byteLength);
  new Float64Array(sharedMemory().buffer, rules, table.length).set(table);
  return rules;
}

/** Writes to `out` the members x members matrix T for which the ETKF's analysis is mean + anomalies T. */
export function transformMatrix({ anomalies, innovation }: Whitened, out: Matrix): Matrix {
  const { rows, columns, data } = anomalies;
  scoped(() => {
    const work = reserve(6 * columns * columns + 32);
    analysisKernels().transformMatrix(rows, columns, input(data), input(innovation), output(out.data), work);
  });
  return out;
}

/** Estimated nanoseconds for one domain's explicit transform, and for one tile of the Lanczos route. */
function costs(members: number, observations: number): { domain: number; tile: number } {
  const union = observations + LANES;
  return {
    domain: 1000 + 0.05 * members * members * (observations + 10 * members),
    tile: 1500 + 6 * union * Math.min(union + members / 8, 2 * members),
  };
}

/** The LETKF's update of every domain, by the cheaper route unless one is named. */
export function transformLocally(
  members: Matrix,
  domains: Domains,
  near: Neighbours,
  { anomalies, innovation }: Whitened,
  route?: "lanczos" | "explicit",
): void {
  const { domainWork, tileWork, transformDomains, updateTiles } = analysisKernels();
  const size = domains.rows.length, n = members.columns, count = innovation.length;
  const domainCount = domains.starts.length - 1, tiles = Math.ceil(size / LANES);
  const cost = costs(n, near.indices.length / domainCount);
  const explicit = route ? route === "explicit" : domainCount * cost.domain < tiles * cost.tile;
  scoped(() => {
    const x = inout(members.data), rows = input(domains.rows), s = input(anomalies.data), d = input(innovation);
    const lists = [input(near.starts), input(near.indices), input(near.weights)] as const;
    if (explicit) {
      const task = { items: domainCount, cost: cost.domain, work: domainWork(n, near.most) };
      parallel(transformDomains, task, n, x, rows, input(domains.starts), ...lists, s, d);
    } else {
      const reach = Math.min(count, LANES * near.most),
        task = { items: tiles, cost: cost.tile, work: tileWork(n, count, reach) };
      parallel(updateTiles, task, n, x, size, rows, input(domains.owners), ...lists, count, reach, s, d, ruleTable());
    }
  });
}

/**
 * Prepares the regression of one observation's increments onto the rows of `x` from `firstRow` on, tapered by `near`
 * if it is given. `x`, `slope` and `increments` lie in kernel memory, and the function lasts as long as the scope.
 */
export function regression(
  x: Matrix,
  near: Neighbours | undefined,
  slope: Float64Array,
  increments: Float64Array,
): (observation: number, firstRow: number) => void {
  const { regress } = analysisKernels(), { rows, columns } = x;
  const target = input(x.data), b = input(slope), delta = input(increments);
  if (!near) return (_, firstRow) => regress(columns, target, firstRow, rows, 0, 0, b, delta);
  const { starts } = near, indices = input(near.indices), weights = input(near.weights);
  return (k, firstRow) => {
    regress(
      columns,
      target,
      firstRow,
      starts[k + 1] - starts[k],
      indices + 4 * starts[k],
      weights + 8 * starts[k],
      b,
      delta,
    );
  };
}

/** For each factor f, the log density, less constants, of independent `components` of variances 1 + f `values`. */
export function spectralLogLikelihoods(
  factors: Float64Array,
  values: Float64Array,
  components: Float64Array,
): Float64Array {
  const out = new Float64Array(factors.length);
  scoped(() => {
    const spectrum = [values.length, input(values), input(components)] as const;
    analysisKernels().spectralLogLikelihoods(factors.length, input(factors), ...spectrum, output(out));
  });
  return out;
}
