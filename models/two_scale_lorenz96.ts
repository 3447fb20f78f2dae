/**
 * The two coupled rings of Lorenz (1996), by the classical Runge-Kutta scheme. Each slow x[i] drives a sector of J fast
 * variables, which all lie on one ring:
 *
 *     dx[i]/dt = (x[i+1] - x[i-2]) x[i-1] - x[i] + F - (h c / b) (the sum of sector i)
 *     dy[l]/dt = c b (y[l-1] - y[l+2]) y[l+1] - c y[l] + (h c / b) x[floor(l / J)]
 *
 * The form with ε, hx and hy (Fatkullin and Vanden-Eijnden 2004) is c = 1 / ε, b = 1, h = hy and `feedback` = hx / J.
 */
import { type Covariance, storedBand } from "../lib/core/covariance.ts";
import { rungeKuttaDerivatives } from "../lib/core/derivatives.ts";
import { geometryOf } from "../lib/core/geometry.ts";
import { integrate, type Model, type SlowFastSplit } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, NO_DRAWS, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { bandIndex, tryBandCholesky } from "../lib/math/band.ts";
import { type Matrix, matrix, requireLength, requireShape, temporary } from "../lib/math/matrix.ts";
import { type Draws, takeDraws } from "../lib/math/random.ts";
import { twoScaleLorenz96Kernels as kernels } from "../lib/wasm/built/two_scale_lorenz96.ts";
import { inout, input, output, requireMemory, reserve, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";

/** The declaration of {@linkcode twoScaleLorenz96}. */
export const TWO_SCALE_LORENZ96 = {
  kind: "model",
  name: "two-scale-lorenz96",
  summary: "A slow Lorenz-96 ring coupled to a fast one. The state holds the slow variables and then the fast ones.",
  reference: "Lorenz (1996)",
  create: twoScaleLorenz96,
  options: {
    size: { type: "integer", min: 4, default: 36, about: "The number of slow variables." },
    fastPerSlow: { type: "integer", min: 1, default: 10, about: "The number J of fast variables to each slow one." },
    forcing: { type: "number", default: 10, about: "The constant forcing F of the slow variables." },
    coupling: { type: "number", default: 1, about: "The strength h of the coupling." },
    timeRatio: { type: "number", positive: true, default: 10, about: "How many times faster the fast ring is: c." },
    amplitudeRatio: { type: "number", positive: true, default: 10, about: "How many times smaller its values are: b." },
    feedback: {
      type: "number",
      about: "The factor on a sector's sum in the slow tendency. By default it is -h c / b, which conserves energy.",
    },
    dt: { type: "number", positive: true, default: 0.005, about: "The length of a step." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** Long enough, in model time, to forget the start. */
const SPIN_UP = 20;

/** The diagonal of a covariance's factor and then the one below it, if it has no others. */
function bidiagonalFactor(covariance: Covariance): Float64Array | undefined {
  const { size, diagonal, variances } = covariance, factor = new Float64Array(2 * size);
  if (diagonal) return factor.map((_, i) => i < size ? Math.sqrt(variances[i]) : 0);
  const band = storedBand(covariance), lower = band?.halfWidth === 1 && tryBandCholesky(band);
  if (!lower) return undefined;
  for (let i = 0; i < size; i++) {
    factor[i] = lower.data[bandIndex(lower, i, i)];
    factor[size + i] = lower.data[bandIndex(lower, i, i - 1)];
  }
  return factor;
}

/** The slow tendency is affine in the fast variables, so its mean over a burst is its value at their mean. */
function splitOf(slow: number, sector: number, terms: Float64Array, dt: number): SlowFastSplit {
  const fast = slow * sector, size = slow + fast;

  function slowTendency(states: Matrix): Matrix {
    requireShape(states, size, states.columns, "take the slow tendency of two-scale-lorenz96");
    const { columns, data } = states, out = matrix(slow, columns);
    scoped(() => kernels().slowTendency(slow, sector, input(terms), columns, input(data), output(out.data)));
    return out;
  }

  /** Returns the mean states, which last as long as the caller's scope. */
  function runFast(states: Matrix, skipped: number, kept: number, draws: Draws, factor?: Float64Array): Matrix {
    requireShape(states, size, states.columns, "step the fast variables of two-scale-lorenz96");
    const { columns, data } = states, means = temporary(size, columns);
    const task = { items: columns, cost: 4 * fast * (skipped + kept), work: 7 * kernels().bufferLength(slow, sector) };
    scoped(() => {
      const arrays = [input(terms), factor ? input(factor) : 0, inout(data), output(means.data)] as const;
      parallel(kernels().runFast, task, slow, sector, columns, ...arrays, skipped, kept, dt, ...draws);
    });
    return means;
  }

  return {
    slowSize: slow,
    slowTendency,
    stepFast: (states) => scoped(() => void runFast(states, 0, 1, NO_DRAWS)),
    averageTendency(states, { transientSteps, averagingSteps, noise, random }): Matrix | undefined {
      if (noise) requireLength(noise.variances, fast, "add noise to the fast variables");
      const factor = noise && bidiagonalFactor(noise);
      if (noise && !factor) return undefined;
      const draws = noise ? takeDraws(random, (transientSteps + averagingSteps) * fast * states.columns) : NO_DRAWS;
      return scoped(() => slowTendency(runFast(states, transientSteps, averagingSteps, draws, factor)));
    },
  };
}

/**
 * The two-scale Lorenz-96 model. Its slow variables `x1`, `x2`, … come first, one unit apart, so it can be the truth of
 * a twin experiment whose filter runs `lorenz96`. The fast `y1`, `y2`, … are spread evenly around their slow variable.
 * It has the slow-fast split that `homogenizedSir` needs.
 *
 * @example
 * ```ts
 * import { lorenz96, observe, twin, twoScaleLorenz96 } from "@sextant/sextant";
 * const model = lorenz96({ size: 36, forcing: 10, dt: 0.005 }), observations = observe({ everySteps: 5, errorStd: 1 });
 * const experiment = twin({ model, truth: twoScaleLorenz96(), observations, cycles: 100 });
 * ```
 */
export function twoScaleLorenz96(options: Options<typeof TWO_SCALE_LORENZ96> & NoiseOptions = {}): Model {
  const resolved = resolveOptions(TWO_SCALE_LORENZ96, options);
  const { size: slow, fastPerSlow: sector, forcing, timeRatio, amplitudeRatio, dt } = resolved;
  const size = slow * (sector + 1), drive = resolved.coupling * timeRatio / amplitudeRatio;
  requireMemory(6 * size, `step two-scale-lorenz96 with ${size} variables`);
  const terms = Float64Array.of(forcing, resolved.feedback ?? -drive, timeRatio * amplitudeRatio, timeRatio, drive);
  const places = new Float64Array(size).map((_, i) => i < slow ? i : ((i - slow + 0.5) / sector - 0.5 + slow) % slow);
  const buffer = kernels().bufferLength(slow, sector);
  const deterministic: Model = {
    settings: settingsOf(TWO_SCALE_LORENZ96, resolved),
    size,
    dt,
    shortSteps: true,
    variables: Array.from(places, (_, i) => i < slow ? `x${i + 1}` : `y${i - slow + 1}`),
    geometry: geometryOf({ x: places, periodX: slow }),
    slowFast: splitOf(slow, sector, terms, dt),
    advance({ columns, data }, { steps, dt }): void {
      const task = { items: columns, cost: 3 * size * steps, work: 4 * buffer };
      scoped(() => parallel(kernels().advance, task, slow, sector, input(terms), columns, inout(data), steps, dt));
    },
    ...rungeKuttaDerivatives({
      size,
      tendency: (state, out) =>
        scoped(() => kernels().tendency(slow, sector, input(terms), input(state), output(out), reserve(2 * buffer))),
      jacobianProduct: (state, { columns, data }, out, _time, transposed) =>
        scoped(() => {
          const arrays = [input(state), input(data), output(out.data)] as const;
          kernels().jacobianProduct(slow, sector, input(terms), columns, transposed, ...arrays);
        }),
    }),
    spinUp(random): Float64Array {
      const state = random.normals(size, 1).data.map((draw, i) => i < slow ? forcing + draw : draw / amplitudeRatio);
      return integrate(model, state, { start: 0, end: SPIN_UP }, random);
    },
  };
  const model = withNoise(deterministic, noiseCovarianceOf(resolved, size));
  return model;
}
