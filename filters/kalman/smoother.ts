/** The fixed-interval smoother of Rauch, Tung and Striebel (1965). After the extended filter, it is the extended smoother. */
import type { Gaussian } from "../../lib/core/exact_moments.ts";
import { InputError } from "../../lib/errors.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import type { Estimate } from "../../lib/core/filter.ts";
import { type Interval, type Model, stepsOf } from "../../lib/core/model.ts";
import { solveCholesky, tryCholesky } from "../../lib/math/cholesky.ts";
import { pseudoInverse } from "../../lib/math/decompositions.ts";
import { addScaled, asColumn, copyOf, type Matrix } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import type { Step } from "../../lib/run/cycle.ts";
import { gaussianEstimate } from "./gaussian_filter.ts";

function gaussianOf({ mean, covariance }: Estimate): Gaussian {
  if (covariance) return { mean, covariance };
  throw new InputError("Cannot smooth: the filter carries no covariance. Use the steps of kalman or ekf.");
}

/** The transpose of the smoother's gain: the forecast covariance's inverse times M times the analysis covariance. */
function transposedGain(model: Model, analysis: Gaussian, forecast: Gaussian, interval: Interval): Matrix {
  const { tangent } = derivativesOf(model), state = analysis.mean.slice(), cross = copyOf(analysis.covariance);
  for (const span of stepsOf(model, interval)) {
    tangent(state, cross, span.time, span.dt);
    model.advance(asColumn(state), span);
  }
  const lower = tryCholesky(forecast.covariance);
  return lower ? solveCholesky(lower, cross) : multiply(pseudoInverse(forecast.covariance), cross);
}

/**
 * The estimate at each cycle given all observations, earlier and later, from the steps of a Kalman filter.
 *
 * @example
 * ```ts
 * import { kalman, linear, observe, rtsSmoother, twin } from "@sextant/sextant";
 * const model = linear({ matrix: [[0.9]], noiseStd: 1 });
 * const experiment = twin({ model, observations: observe({ errorStd: 1 }), cycles: 50 });
 * rtsSmoother(model, experiment.steps(kalman()))[0].mean;
 * ```
 */
export function rtsSmoother(model: Model, filtered: Iterable<Step>): (Estimate & { time: number })[] {
  const steps = [...filtered], smoothed = steps.map((step) => gaussianOf(step.analysis));
  for (let k = steps.length - 2; k >= 0; k--) {
    const analysis = smoothed[k], forecast = gaussianOf(steps[k + 1].forecast), later = smoothed[k + 1];
    const gain = transposedGain(model, analysis, forecast, { start: steps[k].time, end: steps[k + 1].time });
    const shift = addScaled(asColumn(later.mean.slice()), asColumn(forecast.mean), -1);
    const change = multiply(addScaled(copyOf(later.covariance), forecast.covariance, -1), gain);
    smoothed[k] = {
      mean: multiply(gain, shift, { transposeA: true, out: asColumn(analysis.mean.slice()), keep: 1 }).data,
      covariance: multiply(gain, change, {
        transposeA: true,
        symmetric: true,
        out: copyOf(analysis.covariance),
        keep: 1,
      }),
    };
  }
  return smoothed.map((gaussian, k) => ({ time: steps[k].time, ...gaussianEstimate(gaussian) }));
}
