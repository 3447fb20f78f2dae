/** The scale of a particle's random move that gives it the target weight. */

/** Newton's method converges from the first guess in far fewer steps than this. */
const MOST_STEPS = 50;

/**
 * The root α ≤ 1 or, if `upper`, α ≥ 1 of (α - 1) `length` - `size` ln α = `gap`, for a gap that is not negative.
 *
 * The roots are the two real branches of Lambert's W, but next to its branch point, where its argument has lost the
 * digits that matter. So this solves eᵗ - 1 - t = δ for t = ln(α length / size). The function is convex and the first
 * guess lies beyond the root, so Newton's steps approach it from one side.
 */
export function equalWeightScale(gap: number, length: number, size: number, upper: boolean): number {
  if (gap === 0 && upper === (length >= size)) return 1;
  const logRatio = Math.log(length / size), delta = gap / size + Math.expm1(logRatio) - logRatio;
  if (delta <= 0) return 1;
  const reach = delta + Math.sqrt(2 * delta);
  let t = upper ? Math.log1p(reach) : -reach;
  for (let step = 0; step < MOST_STEPS; step++) {
    const slope = Math.expm1(t), change = (slope - t - delta) / slope;
    t -= change;
    if (Math.abs(change) <= 1e-15 * Math.max(1, Math.abs(t))) break;
  }
  return Math.exp(t - logRatio);
}
