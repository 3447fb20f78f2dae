/**
 * Cycled weak-constraint 4D-Var: the MAP method of Rafiee, Barrau and Bayen (2013, section 5.2). It finds the most
 * probable path through each window by Gauss-Newton steps in whitened unknowns, so covariances may be singular. The
 * next background covariance is the last block of the inverse Hessian, which a Kalman pass along that path gives.
 * Errors are taken as Gaussian. For a model without noise the constraint is strong.
 */
import { denseCovariance } from "../../lib/core/covariance.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { cholesky, solveLower, tryCholesky } from "../../lib/math/cholesky.ts";
import {
  addScaled,
  addToDiagonal,
  copyOf,
  diagonalOf,
  identity,
  type Matrix,
  temporary,
  temporaryCopy,
  transpose,
  updating,
} from "../../lib/math/matrix.ts";
import { newton } from "../../lib/math/newton.ts";
import { multiply } from "../../lib/math/product.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { additiveNoiseOf } from "../particle/conditioned_noise.ts";
import { type ObservedWindow, observedWindow, reportFailures, WINDOW_SEARCH } from "./window_cost.ts";

/** The declaration of {@linkcode weakConstraintFourDVar}. */
export const WEAK_CONSTRAINT_FOUR_D_VAR = {
  kind: "filter",
  name: "weak-constraint-4dvar",
  summary: "The most probable path through each window, with a full covariance carried from one to the next.",
  reference: "Rafiee, Barrau and Bayen (2013)",
  create: weakConstraintFourDVar,
  options: WINDOW_SEARCH,
} as const;

/** What {@linkcode weakConstraintFourDVar} carries. */
export interface FourDVarState {
  /** The last state of the most probable path. */
  mean: Float64Array;
  /** Its covariance. */
  covariance: Matrix;
  /** The covariance of the model's noise in one step, if it has any. */
  noise?: Matrix;
}

/** A factor of a covariance. Raising each variance by 1e-11 of itself spares most singular ones an eigensolver. */
function rootOf(covariance: Matrix): Matrix {
  const lift = diagonalOf(covariance).map((variance) => 1e-11 * variance + 1e-200);
  return scoped(() => tryCholesky(addToDiagonal(temporaryCopy(covariance), lift))) ??
    denseCovariance(covariance).colour(identity(covariance.rows));
}

/** The covariance at the end of a path, given the observations along it. */
function covarianceAlong(
  path: Float64Array[],
  { steps, sightings }: ObservedWindow,
  { covariance, noise }: FourDVarState,
  { model }: Cycle,
): Matrix {
  const { tangent } = derivativesOf(model), result = copyOf(covariance);
  updating(result, (p) => {
    const flipped = temporary(p.rows, p.rows), q = noise && temporaryCopy(noise);
    path.forEach((state, k) => {
      if (k > 0) {
        const { time, dt } = steps[k - 1];
        tangent(path[k - 1], p, time, dt);
        tangent(path[k - 1], transpose(p, flipped), time, dt);
        p.data.set(flipped.data);
        if (q) addScaled(p, q, dt / model.dt);
      }
      for (const { misfit } of sightings.filter(({ step }) => step === k)) {
        const h = misfit.jacobian(state), cross = multiply(h, p);
        solveLower(cholesky(addToDiagonal(multiply(cross, h, { transposeB: true }), 1)), cross);
        multiply(cross, cross, { transposeA: true, factor: -1, out: p, keep: 1, symmetric: true });
      }
    });
  });
  return result;
}

export function estimateOf({ mean, covariance }: FourDVarState): Estimate {
  return { mean, covariance, variance: diagonalOf(covariance).map((variance) => Math.max(variance, 0)) };
}

/** Moves the state to the end of the window's most probable path, from a background that it holds on entry. */
export function crossWindow(
  state: FourDVarState,
  cycle: Cycle,
  search: Options<typeof WEAK_CONSTRAINT_FOUR_D_VAR>,
): Estimate {
  const window = observedWindow(cycle), cost = window.costFrom(state.mean, rootOf(state.covariance));
  const free = { x: new Float64Array(cost.size), converged: true, iterations: 0 };
  const minimum = window.sightings.length ? newton(cost.objective, cost.curvatureAt, free.x, search) : free;
  const path = cost.statesOf(minimum.x);
  state.covariance = covarianceAlong(path, window, state, cycle);
  state.mean = path.at(-1)!.slice();
  reportFailures(cycle, Number(!minimum.converged));
  cycle.record("minimizerSteps", minimum.iterations);
  if (search.recordPath) cycle.record("path", path.slice(1));
  return estimateOf(state);
}

/**
 * Weak-constraint 4D-Var over the experiment's `window`. Its forecast has already seen the observations. A model
 * without an adjoint is differenced. Each cycle records `failedMinimizations` and `minimizerSteps`.
 *
 * @example
 * ```ts
 * import { lorenz63, observe, twin, weakConstraintFourDVar } from "@sextant/sextant";
 * twin({ model: lorenz63({ noiseStd: 0.1 }), observations: observe({ errorStd: 1 }), window: 5, cycles: 20 })
 *   .run(weakConstraintFourDVar());
 * ```
 */
export function weakConstraintFourDVar(
  options: Options<typeof WEAK_CONSTRAINT_FOUR_D_VAR> = {},
): Filter<FourDVarState> {
  const resolved = resolveOptions(WEAK_CONSTRAINT_FOUR_D_VAR, options);
  return {
    settings: settingsOf(WEAK_CONSTRAINT_FOUR_D_VAR, resolved),
    asynchronous: true,
    looksAhead: true,
    start: ({ model, prior }) => ({
      mean: prior.mean.slice(),
      covariance: prior.covariance().dense(),
      noise: model.noise && additiveNoiseOf(model, "weak-constraint 4D-Var").dense(),
    }),
    forecast: (state, cycle) => crossWindow(state, cycle, resolved),
    analyze: estimateOf,
  };
}
