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
  /** The steps from one orthogonalisation to the next; 1 by default. More is faster, but can lose the lowest exponents. */
  orthogonalizeEvery?: number;
  /**
   * A model of the first variables alone. Its tangent is taken along the whole model's trajectory, which gives the
   * exponents of those variables when the others are imposed on them.
   */
  subsystem?: Model;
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
  const { steps, subsystem = model, start, seed = 1, orthogonalizeEvery: every = 1 } = options;
  const { size } = subsystem, { count = size } = options, { dt } = model, random = new Random(seed);
  for (const [name, value] of Object.entries({ steps, count, orthogonalizeEvery: every })) {
    if (Number.isInteger(value) && value >= 1) continue;
    throw new InputError(
      `Cannot find Lyapunov exponents: "${name}" must be a whole number above 0, received ${value}.`,
    );
  }
  if (size > model.size) {
    throw new InputError(`Cannot find Lyapunov exponents: the subsystem has ${size} variables, of only ${model.size}.`);
  }
  if (subsystem.dt !== dt && !(subsystem.shortSteps && dt < subsystem.dt)) {
    throw new InputError(`Cannot find Lyapunov exponents: the subsystem cannot take the model's steps of ${dt}.`);
  }
  const state = start ? Float64Array.from(start) : model.spinUp?.(random), { tangent } = derivativesOf(subsystem);
  if (!state) {
    throw new InputError(`Cannot find Lyapunov exponents: ${model.settings.name} has no spin-up, so give "start".`);
  }
  const exponents = new Float64Array(Math.min(count, size));
  let vectors = qr(random.normals(size, count)).q;
  for (let step = -Math.ceil(steps / 10); step < steps; step++) {
    tangent(state.subarray(0, size), vectors, step * dt, dt);
    model.advance(asColumn(state), { time: step * dt, steps: 1, dt });
    if ((step + 1) % every !== 0 && step < steps - 1) continue;
    const { q, r } = qr(vectors);
    if (step >= 0) diagonalOf(r).forEach((growth, k) => exponents[k] += Math.log(growth) / (steps * dt));
    vectors = q;
  }
  return exponents;
}
