/**
 * The serial stochastic EnKF as a proposal density (Papadakis et al. 2010; Chen et al. 2020, appendix A).
 *
 * A particle is fᵢ plus noise from N(0, Q). With its overall gain K taken as fixed, the EnKF sends it to a draw from
 * N(μᵢ, Σ), where μᵢ = fᵢ + K (y - h(fᵢ)), Σ = (I - K H) Q (I - K H)ᵀ + K R Kᵀ and H is the Jacobian at the mean.
 * Here K acts on whitened innovations, so that R is I.
 */
import { addGaussian, type Covariance } from "../../lib/core/covariance.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { AnalysisContext, Cycle } from "../../lib/core/filter.ts";
import type { Places } from "../../lib/core/geometry.ts";
import { type Localization, type Neighbours, neighbours } from "../../lib/core/localization.ts";
import { applyBounds, type Model, type Space } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { InputError } from "../../lib/errors.ts";
import { cholesky, choleskyLogDeterminant, solveLower } from "../../lib/math/cholesky.ts";
import {
  addScaled,
  addToDiagonal,
  columnSquares,
  copyOf,
  type Matrix,
  row,
  scale,
  temporary,
  temporaryCopy,
  transpose,
} from "../../lib/math/matrix.ts";
import { columnGram, multiply } from "../../lib/math/product.ts";
import { vectorWeightsKernels } from "../../lib/wasm/built/vector_weights.ts";
import { input, scoped } from "../../lib/wasm/memory.ts";
import { standardPerturbations } from "../ensemble/perturbations.ts";
import { type SerialWatcher, updateSerially } from "../ensemble/serial.ts";
import { perturbedUpdate, scalarGain } from "../ensemble/serial_enkf.ts";
import { additiveNoiseOf, advanceToLastNoise } from "../particle/conditioned_noise.ts";

/** The `errorInflation` option. */
export const ERROR_INFLATION = {
  type: "number",
  positive: true,
  default: 1,
  about: "A factor on the standard deviation of the observation errors, in the gain of the EnKF step alone.",
} as const;

/** How the EnKF step is taken. */
export interface KalmanStep {
  readonly localization?: Localization;
  readonly errorInflation?: number;
}

/** The last step of a forecast. */
export interface Transition {
  /** The particles before its noise. */
  readonly noiseless: Matrix;
  /** The multiple of the model's Q that was added. */
  readonly share: number;
}

/** Refuses a model with no transition density, in the name of `method`. */
export function requireTransitionDensity(model: Model, method: string): Covariance {
  const q = additiveNoiseOf(model, method);
  if (q.invertible) return q;
  throw new InputError(
    `Cannot run ${method} on ${model.settings.name}: its noise must reach every direction of the state.`,
  );
}

/** Takes the model's own forecast in place. It returns the last step, if the window has one. */
export function forecastKeepingTransition(particles: Matrix, cycle: Cycle, method: string): Transition | undefined {
  const q = requireTransitionDensity(cycle.model, method), share = advanceToLastNoise(particles, cycle);
  if (share === 0) return undefined;
  const noiseless = copyOf(particles);
  applyBounds(addGaussian(particles, q, cycle.random, Math.sqrt(share)), cycle.model.bounds);
  return { noiseless, share };
}

/** The serial EnKF's update in place, with the same draws as `serialEnkf`. */
export function takeKalmanStep(
  particles: Matrix,
  space: Space,
  context: AnalysisContext,
  { localization, errorInflation = 1 }: KalmanStep,
  watch?: SerialWatcher,
): void {
  scoped(() => {
    const draws = standardPerturbations(
      { rows: context.batch.values.length, columns: particles.columns },
      "centred",
      context.random,
    );
    updateSerially(particles, space, context, perturbedUpdate(draws, errorInflation ** 2), localization, watch);
  });
}

/**
 * Takes the EnKF step, and returns its overall gain K, which lies in kernel memory until the scope ends. If column j of
 * G and of Z holds the gains of observation j on the state and on the later observations, then K = G (I + Z)⁻¹.
 */
export function kalmanStepWithGain(
  particles: Matrix,
  space: Space,
  context: AnalysisContext,
  step: KalmanStep,
): Matrix {
  const { places, values } = context.batch, { geometry } = space, { localization, errorInflation = 1 } = step;
  const count = values.length, onState = temporary(count, particles.rows), onLater = temporary(count, count);
  const near = (to?: Places) => localization && geometry && places && neighbours(geometry, places, to!, localization);
  const toState = gainRecorder(onState, near(geometry?.places)), toLater = gainRecorder(onLater, near(places));
  takeKalmanStep(particles, space, context, step, (problem, slope, members, predicted) => {
    const gain = scalarGain(problem, errorInflation ** 2), { index } = problem;
    toState(index, members, slope, gain);
    toLater(index, predicted, slope, gain);
    row(onLater, index).fill(0, 0, index + 1);
  });
  const lower = addToDiagonal(transpose(onLater, temporary(count, count)), 1), { covariance } = context.batch.error;
  solveLower(lower, onState, { transpose: true });
  // The serial filter whitens correlated errors itself.
  if (covariance.diagonal) covariance.colour(onState);
  return transpose(onState, temporary(particles.rows, count));
}

/** Clears `gains`, and returns what writes one observation's tapered gains on the rows of `x` to its row. */
function gainRecorder(gains: Matrix, near: Neighbours | undefined) {
  const { regressionGains } = vectorWeightsKernels();
  const indices = near ? input(near.indices) : 0, tapers = near ? input(near.weights) : 0;
  gains.data.fill(0);
  return (k: number, x: Matrix, slope: Float64Array, gain: number): void => {
    const first = near?.starts[k] ?? 0, count = near ? near.starts[k + 1] - first : x.rows;
    const out = input(row(gains, k));
    regressionGains(x.columns, input(x.data), count, indices + 4 * first, tapers + 8 * first, input(slope), gain, out);
  };
}

/**
 * For each proposed particle, the log of its transition density over its proposal density, both without their constant
 * factors. `gain` is used up. With Q whitened too and E = H K - I, Woodbury's identity gives
 * rᵀ Σ⁻¹ r = |r|² + |H r|² - bᵀ (Kᵀ K + Eᵀ E)⁻¹ b, where b = Kᵀ r + Eᵀ H r. `logConstant` is the log of the ratio of
 * those factors, from det Σ = det Q det(Kᵀ K + Eᵀ E).
 */
export function proposalLogWeights(
  proposed: Matrix,
  { noiseless, share }: Transition,
  q: Covariance,
  gain: Matrix,
  batch: Batch,
  centre: Float64Array,
): { logWeights: Float64Array; logConstant: number } {
  return scoped(() => {
    const { operator, error: { covariance: errors } } = batch, count = operator.size, n = proposed.columns;
    const jacobian = operator.linear ? undefined : temporaryCopy(operator.jacobian(centre));
    const observed = (x: Matrix) => {
      const out = temporary(count, x.columns);
      return errors.whiten(jacobian ? multiply(jacobian, x, { out }) : operator.apply(x, out));
    };
    const whitened = (x: Matrix) => share === 1 ? q.whiten(x) : scale(q.whiten(x), 1 / Math.sqrt(share));
    const moves = addScaled(temporaryCopy(proposed), noiseless, -1);
    const innovations = errors.whiten(residualsOf(noiseless, batch, temporary(count, n)));
    const r = multiply(gain, innovations, { factor: -1, out: temporaryCopy(moves), keep: 1 });
    const seen = observed(r), e = addToDiagonal(observed(gain), -1);
    const gram = addScaled(
      columnGram(whitened(gain), 1, temporary(count, count)),
      columnGram(e, 1, temporary(count, count)),
    );
    const b = multiply(gain, whitened(r), { transposeA: true, out: temporary(count, n) });
    multiply(e, seen, { transposeA: true, out: b, keep: 1 });
    const lower = cholesky(gram, gram);
    const [ofMove, ofR, ofSeen, ofB] = [whitened(moves), r, seen, solveLower(lower, b)].map((a) => columnSquares(a));
    const logWeights = ofMove.map((squares, j) => (ofR[j] + ofSeen[j] - ofB[j] - squares) / 2);
    return { logWeights, logConstant: choleskyLogDeterminant(lower) / 2 };
  });
}

/** Takes the EnKF step in place, and returns the log weights of {@linkcode proposalLogWeights}. */
export function proposeByKalmanStep(
  particles: Matrix,
  transition: Transition,
  cycle: Cycle,
  step: KalmanStep,
): ReturnType<typeof proposalLogWeights> {
  return scoped(() => {
    const { model, batch } = cycle, centre = moments(particles).mean;
    const gain = kalmanStepWithGain(particles, model, cycle, step);
    return proposalLogWeights(particles, transition, model.noise!.covariance!, gain, batch, centre);
  });
}
