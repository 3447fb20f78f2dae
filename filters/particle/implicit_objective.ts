/**
 * The function F that the implicit filter minimises for one particle: minus the log of the transition density times the
 * likelihood. Its unknowns are the whitened noises of the window, or the states of its path.
 */
import type { Covariance } from "../../lib/core/covariance.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import { type DrivenPath, type DrivenWindow, dropHeldRows } from "../../lib/core/driven_path.ts";
import { applyBounds, type Model, type Span } from "../../lib/core/model.ts";
import { addNoise } from "../../lib/core/model_noise.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { NumericalError } from "../../lib/errors.ts";
import { duplicate } from "../../lib/math/allocation.ts";
import { tabulateBand } from "../../lib/math/band.ts";
import { type Curvature, curvatureOf, whitenedCurvature } from "../../lib/math/curvature.ts";
import type { Objective } from "../../lib/math/lbfgs.ts";
import { addScaled, asColumn, copyOf, identity, type Matrix, scale, transpose } from "../../lib/math/matrix.ts";
import { along } from "../../lib/math/newton.ts";
import { columnGram, multiply, multiplyVector, rowGram } from "../../lib/math/product.ts";
import { dot, sum } from "../../lib/math/vector.ts";

/** The observations' part of F, with the errors taken as Gaussian. */
export interface Misfit {
  /** Observed minus predicted, whitened. */
  residuals(state: Float64Array): Float64Array;
  /** The Jacobian of the whitened predictions. It must not be changed. */
  jacobian(state: Float64Array): Matrix;
}

/** F for one particle. */
export interface ParticleObjective {
  /** The number of unknowns. */
  readonly size: number;
  /** The log of the constant in the transition density, without its powers of 2π. */
  readonly logConstant: number;
  /** F and its gradient. */
  readonly objective: Objective;
  /** The unknowns of the run that these draws drive. */
  unknownsOf(draws: Float64Array): Float64Array;
  /** The Gauss-Newton Hessian. */
  curvatureAt(x: Float64Array): Curvature | undefined;
  /** The state at the end of the window. */
  endOf(x: Float64Array): Float64Array;
}

/** F over the draws. */
export interface NoiseObjective extends ParticleObjective {
  /** The Jacobian G of the whitened predictions. The Gauss-Newton Hessian is I + Gᵀ G. */
  sensitivityAt(draws: Float64Array): Matrix;
}

/** The misfit of a batch that is not empty. */
export function misfitOf(batch: Batch): Misfit {
  const { operator, error: { covariance } } = batch;
  let known: Matrix | undefined;
  return {
    residuals: (state) => covariance.whiten(residualsOf(asColumn(state), batch)).data,
    jacobian(state): Matrix {
      if (!known || !operator.linear) known = covariance.whiten(operator.jacobian(state));
      return known;
    },
  };
}

/** F = |z|² / 2 + misfit, over the draws z. The noise may be singular, and need not be additive. */
export function noiseObjective(driven: DrivenWindow, misfit: Misfit, start: Float64Array): NoiseObjective {
  let last: { draws: Float64Array; path: DrivenPath } | undefined;
  function pathOf(draws: Float64Array): DrivenPath {
    if (last?.draws !== draws) last = { draws, path: driven.run(start, draws) };
    return last.path;
  }
  function sensitivityAt(draws: Float64Array): Matrix {
    const { end, pullBack } = pathOf(draws);
    return transpose(pullBack(transpose(misfit.jacobian(end))));
  }
  return {
    size: driven.size,
    unknownsOf: (draws) => draws,
    logConstant: 0,
    objective(draws, gradient): number {
      const { end, pullBack } = pathOf(draws), residuals = misfit.residuals(end);
      const pull = pullBack(asColumn(multiplyVector(misfit.jacobian(end), residuals, { transpose: true }))).data;
      for (let i = 0; i < draws.length; i++) gradient[i] = draws[i] - pull[i];
      return (dot(draws, draws) + dot(residuals, residuals)) / 2;
    },
    sensitivityAt,
    curvatureAt: (draws) => whitenedCurvature(sensitivityAt(draws)),
    endOf: (draws) => pathOf(draws).end,
  };
}

/** The symmetric band of a block tridiagonal matrix. `below[k]` lies under `diagonal[k]`. */
function blockTridiagonal(diagonal: Matrix[], below: Matrix[]): Curvature | undefined {
  const size = diagonal[0].rows;
  return curvatureOf(tabulateBand(size * diagonal.length, 2 * size - 1, (i, j) => {
    const block = Math.floor(j / size), gap = Math.floor(i / size) - block;
    return gap > 1 ? 0 : (gap ? below : diagonal)[block].data[i % size * size + j % size];
  }));
}

/**
 * F over the state after each step, for additive noise whose covariance has an inverse. Its Hessian is a band. The
 * unknowns are the states before bounds act, as only those have a density.
 */
export function pathObjectives(
  model: Model,
  noise: Covariance,
  steps: Span[],
  misfit: Misfit,
): (start: Float64Array) => ParticleObjective {
  const { size, bounds } = model, count = steps.length, last = count - 1, { adjoint } = derivativesOf(model);
  const inverse = columnGram(noise.whiten(identity(size)));
  const precisions = steps.map(({ dt }) => scale(copyOf(inverse), model.dt / dt));
  const logConstant = -sum(steps.map(({ dt }) => noise.logDeterminant() + size * Math.log(dt / model.dt))) / 2;
  const partOf = (x: Float64Array, k: number) => x.subarray(k * size, (k + 1) * size);
  const stateOf = (x: Float64Array, k: number) => applyBounds(asColumn(duplicate(partOf(x, k))), bounds).data;

  /** Turns gradients with respect to state `k` into ones with respect to its unknowns. */
  const unbounded = (x: Float64Array, k: number, vectors: Matrix) => dropHeldRows(vectors, partOf(x, k), bounds);

  /** The transposed Jacobian of step `k` times `vectors`, in place. */
  function back(x: Float64Array, k: number, vectors: Matrix): Matrix {
    adjoint(stateOf(x, k - 1), vectors, steps[k].time, steps[k].dt);
    return unbounded(x, k - 1, vectors);
  }

  function curvatureAt(x: Float64Array): Curvature | undefined {
    const diagonal = precisions.map(copyOf), below = [];
    for (let k = 1; k < count; k++) {
      const flipped = back(x, k, identity(size));
      below.push(multiply(precisions[k], flipped, { transposeB: true, factor: -1 }));
      multiply(flipped, below[k - 1], { factor: -1, out: diagonal[k - 1], keep: 1 });
    }
    addScaled(diagonal[last], rowGram(unbounded(x, last, transpose(misfit.jacobian(stateOf(x, last))))));
    return blockTridiagonal(diagonal, below);
  }

  return (start) => {
    function forecast(x: Float64Array, k: number): Matrix {
      const state = asColumn(k ? stateOf(x, k - 1) : duplicate(start));
      model.advance(state, steps[k]);
      return state;
    }
    function unknownsOf(draws: Float64Array): Float64Array {
      const x = new Float64Array(count * size);
      steps.forEach(({ dt }, k) => {
        const state = forecast(x, k);
        addNoise(state, noise, asColumn(draws), k, Math.sqrt(dt / model.dt));
        x.set(state.data, k * size);
      });
      return x;
    }
    function objective(x: Float64Array, gradient: Float64Array): number {
      const end = stateOf(x, last), residuals = misfit.residuals(end);
      let squares = dot(residuals, residuals);
      let fromLater = unbounded(
        x,
        last,
        asColumn(multiplyVector(misfit.jacobian(end), residuals, { transpose: true })),
      );
      for (let k = last; k >= 0; k--) {
        const jump = along(partOf(x, k), -1, forecast(x, k).data), pull = multiplyVector(precisions[k], jump);
        squares += dot(jump, pull);
        for (let i = 0; i < size; i++) gradient[k * size + i] = pull[i] - fromLater.data[i];
        if (k > 0) fromLater = back(x, k, asColumn(pull));
      }
      return squares / 2;
    }
    return { size: count * size, logConstant, objective, unknownsOf, curvatureAt, endOf: (x) => stateOf(x, last) };
  };
}

/** A trial point at which the model breaks down is only a point of no probability. */
export function tolerant(objective: Objective): Objective {
  return (x, gradient) => {
    try {
      return objective(x, gradient);
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error;
      gradient.fill(NaN);
      return Infinity;
    }
  };
}
