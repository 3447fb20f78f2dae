/**
 * The additive noise of one step, given linear observations at its end. With S = H Q Hᵀ + R and K = Q Hᵀ S⁻¹, the noise
 * of a particle whose innovation is d follows N(K d, P), where P = Q - K H Q. Neither P nor the inverse of Q is formed,
 * so Q may be singular. Where Q and R are diagonal or banded and H picks out variables, nothing dense is formed either.
 */
import { addCovariance, type Covariance, storedBand } from "../../lib/core/covariance.ts";
import type { Cycle } from "../../lib/core/filter.ts";
import { integrate, type Model, spansOf } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import type { Operator } from "../../lib/core/operators.ts";
import { InputError, NumericalError } from "../../lib/errors.ts";
import {
  addBands,
  bandCholeskyLogDeterminant,
  type BandMatrix,
  multiplyBand,
  selectBand,
  solveBandCholesky,
  solveBandLower,
  tryBandCholesky,
} from "../../lib/math/band.ts";
import { cholesky, choleskyLogDeterminant, solveCholesky, solveLower, tryCholesky } from "../../lib/math/cholesky.ts";
import {
  addScaled,
  columnSquares,
  type Matrix,
  scale,
  scaleRows,
  temporary,
  temporaryCopy,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { scatterRows } from "../../lib/math/scatter.ts";
import { scoped } from "../../lib/wasm/memory.ts";

/** The Cholesky factor L of S, and Q Hᵀ. */
interface Gain {
  /** ln det S. */
  readonly logDeterminant: number;
  /** Overwrites `values` with L⁻¹ or L⁻ᵀ times them. */
  solve(values: Matrix, options?: { transpose?: boolean }): Matrix;
  /** Adds `factor` Q Hᵀ `values` to `states`. */
  addTo(states: Matrix, values: Matrix, factor: number): void;
}

/** The noise of one step given a batch. */
export interface ConditionedNoise {
  /** Moves each forecast by K d, and returns dᵀ S⁻¹ d for each. It uses up the `innovations`. */
  pull(forecasts: Matrix, innovations: Matrix): Float64Array;
  /** The log density of the batch given a forecast, from its dᵀ S⁻¹ d. */
  logDensity(misfit: number): number;
  /** Fills `out` with draws p from N(0, P), and returns pᵀ P⁻¹ p for each. */
  draw(out: Matrix, random: Random): Float64Array;
  /** Overwrites `residuals` with S R⁻¹ times them: the innovations of which a pull would leave these. */
  innovationsOf(residuals: Matrix): Matrix;
}

function singular(): never {
  throw new NumericalError("H Q Hᵀ + R is singular to working precision: the observation errors are too small.");
}

function bandedGain(q: BandMatrix, r: BandMatrix, indices: Int32Array, share: number): Gain {
  const lower = tryBandCholesky(addBands(r, selectBand(q, indices), share)) ?? singular();
  return {
    logDeterminant: bandCholeskyLogDeterminant(lower),
    solve: (values, options) => solveBandLower(lower, values, options),
    addTo: (states, values, factor) =>
      scoped(() => {
        const { rows, columns } = states, scattered = scatterRows(values, indices, temporary(rows, columns));
        addScaled(states, multiplyBand(q, scattered, temporary(rows, columns)), factor * share);
      }),
  };
}

/** Q Hᵀ, for a linear operator. */
function crossCovariance(q: Covariance, operator: Operator): Matrix {
  const h = transpose(operator.jacobian(new Float64Array(q.size)));
  if (q.diagonal) return scaleRows(h, q.variances);
  return q.band ? multiplyBand(q.band(), h) : multiply(q.dense(), h);
}

function denseGain(q: Covariance, r: Covariance, operator: Operator, share: number): Gain {
  const cross = scale(crossCovariance(q, operator), share);
  const lower = tryCholesky(addCovariance(operator.apply(cross), r)) ?? singular();
  return {
    logDeterminant: choleskyLogDeterminant(lower),
    solve: (values, options) => solveLower(lower, values, options),
    addTo: (states, values, factor) => void multiply(cross, values, { factor, out: states, keep: 1 }),
  };
}

/** Overwrites `values` with R⁻¹ times them. */
function divideBy(r: Covariance, values: Matrix): Matrix {
  if (r.diagonal) return r.whiten(r.whiten(values));
  if (r.band) return solveBandCholesky(tryBandCholesky(r.band())!, values);
  return solveCholesky(cholesky(r.dense()), values);
}

/** The last gain of each Q. A fixed network asks for the same one in every cycle. */
const gains = new WeakMap<Covariance, { r: Covariance; operator: Operator; share: number; gain: Gain }>();

function gainOf(q: Covariance, r: Covariance, operator: Operator, share: number): Gain {
  const known = gains.get(q);
  if (known?.r === r && known.operator === operator && known.share === share) return known.gain;
  const qBand = storedBand(q), rBand = storedBand(r), { indices } = operator;
  const gain = qBand && rBand && indices ? bandedGain(qBand, rBand, indices, share) : denseGain(q, r, operator, share);
  gains.set(q, { r, operator, share, gain });
  return gain;
}

/** The covariance of a model's additive noise. Any other model is refused in the name of `method`. */
export function additiveNoiseOf(model: Model, method: string): Covariance {
  if (model.noise?.covariance) return model.noise.covariance;
  const cause = model.noise ? "its noise is not additive" : 'it has no noise, so give it "noiseStd"';
  throw new InputError(`Cannot run ${method} on ${model.settings.name}: ${cause}.`);
}

/** Conditions `share` times the model's noise on a batch that is not empty. `method` is named in refusals. */
export function conditionNoise(model: Model, batch: Batch, share: number, method: string): ConditionedNoise {
  const q = additiveNoiseOf(model, method), { operator, error: { covariance: r } } = batch;
  if (!operator.linear) throw new InputError(`Cannot run ${method}: the observation operator is not linear.`);
  const gain = gainOf(q, r, operator, share);

  function addGain(states: Matrix, innovations: Matrix, factor: number): Float64Array {
    const misfits = columnSquares(gain.solve(innovations));
    gain.addTo(states, gain.solve(innovations, { transpose: true }), factor);
    return misfits;
  }

  return {
    pull: (forecasts, innovations) => addGain(forecasts, innovations, 1),
    logDensity: (misfit) => -(misfit + gain.logDeterminant + r.size * Math.log(2 * Math.PI)) / 2,
    // With q from N(0, Q) and e from N(0, R), p = q - K (H q + e). In whitened units that is an orthogonal projection
    // of the two draws, so pᵀ P⁻¹ p is their squared length less that of the part removed.
    draw: (out, random) =>
      scoped(() => {
        const errors = temporary(r.size, out.columns);
        random.fillNormal(out.data);
        random.fillNormal(errors.data);
        const ofNoise = columnSquares(out), ofErrors = columnSquares(errors);
        scale(q.colour(out), Math.sqrt(share));
        addScaled(r.colour(errors), operator.apply(out, temporary(r.size, out.columns)));
        return addGain(out, errors, -1).map((removed, j) => Math.max(0, ofNoise[j] + ofErrors[j] - removed));
      }),
    innovationsOf: (residuals) =>
      scoped(() => {
        const moves = temporary(q.size, residuals.columns);
        moves.data.fill(0);
        gain.addTo(moves, divideBy(r, temporaryCopy(residuals)), 1);
        return addScaled(residuals, operator.apply(moves, temporary(r.size, residuals.columns)));
      }),
  };
}

/**
 * Crosses the window in place with the model's own noise, except for that of the last step. It returns the multiple of
 * Q that is still to be added, which is 0 if the window has no step.
 */
export function advanceToLastNoise(particles: Matrix, cycle: Cycle): number {
  const { model, start, random } = cycle, span = spansOf(model, cycle).at(-1);
  if (!span) return 0;
  const last = { time: span.time + (span.steps - 1) * span.dt, steps: 1, dt: span.dt };
  model.advance(integrate(model, particles, { start, end: last.time }, random), last);
  return last.dt / model.dt;
}
