/** Lyapunov exponents, by repeated QR factorisation of tangent vectors (Benettin et al. 1980). */
import { InputError } from "../errors.ts";
import { derivativesOf } from "../core/derivatives.ts";
import type { Model } from "../core/model.ts";
import { qr } from "../math/decompositions.ts";
import { asColumn, diagonalOf } from "../math/matrix.ts";
import { Random } from "../math/random.ts";

/** What to estimate. */
export interface LyapunovOptions {
  /** The number of steps to average over. A tenth as many come first, to let the vectors settle. */
  steps: number;
  /** How many exponents; all by default. */
  count?: number;
  /** The first state; by default the model's own spin-up. */
  start?: ArrayLike<number>;
  /** The seed of the first state and vectors; 1 by default. */
  seed?: number;
}

/**
 * The leading Lyapunov exponents of a model's deterministic steps, per unit of time, largest first.
 *
 * @example
 * ```ts
 * import { lorenz63, lyapunovExponents } from "@sextant/sextant";
 * lyapunovExponents(lorenz63(), { steps: 2000 }); // near 0.9, 0, -14.6
 * ```
 */
export function lyapunovExponents(model: Model, options: LyapunovOptions): Float64Array {
  const { steps, count = model.size, start, seed = 1 } = options, { dt } = model, random = new Random(seed);
  const state = start ? Float64Array.from(start) : model.spinUp?.(random), { tangent } = derivativesOf(model);
  if (!state) {
    throw new InputError(`Cannot find Lyapunov exponents: ${model.settings.name} has no spin-up, so give "start".`);
  }
  const exponents = new Float64Array(Math.min(count, model.size));
  let vectors = qr(random.normals(model.size, count)).q;
  for (let step = -Math.ceil(steps / 10); step < steps; step++) {
    tangent(state, vectors, step * dt, dt);
    model.advance(asColumn(state), { time: step * dt, steps: 1, dt });
    const { q, r } = qr(vectors);
    if (step >= 0) diagonalOf(r).forEach((growth, k) => exponents[k] += Math.log(growth) / (steps * dt));
    vectors = q;
  }
  return exponents;
}
