/**
 * The function F that the implicit filter minimises for one particle: minus the log of the transition density times the
 * likelihood. Its unknowns are the whitened noises of the window, or the states of its path.
 */
import type { Covariance } from "../../lib/core/covariance.ts";
import { stepJacobian } from "../../lib/core/derivatives.ts";
import type { DrivenPath, DrivenWindow } from "../../lib/core/driven_path.ts";
import type { Model, Span } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { tabulateBand } from "../../lib/math/band.ts";
import { type Curvature, curvatureOf, whitenedCurvature } from "../../lib/math/curvature.ts";
import type { Objective } from "../../lib/math/lbfgs.ts";
import { addScaled, asColumn, identity, type Matrix, matrix, row, scale, transpose } from "../../lib/math/matrix.ts";
import { along } from "../../lib/math/newton.ts";
import { columnGram, multiply, multiplyVector } from "../../lib/math/product.ts";
import { dot } from "../../lib/math/vector.ts";

/** The observations' part of F, with the errors taken as Gaussian. */
export interface Misfit {
  /** Observed minus predicted, whitened. */
  residuals(state: Float64Array): Float64Array;
  /** The Jacobian of the whitened predictions. It must not be changed. */
  jacobian(state: Float64Array): Matrix;
}

/** F for one particle. */
export interface ParticleObjective {
  /** The unknowns of the run without noise. */
  readonly guess: Float64Array;
  /** The log of the constant in the transition density, without its powers of 2π. */
  readonly logConstant: number;
  /** F and its gradient. */
  readonly objective: Objective;
  /** The Gauss-Newton Hessian. */
  curvatureAt(x: Float64Array): Curvature | undefined;
  /** The state at the end of the window. */
  endOf(x: Float64Array): Float64Array;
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
export function noiseObjective(driven: DrivenWindow, misfit: Misfit, start: Float64Array): ParticleObjective {
  let last: { draws: Float64Array; path: DrivenPath } | undefined;
  function pathOf(draws: Float64Array): DrivenPath {
    if (last?.draws !== draws) last = { draws, path: driven.run(start, draws) };
    return last.path;
  }
  return {
    guess: new Float64Array(driven.size),
    logConstant: 0,
    objective(draws, gradient): number {
      const { end, pullBack } = pathOf(draws), residuals = misfit.residuals(end);
      const pull = pullBack(asColumn(multiplyVector(misfit.jacobian(end), residuals, { transpose: true }))).data;
      for (let i = 0; i < draws.length; i++) gradient[i] = draws[i] - pull[i];
      return (dot(draws, draws) + dot(residuals, residuals)) / 2;
    },
    curvatureAt(draws): Curvature | undefined {
      const { end, pullBack } = pathOf(draws);
      return whitenedCurvature(transpose(pullBack(transpose(misfit.jacobian(end)))));
    },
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

/** F over the state after each step, for additive noise whose covariance has an inverse. Its Hessian is a band. */
export function pathObjectives(
  model: Model,
  noise: Covariance,
  steps: Span[],
  misfit: Misfit,
): (start: Float64Array) => ParticleObjective {
  const { size } = model, count = steps.length, inverse = columnGram(noise.whiten(identity(size)));
  const precisions = steps.map(({ dt }) => scale(matrix(size, size, inverse.data.slice()), model.dt / dt));
  let logConstant = 0;
  for (const { dt } of steps) logConstant -= (noise.logDeterminant() + size * Math.log(dt / model.dt)) / 2;
  const stateOf = (x: Float64Array, k: number) => row(matrix(count, size, x), k);
  const jacobianOf = (x: Float64Array, k: number) => stepJacobian(model, stateOf(x, k - 1), steps[k].time, steps[k].dt);
  const endOf = (x: Float64Array) => stateOf(x, count - 1);
  function stepped(state: Float64Array, k: number): Float64Array {
    const next = state.slice();
    model.advance(asColumn(next), steps[k]);
    return next;
  }
  function subtractTransposed(target: Float64Array, a: Matrix, vector: Float64Array): void {
    target.set(along(target, -1, multiplyVector(a, vector, { transpose: true })));
  }
  function curvatureAt(x: Float64Array): Curvature | undefined {
    const diagonal = precisions.map((precision) => matrix(size, size, precision.data.slice())), below = [];
    for (let k = 1; k < count; k++) {
      const jacobian = jacobianOf(x, k);
      below.push(multiply(precisions[k], jacobian, { factor: -1 }));
      multiply(jacobian, below[k - 1], { transposeA: true, factor: -1, out: diagonal[k - 1], keep: 1 });
    }
    addScaled(diagonal[count - 1], columnGram(misfit.jacobian(endOf(x))));
    return blockTridiagonal(diagonal, below);
  }
  return (start) => {
    const guess = new Float64Array(count * size),
      before = (x: Float64Array, k: number) => k ? stateOf(x, k - 1) : start;
    for (let k = 0; k < count; k++) stateOf(guess, k).set(stepped(before(guess, k), k));
    function objective(x: Float64Array, gradient: Float64Array): number {
      const residuals = misfit.residuals(endOf(x));
      let squares = dot(residuals, residuals);
      for (let k = 0; k < count; k++) {
        const jump = along(stateOf(x, k), -1, stepped(before(x, k), k)), pull = multiplyVector(precisions[k], jump);
        squares += dot(jump, pull);
        stateOf(gradient, k).set(pull);
        if (k > 0) subtractTransposed(stateOf(gradient, k - 1), jacobianOf(x, k), pull);
      }
      subtractTransposed(endOf(gradient), misfit.jacobian(endOf(x)), residuals);
      return squares / 2;
    }
    return { guess, logConstant, objective, curvatureAt, endOf };
  };
}
