/** Gaussian noise added after each step, for any model. */
import {
  addScaled,
  type Matrix,
  requireLength,
  requireShape,
  rowRange,
  shiftRows,
  temporaryCopy,
  updating,
} from "../math/matrix.ts";
import { type Draws, Random, takeDraws } from "../math/random.ts";
import { scoped } from "../wasm/memory.ts";
import { addGaussian, type Covariance, covarianceFrom, type CovarianceLike, sampleGaussian } from "./covariance.ts";
import { applyBounds, type Model, type NoiseSource, type Span } from "./model.ts";
import type { Options } from "./options.ts";

/** The options of every model with additive noise. */
export const ADDITIVE_NOISE = {
  name: "noise",
  options: {
    noiseStd: {
      type: "numbers",
      min: 0,
      about: "The standard deviation of the noise added after each step: one for all variables, or one each.",
    },
    noiseCovariance: {
      type: "data",
      about: "The covariance of that noise, in place of noiseStd: a matrix, or an object with the diagonals of a band.",
    },
  },
} as const;

/** The options of every model with additive noise. */
export type NoiseOptions = Options<typeof ADDITIVE_NOISE> & { noiseCovariance?: CovarianceLike };

/** The covariance that the options give, or `undefined` for no noise. */
export function noiseCovarianceOf(options: NoiseOptions, size: number): Covariance | undefined {
  const covariance = covarianceFrom(options.noiseStd, options.noiseCovariance, size, ["noiseStd", "noiseCovariance"]);
  return covariance?.variances.some((variance) => variance > 0) ? covariance : undefined;
}

/** A kernel that takes a whole span and adds independent noise of one standard deviation after each step. */
export type FusedAdvance = (states: Matrix, span: Span, noiseStd: number, draws: Draws) => void;

/** The draws of a kernel call that adds no noise. */
export const NO_DRAWS: Draws = [0, 0, 0];

/** Adds `factor` times the noise of step `step` of a span. */
export function addNoise(
  states: Matrix,
  covariance: Covariance,
  source: NoiseSource,
  step: number,
  factor: number,
): void {
  if (source instanceof Random) return void addGaussian(states, covariance, source, factor);
  scoped(() => {
    const draws = temporaryCopy(rowRange(source, step * states.rows, (step + 1) * states.rows));
    addScaled(states, covariance.colour(draws), factor);
  });
}

/**
 * The model with its noise replaced by N(0, `covariance`) after each step, or with none.
 *
 * @example
 * ```ts
 * import { diagonalCovariance, lorenz96, withNoise } from "@sextant/sextant";
 * withNoise(lorenz96(), diagonalCovariance(0.1, 40));
 * ```
 */
export function withNoise(model: Model, covariance: Covariance | undefined): Model {
  return {
    ...model,
    noise: covariance && { size: model.size, covariance },
    advance(states, span, source): void {
      requireShape(states, model.size, states.columns, `step ${model.settings.name}`);
      if (!covariance || !source) return model.advance(states, span);
      if (!(source instanceof Random)) {
        requireShape(source, span.steps * model.size, states.columns, "use supplied noise");
      }
      updating(states, (x) => {
        for (let step = 0; step < span.steps; step++) {
          model.advance(x, { time: span.time + step * span.dt, steps: 1, dt: span.dt });
          addNoise(x, covariance, source, step, Math.sqrt(span.dt / model.dt));
          applyBounds(x, model.bounds);
        }
      });
    },
  };
}

/**
 * The model with a prescribed error: after each step, one draw from N(0, `covariance`) is added to all members alike.
 * The draw depends only on the seed and the time, so it shifts a forecast and leaves its spread alone.
 *
 * @example
 * ```ts
 * import { diagonalCovariance, lorenz96, withSharedError } from "@sextant/sextant";
 * withSharedError(lorenz96(), diagonalCovariance(0.1, 40), 7);
 * ```
 */
export function withSharedError(model: Model, covariance: Covariance, seed: number): Model {
  requireLength(covariance.variances, model.size, `add an error to ${model.settings.name}`);
  const streams = new Random(seed).fork("shared error");
  return {
    ...model,
    settings: { ...model.settings, sharedErrorSeed: seed },
    shortSteps: false,
    advanceAdding: undefined,
    parameters: undefined,
    slowFast: undefined,
    advance(states, span, source): void {
      for (let step = 0; step < span.steps; step++) {
        const time = span.time + step * span.dt;
        model.advance(states, { time, steps: 1, dt: span.dt }, noiseOfStep(source, step, model.noise?.size ?? 0));
        const error = sampleGaussian(covariance, 1, streams.fork(Math.round(time / model.dt)));
        applyBounds(shiftRows(states, error.data), model.bounds);
      }
    },
  };
}

/** The part of a source that drives one step of a span, for a model that takes `size` draws a step. */
export function noiseOfStep(source: NoiseSource | undefined, step: number, size: number): NoiseSource | undefined {
  return !source || source instanceof Random ? source : rowRange(source, step * size, (step + 1) * size);
}

/** Completes a model whose kernel can add its own noise. Any other noise takes the general route, with the same draws. */
export function withFusedNoise(
  model: Omit<Model, "advance">,
  covariance: Covariance | undefined,
  fused: FusedAdvance,
): Model {
  const general = withNoise({ ...model, advance: (states, span) => fused(states, span, 0, NO_DRAWS) }, covariance);
  if (!covariance?.diagonal || covariance.variances.some((variance) => variance !== covariance.variances[0])) {
    return general;
  }
  return {
    ...general,
    advance(states, span, source): void {
      if (!(source instanceof Random)) return general.advance(states, span, source);
      requireShape(states, model.size, states.columns, `step ${model.settings.name}`);
      const std = Math.sqrt(covariance.variances[0] * span.dt / model.dt);
      fused(states, span, std, takeDraws(source, span.steps * states.data.length));
    },
  };
}
