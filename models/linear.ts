/** The linear Gaussian model: each step is x <- M x + b, plus noise. */
import { InputError } from "../lib/errors.ts";
import type { Model, StepDerivative } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { parametersOf } from "../lib/core/parameters.ts";
import { SPACE, spaceOf, type SpaceOptions } from "../lib/core/space.ts";
import {
  addScaled,
  copyOf,
  type Matrix,
  matrixOf,
  selectRows,
  shiftRows,
  temporaryCopy,
  updating,
} from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { broadcast } from "../lib/math/vector.ts";

/** The declaration of {@linkcode linear}. */
export const LINEAR = {
  kind: "model",
  name: "linear",
  summary: "A linear step x <- M x + b. A twin experiment starts its truth at a standard normal draw.",
  create: linear,
  options: {
    matrix: { type: "matrix", required: true, about: "The square matrix M of one step." },
    offset: { type: "numbers", default: 0, about: "The constant b: one for all variables, or one each." },
    dt: { type: "number", positive: true, default: 1, about: "The length of a step." },
    ...ADDITIVE_NOISE.options,
    ...SPACE.options,
  },
} as const;

/**
 * A linear model, for which the Kalman filter is exact.
 *
 * @example
 * ```ts
 * import { linear } from "@sextant/sextant";
 * const randomWalk = linear({ matrix: [[1]], noiseStd: 0.5 });
 * ```
 */
export function linear(options: Options<typeof LINEAR> & NoiseOptions & SpaceOptions): Model {
  const resolved = resolveOptions(LINEAR, options), m = copyOf(matrixOf(resolved.matrix)), size = m.rows;
  if (size === 0 || m.columns !== size) {
    throw new InputError(`Cannot set up linear: "matrix" must be square, received ${size} x ${m.columns}.`);
  }
  const offset = broadcast(resolved.offset, size, 'use "offset"');
  const apply = (x: Matrix, transposeA: boolean) =>
    updating(x, (out) => multiply(m, temporaryCopy(out), { transposeA, out }));
  const derivative = (transposed: boolean): StepDerivative => (_state, vectors) => void apply(vectors, transposed);
  return withNoise({
    ...spaceOf(resolved, size),
    settings: settingsOf(LINEAR, resolved),
    dt: resolved.dt,
    linear: true,
    advance(states, { steps }): void {
      for (let step = 0; step < steps; step++) apply(states, false), shiftRows(states, offset);
    },
    parameters: typeof resolved.offset !== "number"
      ? undefined
      : parametersOf(size, { offset: resolved.offset }, (states, values, { steps }) => {
        const offsets = selectRows(values, new Int32Array(size));
        for (let step = 0; step < steps; step++) {
          apply(states, false);
          addScaled(states, offsets);
        }
      }),
    tangent: derivative(false),
    adjoint: derivative(true),
    spinUp: (random) => random.normals(size, 1).data,
  }, noiseCovarianceOf(resolved, size));
}
