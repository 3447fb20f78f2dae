/** Independent draws of a Gaussian field on a ring: a test of one analysis at a time (Guillot et al. 2025, appendix B). */
import { denseCovariance, sampleGaussian } from "../lib/core/covariance.ts";
import { ring, separation } from "../lib/core/geometry.ts";
import type { Model } from "../lib/core/model.ts";
import { withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { tabulate } from "../lib/math/matrix.ts";

/** The declaration of {@linkcode gaussianRing}. */
export const GAUSSIAN_RING = {
  kind: "model",
  name: "gaussian-ring",
  summary: "A field on a ring that is drawn afresh in each step, with the covariance std² exp(-distance / length).",
  reference: "Guillot et al. (2025)",
  create: gaussianRing,
  options: {
    size: { type: "integer", min: 1, default: 20, about: "The number of variables, one unit apart." },
    std: { type: "number", positive: true, default: 1, about: "The standard deviation of each." },
    length: { type: "number", positive: true, default: 5, about: "The distance at which the correlation is 1 / e." },
  },
} as const;

/**
 * A model with no memory: its step gives zero, and its noise is the field.
 *
 * @example
 * ```ts
 * import { gaussianRing } from "@sextant/sextant";
 * const truth = gaussianRing({ std: Math.SQRT2 }), overconfident = gaussianRing({ std: 1 });
 * ```
 */
export function gaussianRing(options: Options<typeof GAUSSIAN_RING> = {}): Model {
  const resolved = resolveOptions(GAUSSIAN_RING, options), { size, std, length } = resolved;
  const field = denseCovariance(
    tabulate(size, size, (i, j) => std * std * Math.exp(-separation(i - j, size) / length)),
  );
  return withNoise({
    size,
    geometry: ring(size),
    settings: settingsOf(GAUSSIAN_RING, resolved),
    dt: 1,
    linear: true,
    advance: (states, { steps }) => void (steps > 0 && states.data.fill(0)),
    tangent: (_state, vectors) => void vectors.data.fill(0),
    adjoint: (_state, vectors) => void vectors.data.fill(0),
    spinUp: (random) => sampleGaussian(field, 1, random).data,
  }, field);
}
