/** Resampling each local domain so that neighbours mostly agree, and blending what they chose (Penny and Miyoshi 2016). */
import type { Domains } from "../../lib/core/domains.ts";
import type { Moments } from "../../lib/core/ensemble.ts";
import type { Neighbours } from "../../lib/core/localization.ts";
import { checkedIndices, type Matrix, requireLength, row } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { argsort, indicesUpTo, pick } from "../../lib/math/vector.ts";
import { localResamplingKernels } from "../../lib/wasm/built/local_resampling.ts";
import { inout, input, output, scoped, scratchIntegers } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import { type Resampler, resamplerOf, type ResamplingName, systematicResampling } from "./resampling.ts";

/**
 * Applies a scheme to the weights in falling order, with ties in their own order. The parents then come heaviest first.
 *
 * @example
 * ```ts
 * import { heaviestFirstResampling, Random } from "@sextant/sextant";
 * heaviestFirstResampling("systematic")(Float64Array.of(0.25, 0, 0.75, 0), new Random(1)); // 2, 2, 2, 0
 * ```
 */
export function heaviestFirstResampling(scheme: ResamplingName | Resampler = "systematic"): Resampler {
  const resample = resamplerOf(scheme);
  return (weights, random, count) => {
    const order = argsort(weights.map((weight) => -weight));
    const ranks = checkedIndices(resample(pick(weights, order), random, count), weights.length, "resample");
    return ranks.map((rank) => order[rank]);
  };
}

/**
 * The parents of each domain, a row each, taken heaviest first and with the same random draws in all domains. A domain
 * that `near` gives no observations keeps its particles. The result lasts until the enclosing `scoped` ends.
 */
export function resampleDomains(weights: Matrix, near: Neighbours, scheme: Resampler, random: Random): Int32Array {
  const { rows, columns } = weights, parents = scratchIntegers(rows * columns);
  if (scheme === systematicResampling) {
    const task = { items: rows, cost: 20 * columns, work: 5 * columns + 4 }, offset = random.uniform();
    parallel(localResamplingKernels().combDomains, task, columns, input(weights.data), offset, output(parents));
    return parents;
  }
  const resample = heaviestFirstResampling(scheme), shared = random.fork("domains", random.integer(2 ** 31));
  for (let domain = 0; domain < rows; domain++) {
    const observed = near.starts[domain] < near.starts[domain + 1];
    const own = observed ? resample(row(weights, domain), shared.clone(), columns) : indicesUpTo(columns);
    requireLength(own, columns, "resample a local domain");
    parents.set(own, domain * columns);
  }
  return parents;
}

/**
 * Moves each domain's rows to their parents, averaged half and half with the choices of the other domains that are
 * `adjacent` to it. Each of those lists holds the domain itself too.
 */
export function blendDomains(
  particles: Matrix,
  domains: Domains,
  parents: Int32Array,
  adjacent?: Pick<Neighbours, "starts" | "indices">,
): void {
  const { columns } = particles, items = domains.starts.length - 1;
  const { starts, indices } = adjacent ?? { starts: new Int32Array(items + 1), indices: new Int32Array(0) };
  const task = { items, cost: columns * (1 + indices.length / items) * domains.rows.length / items, work: 2 * columns };
  scoped(() => {
    const lists = [input(domains.rows), input(domains.starts), input(parents), input(starts), input(indices)] as const;
    parallel(localResamplingKernels().blendDomains, task, columns, inout(particles.data), ...lists);
  });
}

/** The mean and variance of each variable under the weights of its domain. */
export function domainMoments(particles: Matrix, { rows, owners }: Domains, weights: Matrix): Moments {
  const mean = new Float64Array(rows.length), variance = new Float64Array(rows.length);
  scoped(() => {
    const given = [input(particles.data), input(rows), input(owners), input(weights.data)] as const;
    localResamplingKernels().domainMoments(rows.length, particles.columns, ...given, output(mean), output(variance));
  });
  return { mean, variance };
}
