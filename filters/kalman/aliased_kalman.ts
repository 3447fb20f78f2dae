/**
 * The exact Kalman filter for a problem that is the same all around a ring, observed at every s-th point (as in
 * Robinson 2019, chapter 2). The observations cannot tell apart wavenumbers that differ by a multiple of their number,
 * and nothing else couples them. So the filter is one complex filter of s modes for each observation, which sees their
 * sum, and a cycle costs n s operations in place of n³.
 *
 * Coefficients are those of x[j] = Σ c[k] exp(2 pi i j k / n). With m observations, row k of the covariance holds that
 * of c[k] with c[k mod m + b m] in column b.
 */
import { InputError } from "../../lib/errors.ts";
import { circulantSpectrum } from "../../lib/core/circulant.ts";
import type { Covariance } from "../../lib/core/covariance.ts";
import type { Estimate, Filter } from "../../lib/core/filter.ts";
import { type Model, type Span, stepsOf } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { type ComplexMatrix, fft, multiplySpectrum } from "../../lib/math/fft.ts";
import { asColumn, column, diagonalOf, type Matrix, matrix, tabulate } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { Random } from "../../lib/math/random.ts";
import { dot, sum } from "../../lib/math/vector.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import type { Gaussian } from "./kalman.ts";

/** The declaration of {@linkcode aliasedKalman}. */
export const ALIASED_KALMAN = {
  kind: "filter",
  name: "aliased-kalman",
  summary: "The exact Kalman filter, in Fourier space, for a uniform linear model on a ring with evenly spaced gauges.",
  reference: "Robinson (2019)",
  create: aliasedKalman,
  options: {
    stride: {
      type: "integer",
      min: 1,
      required: true,
      about: "Every batch observes each such variable from the first.",
    },
  },
} as const;

/** What {@linkcode aliasedKalman} carries. */
export interface AliasedKalmanState {
  /** The mean on the grid. */
  mean: Float64Array;
  /** The covariance of each Fourier coefficient with those that the observations confuse it with. */
  blocks: ComplexMatrix;
}

/**
 * The variance tau² of a bootstrap filter's log weights, for a Gaussian forecast and Gaussian errors. It needs about
 * exp(tau² / 2) particles not to collapse (Snyder et al. 2008).
 *
 * @example
 * ```ts
 * import { diagonalCovariance, gaussianErrors, identity, logWeightVariance, selection } from "@sextant/sextant";
 * const gauges = { operator: selection([0, 1]), error: gaussianErrors(diagonalCovariance(1, 2)) };
 * logWeightVariance({ mean: new Float64Array(2), covariance: identity(2) }, gauges); // 5
 * ```
 */
export function logWeightVariance(forecast: Gaussian, { operator, error }: Pick<Batch, "operator" | "error">): number {
  const h = error.covariance.whiten(operator.jacobian(forecast.mean));
  const seen = multiply(multiply(h, forecast.covariance), h, { transposeB: true, symmetric: true });
  return sum(diagonalOf(seen)) + 1.5 * dot(seen.data, seen.data);
}

const refuse = (cause: string): InputError => new InputError(`Cannot run aliased-kalman: ${cause}. Use kalman.`);

const transformOf = (values: Float64Array): ComplexMatrix =>
  fft({ re: asColumn(values), im: matrix(values.length, 1) });

function spectrumOf(covariance: Covariance, what: string): Float64Array {
  const spectrum = circulantSpectrum(covariance);
  if (spectrum) return spectrum;
  throw refuse(`the covariance of ${what} is not the same all around the ring`);
}

/** Steps the mean, and returns the step's factor on each mode. A random probe shows whether it has such factors. */
function stepMean(state: AliasedKalmanState, model: Model, span: Span): ComplexMatrix {
  const probe = new Random(0).normals(model.size, 1);
  const states = tabulate(
    model.size,
    4,
    (i, j) => j === 0 ? state.mean[i] : j === 1 ? probe.data[i] : +(j === 2 && !i),
  );
  model.advance(states, span);
  const [mean, probed, impulse, offset] = [0, 1, 2, 3].map((j) => column(states, j));
  const factors = transformOf(impulse.map((value, i) => value - offset[i]));
  const expected = multiplySpectrum(probe, factors.re.data, factors.im.data).data;
  if (expected.some((value, i) => Math.abs(value + offset[i] - probed[i]) > 1e-8 * (1 + Math.abs(probed[i])))) {
    throw refuse(`the model ${model.settings.name} is not the same all around the ring`);
  }
  state.mean = mean;
  return factors;
}

function addVariances({ re }: ComplexMatrix, spectrum: Float64Array, share: number): void {
  const { rows: size, columns: stride, data } = re;
  for (let k = 0; k < size; k++) data[k * stride + Math.floor(k * stride / size)] += share * spectrum[k] / size;
}

/** Multiplies the covariance of modes k and l by the factor of k and the conjugate of that of l. */
function propagate(blocks: ComplexMatrix, factors: ComplexMatrix): void {
  const { rows: size, columns: stride, data: re } = blocks.re, im = blocks.im.data, count = size / stride;
  const x = factors.re.data, y = factors.im.data;
  for (let k = 0, at = 0; k < size; k++) {
    for (let l = k % count; l < size; l += count, at++) {
      const c = x[k] * x[l] + y[k] * y[l], s = y[k] * x[l] - x[k] * y[l], old = re[at];
      re[at] = c * old - s * im[at];
      im[at] = s * old + c * im[at];
    }
  }
}

const rowSums = (a: Matrix): Float64Array => multiply(a, tabulate(a.columns, 1, () => 1)).data;

function update(state: AliasedKalmanState, batch: Batch): { logLikelihood: number; logWeightVariance: number } {
  const { rows: size, columns: stride, data: re } = state.blocks.re, im = state.blocks.im.data, count = size / stride;
  const { indices } = batch.operator;
  if (indices?.length !== count || indices.some((index, k) => index !== k * stride)) {
    throw refuse(`a batch must observe variables 0, ${stride}, ${2 * stride} and so on, with none missing`);
  }
  const errors = spectrumOf(batch.error.covariance, "the observation errors").map((value) => value / count);
  const innovation = transformOf(batch.values.map((value, k) => (value - state.mean[k * stride]) / count));
  const x = rowSums(state.blocks.re), y = rowSums(state.blocks.im), signal = new Float64Array(count);
  for (let k = 0; k < size; k++) signal[k % count] += x[k];
  const totals = signal.map((value, m) => value + errors[m]), u = innovation.re.data, v = innovation.im.data;
  // The conjugate of the increment's coefficients, so that a forward transform sums them.
  const change = { re: matrix(size, 1), im: matrix(size, 1) };
  for (let k = 0, at = 0; k < size; k++) {
    const m = k % count, gainRe = x[k] / totals[m], gainIm = y[k] / totals[m];
    change.re.data[k] = gainRe * u[m] - gainIm * v[m];
    change.im.data[k] = -(gainRe * v[m] + gainIm * u[m]);
    for (let l = m; l < size; l += count, at++) {
      re[at] -= gainRe * x[l] + gainIm * y[l];
      im[at] -= gainIm * x[l] - gainRe * y[l];
    }
  }
  state.mean = fft(change).re.data.map((value, i) => state.mean[i] + value);
  const terms = totals.map((total, m) => (u[m] ** 2 + v[m] ** 2) / total + Math.log(2 * Math.PI * count * total));
  const ratios = signal.map((value, m) => value / errors[m]);
  return { logLikelihood: -sum(terms) / 2, logWeightVariance: sum(ratios) + 1.5 * dot(ratios, ratios) };
}

/** The variance repeats from one observation to the next, and the blocks' diagonals sum to its coefficients. */
function estimateOf({ mean, blocks }: AliasedKalmanState, logLikelihood?: number): Estimate {
  const { rows: size, columns: stride } = blocks.re, byLag = { re: matrix(stride, 1), im: matrix(stride, 1) };
  for (let k = 0, at = 0; k < size; k++) {
    const own = Math.floor(k * stride / size);
    for (let b = 0; b < stride; b++, at++) {
      const lag = b < own ? b - own + stride : b - own;
      byLag.re.data[lag] += blocks.re.data[at];
      byLag.im.data[lag] += blocks.im.data[at];
    }
  }
  const pattern = fft(byLag).re.data;
  return { mean, variance: mean.map((_, i) => pattern[i % stride]), logLikelihood };
}

/**
 * The Kalman filter for a linear model whose step, noise, prior and observation errors are all circulant. It records
 * each forecast's {@linkcode logWeightVariance}.
 *
 * @example
 * ```ts
 * import { aliasedKalman, observe, stochasticAdvection, twin } from "@sextant/sextant";
 * const observations = observe({ stride: 32, errorStd: 0.6 });
 * twin({ model: stochasticAdvection(), observations, cycles: 10 }).run(aliasedKalman({ stride: 32 }));
 * ```
 */
export function aliasedKalman(options: Options<typeof ALIASED_KALMAN>): Filter<AliasedKalmanState> {
  const resolved = resolveOptions(ALIASED_KALMAN, options), { stride } = resolved;
  return {
    settings: settingsOf(ALIASED_KALMAN, resolved),
    start({ model, prior }): AliasedKalmanState {
      const { size, noise, settings: { name } } = model;
      if (!model.linear || model.bounds || noise && !noise.covariance) {
        throw new InputError(
          `Cannot run aliased-kalman: ${name} must be linear, unbounded, and additive in its noise.`,
        );
      }
      if (size % stride !== 0) throw refuse(`"stride" is ${stride}, which does not divide the ${size} variables`);
      requireMemory(2 * size * stride, `run aliased-kalman on ${size} variables`);
      const blocks = { re: matrix(size, stride), im: matrix(size, stride) };
      addVariances(blocks, spectrumOf(prior.covariance(), "the initial state"), 1);
      return { mean: prior.mean.slice(), blocks };
    },
    forecast(state, cycle): Estimate {
      const { model } = cycle, noise = model.noise?.covariance;
      for (const span of stepsOf(model, cycle)) {
        propagate(state.blocks, stepMean(state, model, span));
        if (noise) addVariances(state.blocks, spectrumOf(noise, "the model's noise"), span.dt / model.dt);
      }
      return estimateOf(state);
    },
    analyze(state, cycle): Estimate {
      if (cycle.batch.values.length === 0) return estimateOf(state, 0);
      const found = update(state, cycle.batch);
      cycle.record("logWeightVariance", found.logWeightVariance);
      return estimateOf(state, found.logLikelihood);
    },
  };
}
