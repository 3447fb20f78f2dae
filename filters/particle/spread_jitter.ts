/** The additive noise of Penny and Miyoshi (2016), as a rejuvenation for local and global particle filters alike. */
import { anomaliesOf, moments } from "../../lib/core/ensemble.ts";
import type { Estimate } from "../../lib/core/filter.ts";
import { resolveOptions } from "../../lib/core/options.ts";
import { effectiveSize } from "../../lib/core/weights.ts";
import { addScaled, scaleRows, temporary } from "../../lib/math/matrix.ts";
import { broadcast } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import type { Rejuvenation } from "./particle_filter.ts";

/** What a local particle filter gives its rejuvenation: the moments under each domain's own weights. */
export interface DomainEstimate extends Estimate {
  /** The effective sample size, averaged over the domains. */
  readonly effectiveSize: number;
}

export const NOISE_FLOOR = {
  type: "numbers",
  min: 0,
  about: 'The least standard deviation of "spread" noise while at most half the particles are effective: one for all ' +
    "variables, or one each. By default it is the largest observation error, which suits a state in one unit.",
} as const;

const SPREAD_JITTER = { name: "spread jitter", options: { noiseFloor: NOISE_FLOOR } } as const;

/**
 * Adds to each variable Gaussian noise as wide as the particles' own spread, which doubles their variance and keeps
 * their mean. While at most half the particles are effective, the noise is no narrower than `noiseFloor`: by default
 * the largest standard deviation of the batch's errors. It is white in space, so it upsets the balances of a realistic
 * model.
 *
 * @example
 * ```ts
 * import { particleFilter, spreadJitter } from "@sextant/sextant";
 * const noisy = particleFilter({ name: "noisy" }, { members: 500, resampleBelow: 1, rejuvenation: spreadJitter() });
 * ```
 */
export function spreadJitter(options: { noiseFloor?: number | ArrayLike<number> } = {}): Rejuvenation {
  const { noiseFloor } = resolveOptions(SPREAD_JITTER, options);
  return (particles, weighted: Partial<DomainEstimate>, _space, { batch, random }) => {
    const { rows, columns } = particles, widths = moments(particles).variance.map(Math.sqrt);
    const largestError = Math.sqrt(batch.error.covariance.variances.reduce((a, b) => Math.max(a, b), 0));
    const floors = broadcast(noiseFloor ?? largestError, rows, 'use "noiseFloor"');
    const effective = weighted.weights ? effectiveSize(weighted.weights) : weighted.effectiveSize ?? columns;
    if (effective <= columns / 2) floors.forEach((floor, i) => widths[i] = Math.max(widths[i], floor));
    scoped(() => {
      const noise = temporary(rows, columns);
      random.fillNormal(noise.data);
      addScaled(particles, scaleRows(anomaliesOf(noise, 1, noise).anomalies, widths));
    });
  };
}
