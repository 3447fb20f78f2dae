/** Makes a collapse visible where each place or block has weights of its own. */
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { hasCollapsed } from "../../lib/core/weights.ts";
import { mean } from "../../lib/math/vector.ts";

/** Records the mean and the least of some effective sample sizes, and warns if any has collapsed. */
export function reportLocalSizes(sizes: Float64Array, particles: number, context: AnalysisContext): void {
  const least = sizes.reduce((a, b) => Math.min(a, b), particles);
  context.record("effectiveSize", sizes.length > 0 ? mean(sizes) : particles);
  context.record("leastEffectiveSize", least);
  if (hasCollapsed(least, particles)) {
    context.warn("The weights collapsed onto one particle at some places. Use more particles or a shorter support.");
  }
}
